"""Faults of presolve, planted in a solver that answers in floats, hunted on the tame mixed families."""

import math
from fractions import Fraction

import pytest

import iipref
from iipref import Problem
from iipref.crosscheck import edits
from iipref.crosscheck.hunting import findings
from iipref.crosscheck.hunting.tasks import Plan
from iipref.crosscheck.protocol import Answer
from iipref.crosscheck.running.session import Solver
from iipref.exact import primitive
from tests.crosscheck.planted import honest

PLAN = Plan((Solver("planted"),), 0, ("presolve", "fixed-charge"))
HALF = Fraction(1, 2)


def in_floats(problem):
    answer = honest(problem)
    return Answer(answer.status, answer.x and [Fraction(float(value)) for value in answer.x])


def inward(lower, upper):
    return lower and math.ceil(lower), upper and math.floor(upper)


def rounds_every_bound(problem):
    return in_floats(problem.replace(bounds=[inward(*pair) for pair in problem.bounds]))


def divides_every_row_by_its_gcd(problem):
    for i in range(problem.m):
        problem = edits.row_times(problem, i, primitive(problem.rows[i])[1])
    sides = [inward(*pair) for pair in zip(problem.lower, problem.upper, strict=True)]
    return in_floats(problem.replace(lower=[low for low, _ in sides], upper=[high for _, high in sides]))


def takes_a_doubleton_for_whole(problem):
    """In an equation with one integer and one continuous variable, both are taken for integers."""
    integer = list(problem.integer)
    for row, lower, upper in zip(problem.rows, problem.lower, problem.upper, strict=True):
        if (
            lower is not None
            and lower == upper
            and sorted(problem.integer[j] for j, _ in row) == [False, True]
        ):
            integer[row[0][0]] = integer[row[1][0]] = True
    return in_floats(problem.replace(integer=integer))


def frees_a_slack(problem):
    """A continuous variable in one row, with no cost, loses its upper bound."""
    rows = [sum(j in dict(row) for row in problem.rows) for j in range(problem.n)]
    bounds = [
        (lower, None if rows[j] == 1 and not (problem.integer[j] or problem.c[j]) else upper)
        for j, (lower, upper) in enumerate(problem.bounds)
    ]
    return in_floats(problem.replace(bounds=bounds))


def drops_a_parallel_row(problem):
    lines = [primitive(row)[0] for row in problem.rows]
    return in_floats(
        edits.without(problem, [i for i, line in enumerate(lines) if line[1:] and line in lines[:i]])
    )


def test_an_honest_solver_in_floats_is_never_accused(hunt):
    assert hunt(in_floats, 100, plan=PLAN).outcomes == {"planted": {"agree": 100}}


@pytest.mark.parametrize(
    ("fault", "count", "rows", "variables"),
    [
        (rounds_every_bound, 10, 0, 1),
        (divides_every_row_by_its_gcd, 4, 1, 1),
        (takes_a_doubleton_for_whole, 30, 1, 2),
        (frees_a_slack, 200, 1, 1),
        (drops_a_parallel_row, 100, 2, 2),
    ],
)
def test_a_planted_fault_is_caught_and_shrunk(hunt, tmp_path, fault, count, rows, variables):
    hunt(fault, count, plan=PLAN)
    best = findings.load_all(tmp_path / "out")[0]
    assert (best.fairness, best.minimal, best.digits) == ("plain", True, 1)
    assert (best.rows, best.variables) == (rows, variables)


def test_a_mixed_finding_is_whole_and_joins_a_corpus(hunt, cli, tmp_path, monkeypatch):
    hunt(rounds_every_bound, 10, plan=PLAN)
    monkeypatch.undo()  # From here on, an oracle is the real one.
    folder = tmp_path / "out" / findings.load_all(tmp_path / "out")[0].name
    problem = iipref.read(folder / "problem.json")
    assert problem.integer == (False,)
    assert iipref.read(folder / "model.mps") == iipref.read(folder / "model.lp") == problem
    assert "0 × 1 linear program" in (folder / "report.md").read_text()
    assert cli("verify", folder / "problem.json", folder / "certificate.vipr").code == 0
    assert cli("corpus", "add", folder, "--dir", tmp_path / "corpus").code == 0
    assert cli("corpus", "check", "--oracle", "highs", "--dir", tmp_path / "corpus").code == 0


def test_shrinking_substitutes_out_what_only_passes_a_value_on():
    chain = Problem(
        [0, 0, 1],
        [[2, -1, 0], [0, 3, -1]],
        [0, 0],
        [0, 0],
        bounds=[(0, HALF), (None, None), (None, None)],
        integer=[0, 0, 0],
    )
    shrunk = iipref.shrink(chain, rounds_every_bound)
    assert shrunk.problem == Problem([1], bounds=[(None, HALF)]).relaxed()


def test_shrinking_keeps_a_problem_in_decimals():
    """Substituting or fixing a variable here gives thirds and sevenths, which an MPS file cannot hold."""
    seen = []

    def never(problem):
        seen.append(problem)
        return "infeasible" if problem.m and problem.n > 1 and any(problem.c) else in_floats(problem)

    iipref.shrink(
        Problem([1, 1, 1], [[3, 7, 1], [7, 3, 3]], [1, 2], [1, 2], bounds=[(0, 5)] * 3).relaxed(), never
    )
    assert len(seen) > 10
    assert all(pow(10, 9, value.denominator) == 0 for each in seen for value in edits.numbers(each).values())
    thirds = Problem(["1/3", "0.5"], [["1/6", 1]], None, ["1/7"])
    assert edits.without_thirds(thirds) == Problem([1, "1.5"], [["3.5", 21]], None, [3])

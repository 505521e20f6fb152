"""Continuous variables. `solve` checks each proof, and these tests hold the answers to known ones."""

import itertools
import json
import random
import warnings
from fractions import Fraction

import pytest

import iipref
from benchmarks import families
from benchmarks.agreement.z3 import random_mixed_problem
from iipref import Problem, solve, verify
from iipref.lattice import exact_search, search
from iipref.proof.expansion import plain_steps
from tests.lattice.problems import knapsacks, mixed
from tests.lattice.test_engine import stop_after
from tests.proof.examples import with_steps

N = 10**18
QUARTER, HALF = Fraction(1, 4), Fraction(1, 2)


def with_last_continuous(c, rows, lower, upper, sense="max", count=1):
    return Problem(c, rows, lower, upper, sense, integer=[True] * (len(c) - count) + [False] * count)


def answer(problem):
    result = solve(problem, "lattice")
    assert result.verified
    return result.status, result.objective


@pytest.mark.parametrize(
    ("problem", "truth"),
    [
        (
            with_last_continuous([0, 0, 0], [[1, -1, -1], [0, 0, 1]], [0, QUARTER], [0, 3 * QUARTER]),
            ("infeasible", None),
        ),
        (
            with_last_continuous([0, 0, 1], [[-1, 1, 1], [1, -1, 1]], [-HALF, HALF], None, "min"),
            ("optimal", HALF),
        ),
        (
            with_last_continuous(
                [0, 0, 0, 1], [[-1, 0, 1, 1], [0, -1, 1, 1], [1, 1, -2, 1]], None, [0, 0, 2]
            ),
            ("optimal", 0),
        ),
        (
            with_last_continuous(
                [0] * 4, [[N + 1, -N, -1, 1], [N, 1 - N, -1, 1]], [QUARTER, 0], [3 * QUARTER, 0]
            ),
            ("infeasible", None),
        ),
        # The same with no equation to substitute, and with a relaxation that is unbounded.
        (
            with_last_continuous(
                [1, 0, 0, 0], [[N + 1, -N, -1, 1], [N, 1 - N, -1, 1]], ["1/3", 0], ["2/3", "1/10"]
            ),
            ("infeasible", None),
        ),
        (with_last_continuous([1, 0], [[2, -3]], ["1/3"], ["1/2"]), ("unbounded", None)),
    ],
)
def test_it_ends_where_branching_on_variables_does_not(problem, truth):
    assert answer(problem) == truth


def by_trying_each_integer_point(problem):
    choices = [
        [(value, value) for value in range(pair[0], pair[1] + 1)] if whole else [pair]
        for pair, whole in zip(problem.bounds, problem.integer, strict=True)
    ]
    results = [
        solve(problem.replace(bounds=each), "lattice", relax=True) for each in itertools.product(*choices)
    ]
    if any(result.status == "unbounded" for result in results):
        return "unbounded", None
    values = [result.objective for result in results if result.status == "optimal"]
    return ("optimal", (max if problem.sense == "max" else min)(values)) if values else ("infeasible", None)


@pytest.fixture(scope="module")
def known():
    problems = [mixed(seed) for seed in range(120)]
    truths = [by_trying_each_integer_point(problem) for problem in problems]
    assert {status for status, _ in truths} == {"optimal", "infeasible", "unbounded"}
    return problems, truths


@pytest.mark.parametrize("way", ["dive", "own", "lattice", "nested"])
def test_against_trying_each_integer_point(use, monkeypatch, known, way):
    use("exact", "own" if way == "own" else "lattice")
    if way != "dive":
        monkeypatch.setattr(search, "_MIXED_DIVE_NODES_EACH", 0)
    if way == "nested":
        monkeypatch.setattr(exact_search.Task, "depth_limit", 1)
    problems, truths = known
    assert [answer(problem) for problem in problems] == truths


def test_a_unimodular_change_of_the_integers_keeps_the_answer(known):
    """The bounds become rows, and one more integer is in no row, so that the region has a line in it."""
    for seed, (problem, truth) in enumerate(zip(*known, strict=True)):
        rng, n = random.Random(seed), problem.n
        units = [[int(j == k) for j in range(n)] for k in range(n)]
        columns = [list(column) for column in zip(problem.c, *problem.A, *units, strict=True)]
        columns.append([0] * len(columns[0]))
        integer = [*problem.integer, True]
        for _ in range(12):
            target = rng.choice([j for j in range(n + 1) if integer[j]])
            source, factor = rng.choice([j for j in range(n + 1) if j != target]), rng.randint(-999, 999)
            columns[target] = [a + factor * b for a, b in zip(columns[target], columns[source], strict=True)]
        c, *rows = zip(*columns, strict=True)
        lower, upper = zip(*zip(problem.lower, problem.upper, strict=True), *problem.bounds, strict=True)
        hidden = Problem(c, rows, lower, upper, problem.sense, offset=problem.offset, integer=integer)
        assert answer(hidden) == truth, seed


@pytest.mark.parametrize("coordinates", ["lattice", "own"])
def test_problems_of_every_shape_end_with_a_proof_in_plain_steps(use, monkeypatch, coordinates):
    use("exact", coordinates)
    monkeypatch.setattr(search, "_MIXED_DIVE_NODES_EACH", 0)
    for seed in range(150):
        problem = random_mixed_problem(random.Random(seed))
        result = solve(problem, "lattice")
        proved = verify(problem, with_steps(result.certificate, plain_steps(result.certificate)))
        assert (proved.status, proved.upper) == (result.status, result.objective)


def test_written_out_slacks_and_a_constant_column_cost_no_node(use):
    use("exact")
    pure = families.narrow(random.Random(1), 8)
    m, n = pure.m, pure.n
    written = Problem(
        [*pure.c, *[0] * m, 7],
        [dict(row) | {n + i: 1} for i, row in enumerate(pure.rows)],
        pure.upper,
        pure.upper,
        pure.sense,
        bounds=[
            *pure.bounds,
            *[(0, up - low) for low, up in zip(pure.lower, pure.upper, strict=True)],
            (1, 1),
        ],
        integer=[True] * n + [False] * (m + 1),
    )
    ours, theirs = solve(pure, "lattice"), solve(written, "lattice")
    assert (theirs.objective, theirs.work) == (ours.objective + 7, ours.work)


def test_two_inequalities_make_an_equation_and_so_does_a_substitution():
    """y = x1 + x2 by the first two rows. Then z = 2 x1 by the next two, which the last row cannot have."""
    rows = [[1, 1, -1, 0], [-2, -2, 2, 0], [1, -1, 1, -1], [2, 0, 0, -1], [0, 0, 0, 1]]
    problem = with_last_continuous(
        [0] * 4, rows, [0, 0, 0, None, "1/2"], [None, None, None, 0, "3/2"], count=2
    )
    result = solve(problem, "lattice")
    assert (result.status, result.work) == ("infeasible", {"nodes": 0})


def test_whole_values_are_ints():
    result = solve(
        with_last_continuous([1, 1, 1], [[2, 0, 0], [1, 2, 0], [0, 1, 2]], None, [3, 2, "9/2"], count=2)
    )
    assert (result.x, [type(value) for value in result.x]) == ((1, HALF, 2), [int, Fraction, int])


@pytest.mark.parametrize("integers", [0, 10])
def test_a_stop_at_any_moment_gives_only_what_is_true(monkeypatch, integers):
    problem = knapsacks(1, 3, 12).replace(integer=[j < integers for j in range(12)])
    optimum, seen = solve(problem, "lattice").objective, set()
    for polls in (int(1.4**k) for k in range(24)):
        stop_after(monkeypatch, polls)
        result = solve(problem, "lattice", time_limit=1000)
        seen.add((result.status, result.x is not None, result.bound is not None))
        assert result.bound is None or verify(problem, result.certificate).upper == result.bound >= optimum
        assert result.x is None or (not problem.violations(result.x) and result.objective <= optimum)
    assert seen >= {("limit", True, integers > 0), ("optimal", True, True)}


def test_the_public_mixed_models(public_data):
    count = 0
    for folder in (public_data / "models", public_data / "reports"):
        for entry in json.loads((folder / "index.json").read_text(encoding="utf-8")):
            if entry["kind"] in ("mixed", "lp") and entry.get("variables", 0) < 100:
                with warnings.catch_warnings():
                    warnings.simplefilter("ignore", iipref.InputWarning)
                    status, objective = answer(iipref.read(folder / entry["file"]))
                assert (status, str(objective)) == (entry["status"], str(entry["objective"])), entry["file"]
                count += 1
    assert count >= 13

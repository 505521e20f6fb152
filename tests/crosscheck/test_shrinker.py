"""The shrinker's quality, as exact minima, and then its mechanics."""

import itertools
from fractions import Fraction

import pytest

import iipref
from iipref import Problem
from iipref.crosscheck.hunting import families, shrinker
from iipref.crosscheck.hunting.shrinker import complexity, shrink
from iipref.crosscheck.protocol import Answer
from iipref.crosscheck.trials import run_trial
from iipref.deadline import Deadline
from tests.crosscheck import planted
from tests.crosscheck.planted import LocalSession, honest

START = Problem(
    [5, -3, 2],
    [[1234567, -89, 40], [21, 13, -5], ["2.25", 0, 91]],
    [-(10**7), -500, None],
    [10**8, 300, 777],
    "min",
    offset=4,
    bounds=[(-9, 9), (-20, None), (-6, 50)],
    variables=["a", "b", "c"],
)


def shrunk(function, problem=START, **limits):
    session = LocalSession(function)
    start = run_trial(session, problem, iipref.solve(problem), 1)
    assert start.verdict.wrong
    return shrink(start, session, 1, limits.pop("deadline", Deadline()), **limits)


def infeasible_if(condition):
    return lambda problem: Answer("infeasible") if condition(problem) else honest(problem)


def entries(problem):
    return [value for row in problem.rows for _, value in row]


@pytest.mark.parametrize(
    ("condition", "minimum"),
    [
        (lambda p: True, Problem([0])),
        (lambda p: any(a > 4321 for a in entries(p)), Problem([0], [[4322]])),
        (lambda p: any(a < -50 for a in entries(p)), Problem([0], [[-51]])),
        (lambda p: any(a % 7 == 0 for a in entries(p)), Problem([0], [[7]])),
        (lambda p: any(a.denominator > 1 for a in entries(p)), Problem([0], [[Fraction(1, 2)]])),
        (
            lambda p: any(side is not None and side > 10**6 for side in p.upper),
            Problem([0], [[0]], None, [10**6 + 1]),
        ),
        (lambda p: p.sense == "min" and p.offset > 1, Problem([0], sense="min", offset=2)),
        (lambda p: p.n > 1 and p.m > 1, Problem([0, 0], [[0, 0], [0, 0]])),
        (lambda p: "b" in p.variables, Problem([0], variables=["b"])),
        (
            lambda p: any(high is not None and high > 20 for _, high in p.bounds),
            Problem([0], bounds=[(None, 21)]),
        ),
    ],
)
def test_it_goes_all_the_way_down(condition, minimum):
    result = shrunk(infeasible_if(condition))
    assert result.trial.problem == minimum
    assert result.finished
    assert result.runs < 200


def test_one_misread_coefficient_ends_as_one_by_one_from_any_family():
    session, seen = LocalSession(planted.seven), set()
    for index, family in zip(range(300), itertools.cycle(["small", "wide", "binary", "parity", "free"])):
        problem = families.make(family, 0, index)
        trial = run_trial(session, problem, iipref.solve(problem), 1) if 7 in entries(problem) else None
        if trial and trial.verdict.wrong and trial.verdict.kind not in (*seen, "false-unbounded"):
            seen.add(trial.verdict.kind)
            result = shrink(trial, session, 1, Deadline()).trial
            assert (result.problem.A, result.verdict.kind) == (((7,),), trial.verdict.kind)
    assert seen == {"bad-point", "false-infeasible", "suboptimal"}


def test_a_long_decimal_loses_the_places_that_do_not_matter():
    def condition(problem):
        return any(Fraction("0.254") < entry < Fraction("0.258") for entry in entries(problem))

    problem = Problem([0], [["0.256120772302458"]]).relaxed()
    assert entries(shrunk(infeasible_if(condition), problem).trial.problem) == [Fraction("0.256")]


def test_numbers_that_must_stay_apart_shrink_together():
    def condition(problem):
        return len(set(entries(problem))) >= 4 and min(entries(problem)) > 50

    problem = Problem([1, 1], [[987654321, 876543219], [765432198, 654321987]], [0, 0], [10**10, 10**10])
    result = shrunk(infeasible_if(condition), problem).trial.problem
    assert max(entries(result)) < 100


def test_a_larger_model_goes_in_few_runs():
    n = 24
    rows = [{j: 1, (j + 1) % n: 5000 if j == 17 else 2} for j in range(n)]
    result = shrunk(planted.large_entry, Problem([1] * n, rows, None, [2] * n, bounds=[(0, 1)] * n))
    assert result.trial.problem == Problem([0], [[1001]])
    assert result.runs < 100


def test_a_fault_may_become_plainer_but_never_more_excusable():
    def ignores_rows(problem):
        return honest(problem.replace(A=[], lower=None, upper=None, row_names=None))

    within_tolerance = Problem([-1], [[10**8]], [1], [None], bounds=[(0, 5)])
    assert shrunk(ignores_rows, within_tolerance).trial.blame.fairness == "plain"
    plain, excused = (
        run_trial(LocalSession(ignores_rows), problem, iipref.solve(problem), 1)
        for problem in (within_tolerance.replace(A=[[1]]), within_tolerance)
    )
    assert shrinker.same_fault(plain, excused)
    assert not shrinker.same_fault(excused, plain)


def test_a_budget_a_deadline_or_ctrl_c_keeps_the_best_so_far():
    calls = itertools.count()

    def interrupted(problem):
        if next(calls) == 8:
            raise KeyboardInterrupt
        return planted.large_entry(problem)

    for result in (shrunk(planted.large_entry, budget=8), shrunk(interrupted)):
        assert not result.finished
        assert result.runs <= 8
        assert complexity(result.trial.problem) < complexity(START)
    assert shrunk(planted.large_entry, deadline=Deadline(0)).trial.problem == START


def test_a_fault_that_needs_the_state_of_earlier_runs_is_not_kept():
    class Stateful(LocalSession):
        def solve(self, problem, time_limit, fresh=False):
            return Answer("infeasible") if problem == START or not fresh else honest(problem)

    session = Stateful(None)
    result = shrink(run_trial(session, START, iipref.solve(START), 1), session, 1, Deadline())
    assert (result.trial.problem, result.finished) == (START, False)

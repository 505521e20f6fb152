import sys
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import Phase, find, given, settings

import iipref
from iipref import InputError, Problem
from iipref.testing import assert_solves, problems, tricky_problems
from tests.crosscheck import planted

THESIS = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15])


@pytest.mark.parametrize(
    "returned",
    [
        [7, -5],
        (7, -5),
        np.array([6.9999999, -5]),
        ("optimal", [7, -5]),
        SimpleNamespace(status="optimal", x=[7, -5]),
        "limit",
        {0: 7, 1: -5},
        {"x2": -5.0, "x1": 7},
        ("optimal", {"x1": 7, "x2": -5}),
    ],
)
def test_a_right_answer_passes_in_any_form(returned):
    assert assert_solves(lambda _: returned, THESIS) is None


@pytest.mark.parametrize(
    ("returned", "message"),
    [
        ("infeasible", "false-infeasible"),
        (("unbounded", None), "false-unbounded"),
        ([8, -5], "breaks row r2 by 2"),
        ({1: -5, 0: 8}, "breaks row r2 by 2"),
        ([6.5, -4], "not an integer"),
    ],
)
def test_a_wrong_answer_fails_with_a_problem_to_paste(returned, message, tmp_path):
    with pytest.raises(AssertionError, match=message) as raised:
        assert_solves(lambda _: returned, THESIS)
    (tmp_path / "p.json").write_text(str(raised.value).partition("The problem: ")[2])
    assert iipref.read(tmp_path / "p.json") == THESIS


@pytest.mark.parametrize(
    "returned",
    [None, 12, "optimal", "Infeasible", [7], {"y": 7}, {2: 7}, SimpleNamespace(status=0, x=[7, -5])],
)
def test_an_unclear_answer_never_passes(returned):
    with pytest.raises(InputError):
        assert_solves(lambda _: returned, THESIS)


@pytest.mark.parametrize("status", ["optimal", "infeasible", "unbounded"])
def test_the_strategy_reaches_every_status(status):
    found = find(
        problems(),
        lambda problem: iipref.solve(problem).status == status,
        settings=settings(phases=[Phase.generate]),
    )
    assert iipref.solve(found).status == status


@settings(max_examples=30)
@given(problems(max_variables=2, max_rows=1, max_entry=3, bounded=True))
def test_the_strategy_keeps_its_limits(problem):
    assert problem.n <= 2
    assert problem.m <= 1
    assert all(abs(entry) <= 3 for row in (problem.c, *problem.A) for entry in row)
    assert all(None not in pair for pair in problem.bounds)


def test_a_mapping_is_read_by_its_values():
    problem = Problem([1, 1], bounds=[(0, 2)] * 2)
    assert_solves(lambda _: {0: 2, 1: 2}, problem)
    with pytest.raises(AssertionError, match="suboptimal"):
        assert_solves(lambda _: {0: 0, 1: 0}, problem.replace(bounds=[(0, 0), (0, 1)]))


def test_continuous_values_may_be_floats_unless_the_tolerance_is_nil():
    problem = Problem([1, 1], [[3, 3]], None, [5], bounds=[(0, 1)] * 2, integer=[1, 0])
    assert_solves(lambda _: [1.0, 0.66666667], problem)
    with pytest.raises(AssertionError, match="bad-point"):
        assert_solves(lambda _: [1.0, 0.66666667], problem, tolerance=0)
    with pytest.raises(AssertionError, match="suboptimal"):
        assert_solves(lambda _: [1, 0.66], problem)


@settings(max_examples=60)
@given(problems() | tricky_problems())
def test_the_strategies_give_pure_problems_by_default(problem):
    assert all(problem.integer)


@pytest.mark.parametrize("strategy", [problems(mixed=True), tricky_problems("mixed")])
@pytest.mark.parametrize("kinds", [{False}, {False, True}])
def test_the_strategies_give_mixed_problems_and_lps_when_asked(strategy, kinds):
    found = find(
        strategy, lambda problem: set(problem.integer) == kinds, settings=settings(phases=[Phase.generate])
    )
    assert_solves(iipref.solve, found, tolerance=0)


def test_hypothesis_catches_a_planted_fault():
    @settings(phases=[Phase.generate])
    @given(tricky_problems("narrow"))
    def their_test(problem):
        assert_solves(planted.large_entry, problem)

    with pytest.raises(AssertionError, match="false-infeasible"):
        their_test()


def test_bad_arguments_and_a_missing_extra_say_what_to_do(monkeypatch):
    with pytest.raises(InputError, match="at least 1"):
        problems(max_variables=0)
    with pytest.raises(InputError, match="choose from small"):
        tricky_problems("tiny")
    monkeypatch.setitem(sys.modules, "hypothesis.strategies", None)
    with pytest.raises(ModuleNotFoundError, match="pip install hypothesis"):
        problems()

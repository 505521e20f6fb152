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
        ([6.5, -4], "not an integer"),
    ],
)
def test_a_wrong_answer_fails_with_a_problem_to_paste(returned, message, tmp_path):
    with pytest.raises(AssertionError, match=message) as raised:
        assert_solves(lambda _: returned, THESIS)
    (tmp_path / "p.json").write_text(str(raised.value).partition("The problem: ")[2])
    assert iipref.read(tmp_path / "p.json") == THESIS


@pytest.mark.parametrize(
    "returned", [None, 12, "optimal", "Infeasible", [7], SimpleNamespace(status=0, x=[7, -5])]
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

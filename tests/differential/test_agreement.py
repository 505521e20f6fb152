"""Every method against the stored answers and against brute force."""

import pytest
from hypothesis import given, settings

import iipref
from iipref import Problem, thesis
from tests.differential.brute_force import brute_force
from tests.differential.problems import (
    METHODS,
    THESIS_METHODS,
    assert_solves,
    boxed_programs,
    interval_programs,
    shipped_problems,
)

# Their determinants are above 10^8, and the enumeration tries about that many corrections.
TOO_LONG_TO_ENUMERATE = ("cbc2103-fourblock-bad-point", "glpk-direct-suboptimal")


def in_class(problem):
    try:
        thesis.require_applicable(problem)
    except iipref.NotApplicableError:
        return False
    return True


@pytest.mark.parametrize("name", shipped_problems())
def test_the_corpus(name):
    model = shipped_problems()[name]
    assert model.note or model.source
    truth = (model.expected.status, model.expected.objective)
    assert_solves(model.problem, "lattice", truth)
    for method in THESIS_METHODS if in_class(model.problem) else ():
        if method == "enumeration" and name in TOO_LONG_TO_ENUMERATE:
            bound = iipref.solve(model.problem, method, time_limit=0.2).bound
            assert bound is None or bound >= model.expected.objective
        else:
            assert_solves(model.problem, method, truth)


@pytest.mark.parametrize(
    ("problem", "truth"),
    [
        (Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15]), ("optimal", 12)),
        (Problem([4, 2], [[4, 2]], [-2], [-1]), ("optimal", -2)),
        (Problem([0, 0], [[2, 2]], [1], [1]), ("infeasible", None)),
        (Problem([1, 0], [[2, 3]], [1], [1]), ("unbounded", None)),
        (Problem([3, 2], [[2, 3]], upper=[11], bounds=[(0, 4), (0, 9)]), ("optimal", 14)),
    ],
)
def test_brute_force_itself(problem, truth):
    assert brute_force(problem) == truth


@given(interval_programs())
@settings(max_examples=200)
def test_interval_programs(problem):
    truth = brute_force(problem)
    for method in METHODS:
        assert_solves(problem, method, truth)


@given(boxed_programs())
def test_programs_of_any_shape(problem):
    truth = brute_force(problem)
    for method in METHODS if in_class(problem) else ("lattice",):
        assert_solves(problem, method, truth)

"""A caller's starting point, and goals short of the optimum."""

from fractions import Fraction

import pytest

from iipref import Problem, solve
from iipref.goal import Goal
from iipref.solving import pursue
from tests.lattice.problems import boxed, knapsacks, mixed

THIRD = Fraction(1, 3)


@pytest.mark.parametrize("coordinates", ["lattice", "own"])
@pytest.mark.parametrize("make", [boxed, mixed])
def test_a_goal_is_met_and_nothing_false_is_said(use, make, coordinates):
    use("exact", coordinates)
    for seed in range(80):
        problem = make(seed)
        if (truth := solve(problem, "lattice")).status != "optimal":
            continue
        optimum, sign = truth.objective, 1 if problem.sense == "max" else -1
        start = solve(problem.replace(c=[0] * problem.n), "lattice").x
        for goal in (
            Goal(start),
            Goal(truth.x),
            Goal(start, bound=optimum - sign * THIRD),
            Goal(beat=optimum),
        ):
            result = pursue(problem, goal, "lattice")
            assert (result.status, result.objective) == ("optimal", optimum)
        loose = pursue(problem, Goal(start, bound=optimum + sign * THIRD), "lattice")
        assert 0 <= sign * (loose.bound - optimum) <= THIRD
        assert loose.objective == problem.value(start)
        assert (
            sign * (pursue(problem, Goal(beat=optimum - sign * THIRD), "lattice").objective - optimum)
            > -THIRD
        )


@pytest.mark.parametrize("continuous", [0, 2])
def test_a_lesser_goal_is_less_work(use, continuous):
    use("exact")
    problem = knapsacks(1, 3, 16).replace(integer=[j >= continuous for j in range(16)])
    truth = solve(problem, "lattice")
    for goal in (Goal(bound=truth.objective + 300), Goal(beat=truth.objective - 900)):
        result = pursue(problem, goal, "lattice")
        assert (result.status, result.work["nodes"] < truth.work["nodes"] / 2) == ("limit", True)


def test_a_bound_does_not_hide_that_there_is_none():
    assert pursue(Problem([1, 0], [[2, -3]], [1], [1]), Goal(bound=50), "lattice").status == "unbounded"

import itertools
import math
import random
from fractions import Fraction

import pytest

import iipref
from benchmarks.agreement import questions as questions_agreement
from benchmarks.questions import change, queens
from iipref import InputError, Problem
from iipref.deadline import Deadline, LimitReached
from iipref.proof.checker.counting_tree import CountingTree
from iipref.questions import listing, race

TRIANGLE = Problem([1, 1], [[1, 1]], None, [3], bounds=[(0, None)] * 2, offset=5)


def test_eight_queens_and_change_for_a_dollar():
    found = iipref.points(queens(8))
    placed = [
        p
        for p in itertools.permutations(range(8))
        if all(len({k + s * p[k] for k in p}) == 8 for s in (1, -1))
    ]
    assert found.points == sorted(tuple(int(p[j // 8] == j % 8) for j in range(64)) for p in placed)
    assert (found.status, found.count, found.verified) == ("complete", 92, True)
    assert repr(iipref.points(change(100))) == "<Listing: complete, 292 listed, verified>"


def test_the_optima():
    found = iipref.points(TRIANGLE, optimal=True)
    assert (found.status, found.objective, found.points) == ("complete", 8, [(k, 3 - k) for k in range(4)])
    assert iipref.verify(TRIANGLE, found.certificate) == ("complete", 4, True, 8)


@pytest.mark.parametrize(
    ("problem", "optimal", "points"),
    [
        (Problem([]), False, [()]),
        (Problem([], [[]], [1]), False, []),
        (Problem([1]), True, []),
        (Problem([1], bounds=[(1, 0)]), True, []),
        # There are rays, but no point to follow them from.
        (Problem([0, 0], [[2, -2]], [1], [1]), False, []),
        (Problem([1], bounds=[(0, "1/2")], integer=[False]), True, [(Fraction(1, 2),)]),
        (Problem([0], bounds=[(10**40, 10**40 + 1)]), False, [(10**40,), (10**40 + 1,)]),
    ],
)
def test_lists_at_the_edge(problem, optimal, points):
    found = iipref.points(problem, optimal)
    assert (found.status, found.points) == ("complete", points)


def test_mixed_points_count_once_and_come_in_the_order_of_all_their_variables():
    # The first is 2 less the second, and the third may be anything.
    problem = Problem([0] * 3, [[1, 1, 0]], [2], [2], bounds=[(0, 2), *[(None, None)] * 2], integer=[0, 1, 0])
    found = iipref.points(problem)
    assert (found.status, [x[:2] for x in found.points]) == ("complete", [(0, 2), (1, 1), (2, 0)])


@pytest.mark.parametrize(
    ("problem", "optimal", "ray"),
    [
        (Problem([0, 0], [[3, -5]], [1], [1], bounds=[(0, None)] * 2), False, (5, 3)),
        (Problem([0, 0], [[3, -5], [1, 0]], [1, None], [1, 0]), False, (-5, -3)),
        (Problem([0, 0], [[3, -5], [1, 0]], [1, 0], [1, None]), False, (5, 3)),
        (
            Problem([0, 0], [[1, -2]], [0], [0], bounds=[(0, None)] * 2, integer=[1, 0]),
            False,
            (1, Fraction(1, 2)),
        ),
        (Problem([-1, 0], bounds=[(0, None), (None, 7)]), True, (0, -1)),
    ],
)
def test_infinite_sets(problem, optimal, ray):
    found = iipref.points(problem, optimal, most=3)
    assert (found.status, found.ray, found.count) == ("infinite", ray, 3)
    assert iipref.points(problem, optimal).count == 1
    assert not any(map(problem.violations, found.points))


@pytest.mark.parametrize("optimal", [False, True])
def test_most(optimal):
    every = iipref.points(TRIANGLE, optimal)
    for most in (1, every.count - 1):
        found = iipref.points(TRIANGLE, optimal, most)
        assert (found.status, found.count, found.verified) == ("limit", most, True)
        assert set(found.points) < set(every.points)
    assert iipref.points(TRIANGLE, optimal, every.count) == every


def test_a_few_points_of_a_vast_region():
    assert (
        iipref.points(Problem([0] * 3, [[7, 11, 13]], [0], [10**30], bounds=[(0, None)] * 3), most=5).count
        == 5
    )


@pytest.mark.parametrize("stop", [KeyboardInterrupt, LimitReached])
def test_when_stopped_what_was_found_is_checked(stop):
    counts = []

    def progress(count):
        counts.append(count)
        if count == 40:
            raise stop

    found = iipref.points(change(100), progress=progress)
    assert (found.status, found.count, found.interrupted) == ("limit", 40, stop is KeyboardInterrupt)
    assert iipref.verify(change(100), found.certificate)[:2] == ("limit", 40)
    assert counts == list(range(1, 41))


def test_a_limit_during_the_check_leaves_the_points(monkeypatch):
    class Late(Deadline):
        def check(self):
            if self.finished:
                raise LimitReached

    deadline = Late()
    deadline.finished = False
    monkeypatch.setattr(listing, "Deadline", lambda *limit: deadline if limit else Deadline())
    found = iipref.points(TRIANGLE, progress=lambda count: setattr(deadline, "finished", count == 10))
    assert (found.status, found.count, found.certificate.parts) == ("limit", 10, None)


def test_time_limits():
    assert iipref.points(change(10**6), time_limit=0.2).status == "limit"
    found = iipref.points(queens(8).replace(c=range(64)), optimal=True, time_limit=0)
    assert (found.status, found.count, found.verified) == ("limit", 0, False)


@pytest.mark.parametrize("most", [0, -1, 1.5, True, "3"])
def test_bad_most(most):
    with pytest.raises(InputError, match="whole number above 0"):
        iipref.points(TRIANGLE, most=most)


@pytest.mark.parametrize("forced", [{"MOST_VARIABLES": -1}, {"_FIRST_TURN_SECONDS": 0}])
def test_solving_by_cases_agrees_with_brute_force(monkeypatch, forced):
    """It takes over where the model is too large for the tree, and where the tree is slow."""
    for name, value in forced.items():
        monkeypatch.setattr(race, name, value)
    turn = race.Race._give_cases_a_turn
    monkeypatch.setattr(race.Race, "_give_cases_a_turn", lambda self, _: turn(self, math.inf))
    monkeypatch.setattr(race.Race, "_is_productive", lambda self: False)
    rng, compared, trees = random.Random(2), 0, 0
    while compared < 20:
        problem = questions_agreement.random_problem(rng)
        if (
            any(None in pair for pair in problem.bounds)
            or len(truth := questions_agreement.brute_force(problem)) > 9
        ):
            continue
        optima = [x for x in truth if truth[x] == max(truth.values())]
        for optimal, expected in ((False, list(truth)), (True, optima)):
            found = iipref.points(problem, optimal)
            assert found.status == "complete"
            assert sorted(tuple(itertools.compress(x, problem.integer)) for x in found.points) == expected
            trees += any(isinstance(part, CountingTree) for part in found.certificate.parts or ())
        compared += 1
    assert trees < 8, "only a tree that closes at its root comes first"


def test_turns_too_short_for_the_cases_leave_it_to_the_tree(monkeypatch):
    monkeypatch.setattr(race, "_FIRST_TURN_SECONDS", 1e-5)
    monkeypatch.setattr(race.Race, "_is_productive", lambda self: False)
    assert iipref.points(change(100)).count == 292

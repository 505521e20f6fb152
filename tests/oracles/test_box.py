import itertools
import math
from fractions import Fraction
from random import Random

import pytest
from hypothesis import given, settings

import iipref
from iipref import Problem
from iipref.crosscheck.hunting import families
from iipref.testing import problems
from oracles import Answer, box, boxed
from oracles.simplex import Polyhedron


def assert_keeps_the_answer(problem):
    inside = boxed(problem)
    truth, kept = iipref.solve(problem), iipref.solve(inside)
    assert (kept.status, kept.objective) == (truth.status, truth.objective)
    assert inside.replace(bounds=problem.bounds) == problem
    for pair, filled in zip(problem.bounds, inside.bounds, strict=True):
        assert all(side is None or side == new for side, new in zip(pair, filled, strict=True))
    if not box.has_box(inside):
        assert iipref.solve(problem, "lattice", relax=True).status == "unbounded"


@settings(max_examples=150)
@given(problems(max_entry=6) | problems(max_entry=6, mixed=True))
def test_the_box_keeps_the_answer(problem):
    assert_keeps_the_answer(problem)


@pytest.mark.parametrize(
    "family", ["free", "unbounded", "knapsack", "parallel", "big-m", "relaxed", "presolve"]
)
def test_the_box_keeps_the_answer_on_awkward_regions(family):
    for index in range(30):
        assert_keeps_the_answer(families.make(family, 0, index))


def test_the_hadamard_bound_serves_where_circuits_are_too_many(monkeypatch):
    monkeypatch.setattr(box, "_MOST_CIRCUITS", 0)
    for index in range(30):
        assert_keeps_the_answer(families.make("unbounded", 0, index))


def test_the_only_points_may_lie_far_from_every_vertex():
    # The relaxation is a ray from (1/100, 0), and its first integer point is (100, 99).
    problem = Problem([-1, 0], [[100, -101]], [1], [1], bounds=[(0, None)] * 2)
    assert iipref.solve(boxed(problem)).x == (100, 99)


def test_an_equality_knapsack_gets_its_natural_bounds():
    problem = Problem([1, 1], [[7, 11]], [100], [100], bounds=[(0, None)] * 2)
    assert boxed(problem).bounds == ((0, 14), (0, 9))


def test_a_flat_problem_gets_a_box_far_below_its_determinant():
    row = [100_003, 70_001, 130_027]
    assert max(upper for _, upper in boxed(Problem(row, [row], [5], [9])).bounds) < row[0] // 20


def test_a_continuous_variable_is_boxed_outward_and_its_rows_are_not_rounded():
    assert boxed(Problem([1], [[3]], ["0.5"], ["2.5"]).relaxed()).bounds == ((0, 1),)
    assert_keeps_the_answer(Problem([2, -4], [[2, -4]], ["0.5"], ["1.5"], integer=[0, 1]))
    assert_keeps_the_answer(Problem([0, 0], [[1, 1]], ["0.25"], ["0.25"]).relaxed())


@pytest.mark.parametrize(("x", "status"), [([1, 0.5], "unbounded"), ([0, 0.0], "feasible")])
def test_only_a_true_point_in_the_box_shows_that_the_problem_is_unbounded(x, status):
    problem = Problem([1, 0], [[1, -2]], [0], [0], bounds=[(None, None), ("0.25", None)], integer=[1, 0])
    assert box.solve_in_box(problem, lambda _: Answer("optimal", x)).status == status


def test_an_unbounded_relaxation_is_left_open():
    problem = Problem([1, 0], [[1, 1]], [0], [1])
    assert boxed(problem) == problem


def test_the_simplex_finds_the_best_vertex():
    rng = Random(1)
    for _ in range(200):
        sides = [([1, 0], 9), ([-1, 0], 9), ([0, 1], 9), ([0, -1], 9)]
        sides += [([rng.randint(-4, 4), rng.randint(-4, 4)], rng.randint(-9, 9)) for _ in range(4)]
        rng.shuffle(sides)
        crossings = [
            (Fraction(e * d - b * f, a * d - b * c), Fraction(a * f - e * c, a * d - b * c))
            for ((a, b), e), ((c, d), f) in itertools.combinations(sides, 2)
            if a * d != b * c
        ]
        vertices = [(x, y) for x, y in crossings if all(a * x + b * y <= side for (a, b), side in sides)]
        region = Polyhedron(sides, 2)
        assert region.empty == (not vertices)
        for a, b in [(1, 0), (-2, 3)] if vertices else []:
            assert region.maximum([a, b]) == max((a * x + b * y for x, y in vertices), default=-math.inf)
            assert tuple(region.vertex()) in vertices

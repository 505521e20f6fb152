"""The finder only steers, so these tests show that it steers well, and that no failure of it does harm."""

import functools
import itertools
import math
import random

import numpy as np
import pytest
from flint import fmpz_mat

from benchmarks import families
from iipref import Problem, solve
from iipref.deadline import Deadline, LimitReached
from iipref.goal import OPTIMUM
from iipref.lattice import engine, needs_reduction, paths, scouting
from iipref.lattice.kernel.finding import entropy, finder
from iipref.lattice.kernel.finding.basis import ReducedBasis
from iipref.lattice.kernel.finding.loop import data
from iipref.lattice.kernel.finding.loop.enumeration import find_point
from iipref.lattice.reduction.frame import Frame
from iipref.lattice.root import Root


@pytest.fixture(params=["compiled", "uncompiled"])
def kernel(request, compiled_finder):
    return compiled_finder if request.param == "compiled" else functools.partial


@pytest.fixture
def scouted(use, monkeypatch, compiled_finder):
    """Every round counts as hard."""
    use("compiled", "lattice")
    monkeypatch.setattr(paths, "_finder_loaded", [compiled_finder])
    monkeypatch.setattr(scouting, "_WORK_TO_START", 0)


def planted_split(seed, m, n):
    rng = random.Random(seed)
    rows = [[rng.randint(0, 99) for _ in range(n)] for _ in range(m)]
    chosen = rng.sample(range(n), n // 2)
    sides = [sum(row[j] for j in chosen) for row in rows]
    return Problem([0] * n, rows, sides, sides, bounds=[(0, 1)] * n)


def test_the_walk_visits_each_lattice_point_in_the_ball_once(kernel):
    rng = np.random.default_rng(1)
    reduced = ReducedBasis(4, kernel)
    vectors, ball = reduced.basis.vectors, reduced.ball
    vectors[:] = np.tril(rng.uniform(-0.5, 0.5, (4, 4)), -1) + np.diag([1.5, -1.2, 1.0, 0.9])
    target = rng.uniform(-1, 1, 4)
    ball.centres[:, 4], ball.bounds[:] = target @ vectors / vectors.diagonal(), 6.0
    ball.counters[data.LEVEL], ball.distances[4] = -1, 1e-300
    find = kernel(
        find_point, reduced.basis, ball, data.Rows(np.ones((1, 4)), np.zeros(1), np.full(1, 9.0), 1)
    )
    found = []
    while (status := find(reduced.work + 7)) != data.EXHAUSTED:
        found += [tuple(ball.found[:4])] * (status == data.FOUND)
    grid = np.array(list(itertools.product(range(-6, 7), repeat=4)))
    inside = grid[(np.square((grid - target) @ vectors).sum(axis=1) <= 6) & (grid.sum(axis=1) >= 0)]
    assert len(found) > 20
    assert sorted(found) == sorted(map(tuple, inside))


def test_block_reduction_keeps_the_lattice_and_finds_a_planted_short_vector(kernel):
    rng, size = random.Random(2), 14
    short = [rng.choice([-1, 1]) for _ in range(size - 1)]
    weights = [rng.randrange(2**24) for _ in short]
    weights.append(-sum(a * b for a, b in zip(weights, short, strict=True)))
    metric = np.vstack([np.eye(size), np.array(weights) * 4.0])
    reduced = ReducedBasis(size, kernel)
    assert not all(reduced.tour(metric, size) for _ in range(10))
    transform = reduced.basis.transform.astype(int)
    assert abs(fmpz_mat(transform.tolist()).det()) == 1
    assert np.square(metric @ transform[0]).sum() <= size


@pytest.mark.parametrize(
    ("sides", "mean", "variance"),
    [([(0, 1)] * 8, 1 / 2, 1 / 4), ([(3, 13)] * 8, 8, 10), ([(0, 10**6)] * 8 + [(0, 900)], 100, 100 * 101)],
    ids=["binary", "cube", "simplex"],
)
def test_the_cloud_of_a_known_shape(sides, mean, variance):
    lower, upper = np.array(sides, dtype=float).T
    if len(sides) == 9:  # the last row is the sum, and only its upper side is near
        lower[8] = -(10**6)
    cloud = entropy.fit(np.vstack([np.eye(8), np.ones(8)])[: len(sides)], lower, upper)
    assert cloud.mean == pytest.approx(mean, rel=0.05)
    assert cloud.weights**-2 == pytest.approx(variance, rel=0.1)
    assert math.exp(cloud.log_radius) == pytest.approx(8, rel=0.3)


@pytest.mark.parametrize("sides", [([0, 0, 5], [1, 1, 6]), ([0, 0, 2], [1, 1, 1])])
def test_an_empty_region_has_no_cloud(sides):
    with pytest.raises(FloatingPointError):
        entropy.fit(np.array([[1.0, 0], [0, 1], [1, 1]]), *np.array(sides, dtype=float))


def test_a_change_that_loses_lattice_points_is_no_frame():
    frame = Frame([[1, 0], [0, 1]], [[1, 0], [0, 1]], 2)
    assert frame.changed([[1, 1], [0, 1]], [[1, 0], [-1, 1]]).directions == [[1, 0], [-1, 1]]
    assert frame.changed([[2, 0], [0, 1]], [[1, 0], [0, 1]]) is None


@pytest.mark.usefixtures("scouted")
def test_a_hard_market_split_needs_hardly_a_node():
    result = solve(planted_split(1, 6, 50), "lattice")
    assert (result.status, result.work["nodes"] < 3000) == ("optimal", True)


def _see_nothing(monkeypatch):
    monkeypatch.setattr(finder.Finder, "_enumerate", lambda *_: iter(()))


def _fail_in_floats(monkeypatch):
    monkeypatch.setattr(finder, "fit", lambda *_: np.linalg.inv(np.zeros((1, 1))))


def _never_be_confident(monkeypatch):
    monkeypatch.setattr(finder, "_MOST_SUCCESS", 0)
    monkeypatch.setattr(scouting, "_FIRST_TURN", 1)


def _run_uncompiled(monkeypatch):
    monkeypatch.setattr(paths, "_finder_loaded", [functools.partial])
    monkeypatch.setattr(finder, "_CELLS", 16)


@pytest.mark.parametrize(
    "hamper", [None, _see_nothing, _fail_in_floats, _never_be_confident, _run_uncompiled]
)
def test_the_answer_does_not_rest_on_the_finder(request, monkeypatch, hamper):
    problems = [make(random.Random(seed), 7) for make in families.FAMILIES for seed in range(2)]
    problems.append(planted_split(2, 2, 16))
    truths = [(result.status, result.objective) for result in map(solve, problems)]
    request.getfixturevalue("scouted")
    if hamper:
        hamper(monkeypatch)
    results = [solve(problem, "lattice") for problem in problems]
    assert [(result.status, result.objective) for result in results] == truths


def test_a_close_fit_to_several_rows_goes_to_the_lattice_and_a_knapsack_does_not():
    split = planted_split(3, 4, 36)
    fit = split.replace(c=[sum(column) for column in zip(*split.A, strict=True)], lower=None)
    one_row = Problem(fit.A[0], fit.A[:1], None, fit.upper[:1], bounds=fit.bounds)
    assert [needs_reduction(each) for each in (fit, fit.replace(c=range(36)), one_row)] == [
        True,
        False,
        False,
    ]


def test_the_engine_leaves_the_original_variables_when_the_lattice_gets_much_further(use, monkeypatch):
    """Market split, with the shortfall as the objective."""
    split = planted_split(3, 3, 24)
    problem = split.replace(c=[sum(column) for column in zip(*split.A, strict=True)], lower=None)
    use("compiled", "own")
    monkeypatch.setattr(engine, "_FIRST_SIDE_ATTEMPT_SECONDS", 1e9)
    run = engine._Engine(Root(problem), Deadline(), OPTIMUM, None)

    def poll_main():
        if run._main.original_variables and run._main.incumbent.gain is not None:
            run._try_other_ways(1)

    def poll_side(deadline):
        if deadline.remaining < 2 and problem.value(run._progress.best_point()) == sum(split.upper):
            raise LimitReached

    monkeypatch.setattr(run, "_poll", poll_main)
    monkeypatch.setattr(Deadline, "check", poll_side)
    assert run.run().certificate.claim.upper == sum(split.upper)
    assert [search.original_variables for search in run._searches] == [True, False, False]

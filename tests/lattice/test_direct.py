"""The direct route answers as the exact search does, and leaves to it what it cannot do."""

import collections
import functools
import itertools
import random
import shutil
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest

from benchmarks import families
from iipref import Problem, read_certificate, solve, verify, write_certificate
from iipref.compiling import cache
from iipref.goal import Goal
from iipref.lattice import engine, paths
from iipref.lattice.kernel.direct import route
from iipref.lattice.root import Root
from iipref.lattice.strategy import plainly_suits_a_lattice, suits_original_variables
from iipref.proof.checker.certificate import BoxedBatch, DenseBatch
from iipref.solving import pursue
from tests.lattice.problems import boxed, half_open, polytope

SIZES = paths._DIRECT_VARIABLES


@pytest.fixture
def direct(monkeypatch, compiled, compiled_route):
    """Solve with the route at hand, or with the exact search alone. `closed` counts how the route fared."""
    close, closed = route.Route.close, collections.Counter()

    def counted(*arguments):
        closed[(result := close(*arguments)) is not None] += 1
        return result

    def switch(path):
        kernels = [functools.partial] * 2 if path == "uncompiled" else [compiled, compiled_route]
        monkeypatch.setattr(paths, "_loaded", [] if path == "exact" else kernels[:1])
        monkeypatch.setattr(paths, "_direct_loaded", kernels[1:])
        monkeypatch.setattr(paths, "_idle_routes", [])
        return closed

    monkeypatch.setattr(route.Route, "close", counted)
    monkeypatch.setattr(paths, "_DIRECT_VARIABLES", range(1, SIZES.stop))
    monkeypatch.setattr(paths, "load_kernel", lambda build=True: False)
    monkeypatch.setattr(engine, "suits_original_variables", lambda region: False)
    with np.errstate(all="ignore"):  # Compiled, the steps overflow without a word.
        yield switch


def answers(problems):
    results = [solve(problem, "lattice") for problem in problems]
    assert all(result.verified for result in results)
    return [(result.status, result.objective) for result in results]


@pytest.mark.parametrize(("path", "count"), [("compiled", 400), ("uncompiled", 40)])
@pytest.mark.parametrize(("make", "share"), [(polytope, 0.6), (boxed, 0.05), (half_open, 0)])
def test_against_the_exact_search(direct, make, share, path, count):
    problems = [make(seed) for seed in range(count)]
    direct("exact")
    truths = answers(problems)
    closed = direct(path)
    assert answers(problems) == truths
    assert closed[True] >= share * count
    assert closed[False] > 0


@pytest.mark.parametrize("path", ["compiled", "uncompiled"])
@pytest.mark.parametrize("make", families.FAMILIES, ids=lambda make: make.__name__)
def test_it_takes_each_family_of_the_race(direct, make, path):
    problems = [make(random.Random(seed), 15 if make is families.split else 6) for seed in range(3)]
    direct("exact")
    truths = answers(problems)
    closed = direct(path)
    assert (answers(problems), closed) == (truths, {True: 3})


def test_a_long_tree_comes_in_several_batches_and_is_exported(direct, tmp_path, monkeypatch):
    monkeypatch.setattr("iipref.lattice.kernel.loop.search.BATCH_NODES", 31)
    monkeypatch.setattr(route, "_PLAIN_NODES", 9)
    problem = families.narrow(random.Random(2), 10)
    closed = direct("uncompiled")
    result = solve(problem)
    (tree,) = [step for step in result.certificate.steps if hasattr(step, "batches")]
    assert (closed, list(map(type, tree.batches))[:2]) == ({True: 1}, [BoxedBatch, DenseBatch])
    assert any(1 < len(batch.slots) < len(batch.inner_slots) for batch in list(tree.batches)[1:])
    for each in (problem, families.knapsack(random.Random(1), 6), families.flat(random.Random(1), 4)):
        result = solve(each)
        write_certificate(result.certificate, tmp_path / "proof.vipr")
        assert verify(each, read_certificate(tmp_path / "proof.vipr")).lower == result.objective
    assert closed == {True: 4}


@pytest.mark.parametrize("nodes", [0, 1, 2])
def test_dense_leaves_may_begin_at_any_node(direct, monkeypatch, nodes):
    """With none before them, the first batch is the box alone."""
    problems = families.generate(4, {families.flat: [3, 4], families.knapsack: [6, 8]})
    closed = direct("compiled")
    truths = answers(problems)
    monkeypatch.setattr(route, "_PLAIN_NODES", nodes)
    assert (answers(problems), closed) == (truths, {True: 8})


def test_a_hard_problem_is_handed_on_and_keeps_its_answer(direct, monkeypatch):
    problem = families.corner(random.Random(5), 9)
    closed = direct("compiled")
    truth = answers([problem])
    for work in (0, 60_000, 200_000):
        monkeypatch.setattr(route, "_MOST_WORK", work)
        assert answers([problem]) == truth
    assert closed == {True: 1, False: 3}


def test_a_point_that_the_route_found_is_handed_on_too(direct, monkeypatch):
    problem, close, handed = families.corner(random.Random(5), 9), engine._Engine._close, []

    def noting(self, region, search):
        handed.append(search.incumbent.x)
        return close(self, region, search)

    def give_up(self, rounds=route.Route._rounds):
        rounds(self)
        raise route._Unsuited

    monkeypatch.setattr(engine._Engine, "_close", noting)
    monkeypatch.setattr(route.Route, "_rounds", give_up)
    direct("compiled")
    assert [solve(problem).x] == handed


def test_rows_may_come_scaled_halved_or_repeated(direct):
    problems = [families.skew(random.Random(seed), 5) for seed in range(12)]
    closed = direct("compiled")
    truths = answers(problems)
    for factor in (1, 6, 10**15, Fraction(1, 7)):
        for problem, truth in zip(problems, truths, strict=True):
            rows = [[factor * entry for entry in row] for row in problem.A]
            below = [-factor * (side - Fraction(1, 2)) for side in problem.lower]
            above = [factor * side for side in problem.upper]
            rows += [[-entry for entry in row] for row in rows] + rows[:1]
            assert answers([Problem(problem.c, rows, None, [*above, *below, above[0] + 9])]) == [truth]
    assert closed == {True: 60}


def test_a_plane_with_many_points_is_climbed_and_not_crept_over(direct):
    problems = [families.knapsack(random.Random(name), 6) for name in ("6101 knapsack-06", "929 knapsack-06")]
    direct("exact")
    truths = answers(problems)
    direct("compiled")
    assert answers(problems) == truths
    assert max(solve(problem).work["nodes"] for problem in problems) < 60


def test_an_interrupted_route_keeps_the_start_and_is_not_used_again(direct, monkeypatch):
    def interrupt(self):
        raise KeyboardInterrupt

    direct("compiled")
    problem = families.skew(random.Random(1), 5)
    start = solve(problem).x
    assert (solve(problem).x, len(paths._idle_routes)) == (start, 1)
    monkeypatch.setattr(route.Route, "_rounds", interrupt)
    result = solve(problem, start=start)
    assert (result.status, result.interrupted, result.x, paths._idle_routes) == ("limit", True, start, [])


def test_the_quick_count_never_overrules_the_strategy():
    plain = 0
    for seed in range(300):
        rng = random.Random(seed)
        n, share = rng.choice([9, 15, 20, 21, 40, 101]), rng.choice([0, 0.1, 0.5, 0.9])
        sides = [tuple(None if rng.random() < share else side for side in (0, 1)) for _ in range(n)]
        rows = rng.randint(0, n)  # The first bounds are given as rows.
        lower, upper = zip((None, 5), *sides[:rows], strict=True)
        matrix = [[1] * n, *[{j: 1} for j in range(rows)]]
        problem = Problem([1] * n, matrix, lower, upper, bounds=[(None, None)] * rows + sides[rows:])
        if plainly_suits_a_lattice(problem):
            plain += 1
            assert not suits_original_variables(Root(problem).region(lambda: None))
    assert 50 < plain < 250


def test_goals(direct):
    closed = direct("compiled")
    for problem in map(polytope, range(60)):
        if (truth := solve(problem, "lattice")).status == "optimal":
            optimum, sign = truth.objective, 1 if problem.sense == "max" else -1
            for goal in (Goal(truth.x), Goal(bound=optimum - sign), Goal(bound=optimum - sign * 10**30)):
                assert pursue(problem, goal, "lattice").objective == optimum
            for excess in (3, 10**30):
                loose = pursue(problem, Goal(bound=optimum + sign * excess), "lattice")
                assert 0 <= sign * (loose.bound - optimum) <= excess
            assert sign * (pursue(problem, Goal(beat=optimum - sign), "lattice").objective - optimum) > -1
    assert closed[True] > 100


def test_threads_do_not_share_arrays(direct):
    problems = [families.skew(random.Random(seed), 6 + seed % 5) for seed in range(40)]
    direct("compiled")
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(lambda problem: answers([problem])[0], problems)) == answers(problems)


def test_rows_that_are_not_exactly_sums_of_the_coordinates_are_not_handed_over(direct, monkeypatch):
    problem, rounds = families.narrow(random.Random(1), 5), route.Route._rounds

    def spoil(self):
        self._space.basis.duals[0, 0] += 1
        rounds(self)

    closed = direct("compiled")
    truth = answers([problem])
    monkeypatch.setattr(route.Route, "_rounds", spoil)
    assert (answers([problem]), closed) == (truth, {True: 1, False: 1})


def test_only_a_series_of_problems_loads_it(monkeypatch, compiled_route):
    for name, value in {"_loaded": [], "_direct_loaded": [], "_DIRECT_VARIABLES": SIZES}.items():
        monkeypatch.setattr(paths, name, value)
    monkeypatch.setattr(paths, "_direct_candidates", itertools.count(paths._PROBLEMS_TO_LOAD - 1))
    problem = Problem([1] * 4, [[2, 3, 5, 7]], [11], [11], bounds=[(0, 9)] * 4)
    assert (solve(problem).objective, paths._loaded) == (5, [])
    assert (solve(problem).objective, paths._direct_loaded) == (5, [compiled_route])


def test_its_kernel_is_built_again_when_code_that_it_borrows_changes(monkeypatch, tmp_path):
    shutil.copytree(cache.PACKAGE_ROOT / "iipref/lattice/kernel", tmp_path / "iipref/lattice/kernel")
    monkeypatch.setattr(cache, "PACKAGE_ROOT", tmp_path)
    monkeypatch.setenv("IIPREF_CACHE_DIR", str(tmp_path / "cache"))
    files = {cache.cache_file.__wrapped__(paths.DIRECT_KERNEL)}
    for borrowed in ("loop/leaves.py", "finding/loop/reduction.py"):
        (tmp_path / "iipref/lattice/kernel" / borrowed).write_text("changed")
        files.add(cache.cache_file.__wrapped__(paths.DIRECT_KERNEL))
    assert len(files) == 3

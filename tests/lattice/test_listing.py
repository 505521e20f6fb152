"""Each way to list points gives the list of brute force, with a tree that the checker accepts."""

import functools
import itertools
import random
from types import SimpleNamespace

import pytest

import iipref
from benchmarks.questions import interval_program
from iipref import Problem
from iipref.lattice.listing import compiled_listing, enumeration
from iipref.proof import tree


@pytest.fixture
def force(monkeypatch, compiled):
    """Force a path and the coordinates. Returns a list that grows with each run of the kernel."""
    runs, close = [], compiled_listing.CompiledListing.close
    monkeypatch.setattr(compiled_listing.CompiledListing, "close", lambda self: runs.append(close(self)))

    def use(path, coordinates="lattice"):
        kernel = {"exact": None, "compiled": compiled, "uncompiled": functools.partial}[path]
        monkeypatch.setattr(enumeration, "loader_of", lambda _: SimpleNamespace(kernel=lambda *_: kernel))
        monkeypatch.setattr(enumeration, "_SECONDS_TO_LOAD", 0)
        monkeypatch.setattr(enumeration, "suits_original_variables", lambda _: coordinates == "own")
        return runs

    return use


def boxed(rng, size):
    n = rng.randint(1, 4)
    lows = [rng.choice([0, -2, 50]) for _ in range(n)]
    rows = [[rng.randint(-size, size) for _ in range(n)] for _ in range(rng.randint(0, 3))]
    centres = [sum(a * (low + 1) for a, low in zip(row, lows, strict=True)) for row in rows]
    lower, upper = ([c + sign * rng.choice([0, size, 3 * size]) for c in centres] for sign in (-1, 1))
    return Problem([0] * n, rows, lower, upper, bounds=[(low, low + rng.randint(0, 4)) for low in lows])


def brute_force(problem):
    box = itertools.product(*(range(lower, upper + 1) for lower, upper in problem.bounds))
    return [x for x in box if not problem.violations(x)]


@pytest.mark.parametrize("coordinates", ["lattice", "own"])
@pytest.mark.parametrize("path", ["exact", "compiled", "uncompiled"])
def test_the_paths_agree_with_brute_force(force, path, coordinates):
    runs, rng = force(path, coordinates), random.Random(4)
    for size in [3, 9, 10**4, 10**20] * 8:
        problem = boxed(rng, size)
        found = iipref.points(problem)
        assert (found.status, found.points) == ("complete", brute_force(problem))
    assert len(runs) == 0 if path == "exact" else len(runs) > 15


@pytest.mark.parametrize("coordinates", ["lattice", "own"])
def test_deep_nodes_go_back_to_the_exact_listing(force, monkeypatch, coordinates):
    runs = force("compiled", coordinates)
    monkeypatch.setattr(compiled_listing, "_DEEPEST", 2)
    problem = Problem([0] * 3, [[2, 3, -5]], [-4], [6], bounds=[(-3, 3)] * 3)
    assert (iipref.points(problem).points, len(runs)) == (brute_force(problem), 1)


def test_original_variables_that_only_the_lp_bounds(force):
    force("exact", "own")
    diamond = Problem([0, 0], [[1, 1], [1, -1]], [-1, -1], [1, 1])
    assert iipref.points(diamond).points == [(-1, 0), (0, -1), (0, 0), (0, 1), (1, 0)]


def test_an_interval_program_takes_one_run_of_the_kernel_and_many_batches(force):
    problem = interval_program(random.Random(0), 7, 600)
    force("exact")
    expected = iipref.points(problem).points
    runs = force("compiled")
    found = iipref.points(problem)
    (part,) = found.certificate.parts
    assert (found.points, len(runs)) == (expected, 1)
    assert 500 < found.count < 700
    assert len(part.tree.batches) > 1


def test_a_tree_with_no_terms_still_spills_to_disk(monkeypatch):
    monkeypatch.setattr(tree, "_BATCH_TERMS", 20)
    monkeypatch.setattr(tree, "_TERMS_IN_MEMORY", 50)
    (part,) = iipref.points(Problem([0], bounds=[(1, 300)])).certificate.parts
    assert len(part.tree.batches._held) <= 3 < len(part.tree.batches)

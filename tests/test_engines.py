import random

import pytest

import iipref
from benchmarks import families, sparse_families
from iipref import Problem, engines, lattice, sparse
from iipref.deadline import LimitReached
from iipref.proof.builder import ProofBuilder
from iipref.proof.outcome import Outcome

SMALL = sparse_families.make("knapsacks", 10, 0)
LARGER = sparse_families.make("flow_counts", 200, 0)


def market_split_with_slacks():
    rng = random.Random(0)
    rows = [[rng.randrange(100) for _ in range(40)] + [int(i == k) for k in range(5)] for i in range(5)]
    sides, bounds = [sum(row) // 2 for row in rows], [(0, 1)] * 40 + [(0, None)] * 5
    return Problem([0] * 40 + [1] * 5, rows, sides, sides, "min", bounds=bounds, integer=[1] * 40 + [0] * 5)


@pytest.mark.parametrize(
    ("problem", "engine"),
    [
        (SMALL, "lattice"),
        (LARGER, "sparse"),
        (market_split_with_slacks(), "lattice"),
        (sparse_families.make("covering", 60, 0), "lattice"),
        (sparse_families.make("covering", 80, 0), "sparse"),
        (sparse_families.make("covering", 60, 0).relaxed(), "lattice"),
        (LARGER.relaxed(), "sparse"),
        (families.corner(random.Random(0), 35), "lattice"),
    ],
)
def test_the_choice(problem, engine):
    assert engines.choose(problem) == engine


def never_ends(problem, deadline, *_):
    while True:
        deadline.check()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(engines, "_FIRST_SIDE_ATTEMPT", 0.01)


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize(
    ("stuck", "problem", "other"), [(lattice, SMALL, "sparse"), (sparse, LARGER, "lattice")]
)
def test_the_other_engine_answers_when_the_first_does_not(monkeypatch, stuck, problem, other):
    optimum = iipref.solve(problem, other).objective
    monkeypatch.setattr(stuck, "solve", never_ends)
    result = iipref.solve(problem)
    assert (result.objective, result.method, result.proved_by) == (optimum, other, other)


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("problem", [SMALL, sparse_families.make("knapsacks", 10, 1)])
def test_a_limit_shows_the_point_of_one_engine_and_the_bound_of_the_other(monkeypatch, problem):
    best, attempts = iipref.solve(problem), []
    only_bound = iipref.solving.pursue(problem, iipref.goal.Goal(bound=(best.objective * 5) // 4), "lattice")
    assert (only_bound.status, only_bound.x) == ("limit", None)

    def side_attempt(*_):
        attempts.append(1)
        return Outcome("limit", None, ProofBuilder(problem).bounded(best.x, None))

    def main_attempt(_, deadline, *rest):
        while not attempts:
            deadline.check()
        return Outcome("limit", None, only_bound.certificate)

    monkeypatch.setattr(sparse, "solve", side_attempt)
    monkeypatch.setattr(lattice, "solve", main_attempt)
    result = iipref.solve(problem)
    assert (result.status, result.x, result.bound) == ("limit", best.x, only_bound.bound)


@pytest.mark.usefixtures("impatient")
def test_ctrl_c_in_a_side_attempt_stops_both(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(lattice, "solve", never_ends)
    monkeypatch.setattr(sparse, "solve", interrupted)
    assert iipref.solve(SMALL).interrupted


def test_a_stall_past_the_lattice_engines_size_is_a_limit(monkeypatch):
    def too_large(*_):
        raise iipref.InputError("too large")

    monkeypatch.setattr(sparse, "solve", lambda *_: Outcome("limit", stalled=True))
    monkeypatch.setattr(lattice, "solve", too_large)
    assert iipref.solve(LARGER).status == "limit"


def test_an_interval_program_gets_no_side_attempt(monkeypatch):
    def until_late(problem, deadline, *_):
        with pytest.raises(LimitReached):
            never_ends(problem, deadline)
        return Outcome("limit")

    monkeypatch.setattr(lattice, "solve", until_late)
    assert iipref.solve(Problem([1], [[2]], [0], [7]), time_limit=0.05).status == "limit"

"""No wrong or failed answer of HiGHS, or of our own floats, may change ours."""

import random
import sys
from pathlib import Path
from types import SimpleNamespace

import highspy
import numpy as np
import psutil
import pytest

import iipref
from benchmarks import sparse_families
from iipref.deadline import Deadline
from iipref.lp import highs
from iipref.lp.program import Basis
from iipref.sparse import cuts, engine, hints, runner
from iipref.sparse.kernel import bounds, branching, data, search, simplex
from iipref.sparse.tree import heuristics as heuristics
from tests.sparse.checks import answer, solved, truth

PROBLEMS = [sparse_families.make(kind, 16, 1) for kind in sparse_families.FAMILIES]


def random_guess(self, costs, lower, upper):
    rng, size = random.Random(len(lower)), len(lower)
    basic, at_upper = (rng.sample(range(size), rng.randint(0, size)) for _ in range(2))
    x = np.array([rng.uniform(-5, 5) for _ in costs])
    return highs.Guess(Basis(basic, at_upper, rng.randrange(size)), rng.choice([None, x]))


def fail(*_):
    raise RuntimeError("planted")


LIES = {
    "random bases": (highs.Guesser, "guess", random_guess),
    "the wrong sense": (
        highs.Guesser,
        "_load",
        lambda self, c, *box, load=highs.Guesser._load: load(self, -c, *box),
    ),
    "always infeasible": (highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kInfeasible),
    "never done": (highspy.Highs, "getModelStatus", lambda _: highspy.HighsModelStatus.kTimeLimit),
    "does nothing": (highspy.Highs, "run", lambda _: None),
    "fails to run": (highspy.Highs, "run", fail),
    "fails to load": (highspy.Highs, "passModel", lambda *_: highspy.HighsStatus.kError),
}


@pytest.mark.parametrize("lie", LIES)
def test_a_lying_lp_solver_changes_no_answer(lie, monkeypatch):
    monkeypatch.setattr(*LIES[lie])
    for problem in PROBLEMS:
        assert answer(solved(problem)) == truth(problem), problem.name


def test_highs_is_asked_again_when_it_fails_with_tight_tolerances(monkeypatch):
    def status(self, honest=highspy.Highs.getModelStatus):
        is_tight = self.getOptions().primal_feasibility_tolerance < 1e-7
        return highspy.HighsModelStatus.kSolveError if is_tight else honest(self)

    def guess(self, *program, honest=highs.Guesser.guess):
        guesses.append(honest(self, *program))
        return guesses[-1]

    guesses = []
    monkeypatch.setattr(highspy.Highs, "getModelStatus", status)
    monkeypatch.setattr(highs.Guesser, "guess", guess)
    for problem in PROBLEMS:
        solved(problem)
    assert any(guess.x is not None for guess in guesses)


def test_a_missing_highs_changes_no_answer(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    for problem in PROBLEMS:
        assert answer(solved(problem)) == truth(problem), problem.name


@pytest.mark.usefixtures("uncompiled")
def test_values_that_fresh_factors_move_out_of_their_bounds_widen_no_node(monkeypatch):
    rng, moves, widened = random.Random(0), [], []

    def refresh(matrix, lp, etas, honest=branching.refresh):
        is_factored = honest(matrix, lp, etas)
        lp.value[: matrix.n] += [rng.choice([0, 0, -30, 30]) for _ in range(matrix.n)]
        moves.append(is_factored)
        return is_factored

    def set_side(lp, tree, slot, side, honest=bounds.set_side):
        widened.append(side > (-lp.lower if slot & 1 else lp.upper)[slot >> 1])
        honest(lp, tree, slot, side)

    monkeypatch.setattr(branching, "refresh", refresh)
    monkeypatch.setattr(branching, "MOST_UPDATES", -9)
    monkeypatch.setattr(branching, "_RELIABLE", 1)
    monkeypatch.setattr(cuts, "_MOST_ROUNDS", 0)
    for module in (bounds, branching):
        monkeypatch.setattr(module, "set_side", set_side)
    for problem in PROBLEMS:
        assert answer(solved(problem)) == truth(problem), problem.name
    assert (any(moves), set(widened)) == (True, {False})


def test_sides_too_far_for_floats_leave_every_point_within_its_bounds():
    problem = iipref.read(Path(__file__).with_name("far_sides.json"))
    assert answer(solved(problem)) == ("optimal", 0)


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("status", [data.FAILED, data.INFEASIBLE, data.OPTIMAL, data.CUT_OFF])
def test_a_lying_kernel_changes_no_answer(status, monkeypatch):
    rng, honest = random.Random(status), simplex.optimise
    monkeypatch.setattr(search, "optimise", lambda *lp: status if rng.random() < 0.5 else honest(*lp))
    for problem in PROBLEMS:
        assert answer(solved(problem)) == truth(problem), problem.name


CHILDREN = {
    "crashes": "import os; os.abort()",
    "hangs": "import time; time.sleep(1000)",
    "babbles": "import os, random; os.write(1, random.Random(0).randbytes(50_001))",
    "claims the origin": "import os, time; os.write(1, bytes(10_000)); time.sleep(1000)",
}


@pytest.mark.parametrize(("in_turns", "waited"), [(True, 3.75), (False, 0)])
def test_hints_get_their_share_of_the_wall_time(in_turns, waited, monkeypatch):
    """HiGHS's own turns earn it nothing, and an hour of Ctrl-Z little. Beside a crew, nobody waits for it."""
    clock, granted = [0.0], []
    monkeypatch.setattr(hints, "time", SimpleNamespace(monotonic=lambda: clock[0]))
    monkeypatch.setattr(hints.Hints, "_grant", lambda _, seconds: granted.append(seconds))
    monkeypatch.setattr(hints.Hints, "_wait", lambda _, end: clock.__setitem__(0, end) or [])
    source = hints.Hints(Deadline(), in_turns)
    source.aim_at(None, print)
    for seconds in (2, 2, 2, 3600):
        clock[0] += seconds
        source.take_turn(has_point=True)
    assert (granted, clock) == ([0.25, 0.5, 0.5, 2.5], [3606 + waited])


@pytest.fixture
def eager_hints(monkeypatch):
    monkeypatch.setattr(hints, "_FIRST_TURN_AFTER", 0)
    monkeypatch.setattr(hints, "_SHORTEST_TURN", 0)
    monkeypatch.setattr(hints, "_SHARE_WITHOUT", 5)
    before = set(psutil.Process().children())
    yield
    assert set(psutil.Process().children()) <= before


@pytest.mark.usefixtures("eager_hints")
@pytest.mark.parametrize("child", CHILDREN)
def test_a_faulty_search_for_hints_does_no_harm(child, monkeypatch):
    monkeypatch.setattr(hints, "_CHILD", ("-c", CHILDREN[child]))
    for problem in PROBLEMS[:2]:
        assert answer(solved(problem)) == truth(problem), problem.name


@pytest.mark.usefixtures("eager_hints")
def test_no_process_to_spare_does_no_harm(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/no/such/python")
    assert answer(solved(PROBLEMS[1])) == truth(PROBLEMS[1])


@pytest.mark.usefixtures("eager_hints", "uncompiled")
def test_hints_find_the_optimum_while_the_kernel_is_being_built(monkeypatch):
    problem = sparse_families.make("facilities", 40, 0)
    optimum = truth(problem)[1]
    monkeypatch.setattr(runner, "_MOST_UNCOMPILED_ENTRIES", 0)
    monkeypatch.setattr(type(runner.loader_of("iipref.sparse.kernel")), "is_building", True)
    monkeypatch.setattr(heuristics.PointSearch, "offer", fail)
    outcome = engine.solve(problem, Deadline(120), engine.Goal(beat=optimum + 1))
    assert iipref.verify(problem, outcome.certificate).upper <= optimum + 1

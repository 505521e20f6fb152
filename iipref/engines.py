"""Which engine takes a problem, and how the other stands by.

The choice is a guess. So under `auto`, the other engine gets a short attempt now and then, each longer than
the last. The lattice engine always ends, and so a small problem does too, whichever engine began.
"""

import contextlib
import dataclasses
import functools
import importlib
import time
from types import ModuleType
from typing import TYPE_CHECKING

from iipref.deadline import Deadline, LimitReached
from iipref.errors import InputError
from iipref.goal import Goal
from iipref.problem import Problem
from iipref.proof.checker.certificate import Certificate, Claim
from iipref.proof.outcome import Outcome

if TYPE_CHECKING:
    from iipref.parallel.crew import Crew

ENGINES = ("lattice", "sparse")

# Up to these sizes the lattice engine is done before the sparse one has loaded NumPy, HiGHS and its kernel.
_FEW_VARIABLES, _SMALL_TABLEAU, _SMALL_LP_TABLEAU = 30, 50_000, 3000
# Up to this, a pure problem's nodes are several times cheaper on the lattice engine's dense tableau.
_FEW_INTEGERS = 60
# Up to these, a lattice may be what the problem needs, and is worth a first look, or a side attempt.
_LATTICE_FIRST_UP_TO, _LATTICE_TRIED_UP_TO = 150, 300
# A side attempt comes after so many seconds, and then each time that the total has grown so many times. It
# comes sooner if the lattice engine began on a mixed problem, for which that has no compiled search.
_FIRST_SIDE_ATTEMPT, _FIRST_IF_MIXED, _GROWTH = 2.0, 0.5, 4
# It gets this share of the time so far, but enough seconds to get past its own set-up.
_SIDE_SHARE, _SHORTEST_SIDE_ATTEMPT = 0.1, 0.3


class _Answered(Exception):
    """A side attempt has finished the problem, and the main engine is unwound."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


def choose(problem: Problem) -> str:
    entries = problem.n * (problem.m + 1)
    if problem.n <= (_FEW_INTEGERS if all(problem.integer) else _FEW_VARIABLES) and entries <= _SMALL_TABLEAU:
        return "lattice"
    if not any(problem.integer):
        return "lattice" if entries <= _SMALL_LP_TABLEAU else "sparse"
    if problem.n > _LATTICE_FIRST_UP_TO or entries > _SMALL_TABLEAU:
        return "sparse"
    from iipref import lattice

    return "lattice" if lattice.needs_reduction(problem) else "sparse"


@functools.cache
def load(engine: str) -> ModuleType:
    return importlib.import_module(f"iipref.{engine}")


def run(
    engine: str, problem: Problem, deadline: Deadline, goal: Goal, *, auto: bool, crew: "Crew | None" = None
) -> tuple[str, Outcome]:
    """The engine that made the outcome, which is the lattice engine if the sparse one stalls."""
    other = "sparse" if engine == "lattice" else "lattice"
    watched = (
        _DeadlineWithSideAttempts(deadline, other, problem, goal)
        if auto and _may_suit(other, problem)
        else None
    )
    try:
        outcome = _run_one(engine, problem, watched or deadline, goal, crew)
    except _Answered as answered:
        return other, answered.outcome
    earlier = [] if watched is None else watched.outcomes
    if outcome.stalled:
        with contextlib.suppress(InputError):  # past the lattice engine's size
            engine, earlier, outcome = other, [outcome], _run_one(other, problem, deadline, goal, crew)
    return engine, _with_the_best_of(outcome, earlier, problem) if earlier else outcome


def _run_one(
    engine: str, problem: Problem, deadline: Deadline, goal: Goal, crew: "Crew | None" = None
) -> Outcome:
    try:
        outcome: Outcome = load(engine).solve(problem, deadline, goal, crew)
    except LimitReached:
        return Outcome("limit")
    except KeyboardInterrupt:
        return Outcome("limit", interrupted=True)
    return outcome


def _may_suit(engine: str, problem: Problem) -> bool:
    if engine == "lattice":
        return problem.n <= _LATTICE_TRIED_UP_TO and any(problem.integer)
    # Splits on single variables get nowhere on an interval program, in which all are free integers.
    return not all(problem.integer) or problem.bounds.count((None, None)) < problem.n


class _DeadlineWithSideAttempts(Deadline):
    """A deadline that makes the side attempts, from within the main engine's looks at the clock."""

    def __init__(self, deadline: Deadline, engine: str, problem: Problem, goal: Goal) -> None:
        super().__init__(deadline.remaining)
        self._engine, self._problem, self._goal, self._started = engine, problem, goal, time.monotonic()
        first = _FIRST_IF_MIXED if engine == "sparse" and not all(problem.integer) else _FIRST_SIDE_ATTEMPT
        self._next = self._started + min(first, deadline.remaining / 2)
        self._watched = deadline
        self.outcomes: list[Outcome] = []

    def keep_back(self, seconds: float) -> None:
        super().keep_back(seconds)
        self._watched.keep_back(seconds)

    def check(self) -> None:
        super().check()
        if (now := time.monotonic()) < self._next:
            return
        spent = now - self._started
        load(self._engine)
        seconds = min(max(_SIDE_SHARE * spent, _SHORTEST_SIDE_ATTEMPT), self.remaining / 2)
        with contextlib.suppress(InputError):
            outcome = _run_one(self._engine, self._problem, Deadline(seconds), self._goal)
            if outcome.interrupted:
                raise KeyboardInterrupt
            if outcome.status != "limit":
                raise _Answered(outcome)
            self.outcomes.append(outcome)
        self._next = max(self._started + _GROWTH * spent, time.monotonic() + 2 * seconds)


def _with_the_best_of(outcome: Outcome, others: list[Outcome], problem: Problem) -> Outcome:
    """What is shown at a limit takes the best point and the best bound from either engine."""
    shown = [each.fallback or each.certificate for each in (outcome, *others)]
    certificates = [each for each in shown if each is not None and each.claim.kind == "range"]
    if not certificates:
        return outcome
    merged = _merged(certificates, problem.sense == "max")
    if outcome.fallback is not None:
        return dataclasses.replace(outcome, fallback=merged)
    return dataclasses.replace(outcome, certificate=merged) if outcome.status == "limit" else outcome


def _merged(certificates: list[Certificate], maximises: bool) -> Certificate:
    with_lower, with_upper = ([each for each in certificates if each.claim[k] is not None] for k in (1, 2))
    lower = max(with_lower, key=lambda each: each.claim.lower or 0, default=certificates[0])
    upper = min(with_upper, key=lambda each: each.claim.upper or 0, default=certificates[0])
    reached, bounded = (lower, upper) if maximises else (upper, lower)
    claim = Claim("range", lower.claim.lower, upper.claim.upper)
    return dataclasses.replace(bounded, claim=claim, points=reached.points)

"""Shrinking a problem while a solver stays wrong on it in the same way.

`complexity` alone says what is simpler. The passes in `moves` only propose problems; one is kept if it is
simpler, its truth is proved afresh, and the fault is of the same kind and at least as plain. A poor pass can
thus waste time, but cannot give a wrong result.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from iipref.crosscheck import edits
from iipref.crosscheck.hunting import moves
from iipref.crosscheck.hunting.moves.search import Search
from iipref.crosscheck.judging.fairness import FAIRNESSES
from iipref.crosscheck.running.session import Session
from iipref.crosscheck.trials import Trial, prove, run_trial
from iipref.deadline import Deadline, LimitReached
from iipref.exact import Number, simplest
from iipref.problem import Problem

_SHORTEST_LIMIT = 0.2  # seconds for a run: with less, a busy machine would lose faults to time-outs
# What a run takes from the budget. More keeps time for plain faults, and leaves the others larger.
_COST_IF_EXCUSED = 3
_COST_OF_A_TIME_OUT = 10
_SHORTEST_PROOF_LIMIT = 5.0  # a candidate with no proof by then is passed over
_LARGEST_DENOMINATOR = 1000  # of the fraction for which a float is taken: more keep the solver's noise

# No run of the solver is needed to see that these faults cannot occur.
_IMPOSSIBLE = {
    ("false-infeasible", "infeasible"),
    ("false-unbounded", "unbounded"),
    ("false-optimal", "optimal"),
    ("suboptimal", "infeasible"),
    ("suboptimal", "unbounded"),
}


def complexity(problem: Problem) -> tuple[int, ...]:
    """Smaller is simpler, in the order in which a reader of a bug report feels it.

    First the variables and the rows, then how many numbers there are, how many are fractions, how long and
    how large they are, and last how many variables must be integers, the signs, the sense and the names. No
    chain descends for ever.
    """
    values = list(edits.numbers(problem).values())
    sizes = [abs(value.numerator) + value.denominator - 1 for value in values]
    return (
        problem.n,
        problem.m,
        len(values),
        sum(value.denominator != 1 for value in values),
        sum(size.bit_length() for size in sizes),
        sum(sizes),
        sum(problem.integer),
        sum(value < 0 for value in values),
        problem.sense == "min",
        not edits.has_plain_names(problem),
    )


class Shrinkage(NamedTuple):
    trial: Trial
    runs: int
    finished: bool
    """Whether no pass could get further. Otherwise the budget ran out, or the user pressed Ctrl-C."""


def shrink(
    start: Trial,
    session: Session,
    time_limit: float,
    deadline: Deadline,
    budget: float = math.inf,
) -> Shrinkage:
    """The simplest trial found.

    `budget` counts runs of the solver. A time-out counts as several, as does a run for an excusable fault.
    """
    search = _Search(start, session, time_limit, deadline, budget)
    try:
        search.run()
        finished = True
    except (LimitReached, KeyboardInterrupt):
        finished = False
    # The runs shared a process, so the result counts only if it stands alone.
    for trial in reversed(search.kept[1:]):
        again = run_trial(session, trial.problem, trial.truth, time_limit, fresh=True)
        if same_fault(again, start):
            return Shrinkage(again, search.runs, finished and trial is search.kept[-1])
    return Shrinkage(start, search.runs, finished and not search.kept[1:])


def patience_for(trial: Trial, time_limit: float) -> float:
    """A run like the trial's that takes far longer is not worth the wait."""
    return min(time_limit, max(_SHORTEST_LIMIT, 10 * trial.answer.seconds))


def same_fault(trial: Trial, model: Trial) -> bool:
    """Whether `trial` is wrong as `model` is, and no more excusably."""
    if trial.blame is None or model.blame is None or trial.verdict.kind != model.verdict.kind:
        return False
    return FAIRNESSES.index(trial.blame.fairness) <= FAIRNESSES.index(model.blame.fairness)


def _tidied(value: Number, integer: bool) -> Number:
    """A float's 0.33333333 is taken for the third that it stands for."""
    return round(value) if integer else simplest(Fraction(value).limit_denominator(_LARGEST_DENOMINATOR))


class _Search:
    def __init__(
        self,
        start: Trial,
        session: Session,
        time_limit: float,
        deadline: Deadline,
        budget: float,
    ) -> None:
        self.kept = [start]
        self.runs = 0
        self._session, self._deadline, self._budget = session, deadline, budget
        self._time_limit = patience_for(start, time_limit)
        self._proof_limit = max(time_limit, _SHORTEST_PROOF_LIMIT)
        self._in_decimals = edits.is_decimal(start.problem)
        self._tried: set[Problem] = set()

    @property
    def problem(self) -> Problem:
        return self.kept[-1].problem

    @property
    def anchors(self) -> list[tuple[Number, ...]]:
        trial = self.kept[-1]
        points = [x for x in (trial.truth.x, trial.answer.x) if x is not None]
        return list(dict.fromkeys(tuple(map(_tidied, x, trial.problem.integer)) for x in points))

    def run(self) -> None:
        self._sweep(moves.OPENING)
        while self._sweep(moves.MAIN) or self._sweep(moves.LAST_RESORT):
            pass

    def consider(self, candidate: Problem) -> bool:
        self._deadline.check()
        best = self.kept[-1]
        # A bug report needs an MPS or LP file, so a problem that has one keeps it.
        if self._in_decimals and not edits.is_decimal(candidate):
            candidate = edits.without_thirds(candidate)
            if not edits.is_decimal(candidate):
                return False
        if not candidate.n or candidate in self._tried or complexity(candidate) >= complexity(best.problem):
            return False
        if self._budget <= 0:
            raise LimitReached
        self._tried.add(candidate)
        truth = prove(candidate, max(0.0, min(self._proof_limit, self._deadline.remaining)))
        if truth.status == "limit" or (best.verdict.kind, truth.status) in _IMPOSSIBLE:
            return False
        trial = run_trial(self._session, candidate, truth, self._time_limit)
        self.runs += 1
        cost = _COST_OF_A_TIME_OUT if trial.answer.status == "time-out" else 1
        self._budget -= cost if best.blame and best.blame.fairness == "plain" else _COST_IF_EXCUSED * cost
        if not same_fault(trial, best):
            return False
        self.kept.append(trial)
        return True

    def _sweep(self, passes: tuple[Callable[[Search], None], ...]) -> bool:
        before = len(self.kept)
        for each in passes:
            each(self)
        return len(self.kept) > before

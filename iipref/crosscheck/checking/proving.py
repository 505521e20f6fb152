"""Proving as much as the answers need, from the best point that anyone gave."""

import functools
import time
from collections.abc import Sequence
from typing import NamedTuple

from iipref.crosscheck.checking.report import Line, Role
from iipref.crosscheck.judging.fairness import GAP_MARGIN
from iipref.crosscheck.judging.points import Point
from iipref.crosscheck.judging.verdicts import acceptable, advantage, verdict_on, with_point
from iipref.crosscheck.protocol import Answer, Precision
from iipref.crosscheck.trials import prove
from iipref.errors import InputError, InternalError, NotApplicableError
from iipref.exact import Number, to_number
from iipref.goal import Goal
from iipref.problem import Problem
from iipref.result import Result
from iipref.solving import THESIS_METHODS

NOT_NEEDED = "every answer is settled without it"

# People want the optimum even where no verdict needs it. A problem of this size gets this long for that.
_SMALL_VARIABLES, _SMALL_ENTRIES = 200, 5000
_SECONDS_TO_SPARE = 2.0
# Any point refutes "infeasible". One that is even worse than this merely fails to stop the proof early.
_DISMAL = 10**30


class Examined(NamedTuple):
    """An answer, with all that is known of it before the proof."""

    answer: Answer
    precision: Precision
    point: Point | None


class Run(NamedTuple):
    """What one of our methods did. One that was skipped has the reason in `skipped`."""

    method: str
    result: Result = Result("limit")
    seconds: float | None = None
    skipped: str = ""


def is_small(problem: Problem) -> bool:
    return problem.n <= _SMALL_VARIABLES and sum(map(len, problem.rows)) <= _SMALL_ENTRIES


def best_known(problem: Problem, claims: Sequence[Examined], truth: Result) -> Result:
    for claim in claims:
        truth = with_point(problem, truth, claim.point.completion if claim.point else None)
    return truth


def goal_for(problem: Problem, claims: Sequence[Examined], truth: Result, gap: Number) -> Goal | None:
    """What would settle the claims that `truth` leaves open. None if it settles some, and leaves none."""
    sign = 1 if problem.sense == "max" else -1
    bounds: list[Number | None] = []
    beats: list[Number | None] = []
    decided = False
    for answer, precision, point in claims:
        verdict = verdict_on(problem, truth, answer, precision, point, gap)
        decided |= verdict.wrong or verdict.kind == "agree"
        if point and verdict.kind == "unsettled":
            # To tell a plain fault from one within the solver's own gap takes a point beyond that gap.
            beats.append(acceptable(problem, point, max(gap, GAP_MARGIN * to_number(precision.relative_gap))))
            bounds.append(acceptable(problem, point, gap) if gap else None)
        elif verdict.kind == "unsettled":
            beats.append(-sign * _DISMAL if answer.status == "infeasible" else None)
            bounds.append(None)
        elif point and answer.status == "feasible" and verdict.kind == "no-answer":
            limit = acceptable(problem, point, gap)
            if truth.objective is None or advantage(problem, truth.objective, limit) <= 0:
                beats.append(None)
                bounds.append(limit if gap else None)
    if decided and not bounds:
        return None
    return Goal(truth.x, _extreme(bounds, -sign), _extreme(beats, sign))


def _extreme(values: Sequence[Number | None], sign: int) -> Number | None:
    """The greatest or the least, if each claim has one."""
    known = [sign * value for value in values if value is not None]
    return sign * max(known) if values and len(known) == len(values) else None


def run_engine(problem: Problem, goal: Goal | None, time_limit: float, known: Result) -> Run:
    run = Run("lattice", skipped=NOT_NEEDED) if goal is None else _run(problem, "auto", time_limit, goal)
    left = min(_SECONDS_TO_SPARE, time_limit - (run.seconds or 0))
    stopped_short = goal is None or (run.result.status == "limit" and goal != Goal(goal.start))
    if stopped_short and left > 0 and is_small(problem):
        again = _run(problem, "auto", left, Goal(with_point(problem, known, run.result.x).x))
        if goal is None or again.result.status != "limit":
            return again._replace(seconds=(run.seconds or 0) + (again.seconds or 0))
    return run


def run_thesis(problem: Problem, time_limit: float) -> list[Run]:
    from iipref import thesis

    try:
        thesis.require_applicable(problem)
    except NotApplicableError as error:
        return [Run(method, skipped=str(error)) for method in THESIS_METHODS]
    return [_run(problem, method, time_limit, Goal()) for method in THESIS_METHODS]


def _run(problem: Problem, method: str, time_limit: float, goal: Goal) -> Run:
    _load_engine()
    start = time.perf_counter()
    try:
        result = prove(problem, time_limit, method, goal)
    except InputError as error:  # Past an engine's size, the points can be judged all the same.
        return Run("lattice" if method == "auto" else method, skipped=str(error))
    return Run(result.method or method, result, time.perf_counter() - start)


@functools.cache
def _load_engine() -> None:
    """Imports are not to eat a short time limit."""
    prove(Problem([1, 1], [[2, 3], [3, -2]], [1, 1], [9, 9]), 60)


def line_of(run: Run, truth: Result, needed: bool) -> Line:
    role: Role = "thesis" if run.method in THESIS_METHODS else "engine"
    result = run.result
    if run.skipped:
        return Line(run.method, role, "skipped", run.skipped, owed=False)
    line = functools.partial(
        Line, status=result.status, objective=result.objective, x=result.x, seconds=run.seconds, owed=False
    )
    if result.status == "limit" and needed:
        return line(run.method, role, "no-answer", "stalled" if result.stalled else "time-out")
    if result.status == "limit":
        return line(run.method, role, "skipped", "stopped, as every answer is settled")
    if (result.status, result.objective) != (truth.status, truth.objective):
        raise InternalError(
            f"{run.method} and {truth.method} proved different answers. This is a bug in iipref."
        )
    return line(run.method, role, "agree")

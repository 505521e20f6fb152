"""Many solves under one time limit, and the last check of what they come to."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from iipref.deadline import Deadline, Stalled
from iipref.errors import InternalError, ProofError
from iipref.goal import OPTIMUM, Goal
from iipref.problem import Problem
from iipref.result import Result
from iipref.solving import pursue


def ask(problem: Problem, deadline: Deadline, patience: float = math.inf, goal: Goal = OPTIMUM) -> Result:
    """Solve, with the status `limit` after `patience` seconds.

    The deadline and Ctrl-C raise instead. So does a stall, if the caller would wait for ever.
    """
    deadline.check()
    seconds = min(patience, deadline.remaining)
    result = pursue(problem, goal, "auto", None if seconds == math.inf else max(seconds, 0))
    if result.interrupted:
        raise KeyboardInterrupt
    if result.status == "limit":
        deadline.check()
    if result.stalled and patience == math.inf:
        raise Stalled
    return result


def without_objective(problem: Problem) -> Problem:
    return problem.replace(c=[0] * problem.n, offset=0)


@contextmanager
def checking_our_own() -> Iterator[None]:
    try:
        yield
    except ProofError as error:
        advice = "This is a bug in iipref: please report it, with the problem."
        raise InternalError(f"our own proof was refused: {error}. {advice}") from error

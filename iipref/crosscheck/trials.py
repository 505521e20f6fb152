"""One problem put to one solver: the truth, the answer, the verdict and the blame."""

from collections.abc import Iterable
from dataclasses import dataclass

from iipref.crosscheck.judging.fairness import Blame, blame
from iipref.crosscheck.judging.points import Point, complete, examine
from iipref.crosscheck.judging.verdicts import Verdict, value_of, verdict_on, with_point
from iipref.crosscheck.judging.wording import describe_answer
from iipref.crosscheck.protocol import DEFAULT_TOLERANCE, Answer, Precision
from iipref.crosscheck.running.session import Session, Solver
from iipref.exact import Number
from iipref.goal import OPTIMUM, Goal
from iipref.problem import Problem
from iipref.result import Result
from iipref.solving import pursue

PROOF_SECONDS = 60.0
"""How long our own proof may take where the user set no limit."""
_COMMAND_SECONDS = 10.0  # enough for a slow start-up; more makes each hang dearer


@dataclass(frozen=True)
class Trial:
    problem: Problem
    truth: Result
    answer: Answer
    verdict: Verdict
    blame: Blame | None
    """Present exactly when the verdict is wrong."""

    @property
    def said(self) -> str:
        return describe_answer(self.answer.status, value_of(self.problem, self.answer), self.answer.x)


def default_limit(solvers: Iterable[Solver], seconds: float) -> float:
    """A command gets longer than `seconds`, since it has to start up for every problem."""
    return _COMMAND_SECONDS if any(solver.command for solver in solvers) else seconds


def prove(problem: Problem, time_limit: float, method: str = "auto", goal: Goal = OPTIMUM) -> Result:
    """`solve`, except that Ctrl-C stops the caller too."""
    result = pursue(problem, goal, method, time_limit)
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def assess(
    problem: Problem,
    truth: Result,
    answer: Answer,
    precision: Precision,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Trial:
    """`tolerance` is by how much a point with continuous values may break a row."""
    precision = answer.precision or precision
    point = examine(problem, answer, precision, tolerance)
    return conclude(
        problem, truth, answer, precision, point and complete(problem, point, PROOF_SECONDS, truth)
    )


def judge(problem: Problem, truth: Result, answer: Answer) -> Verdict:
    """The verdict on a solver in doubles, under the default tolerance."""
    return assess(problem, truth, answer, Precision.within(DEFAULT_TOLERANCE)).verdict


def conclude(
    problem: Problem,
    truth: Result,
    answer: Answer,
    precision: Precision,
    point: Point | None,
    gap: Number = 0,
) -> Trial:
    """As `assess`, for an answer whose point has been examined and completed."""
    verdict = verdict_on(problem, truth, answer, precision, point, gap)
    if not verdict.wrong:
        return Trial(problem, truth, answer, verdict, None)
    known = with_point(problem, truth, point.completion if point else None)
    return Trial(problem, truth, answer, verdict, blame(problem, known, answer, point, verdict, precision))


def run_trial(
    session: Session, problem: Problem, truth: Result, time_limit: float, fresh: bool = False
) -> Trial:
    answer = session.solve(problem, time_limit, fresh)
    return assess(problem, truth, answer, session.about.precision, session.about.tolerance)

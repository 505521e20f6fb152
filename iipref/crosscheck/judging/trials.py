"""One problem put to one solver: the truth, the answer, the verdict and the blame."""

from collections.abc import Iterable
from dataclasses import dataclass

from iipref.crosscheck.judging.fairness import Blame, blame
from iipref.crosscheck.judging.verdicts import Verdict, describe_answer, judge, value_of
from iipref.crosscheck.protocol import Answer, Precision
from iipref.crosscheck.running.session import Session, Solver
from iipref.problem import Problem
from iipref.result import Result
from iipref.solving import solve

PROOF_SECONDS = 60.0
"""How long our own proof may take where the user set no limit."""
_COMMAND_SECONDS = 10.0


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


def prove(problem: Problem, time_limit: float, method: str = "lattice") -> Result:
    """`solve`, except that Ctrl-C stops the caller too."""
    result = solve(problem, method, time_limit)
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def assess(problem: Problem, truth: Result, answer: Answer, precision: Precision) -> Trial:
    verdict = judge(problem, truth, answer)
    blamed = blame(problem, truth, answer, verdict, precision) if verdict.wrong else None
    return Trial(problem, truth, answer, verdict, blamed)


def put(session: Session, problem: Problem, truth: Result, time_limit: float, fresh: bool = False) -> Trial:
    return assess(problem, truth, session.solve(problem, time_limit, fresh), session.about.precision)

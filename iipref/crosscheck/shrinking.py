"""The smallest problem on which a solver is still wrong: the work of `iipref.shrink` and `iipref shrink`."""

import contextlib
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from iipref import formats
from iipref.crosscheck.hunting import findings, shrinker
from iipref.crosscheck.hunting.cures import SECONDS_FOR_CURES, find_cures, switches_of
from iipref.crosscheck.hunting.findings import Finding
from iipref.crosscheck.judging.wording import no_proof
from iipref.crosscheck.protocol import DEFAULT_TOLERANCE
from iipref.crosscheck.running.function import FunctionSession
from iipref.crosscheck.running.session import Session, Solver
from iipref.crosscheck.trials import PROOF_SECONDS, prove, run_trial
from iipref.deadline import Deadline
from iipref.errors import IiprefError, InputError
from iipref.exact import shown
from iipref.problem import Problem
from iipref.result import Result
from iipref.text import counted


class OutOfTimeError(IiprefError, TimeoutError):
    """There is no fault to start from, since the solver or our proof ran out of time."""


@dataclass(frozen=True, repr=False)
class Shrunk:
    """The smallest problem found, with its proved answer and what the solver makes of it."""

    problem: Problem
    truth: Result
    verdict: str
    fairness: str
    detail: str
    cures: Mapping[str, str]
    """The options, as `key=value`, under each of which the solver is right, with what they turn off."""
    minimal: bool
    """Whether no move could get further. Otherwise `seconds` ran out, or Ctrl-C was pressed."""
    runs: int
    finding: Finding = field(compare=False)
    """All the facts in words, as `iipref shrink --json` gives them."""

    @property
    def model(self) -> formats.Model:
        """The problem with its answer and origin, as a corpus keeps it."""
        return findings.as_model(self.finding, self.problem, self.truth)

    @property
    def facts(self) -> list[list[str]]:
        finding = self.finding
        facts = [[finding.solver, finding.answer], ["the truth", finding.truth]]
        facts.append(["the fault", f"{self.verdict}, {self.fairness}"])
        return facts + [["" if k else "cured by", cure] for k, cure in enumerate(finding.cures_in_words)]

    def __repr__(self) -> str:
        size = f"{self.problem.m} × {self.problem.n} in {counted(self.runs, 'run')}"
        return f"<Shrunk to {size}: {self.finding.solver} is wrong ({self.verdict}, {self.fairness})>"


def shrink(
    problem: Any,
    oracle: str | Callable[[Problem], Any] | None = None,
    *,
    command: str | None = None,
    options: Mapping[str, object] | None = None,
    time_limit: float = 10,
    seconds: float | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
) -> Shrunk:
    """Shrink a problem on which a solver is wrong, keeping the kind of fault.

    `problem` may also be a file's path or a library's model. The solver is an oracle's name, a function as
    `iipref.testing.assert_solves` takes it, or a `command`. `time_limit` is for each answer, and `seconds`
    for the whole. Raises `InputError` if the solver is right, and `TimeoutError` if that stays open.

    >>> def rounds_down(problem):
    ...     return [int(upper or 0) for _, upper in problem.bounds]
    >>> shrunk = shrink(Problem([3, 5], bounds=[(0, 7), (0, "20.25")], integer=[1, 0]), rounds_down)
    >>> shrunk.verdict, shrunk.problem.c, shrunk.problem.bounds
    ('suboptimal', (1,), ((None, Fraction(1, 2)),))
    """
    if (oracle is None) == (command is None):
        raise InputError("name exactly one solver, by oracle or by command")
    _require_between("time_limit", time_limit, math.ulp(0), math.inf, "a positive number of seconds")
    _require_between("seconds", 0 if seconds is None else seconds, 0, math.inf, "a number of seconds")
    _require_between("tolerance", tolerance, 0, math.nextafter(1, 0), "at least 0 and less than 1")
    source = os.path.basename(problem) if isinstance(problem, str | os.PathLike) else ""
    if not isinstance(problem, Problem):
        problem = formats.read(problem) if source else formats.from_model(problem)
    session: Session
    if callable(oracle):
        if options:
            raise InputError("a function takes no options")
        session = FunctionSession(oracle, tolerance)
    else:
        session = Session(
            replace(
                Solver.of("command" if command else str(oracle), options),
                command=command or "",
                tolerance=tolerance,
            )
        )
    with session:
        return shrink_with(session, problem, source or problem.name or "the problem", time_limit, seconds)


def shrink_with(
    session: Session, problem: Problem, name: str, time_limit: float, seconds: float | None
) -> Shrunk:
    """`name` is what messages call the problem."""
    label = session.solver.label
    if not session.takes(problem):
        raise InputError(f"{name} has continuous variables, and {label} takes only pure integer programs")
    truth = prove(problem, max(time_limit, PROOF_SECONDS))
    start = run_trial(session, problem, truth, time_limit)
    # A fault that a known point proves is enough, since every smaller problem gets a full proof.
    if truth.status == "limit" and not start.verdict.wrong:
        raise OutOfTimeError(f"{name} has {no_proof(truth)}")
    if start.verdict.kind == "no-answer":
        error = OutOfTimeError if start.answer.status == "time-out" else InputError
        raise error(f"{label} gave no answer on {name} ({start.verdict.detail})")
    if not start.verdict.wrong:
        raise InputError(f"{label} is right on {name} ({start.said}), so there is nothing to shrink")
    if isinstance(session, FunctionSession):
        session.forgiving = True  # It was not written for every problem that will be tried.
    deadline = Deadline(seconds)
    trial, runs, finished = shrinker.shrink(start, session, time_limit, deadline)
    if trial.truth.status == "limit":
        raise OutOfTimeError(f"{name} has {no_proof(trial.truth)}")
    cures: dict[str, str] = {}
    with contextlib.suppress(KeyboardInterrupt):
        last_call = Deadline(max(deadline.remaining if finished else 0, SECONDS_FOR_CURES))
        cures = find_cures(session, trial, switches_of(session), time_limit, last_call)
    origin = f"shrunk from {os.path.basename(name)}"
    finding = findings.describe(trial, session.solver, session.about.version, origin, finished, cures)
    return Shrunk(
        trial.problem,
        trial.truth,
        finding.kind,
        finding.fairness,
        finding.detail,
        cures,
        finished,
        runs,
        finding,
    )


def _require_between(name: str, value: object, least: float, most: float, words: str) -> None:
    if isinstance(value, bool) or not isinstance(value, int | float) or not least <= value <= most:
        raise InputError(f"{name} must be {words}, not {shown(value)}")

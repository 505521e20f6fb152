"""Finding a solver by name, and keeping it running in a worker."""

import dataclasses
import functools
import os
import shlex
import tempfile
import time
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from iipref.crosscheck.judging.points import with_rounded_point
from iipref.crosscheck.protocol import CLAIMS, DEFAULT_TOLERANCE, SILENCES, Answer, Oracle, Precision
from iipref.crosscheck.running import adapters
from iipref.crosscheck.running.command import Command
from iipref.errors import InputError, NotApplicableError
from iipref.exact import shorten
from iipref.parallel.worker import Worker, WorkerDied, WorkerLate
from iipref.problem import Problem

DEFAULT_ORACLES = ("cpsat", "cbc")
FALLBACK_ORACLE = "highs"
"""It takes the place of a default oracle that cannot take continuous variables."""
_LONGEST_LIMIT = 2e6  # In milliseconds, this still fits the 32 bits that some solvers have for it.


@dataclass(frozen=True)
class Solver:
    """Whom to ask: an oracle by its name, or a program by its command."""

    name: str
    options: tuple[tuple[str, str], ...] = ()
    command: str = ""
    tolerance: float = DEFAULT_TOLERANCE
    """By how much a point with continuous values may break a row. A command has no other precision."""
    version: str = "unknown"
    """A command's version, as the user gave it. An oracle reports its own."""

    @classmethod
    def of(cls, name: str, options: Mapping[str, object] | None = None) -> "Solver":
        """Solvers spell a truth value in lower case."""
        pairs = (options or {}).items()
        return cls(
            name,
            tuple(
                (key, str(value).lower() if isinstance(value, bool) else str(value)) for key, value in pairs
            ),
        )

    @classmethod
    def of_commands(cls, commands: Iterable[str], version: str = "unknown") -> list["Solver"]:
        """They are numbered if there are several."""
        distinct = list(dict.fromkeys(commands))
        return [
            cls(f"command-{number}" if distinct[1:] else "command", command=command, version=version)
            for number, command in enumerate(distinct, 1)
        ]

    @property
    def label(self) -> str:
        settings = ",".join(f"{key}={value}" for key, value in self.options)
        return f"{self.name}[{settings}]" if settings else self.name

    @property
    def identity(self) -> str:
        """As `label`, but one that still tells two commands apart in a later run."""
        return dataclasses.replace(
            self, name=self.command or self.name, options=tuple(sorted(self.options))
        ).label

    @property
    def arguments(self) -> str:
        """The flags that name this solver on our command line."""
        words = ["--command", self.command] if self.command else ["--oracle", self.name]
        for key, value in self.options:
            words += ["--option", f"{key}={value}"]
        if self.tolerance != DEFAULT_TOLERANCE:
            words += ["--tolerance", repr(self.tolerance)]
        return shlex.join(words)


class About(NamedTuple):
    version: str
    precision: Precision
    summary: str
    takes_continuous: bool = False
    tolerance: float = DEFAULT_TOLERANCE
    switches: tuple[tuple[str, str], ...] = ()


class Session:
    """A solver in a persistent worker. A crash or a hang costs one answer."""

    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self._worker = self._start()
        self.about: About = self._worker.greeting

    def takes(self, problem: Problem) -> bool:
        return self.about.takes_continuous or all(problem.integer)

    def solve(self, problem: Problem, time_limit: float, fresh: bool = False, switch: str = "") -> Answer:
        """The solver's answer, with its point exact and rounded.

        `fresh` rules out any earlier state. `switch` is an option, as `key=value`, for this answer alone.
        """
        if not self.takes(problem):
            raise NotApplicableError(f"{self.solver.name} takes only pure integer programs")
        if not self._worker.alive:
            self._worker = self._start()
        start, time_limit = time.monotonic(), min(time_limit, _LONGEST_LIMIT)
        # The margin lets a solver that keeps its own limit say so, which saves a new process.
        deadline = 1.1 * time_limit + 0.25
        try:
            answer: Answer = self._worker.call(
                problem,
                time_limit,
                switch,
                deadline=deadline,
                once=bool(fresh or switch or self.solver.command),
            )
        except WorkerLate:
            return Answer("time-out", seconds=time.monotonic() - start)
        except WorkerDied as death:
            return Answer("crash", detail=str(death), seconds=time.monotonic() - start)
        return answer

    def close(self) -> None:
        self._worker.close()

    def __enter__(self) -> "Session":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _start(self) -> Worker:
        try:
            return Worker(functools.partial(start_oracle, self.solver))
        except WorkerDied as death:
            raise InputError(f"{self.solver.name} crashed while it was being loaded ({death})") from None


def open_oracle(name: str, options: Mapping[str, object] | None = None) -> Session:
    """Start the oracle `name`, with options in its solver's own words.

    >>> with open_oracle("cpsat") as oracle:
    ...     answer = oracle.solve(Problem(c=[1], A=[[2]], upper=[7]), time_limit=10)
    >>> answer.status, answer.x
    ('optimal', (3,))
    """
    return Session(Solver.of(name, options))


def start_oracle(solver: Solver) -> tuple[Callable[..., Answer], About]:
    """In the worker: load the adapter."""
    options = dict(solver.options)
    if solver.command:
        oracle: Oracle = Command(solver.command, options, solver.tolerance, solver.version)
    else:
        oracle = adapters.load(solver.name, options)
    summary = (type(oracle).__doc__ or "").strip().partition("\n")[0]
    version, switches = str(oracle.version()), tuple(oracle.switches.items())
    about = About(version, oracle.precision, summary, oracle.takes_continuous, solver.tolerance, switches)
    return functools.partial(_run, solver, oracle), about


def _switched(solver: Solver, oracle: Oracle, switch: str) -> Oracle:
    key, _, value = switch.partition("=")
    options = dict(solver.options) | {key: value}
    if solver.command:
        return Command(solver.command, options, solver.tolerance, solver.version)
    return type(oracle)(options)


def _run(solver: Solver, oracle: Oracle, problem: Problem, time_limit: float, switch: str = "") -> Answer:
    start = time.perf_counter()
    try:
        oracle = _switched(solver, oracle, switch) if switch else oracle
        os.chdir(tempfile.gettempdir())  # Whatever the solver drops is removed with the worker's folder.
        answer = oracle.solve(problem, time_limit)
        if switch and answer.precision is None:
            answer = dataclasses.replace(answer, precision=oracle.precision)
        if answer.status not in CLAIMS + SILENCES:
            raise ValueError(f"{answer.status!r} is not a status")
        if answer.unrounded is None:
            answer = with_rounded_point(answer, problem, oracle.precision)
    except OverflowError as error:
        answer = Answer("out-of-range", detail=str(error))
    except Exception as error:
        answer = Answer("crash", detail=shorten(f"{type(error).__name__}: {error}", 300))
    return dataclasses.replace(answer, seconds=answer.seconds or time.perf_counter() - start)

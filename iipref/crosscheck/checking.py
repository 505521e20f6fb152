"""Everyone's answer to one problem, held to the proved one."""

import dataclasses
import functools
import time
from collections.abc import Sequence
from dataclasses import dataclass

from iipref.crosscheck.corpus.folder import judge_expected
from iipref.crosscheck.judging.fairness import Blame
from iipref.crosscheck.judging.points import rounded
from iipref.crosscheck.judging.trials import PROOF_SECONDS, Trial, assess, default_limit, prove, put
from iipref.crosscheck.judging.verdicts import Verdict, value_of
from iipref.crosscheck.protocol import Answer, Precision
from iipref.crosscheck.running.session import Session
from iipref.errors import InternalError, NotApplicableError
from iipref.exact import Number
from iipref.formats import Model, Solution
from iipref.problem import Problem
from iipref.result import Result
from iipref.solving import METHODS

_SECONDS = 2.0
THESIS_METHODS = tuple(method for method in METHODS if method not in ("auto", "lattice"))


@dataclass(frozen=True)
class Line:
    name: str
    verdict: Verdict
    status: str | None = None
    objective: Number | None = None
    x: Sequence[Number] | None = None
    seconds: float | None = None
    blame: Blame | None = None


@dataclass(frozen=True)
class Report:
    truth: Result
    lines: list[Line]

    @property
    def wrong(self) -> bool:
        return any(line.verdict.wrong for line in self.lines)


def check(
    model: Model,
    sessions: Sequence[Session],
    time_limit: float | None = None,
    methods: Sequence[str] = THESIS_METHODS,
) -> Report:
    """The truth is the lattice engine's proof, or a thesis method's if only that ends in time."""
    problem = model.problem
    _load_engine()
    runs = {"lattice": _timed(problem, "lattice", time_limit or PROOF_SECONDS)}
    skipped = _outside_the_thesis(problem) if methods else ""
    runs |= {method: _timed(problem, method, time_limit or _SECONDS) for method in methods if not skipped}
    results = [result for result, _ in runs.values()]
    truth = next((result for result in results if result.status != "limit"), results[0])
    lines = [_method_line(method, result, seconds, truth) for method, (result, seconds) in runs.items()]
    lines += [Line(method, Verdict("skipped", skipped)) for method in methods if skipped]
    for session in sessions:
        seconds = time_limit or default_limit([session.solver], _SECONDS)
        lines.append(_line(session.solver.label, put(session, problem, truth, seconds)))
    if expected := model.expected:
        lines.append(
            Line("expected", judge_expected(problem, expected, truth), expected.status, expected.objective)
        )
    return Report(truth, lines)


def solution_line(problem: Problem, truth: Result, solution: Solution, precision: Precision) -> Line:
    """The user asks whether the point is optimal, so it is judged as if the file said so."""
    x = None if solution.x is None else rounded(solution.x, problem, precision)
    status = "optimal" if solution.status == "feasible" else solution.status
    line = _line(
        "solution", assess(problem, truth, Answer(status, x, objective=solution.objective), precision)
    )
    verdict = line.verdict
    if x is not None and not verdict.violations:
        facts = {"agree": "integral, feasible and optimal"}.get(verdict.kind, "integral and feasible")
        facts += "" if x == solution.x else " once rounded"
        verdict = dataclasses.replace(
            verdict, detail=f"{facts}, but {verdict.detail}" if verdict.wrong else facts
        )
    return dataclasses.replace(line, verdict=verdict, status=solution.status, seconds=None)


@functools.cache
def _load_engine() -> None:
    """Imports are not to eat a short time limit."""
    prove(Problem([1, 1], [[2, 3], [3, -2]], [1, 1], [9, 9]), 60)


def _outside_the_thesis(problem: Problem) -> str:
    from iipref import thesis

    try:
        thesis.require_applicable(problem)
    except NotApplicableError as error:
        return str(error)
    return ""


def _timed(problem: Problem, method: str, time_limit: float) -> tuple[Result, float]:
    start = time.perf_counter()
    return prove(problem, time_limit, method), time.perf_counter() - start


def _method_line(method: str, result: Result, seconds: float, truth: Result) -> Line:
    if result.status == "limit":
        return Line(method, Verdict("no-answer", "time-out"), "limit", result.objective, result.x, seconds)
    if (result.status, result.objective) != (truth.status, truth.objective):
        raise InternalError(f"{method} and {truth.method} proved different answers. This is a bug in iipref.")
    return Line(method, Verdict("agree"), result.status, result.objective, result.x, seconds)


def _line(name: str, trial: Trial) -> Line:
    answer = trial.answer
    value = value_of(trial.problem, answer)
    return Line(name, trial.verdict, answer.status, value, answer.x, answer.seconds, trial.blame)

"""One case: first the points, which need no proof; then the solvers; then the proof; then the verdicts."""

import contextlib
import dataclasses
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from iipref.crosscheck.checking import proving
from iipref.crosscheck.checking.cases import Case
from iipref.crosscheck.checking.proving import Examined, Run
from iipref.crosscheck.checking.report import Line, Report
from iipref.crosscheck.judging.claims import as_answer
from iipref.crosscheck.judging.points import Point, complete, examine
from iipref.crosscheck.judging.stored_answers import judge_expected
from iipref.crosscheck.judging.wording import about, describe_violations
from iipref.crosscheck.protocol import DEFAULT_TOLERANCE, Answer, Precision
from iipref.crosscheck.running.adapters import UnavailableError
from iipref.crosscheck.running.lending import borrowed
from iipref.crosscheck.running.session import FALLBACK_ORACLE, Solver
from iipref.crosscheck.trials import PROOF_SECONDS, conclude, default_limit
from iipref.errors import InputError
from iipref.exact import Number
from iipref.formats import Solution
from iipref.goal import Goal
from iipref.problem import Problem
from iipref.result import Result
from iipref.solving import THESIS_METHODS

_SECONDS = 2.0  # for each answer, by default: more gives fewer time-outs, and a slower check
# A small problem's whole report comes at once, as a rule, and a word on its points would only repeat it.
_SECONDS_BEFORE_A_WORD = 3.0
_NO_STATUS = "the model keeps no status, so give what solve() returned after it"
_HANG_ON_THE_SENSE = ("suboptimal", "false-optimal", "false-unbounded")


@dataclass(frozen=True)
class Settings:
    solvers: tuple[Solver, ...] = ()
    named: bool = True
    """Whether the user chose the solvers. A default that cannot take a problem has a fallback."""
    time_limit: float | None = None
    gap: Number = 0
    tolerance: float = DEFAULT_TOLERANCE
    thesis: bool = True
    always_prove: bool = False
    """Whether the optimum is wanted even if no verdict needs it."""
    unavailable: Mapping[str, str] = field(default_factory=dict)
    """Why a default solver cannot run here, by its name."""


class _Entry(NamedTuple):
    name: str
    claim: Examined
    solution: Solution | None = None


def check_case(case: Case, settings: Settings, announce: Callable[[str], None] | None = None) -> Report:
    """`announce` is told whether each solution is feasible, if its verdict is going to take a while."""
    problem, expected = case.model.problem, case.model.expected
    seconds = settings.time_limit or PROOF_SECONDS
    given = [_given(problem, name, solution, settings.tolerance) for name, solution in case.solutions]
    more_to_do = bool(settings.solvers or expected)
    with _announcing(problem, given, more_to_do, announce):
        asked = list(_ask_all(problem, settings))
        entries = _completed(problem, [each for each in asked if isinstance(each, _Entry)] + given, seconds)
        claims = [claim for entry in entries for claim in _claims_of(entry)]
        known = proving.best_known(problem, claims, Result("limit"))
        open_expected = expected and not judge_expected(problem, expected, known).wrong
        wants_optimum = settings.always_prove or open_expected
        goal = Goal(known.x) if wants_optimum else proving.goal_for(problem, claims, known, settings.gap)
        runs = [proving.run_engine(problem, goal, seconds, known)]
    known = proving.best_known(problem, claims, runs[0].result)
    needed = known.status != "limit" or bool(
        wants_optimum or proving.goal_for(problem, claims, known, settings.gap)
    )
    if settings.thesis and needed:
        runs += proving.run_thesis(problem, settings.time_limit or _SECONDS)
    elif settings.thesis:
        runs += [Run(method, skipped=proving.NOT_NEEDED) for method in THESIS_METHODS]
    truth = next((run.result for run in runs if run.result.status != "limit"), known)
    judged = iter([_line(problem, truth, entry, settings.gap) for entry in entries])
    lines = [proving.line_of(run, truth, needed) for run in runs]
    lines += [next(judged) if isinstance(each, _Entry) else each for each in asked]
    if expected:
        verdict = judge_expected(problem, expected, truth)
        stated = {"status": expected.status, "objective": expected.objective}
        lines.append(Line("expected", "expected", verdict.kind, verdict.detail, **stated))  # type: ignore[arg-type]
    lines += judged
    doubt = case.model.sense_in_doubt
    if doubt and any(line.role == "solution" and line.verdict in _HANG_ON_THE_SENSE for line in lines):
        raise InputError(f"{case.title}: the verdict hangs on the sense, which is in doubt: {doubt}")
    return Report(case.title, problem, truth, lines, unproved=needed and truth.status == "limit")


def _given(problem: Problem, name: str, solution: Solution, tolerance: float) -> _Entry:
    answer = as_answer(solution, problem, tolerance)
    return _Entry(name, _claim(problem, answer, Precision.within(tolerance), tolerance), solution)


def _claim(problem: Problem, answer: Answer, precision: Precision, tolerance: float) -> Examined:
    precision = answer.precision or precision
    return Examined(answer, precision, examine(problem, answer, precision, tolerance))


def _claims_of(entry: _Entry) -> list[Examined]:
    """A model that keeps no status holds a broken point after its solver has said "infeasible"."""
    point = entry.claim.point
    if entry.solution and entry.solution.may_be_leftover and point and point.broken:
        return [entry.claim, Examined(Answer("infeasible"), entry.claim.precision, None)]
    return [entry.claim]


def _ask_all(problem: Problem, settings: Settings) -> Iterator[_Entry | Line]:
    """An entry for each solver that was asked, and a line for each that was skipped."""
    fallback = [] if settings.named else [Solver(FALLBACK_ORACLE, tolerance=settings.tolerance)]
    for solver in settings.solvers:
        asked = _ask(problem, solver, settings)
        yield asked
        if fallback and isinstance(asked, Line) and solver.name not in settings.unavailable:
            yield _ask(problem, fallback.pop(), settings)


def _ask(problem: Problem, solver: Solver, settings: Settings) -> _Entry | Line:
    seconds = settings.time_limit or default_limit([solver], _SECONDS)
    try:
        if solver.name in settings.unavailable:
            raise UnavailableError(settings.unavailable[solver.name])
        with borrowed([solver]) as (session,):
            if not session.takes(problem):
                name = problem.variables[problem.integer.index(False)]
                reason = f"it takes only integer variables, and {name} is continuous"
                return Line(solver.label, "solver", "skipped", reason, owed=settings.named)
            answer = session.solve(problem, seconds)
            if answer.status == "crash" and "SIGKILL" in answer.detail:  # That comes from outside, as a rule.
                answer = session.solve(problem, seconds)
    except UnavailableError as error:
        if settings.named:
            raise
        return Line(solver.label, "solver", "skipped", str(error), owed=False)
    return _Entry(solver.label, _claim(problem, answer, session.about.precision, session.about.tolerance))


def _completed(problem: Problem, entries: Sequence[_Entry], seconds: float) -> list[_Entry]:
    """A linear program's points wait for the proof, since that is their completion."""
    done = []
    for entry in entries:
        if entry.claim.point and any(problem.integer):
            point = complete(problem, entry.claim.point, seconds)
            entry = entry._replace(claim=entry.claim._replace(point=point))
        done.append(entry)
    return done


def _line(problem: Problem, truth: Result, entry: _Entry, gap: Number) -> Line:
    answer, precision, point = entry.claim
    if point and not any(problem.integer) and truth.status in ("optimal", "infeasible"):
        point = complete(problem, point, PROOF_SECONDS, truth)
    trial = conclude(problem, truth, answer, precision, point, gap)
    fairness, reason = trial.blame or (None, None)
    line = Line(
        entry.name,
        "solver",
        trial.verdict.kind,
        trial.verdict.detail,
        fairness,
        reason,
        answer.status,
        point.value if point else answer.objective,
        point.x if point else None,
        answer.seconds,
        trial.verdict.violations,
        trial.verdict.gap,
    )
    if entry.solution is None:
        return line
    if entry.solution.may_be_leftover and line.wrong and truth.status in ("infeasible", "unbounded"):
        return Line(entry.name, "solution", "no-answer", f"these values may be left over; {_NO_STATUS}")
    detail = entry.solution.form if answer.status == "unknown" else line.detail
    if point and not point.broken and line.verdict != "no-answer":
        detail = _with_feasibility(problem, point, line, was_rounded=answer.unrounded is not None)
    if entry.solution.may_be_leftover and line.wrong:
        detail += f"; {_NO_STATUS}"
    return dataclasses.replace(
        line, role="solution", detail=detail, status=entry.solution.status, seconds=None
    )


def _with_feasibility(problem: Problem, point: Point, line: Line, was_rounded: bool) -> str:
    facts = ["integral"] * any(problem.integer) + [
        "feasible within tolerances" if point.slight else "feasible"
    ]
    facts += ["optimal"] * (line.verdict == "agree" and not line.detail)
    said = " and ".join(filter(None, [", ".join(facts[:-1]), facts[-1]])) + " once rounded" * was_rounded
    return f"{said}{', but' if line.wrong else ';'} {line.detail}" if line.detail else said


@contextlib.contextmanager
def _announcing(
    problem: Problem, given: Sequence[_Entry], more_to_do: bool, announce: Callable[[str], None] | None
) -> Iterator[None]:
    points = {entry.name: entry.claim.point for entry in given if entry.claim.point}
    if announce is None or not (more_to_do or any(not point.broken for point in points.values())):
        yield
        return

    def speak() -> None:
        for name, point in points.items():
            within = " within tolerances" if point.slight else ""
            fact = (
                describe_violations(point.violations) or f"feasible{within}, and worth {about(point.value)}"
            )
            if point.violations or not point.unstated:
                announce(f"{name}: {fact}")

    timer = threading.Timer(_SECONDS_BEFORE_A_WORD, speak)
    if proving.is_small(problem):
        timer.start()
    else:
        speak()
    try:
        yield
    finally:
        timer.cancel()
        if timer.is_alive():
            timer.join()

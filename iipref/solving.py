"""`solve()` and `verify()`: choose a method, run it, and believe only what the checker confirms."""

import contextlib
import dataclasses
import functools
import numbers
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, overload

from iipref import engines
from iipref.collector import collector_paused
from iipref.deadline import Deadline, LimitReached
from iipref.errors import InputError, InternalError, NotApplicableError, ProofError
from iipref.exact import dot, simplest, sparse
from iipref.goal import OPTIMUM, Goal
from iipref.problem import Problem
from iipref.proof.checker.certificate import Certificate, Claim
from iipref.proof.checker.rules import Conclusion, check
from iipref.proof.outcome import Outcome
from iipref.result import Result, Status
from iipref.starting import starting_point

if TYPE_CHECKING:
    from iipref.parallel.crew import Crew
    from iipref.proof.answers import Answer, AnswerConclusion

THESIS_METHODS = ("gomory", "condensed", "condensed-split", "enumeration")
METHODS = ("auto", *engines.ENGINES, *THESIS_METHODS)
MOST_JOBS = 1024

# Past this size, the engine solves a relaxation much sooner than SymPy inverts the matrix.
_EXPLICIT_LP_VARIABLES = 30


def solve(
    problem: Problem,
    method: str = "auto",
    time_limit: float | None = None,
    *,
    relax: bool = False,
    trace: bool | Callable[[Any], None] = False,
    start: Any = None,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Result:
    """Solve exactly, and check the proof before returning.

    `relax` drops integrality. `trace=True` keeps a thesis method's steps in `Result.steps`; a function is
    given each step as it is made instead. At `time_limit` seconds, or on Ctrl-C, the status is `limit`.
    `start` is a point to begin from: a mapping, a sequence, or the path of a solution file. A long proof is
    shared among `jobs` processes, or among the workers of the Dask scheduler at the address `scheduler`.

    >>> solve(Problem(c=[1, -1], A=[[1, 2], [4, 3]], lower=[-3, 2], upper=[8, 15]))
    <Result: optimal 12 at (7, -5), verified>
    """
    require_solvable(problem, method, time_limit)
    with _crew(jobs, scheduler) as crew:
        goal = OPTIMUM
        if start is not None:
            deadline = Deadline(time_limit)
            solve_lp = functools.partial(pursue, goal=OPTIMUM, time_limit=time_limit)
            goal = Goal(starting_point(problem.relaxed() if relax else problem, start, solve_lp))
            time_limit = time_limit and max(deadline.remaining, 0)
        return pursue(problem, goal, method, time_limit, relax=relax, trace=trace, crew=crew)


def pursue(
    problem: Problem,
    goal: Goal,
    method: str = "auto",
    time_limit: float | None = None,
    *,
    relax: bool = False,
    trace: bool | Callable[[Any], None] = False,
    crew: "Crew | None" = None,
) -> Result:
    """As `solve`, but an engine may stop with the status `limit` once `goal` is met."""
    steps: list[Any] = []
    record = trace if callable(trace) else steps.append if trace else None
    if relax:
        problem = problem.relaxed()
    is_auto = method == "auto"
    if is_auto:
        method = _choose(problem, relax, tracing=record is not None)
    _prepare(problem, method, relax)
    deadline = Deadline(time_limit)
    if method in engines.ENGINES:
        proved_by, outcome = engines.run(method, problem, deadline, goal, auto=is_auto, crew=crew)
        method = proved_by if is_auto else method
    else:
        outcome = _run_thesis(problem, method, relax, deadline, record)
        method = proved_by = "interval-lp" if relax else method  # which all the thesis's methods start from
        if outcome.certificate is None and outcome.status != "limit":
            proved_by, proved = engines.run("lattice", problem, deadline, goal, auto=False, crew=crew)
            outcome = _confirmed(problem, method, outcome, proved)
    result = functools.partial(
        Result, method=method, work=outcome.work, steps=tuple(steps), stalled=outcome.stalled
    )
    return _checked(problem, outcome, proved_by, deadline, crew, result)


@overload
def verify(problem: Problem | None, certificate: Certificate) -> Conclusion: ...


@overload
def verify(problem: Problem | None, certificate: "Answer") -> "AnswerConclusion": ...


def verify(problem: Problem | None, certificate: "Certificate | Answer") -> "Conclusion | AnswerConclusion":
    """What `certificate` proves. Raises `ProofError` if it is unsound, or about another problem.

    With `problem=None`, the certificate is held to its own statement alone.

    >>> p = Problem(c=[1], A=[[2]], upper=[7])
    >>> verify(p, solve(p).certificate)
    Conclusion(status='optimal', lower=3, upper=3, x=(3,))
    """
    from iipref.proof.answers import Answer, check_answer

    if isinstance(certificate, Answer):
        return check_answer(certificate, problem)
    if not isinstance(certificate, Certificate):
        raise InputError(f"expected a certificate, not {type(certificate).__name__}")
    return check(certificate, problem)


def require_solvable(problem: Problem, method: str, time_limit: Any) -> None:
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem, not {type(problem).__name__}; iipref.read() opens a file")
    if method not in METHODS:
        raise InputError(f"there is no method {method!r}; choose one of {', '.join(METHODS)}")
    is_number = isinstance(time_limit, int | float | numbers.Real)
    if time_limit is not None and not (is_number and time_limit >= 0):
        raise InputError(f"the time limit must be a number of seconds, not {time_limit!r}")


def _crew(jobs: Any, scheduler: Any) -> "contextlib.AbstractContextManager[Crew | None]":
    if (
        isinstance(jobs, bool)
        or not isinstance(jobs, int | numbers.Integral)
        or not 1 <= int(jobs) <= MOST_JOBS
    ):
        raise InputError(f"jobs must be a whole number from 1 to {MOST_JOBS}, not {jobs!r}")
    if not isinstance(scheduler, str | None):
        raise InputError(f"the scheduler must be an address, not {type(scheduler).__name__}")
    if jobs == 1 and not scheduler:
        return contextlib.nullcontext()
    from iipref.parallel.crew import Crew

    return Crew(int(jobs), scheduler)


def _choose(problem: Problem, relax: bool, tracing: bool) -> str:
    """An engine, unless the caller wants what only the thesis has: its steps, or the LP's set of optima."""
    if tracing or (relax and problem.n <= _EXPLICIT_LP_VARIABLES):
        with contextlib.suppress(NotApplicableError):
            _prepare(problem, "condensed", relax)
            return "condensed"
    return engines.choose(problem)


def _prepare(problem: Problem, method: str, relax: bool) -> None:
    """Import the method, so that the time limit is left for solving, and see that it applies."""
    if method in engines.ENGINES:
        engines.load(method)
    else:
        from iipref import thesis

        (thesis.require_interval_lp if relax else thesis.require_applicable)(problem)


def _run_thesis(
    problem: Problem, method: str, relax: bool, deadline: Deadline, record: Callable[[Any], None] | None
) -> Outcome:
    from iipref import thesis

    try:
        if relax:
            return thesis.solve_relaxation(problem, deadline, record)
        return thesis.solve(problem, method, deadline, record)
    except LimitReached:
        return Outcome("limit")
    except KeyboardInterrupt:
        return Outcome("limit", interrupted=True)


def _confirmed(problem: Problem, method: str, unproved: Outcome, proved: Outcome) -> Outcome:
    """`unproved` with the certificate of `proved`, if the two agree."""
    if proved.status == "limit":
        return dataclasses.replace(proved, work=unproved.work)
    if proved.status != unproved.status:
        raise _bug(f"{method} answered {unproved.status}, but the lattice engine {proved.status}")
    return dataclasses.replace(unproved, certificate=proved.certificate, fallback=proved.fallback)


@collector_paused()
def _checked(
    problem: Problem,
    outcome: Outcome,
    prover: str,
    deadline: Deadline,
    crew: "Crew | None",
    result: Callable[..., Result],
) -> Result:
    """What the checker makes of the outcome. `result` has the fields that do not rest on the proof."""
    if outcome.certificate is None or outcome.certificate.claim == Claim("range"):
        return result("limit", interrupted=outcome.interrupted)
    # A method that gives a fallback may have a long proof, whose check must keep the limit too.
    poll = Deadline().check if outcome.fallback is None else deadline.check
    try:
        spread = None if crew is None else functools.partial(crew.run_all, poll=poll)
        proved = check(outcome.certificate, problem, poll, spread)
    except (LimitReached, KeyboardInterrupt) as stop:
        rest = Outcome("limit", None, outcome.fallback, interrupted=isinstance(stop, KeyboardInterrupt))
        return _checked(problem, rest, prover, deadline, None, result)
    except ProofError as error:
        raise _bug(f"the proof by {prover} was refused: {error}") from error
    status: Status = "limit" if proved.status == "bounded" else proved.status
    if outcome.status not in ("limit", status):
        raise _bug(f"the answer is {outcome.status}, but the proof by {prover} shows {proved.status}")
    x = objective = bound = None
    if status not in ("infeasible", "unbounded"):
        x = proved.x if outcome.x is None else outcome.x
        objective = None if x is None else simplest(dot(sparse(problem.c), x) + problem.offset)
        if x is not None and x != proved.x and (problem.violations(x) or objective not in proved[1:3]):
            raise _bug(f"the point returned is not as good as the one in the proof by {prover}")
        bound = proved.upper if problem.sense == "max" else proved.lower
    return result(
        status,
        objective,
        x,
        bound,
        verified=True,
        certificate=outcome.certificate,
        proved_by=prover,
        interrupted=outcome.interrupted,
        optima=outcome.optima,
    )


def _bug(what: str) -> InternalError:
    return InternalError(f"{what}. This is a bug in iipref: please report it, with the problem.")

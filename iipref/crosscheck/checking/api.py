"""`iipref.check`: a problem and its answers in whatever form Python has them."""

import dataclasses
import math
import numbers
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from iipref import files, formats
from iipref.crosscheck.checking.batch import Batch
from iipref.crosscheck.checking.cases import Case, Unread, no_solution, with_solutions
from iipref.crosscheck.checking.referee import Settings
from iipref.crosscheck.checking.report import Report
from iipref.crosscheck.protocol import DEFAULT_TOLERANCE
from iipref.crosscheck.running.session import DEFAULT_ORACLES, Solver
from iipref.errors import InputError
from iipref.exact import shown, to_number
from iipref.formats import Model, Solution
from iipref.formats.solutions.solution import Status, Writer
from iipref.problem import Problem
from iipref.result import Result

_SCIPY_STATUSES: dict[int, Status] = {0: "optimal", 1: "feasible", 2: "infeasible", 3: "unbounded"}


def check(
    problem: Any,
    *answers: Any,
    oracles: Iterable[str] | Mapping[str, Mapping[str, object]] | None = None,
    commands: Iterable[str] = (),
    time_limit: float | None = None,
    gap: float = 0,
    tolerance: float = DEFAULT_TOLERANCE,
    sense: str | None = None,
) -> Report:
    """Hold answers to the proved truth, as `iipref check` does.

    `problem` is a `Problem`, a model file's path, or a library's own model, whose answer is judged if no
    other is given. An answer is a mapping, a sequence, a status, a solution file's path, or what a library's
    `solve` gave. `oracles` are names, or a mapping from names to options. With nothing to judge, the default
    oracles are asked. The other arguments are the command's flags.

    >>> report = check(Problem(c=[1], A=[[2]], upper=[7], variables=["crates"]), {"crates": 2})
    >>> report.wrong, report.truth.objective, report.lines[-1].verdict
    (True, 3, 'suboptimal')
    """
    _require_number("gap", gap, math.inf)
    _require_number("tolerance", tolerance, 1)
    if time_limit is not None and not (isinstance(time_limit, numbers.Real) and float(time_limit) > 0):
        raise InputError(f"the time limit must be a positive number of seconds, not {shown(time_limit)}")
    case = _case(problem, [answer for answer in answers if answer is not None], sense)
    solvers = _solvers(oracles or (), commands, float(tolerance))
    named = (
        bool(solvers) or oracles is not None or any(each.status != "unknown" for _, each in case.solutions)
    )
    solvers = solvers if named else _solvers(DEFAULT_ORACLES, (), float(tolerance))
    seconds = time_limit and float(time_limit)
    with Batch(Settings(solvers, named, seconds, to_number(gap), float(tolerance))) as batch:
        (report,) = batch.check([case])
    if isinstance(report, Unread):
        raise InputError(report.message)
    return report


def _require_number(name: str, value: Any, limit: float) -> None:
    if isinstance(value, bool) or not (isinstance(value, numbers.Real) and 0 <= float(value) < limit):
        below = "" if limit == math.inf else f" and below {limit}"
        raise InputError(f"the {name} must be a number from 0{below}, not {shown(value)}")


def _case(source: Any, answers: Sequence[Any], sense: str | None) -> Case:
    held = not isinstance(source, str | os.PathLike | Problem | Model)
    if isinstance(source, str | os.PathLike):
        model, title = formats.read_model(source, sense=sense), files.display_name(source)
    else:
        source_problem = formats.from_model(source) if held else source
        model = source if isinstance(source, Model) else Model(source_problem)
        title = model.problem.name or "problem"
        if sense not in (None, model.problem.sense):
            model = Model(model.problem.replace(sense=sense))
    if held and not answers:
        solution = formats.held_solution(source)
        if solution.status == "unknown":
            why = "the model holds none; solve it first, or give its answer after it"
            return Case(title, model, [no_solution(why)])
        return with_solutions(title, model, {"solution": solution}, sense is not None)
    solutions: dict[str, Solution] = {}
    for number, answer in enumerate(answers, 1):
        if held and formats.is_library_answer(answer):
            solution = formats.held_solution(source, answer)
        else:
            solution = _solution(answer, model.problem)
        is_file = isinstance(answer, str | os.PathLike) and os.path.exists(answer)
        solutions[os.fsdecode(answer) if is_file else f"solution-{number}"] = solution
    return with_solutions(title, model, solutions, sense is not None)


def _solution(answer: Any, problem: Problem) -> Solution:
    """Beyond points and files: our own `Result`, and that of SciPy's `milp` or `linprog`."""
    status: Status
    writer: Writer
    if isinstance(answer, Result):
        status, writer = "feasible" if answer.status == "limit" else answer.status, "iipref"
    elif type(answer).__name__ == "OptimizeResult":
        unsure = "unbounded or infeasible" in str(answer.get("message"))
        other: Status = "infeasible-or-unbounded" if unsure else "unknown"
        status, writer = _SCIPY_STATUSES.get(answer.status, other), "highs"
    else:
        return formats.to_solution(answer, problem)
    if status not in ("optimal", "feasible") or answer.x is None:
        return Solution("unknown" if status in ("optimal", "feasible") else status)
    x = formats.to_point(answer.x, problem)
    if status == "optimal":
        return Solution(status, x, writer=writer)
    is_lp = not any(problem.integer)
    return Solution(status, x, stopped="limit", writer=writer, may_be_iterate=is_lp and writer == "highs")


def _solvers(oracles: Any, commands: Iterable[str], tolerance: float) -> tuple[Solver, ...]:
    if not isinstance(oracles, Mapping):
        oracles = dict.fromkeys([oracles] if isinstance(oracles, str) else oracles)
    for name, options in oracles.items():
        if not (isinstance(name, str) and isinstance(options or {}, Mapping)):
            raise InputError("oracles must be names, or a mapping from each name to a mapping of options")
    solvers = [Solver.of(name, options) for name, options in oracles.items()]
    solvers += Solver.of_commands([commands] if isinstance(commands, str) else commands)
    return tuple(dataclasses.replace(solver, tolerance=tolerance) for solver in solvers)

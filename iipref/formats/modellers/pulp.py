"""PuLP 3 and 4."""

import warnings
from typing import Any

from iipref.errors import InputError, InputWarning
from iipref.formats.modellers.answers import answered, printed, with_unused_filled
from iipref.formats.modellers.assembly import Assembly, Terms
from iipref.formats.solutions.draft import setting
from iipref.formats.solutions.printing import Style
from iipref.formats.solutions.solution import Solution, Tolerances, Writer
from iipref.formats.source import unsupported
from iipref.problem import Problem

_PLACEHOLDER = "__dummy"
_STATUS = {1: "optimal", -1: "infeasible", -2: "unbounded", -7: "gap"}
# A word in the name of PuLP's interface, the solver behind it, and the digits of its solution file.
_SOLVERS: dict[str, tuple[Writer, int]] = {
    "CBC": ("cbc", 8),
    "COIN": ("cbc", 8),
    "CPLEX": ("cplex", 17),
    "GLPK": ("glpk", 15),
    "GUROBI": ("gurobi", 17),
    "HIGHS": ("highs", 15),
    "SCIP": ("scip", 15),
    "XPRESS": ("xpress", 15),
}


def problem(model: Any) -> Problem:
    if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:
        raise unsupported("SOS constraints")
    assembly = Assembly()
    for variable in _variables(model):
        if variable.name in assembly.columns:
            raise InputError(f"two variables are called {variable.name!r}, which PuLP cannot solve")
        assembly.variable(
            variable.name, variable.name, variable.lowBound, variable.upBound, variable.cat != "Continuous"
        )
    for row in model.constraints() if callable(model.constraints) else model.constraints.values():
        lower, upper = (-row.constant if is_side else None for is_side in (row.sense >= 0, row.sense <= 0))
        assembly.row(row.name or "", _terms(row), lower, upper)
    if model.objective is None:
        return assembly.problem((), 0, model.sense < 0, model.name)
    return assembly.problem(_terms(model.objective), model.objective.constant, model.sense < 0, model.name)


def _variables(model: Any) -> list[Any]:
    """Solving leaves a placeholder behind. PuLP 4 also lists variables that nothing uses."""
    listed = model.exported_variables() if hasattr(model, "exported_variables") else model.variables()
    return [variable for variable in listed if variable.name != _PLACEHOLDER]


def _terms(expression: Any) -> Terms:
    return [(variable.name, value) for variable, value in expression.items() if variable.name != _PLACEHOLDER]


def solution(model: Any, stats: Any) -> Solution:
    if stats is not None:
        words, has_point = _STATUS.get(int(stats.status), "limit"), stats.has_solution
    elif hasattr(model, "sol_status"):  # PuLP 3 calls a stop at a limit optimal, but for this second status.
        words = "limit" if model.sol_status == 2 else _STATUS.get(model.status, "")
        has_point = words in ("optimal", "limit")
    else:
        words, has_point = "", True
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # They are for `from_model` to give.
        given = problem(model)
    values = [variable.varValue for variable in _variables(model)]
    x = with_unused_filled(given, values) if has_point else None
    solver = model.solver
    name = type(solver).__name__.upper()
    writer, digits = next((known for word, known in _SOLVERS.items() if word in name), ("", 6))
    in_process = hasattr(solver, "buildSolverModel")
    if writer == "highs" and words == "infeasible":  # PuLP has no word for HiGHS's "infeasible or unbounded".
        words = "infeasible or unbounded"
    options = getattr(solver, "optionsDict", {})
    gaps = (setting(getattr(solver, key, options.get(key))) for key in ("gapRel", "gapAbs"))
    return answered(
        words,
        x,
        writer=writer,
        form="the PuLP model",
        tolerances=Tolerances(*gaps),
        may_be_leftover=not words,
        may_be_iterate=words == "limit" and not any(given.integer),
        **({} if in_process or x is None else printed(given, x, Style(digits))),
    )

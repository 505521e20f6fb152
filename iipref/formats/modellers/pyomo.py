"""Pyomo's concrete models and blocks. As for its solvers, what is deactivated is no part of the problem."""

import contextlib
import warnings
from typing import Any

import pyomo.environ as pyomo
from pyomo.repn import generate_standard_repn

from iipref.errors import InputError, InputWarning
from iipref.formats.modellers.answers import answered, printed, with_unused_filled
from iipref.formats.modellers.assembly import Assembly, Terms, foreign
from iipref.formats.solutions.printing import Style
from iipref.formats.solutions.solution import Solution, Writer
from iipref.problem import Problem

# Components that we read, or that constrain nothing by themselves.
_KNOWN = {
    *("Block", "Var", "Constraint", "Objective", "Param", "Set", "SetOf", "RangeSet"),
    *("Expression", "Suffix", "BuildAction", "BuildCheck", "BooleanVar", "ExternalFunction", "Port"),
}
# The termination conditions of its three interfaces. Any other is a stop at some limit, or a failure.
_STATUS = {
    **dict.fromkeys(("optimal", "globallyOptimal", "convergenceCriteriaSatisfied"), "optimal"),
    **dict.fromkeys(("infeasible", "provenInfeasible"), "infeasible"),
    "unbounded": "unbounded",
    "infeasibleOrUnbounded": "infeasible or unbounded",
}
_WRITERS: tuple[Writer, ...] = ("cbc", "cplex", "glpk", "gurobi", "highs", "scip", "xpress")


def problem(model: Any) -> Problem:
    return _Reader(model).problem


class _Reader:
    def __init__(self, model: Any) -> None:
        if not model.parent_component().is_constructed():
            raise InputError("this is an abstract model; give its `create_instance(...)`")
        for kind in model.collect_ctypes(active=True):
            if kind.__name__ not in _KNOWN:
                for component in model.component_data_objects(kind, active=True):
                    raise foreign("component", component.name, f"is a {kind.__name__}")
        for suffix in model.component_objects(pyomo.Suffix, active=True):
            if suffix.local_name == "sosno" and len(suffix):
                raise foreign("suffix", suffix.name, "declares SOS constraints")
        self._assembly = Assembly()
        self.variables: list[Any] = []
        for variable in model.component_data_objects(pyomo.Var, active=True):
            self._add(variable)
        for row in model.component_data_objects(pyomo.Constraint, active=True):
            terms, constant = self._linear("constraint", row.name, row.body)
            self._assembly.row(row.name, terms, row.lb, row.ub, constant)
        goal, *others = list(model.component_data_objects(pyomo.Objective, active=True)) or [None]
        if others:
            raise foreign("objective", others[0].name, "is a second active one")
        terms, offset = ((), 0) if goal is None else self._linear("objective", goal.name, goal.expr)
        maximise = goal is not None and not goal.is_minimizing()
        self.problem = self._assembly.problem(terms, offset, maximise, model.name)

    def _add(self, variable: Any) -> None:
        if id(variable) in self._assembly.columns:
            return
        lower, upper = variable.bounds
        integer = variable.is_integer()
        if variable.fixed:  # The solver sees only its value.
            if variable.value is None:
                raise InputError(f"the variable {variable.name!r} is fixed, but has no value")
            lower = upper = variable.value
            integer = lower == round(lower)
        elif not (integer or variable.is_continuous()):
            raise foreign("variable", variable.name, "has a domain with gaps")
        self._assembly.variable(id(variable), variable.name, lower, upper, integer)
        self.variables.append(variable)

    def _linear(self, kind: str, name: str, expression: Any) -> tuple[Terms, Any]:
        try:
            form = generate_standard_repn(expression, quadratic=False)
        except (ArithmeticError, ValueError) as error:
            raise InputError(f"the {kind} {name!r} cannot be evaluated: {error}") from None
        if not form.is_linear():
            raise foreign(kind, name, "is nonlinear")
        for variable in form.linear_vars:  # It may belong to a block outside this one.
            self._add(variable)
        return list(zip(map(id, form.linear_vars), form.linear_coefs, strict=True)), form.constant


def solution(model: Any, results: Any) -> Solution:
    """The values are in the model, and the status only in the results."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", InputWarning)  # They are for `from_model` to give.
        reader = _Reader(model)
    words = name = ""
    if results is not None:
        is_legacy = type(results).__name__ == "SolverResults"
        condition = (results.solver if is_legacy else results).termination_condition
        words = _STATUS.get(condition.name, "limit")
        name = str(results.solver.name if is_legacy else getattr(results, "solver_name", "")).lower()
        if words in ("optimal", "limit") and (loading := _missing_load(model, results, is_legacy)):
            raise InputError(f"the results are not loaded yet; call `{loading}`")
    values = [variable.value for variable in reader.variables]
    x = None if "infeasible" in words or "unbounded" in words else with_unused_filled(reader.problem, values)
    writer: Writer = next((writer for writer in _WRITERS if writer in name), "")
    return answered(
        words,
        x,
        writer=writer,
        form="the Pyomo model",
        may_be_leftover=words != "optimal",
        may_be_iterate=words == "limit" and not any(reader.problem.integer),
        # Of the solvers whose files Pyomo reads, only CBC prints few digits.
        **({} if x is None else printed(reader.problem, x, Style(8 if writer in ("", "cbc") else 15))),
    )


def _missing_load(model: Any, results: Any, is_legacy: bool) -> str:
    """After `load_solutions=False` the model's values are older than the results, until this call is made."""
    if is_legacy:
        # Loading takes the map of names, which is in the results, or in old releases still in the model.
        kept = vars(results)
        in_model = kept.get("_smap_id") in getattr(getattr(model, "solutions", None), "symbol_map", ())
        has_map = kept.get("_smap") is not None or in_model
        return "model.solutions.load_from(results)" if len(results.solution) and has_map else ""
    loader = results.solution_loader
    with contextlib.suppress(Exception):  # Each interface fails in its own way if it holds no point.
        solved = loader.get_vars() if hasattr(loader, "get_vars") else loader.get_primals()
        if any(variable.value != value and not variable.fixed for variable, value in solved.items()):
            return "results.solution_loader.load_vars()"
    return ""

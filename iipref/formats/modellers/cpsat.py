"""OR-Tools' `CpModel`. Its clauses and counts of literals are linear, and become rows."""

from collections.abc import Iterable
from typing import Any

from iipref.errors import InputError
from iipref.exact import to_number
from iipref.formats.modellers.answers import answered
from iipref.formats.modellers.assembly import Assembly, foreign
from iipref.formats.solutions.solution import Solution, Tolerances
from iipref.problem import Problem

_INFINITY = 2**63 - 1
_STATUS = {"OPTIMAL": "optimal", "FEASIBLE": "limit", "INFEASIBLE": "infeasible"}
# How many of the literals have to be true, at least and at most.
_COUNTS = {"bool_or": (1, None), "at_most_one": (None, 1), "exactly_one": (1, 1)}


def problem(model: Any) -> Problem:
    proto = model.proto
    if len(proto.assumptions):
        raise foreign("model", "", "has assumptions")
    assembly = Assembly(_INFINITY)
    for j, variable in enumerate(proto.variables):
        assembly.variable(
            j, variable.name, *_interval("variable", variable.name or f"x{j + 1}", variable.domain), True
        )
    for number, constraint in enumerate(proto.constraints, 1):
        _add(assembly, constraint, constraint.name or f"r{number}")
    if proto.has_floating_point_objective():
        goal = proto.floating_point_objective
        return assembly.problem(_terms(goal.vars, goal.coeffs), goal.offset, goal.maximize, proto.name)
    if not proto.has_objective():  # Merely reading it would give the model one.
        return assembly.problem((), 0, False, proto.name)
    goal = proto.objective
    if len(goal.domain):
        assembly.row("objective", _terms(goal.vars, goal.coeffs), *_interval("objective", "", goal.domain))
    # The sum is always minimised, and a maximum is kept as its negation with a negative scale.
    scale = to_number(goal.scaling_factor or 1)
    costs = _terms(goal.vars, [scale * cost for cost in goal.coeffs])
    return assembly.problem(costs, scale * to_number(goal.offset), scale < 0, proto.name)


def _add(assembly: Assembly, constraint: Any, name: str) -> None:
    kinds = (each.removeprefix("has_") for each in dir(type(constraint)) if each.startswith("has_"))
    kind = (
        "linear"
        if constraint.has_linear()
        else next((k for k in kinds if getattr(constraint, f"has_{k}")()), "")
    )
    if len(constraint.enforcement_literal):
        raise foreign("constraint", name, "is enforced only under a condition")
    if kind == "linear":
        linear = constraint.linear
        assembly.row(
            constraint.name, _terms(linear.vars, linear.coeffs), *_interval("constraint", name, linear.domain)
        )
    elif kind in _COUNTS or kind == "bool_and":
        literals = list(getattr(constraint, kind).literals)
        # The negation of x has the index -x - 1 and the value 1 - x.
        terms = [(k, 1) if k >= 0 else (-k - 1, -1) for k in literals]
        lower, upper = _COUNTS.get(kind, (len(literals), None))
        assembly.row(constraint.name, terms, lower, upper, sum(k < 0 for k in literals))
    elif kind:
        raise foreign("constraint", name, f"is of type {kind}")


def _terms(indices: Iterable[int], values: Iterable[Any]) -> list[tuple[int, Any]]:
    return [(k, value) if k >= 0 else (-k - 1, -value) for k, value in zip(indices, values, strict=True)]


def _interval(kind: str, name: str, domain: Iterable[int]) -> tuple[int, int]:
    lower, upper, *others = list(domain) or (1, 0)
    if others:
        raise foreign(kind, name, "has a domain with gaps, as != gives")
    return lower, upper


def solution(model: Any, solver: Any) -> Solution:
    """The answer is in the `CpSolver`, or in its response."""
    try:
        response = getattr(solver, "response_proto", solver)
    except RuntimeError:  # It has not solved anything yet.
        response = None
    if response is None:
        return Solution("unknown")
    words, proto = _STATUS.get(response.status.name, ""), model.proto
    values = list(response.solution) if words in ("optimal", "limit") else None
    if values is not None and len(values) != len(proto.variables):
        raise InputError("this solver's last answer is to another model, or the model has changed since")
    has_objective = proto.has_objective() or proto.has_floating_point_objective()
    settings = getattr(solver, "parameters", None)
    gaps = (None, None) if settings is None else (settings.relative_gap_limit, settings.absolute_gap_limit)
    return answered(
        words,
        values,
        response.objective_value if has_objective else None,
        writer="cpsat",
        form="CP-SAT's answer",
        tolerances=Tolerances(*gaps),
    )

"""OR-Tools' MathOpt `Model`."""

from collections import defaultdict
from typing import Any

from iipref.errors import InputError
from iipref.formats.modellers.answers import answered
from iipref.formats.modellers.assembly import Assembly, foreign
from iipref.formats.solutions.solution import Solution, Tolerances
from iipref.problem import Problem

_LINEAR_PARTS = ("name", "variables", "objective", "linear_constraints", "linear_constraint_matrix")
_STATUS = {
    "OPTIMAL": "optimal",
    "FEASIBLE": "limit",
    "INFEASIBLE": "infeasible",
    "UNBOUNDED": "unbounded",
    "INFEASIBLE_OR_UNBOUNDED": "infeasible or unbounded",
}


def problem(model: Any) -> Problem:
    proto = model.export_model()
    for field, entries in proto.ListFields():
        if field.name not in _LINEAR_PARTS:
            first = entries[min(entries)].name if hasattr(entries, "keys") else ""
            raise foreign("model's part", first, f"is among its {field.name.replace('_', ' ')}")
    goal, columns, rows, matrix = (
        getattr(proto, part) for part in ("objective", "variables", *_LINEAR_PARTS[3:])
    )
    if any(goal.quadratic_coefficients.coefficients):
        raise foreign("objective", goal.name, "is quadratic")
    assembly = Assembly()
    for k, key in enumerate(columns.ids):
        name = columns.names[k] if columns.names else ""
        assembly.variable(key, name, columns.lower_bounds[k], columns.upper_bounds[k], columns.integers[k])
    terms = defaultdict(list)
    for row, key, value in zip(matrix.row_ids, matrix.column_ids, matrix.coefficients, strict=True):
        terms[row].append((key, value))
    for k, row in enumerate(rows.ids):
        assembly.row(
            rows.names[k] if rows.names else "", terms[row], rows.lower_bounds[k], rows.upper_bounds[k]
        )
    costs = zip(goal.linear_coefficients.ids, goal.linear_coefficients.values, strict=True)
    return assembly.problem(costs, goal.offset, goal.maximize, proto.name)


def solution(model: Any, result: Any) -> Solution:
    """The answer is in the `SolveResult`, which does not say which solver gave it."""
    if result is None:
        return Solution("unknown")
    words = _STATUS.get(result.termination.reason.name, "")
    if words not in ("optimal", "limit") or not result.has_primal_feasible_solution():
        return answered(words, None, form="MathOpt's result")
    values, variables = result.variable_values(), sorted(model.variables(), key=lambda variable: variable.id)
    if not all(variable in values for variable in variables):
        raise InputError("this result is for another model, or the model has changed since")
    objective, bound = result.objective_value(), result.best_objective_bound()
    gap = abs(bound - objective) / max(abs(objective), 1e-10)
    return answered(
        words,
        [values[variable] for variable in variables],
        objective,
        form="MathOpt's result",
        gap=gap if gap < 1e30 else None,
        tolerances=Tolerances(relative_gap=1e-4),  # The loosest default of its solvers
    )

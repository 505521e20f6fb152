"""OR-Tools' `pywraplp.Solver`, which is both the model and its answer."""

from typing import Any

from ortools.linear_solver import linear_solver_pb2 as messages  # type: ignore[import-untyped]

from iipref.formats.modellers.answers import answered
from iipref.formats.modellers.assembly import Assembly, foreign
from iipref.formats.solutions.solution import Solution, Tolerances, Writer
from iipref.problem import Problem

_STATUS = {
    messages.MPSOLVER_OPTIMAL: "optimal",
    messages.MPSOLVER_FEASIBLE: "limit",
    # It has no word for a solver's "infeasible or unbounded", and says infeasible then too.
    messages.MPSOLVER_INFEASIBLE: "infeasible or unbounded",
    messages.MPSOLVER_UNBOUNDED: "unbounded",
}
_WRITERS: dict[str, Writer] = {
    "scip": "scip",
    "cbc": "cbc",
    "highs": "highs",
    "cp-sat": "cpsat",
    "gurobi": "gurobi",
}
_DEFAULT_GAP = 1e-4


def problem(solver: Any) -> Problem:
    proto = messages.MPModelProto()
    solver.ExportModelToProto(proto)
    for constraint in proto.general_constraint:
        kind = constraint.WhichOneof("general_constraint").replace("_", " ")
        raise foreign("constraint", constraint.name, f"is a general one ({kind})")
    assembly = Assembly()
    for j, variable in enumerate(proto.variable):
        assembly.variable(j, variable.name, variable.lower_bound, variable.upper_bound, variable.is_integer)
    for row in proto.constraint:
        assembly.row(
            row.name, zip(row.var_index, row.coefficient, strict=True), row.lower_bound, row.upper_bound
        )
    costs = enumerate(variable.objective_coefficient for variable in proto.variable)
    return assembly.problem(costs, proto.objective_offset, proto.maximize, proto.name)


def solution(solver: Any, _: None) -> Solution:
    response = messages.MPSolutionResponse()
    solver.FillSolutionResponseProto(response)
    words, version = _STATUS.get(response.status, ""), solver.SolverVersion().lower()
    return answered(
        words,
        response.variable_value if words in ("optimal", "limit") else None,
        response.objective_value,
        writer=next((writer for word, writer in _WRITERS.items() if word in version), ""),
        form="the OR-Tools solver",
        tolerances=Tolerances(relative_gap=_DEFAULT_GAP),
    )

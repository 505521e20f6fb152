"""highspy's `Highs`, or the `HighsModel` or `HighsLp` that is passed to it."""

import itertools
from typing import Any

from iipref.formats.modellers.answers import answered
from iipref.formats.modellers.assembly import Assembly, foreign
from iipref.formats.solutions.draft import setting
from iipref.formats.solutions.solution import Solution, Tolerances
from iipref.problem import Problem

_STATUS = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible or unbounded",
}
_FEASIBLE = 2


def problem(model: Any) -> Problem:
    is_solver = hasattr(model, "getModel")
    if is_solver and model.getNumLinearObjectives():
        raise foreign("model", "", "has several objectives")
    whole = model.getModel() if is_solver else model
    if hasattr(whole, "hessian_") and any(whole.hessian_.value_):
        raise foreign("objective", "", "is quadratic")
    lp = getattr(whole, "lp_", whole)
    assembly = Assembly(_option(model, "infinite_bound") if is_solver else 1e20)
    # Each attribute is copied whenever it is read. Names and types may be missing.
    columns = itertools.zip_longest(lp.col_lower_, lp.col_upper_, lp.col_names_, lp.integrality_)
    for j, (lower, upper, name, kind) in enumerate(columns):
        if kind is not None and kind.name.startswith("kSemi"):
            raise foreign("variable", name or f"x{j + 1}", "is semi-continuous or semi-integer")
        assembly.variable(j, name or "", lower, upper, kind is not None and kind.name != "kContinuous")
    for terms, lower, upper, name in itertools.zip_longest(
        _rows(lp), lp.row_lower_, lp.row_upper_, lp.row_names_
    ):
        assembly.row(name or "", terms, lower, upper)
    return assembly.problem(
        enumerate(lp.col_cost_), lp.offset_, lp.sense_.name == "kMaximize", lp.model_name_
    )


def _rows(lp: Any) -> list[list[tuple[int, float]]]:
    matrix = lp.a_matrix_
    indices, values, by_column = matrix.index_, matrix.value_, matrix.format_.name == "kColwise"
    rows: list[list[tuple[int, float]]] = [[] for _ in range(lp.num_row_)]
    for outer, (start, end) in enumerate(itertools.pairwise(matrix.start_)):
        for inner, value in zip(indices[start:end], values[start:end], strict=True):
            i, j = (inner, outer) if by_column else (outer, inner)
            rows[i].append((j, value))
    return rows


def _option(solver: Any, name: str) -> Any:
    return solver.getOptionValue(name)[1]


def solution(model: Any, _: None) -> Solution:
    if not hasattr(model, "getModel"):
        return Solution("unknown")
    info, words = model.getInfo(), _STATUS.get(model.getModelStatus().name, "limit")
    has_point = info.valid and (words == "optimal" or info.primal_solution_status == _FEASIBLE)
    is_mixed = any(kind.name != "kContinuous" for kind in model.getLp().integrality_)
    names = ("mip_rel_gap", "mip_abs_gap", "mip_feasibility_tolerance", "mip_feasibility_tolerance")
    return answered(
        words,
        model.getSolution().col_value if has_point else None,
        info.objective_function_value,
        writer="highs",
        form="the HiGHS model",
        gap=setting(info.mip_gap),
        tolerances=Tolerances(*(_option(model, name) for name in names))
        if is_mixed
        else Tolerances(feasibility=_option(model, "primal_feasibility_tolerance")),
    )

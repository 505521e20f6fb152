"""PySCIPOpt's `Model`: always the original problem, never the presolved one."""

import functools
from typing import Any

import pyscipopt

from iipref.formats.modellers.answers import answered
from iipref.formats.modellers.assembly import Assembly, foreign
from iipref.formats.solutions.draft import setting
from iipref.formats.solutions.solution import Solution, Tolerances
from iipref.problem import Problem

_STATUS = {
    **{word: word for word in ("optimal", "infeasible", "unbounded")},
    "inforunbd": "infeasible or unbounded",
    "gaplimit": "gap",
}
_PLUGINS = {"constraints": "constraint handler", "pricers": "pricer", "benders": "decomposition"}


def problem(model: Any) -> Problem:
    for kind, name in sorted(_plugins(model) - _built_in_plugins()):
        raise foreign(_PLUGINS[kind], name, "adds to the model from Python code")
    assembly = Assembly(model.infinity())
    variables = _variables(model)
    for variable in variables:
        lower, upper = variable.getLbOriginal(), variable.getUbOriginal()
        assembly.variable(variable.ptr(), variable.name, lower, upper, variable.vtype() != "CONTINUOUS")
    for row in model.getConss(transformed=False):
        kind = row.getConshdlrName()
        if kind not in ("linear", "knapsack"):
            raise foreign("constraint", row.name, f"is of type {kind}")
        if row.isModifiable() or not row.isChecked():
            raise foreign("constraint", row.name, "is modifiable or unchecked")
        keys = [variable.ptr() for variable in model.getConsVars(row) or ()]
        terms = zip(keys, model.getConsVals(row) if keys else (), strict=True)
        if kind == "linear":
            assembly.row(row.name, terms, model.getLhs(row), model.getRhs(row))
        else:
            assembly.row(row.name, terms, None, model.getCapacityKnapsack(row))
    costs = [(variable.ptr(), variable.getObj()) for variable in variables]
    maximise = model.getObjectiveSense() == "maximize"
    return assembly.problem(costs, model.getObjoffset(original=True), maximise, model.getProbName())


def _variables(model: Any) -> list[Any]:
    """SCIP sorts them by type, so this puts them back in the order of their making."""
    return sorted(model.getVars(transformed=False), key=lambda variable: variable.getIndex())


def _plugins(model: Any) -> set[tuple[str, str]]:
    """A handler needs no constraint to act, and shows only by the parameters that SCIP makes for it."""
    paths = (name.split("/") for name in model.getParams())
    return {(path[0], path[1]) for path in paths if len(path) > 2 and path[0] in _PLUGINS}


@functools.cache
def _built_in_plugins() -> set[tuple[str, str]]:
    return _plugins(pyscipopt.Model())


def solution(model: Any, _: None) -> Solution:
    words = _STATUS.get(model.getStatus(), "limit")
    solved = model.getStatus() != "unknown"
    # Under a limit on the objective, "infeasible" means only that nothing beats the limit.
    if words == "infeasible" and not model.isInfinity(abs(model.getObjlimit())):
        words = "limit"
    best = model.getBestSol() if solved and model.getNSols() and "unbounded" not in words else None
    feasibility = model.getParam("numerics/feastol")
    return answered(
        words,
        None if best is None else [model.getSolVal(best, variable) for variable in _variables(model)],
        None if best is None else model.getSolObjVal(best),
        writer="scip",
        form="the SCIP model",
        gap=None if best is None or model.isInfinity(model.getGap()) else setting(model.getGap()),
        tolerances=Tolerances(
            model.getParam("limits/gap"), model.getParam("limits/absgap"), feasibility, feasibility
        ),
    )

"""SCIP, through PySCIPOpt."""

from collections.abc import Mapping
from typing import Any

from iipref.crosscheck.protocol import Answer, Claim, Oracle, Precision, Silence
from iipref.formats.infinity import INFINITY
from iipref.problem import Problem
from oracles.inputs import as_float, bad_option, for_floats, limit_option, parse_option

_TIME_LIMIT = "limits/time"
_SWITCHES = {
    "presolving/maxrounds=0": "presolve",
    "constraints/linear/maxprerounds=0": "linear presolve",
    "constraints/varbound/maxprerounds=0": "variable bounds",
    "constraints/components/maxprerounds=0": "components",
    "presolving/domcol/maxrounds=0": "dominated columns",
    "misc/allowstrongdualreds=false": "dual reductions",
    "propagating/probing/maxprerounds=0": "probing",
    "separating/maxroundsroot=0": "root cuts",
    "conflict/enable=false": "conflict analysis",
    "misc/usesymmetry=0": "symmetry",
}
_STATUSES: dict[str, Claim | Silence] = {
    "optimal": "optimal",
    "gaplimit": "optimal",
    "infeasible": "infeasible",
    "unbounded": "unbounded",
    "inforunbd": "infeasible-or-unbounded",
    "timelimit": "time-out",
}


class Scip(Oracle):
    """SCIP, on the problem as it is"""

    requires = "pyscipopt"
    takes_continuous = True
    switches = _SWITCHES

    def __init__(self, options: Mapping[str, str]) -> None:
        import pyscipopt

        super().__init__(options)
        self._scip = pyscipopt
        if _TIME_LIMIT in options:
            raise limit_option(_TIME_LIMIT)
        setting = self._model().getParam
        tolerance = setting("numerics/feastol")
        self.precision = Precision(
            feasibility=tolerance,
            integrality=tolerance,
            relative_gap=setting("limits/gap"),
            absolute_gap=setting("limits/absgap"),
            digits=17,
            optimality=setting("numerics/dualfeastol"),
        )

    def version(self) -> str:
        model = self._model()
        return f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"

    def solve(self, problem: Problem, time_limit: float) -> Answer:
        model, given = self._model(), for_floats(problem)
        model.setParam(_TIME_LIMIT, time_limit)
        x = [
            model.addVar(
                vtype="I" if integer else "C",
                lb=as_float(lower, -INFINITY),
                ub=as_float(upper, INFINITY),
                obj=float(cost),
            )
            for cost, (lower, upper), integer in zip(given.c, given.bounds, given.integer, strict=True)
        ]
        for row, lower, upper in zip(given.rows, given.lower, given.upper, strict=True):
            total = self._scip.quicksum(float(value) * x[j] for j, value in row)
            model.addCons(self._scip.ExprCons(total, as_float(lower, -INFINITY), as_float(upper, INFINITY)))
        if given.sense == "max":
            model.setMaximize()
        model.optimize()
        status = model.getStatus()
        if status not in _STATUSES:
            return Answer("unknown", detail=status)
        has_point = _STATUSES[status] in ("optimal", "time-out") and model.getNSols()
        point = [model.getSolVal(model.getBestSol(), variable) for variable in x] if has_point else None
        return Answer(_STATUSES[status], point, model=given)

    def _model(self) -> Any:
        model = self._scip.Model()
        model.hideOutput()
        for key, text in self.options.items():
            try:
                model.setParam(key, parse_option(key, text, model.getParam(key)))
            except (KeyError, ValueError, TypeError, OverflowError):
                raise bad_option(key, text) from None
        return model

"""HiGHS, through highspy."""

import math
from collections.abc import Mapping
from typing import Any

from iipref.crosscheck.protocol import Answer, Claim, Oracle, Precision, Silence
from iipref.problem import Problem
from oracles.inputs import as_float, bad_option, for_floats

_DEFAULTS = {"output_flag": "false", "threads": "1", "mip_rel_gap": "0", "mip_abs_gap": "0"}
_STATUSES: dict[str, Claim | Silence] = {
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible-or-unbounded",
    "kTimeLimit": "time-out",
}


class Highs(Oracle):
    """HiGHS, on the problem as it is"""

    requires = "highspy>=1.16.1"

    def __init__(self, options: Mapping[str, str]) -> None:
        import highspy

        super().__init__(options)
        self._highspy = highspy
        chosen = self._solver().getOptions()
        tolerance = chosen.mip_feasibility_tolerance
        self.precision = Precision(tolerance, tolerance, chosen.mip_rel_gap, chosen.mip_abs_gap, 17)

    def version(self) -> str:
        return str(self._solver().version())

    def solve(self, problem: Problem, time_limit: float) -> Answer:
        highspy, solver, given = self._highspy, self._solver(), for_floats(problem)
        solver.setOptionValue("time_limit", float(time_limit))
        statuses = []
        for j, (cost, (lower, upper)) in enumerate(zip(given.c, given.bounds, strict=True)):
            sides = as_float(lower, -math.inf), as_float(upper, math.inf)
            statuses.append(solver.addCol(float(cost), *sides, 0, [], []))
            solver.changeColIntegrality(j, highspy.HighsVarType.kInteger)
        if not given.n:  # HiGHS would call the model empty, without a look at its rows.
            solver.addCol(0, 0, 0, 0, [], [])
        for row, lower, upper in zip(given.rows, given.lower, given.upper, strict=True):
            sides = as_float(lower, -math.inf), as_float(upper, math.inf)
            statuses.append(solver.addRow(*sides, len(row), [j for j, _ in row], [float(a) for _, a in row]))
        if highspy.HighsStatus.kError in statuses:
            raise OverflowError("HiGHS refused a coefficient")
        if given.sense == "max":
            solver.changeObjectiveSense(highspy.ObjSense.kMaximize)
        highspy.Highs.resetGlobalScheduler(True)  # Else an earlier run fixes the number of threads.
        solver.run()
        status = solver.getModelStatus().name
        if status == "kOptimal":
            return Answer("optimal", list(solver.getSolution().col_value)[: given.n], model=given)
        if status in _STATUSES:
            return Answer(_STATUSES[status], model=given)
        return Answer("unknown", detail=status)

    def _solver(self) -> Any:
        solver = self._highspy.Highs()
        for key, text in (_DEFAULTS | self.options).items():
            if solver.setOptionValue(key, text) != self._highspy.HighsStatus.kOk:
                raise bad_option(key, text)
        return solver

"""HiGHS, through highspy."""

import dataclasses
import math
import re
import tempfile
from collections.abc import Mapping
from typing import Any

from iipref.crosscheck.protocol import Answer, Claim, Oracle, Precision, Silence
from iipref.problem import Problem
from oracles.inputs import as_float, bad_option, for_floats, limit_option, parse_option

_DEFAULTS = {"output_flag": "false", "threads": "1", "mip_rel_gap": "0", "mip_abs_gap": "0"}
_FEASIBLE = 2
_STATUSES: dict[str, Claim | Silence] = {
    "kOptimal": "optimal",
    "kInfeasible": "infeasible",
    "kUnbounded": "unbounded",
    "kUnboundedOrInfeasible": "infeasible-or-unbounded",
    "kTimeLimit": "time-out",
}


class Highs(Oracle):
    """HiGHS, on the problem as it is"""

    requires = "highspy>=1.16.1"
    takes_continuous = True

    def __init__(self, options: Mapping[str, str]) -> None:
        import highspy

        super().__init__(options)
        self._highspy = highspy
        if "time_limit" in options:
            raise limit_option("time_limit")
        solver = self._solver()
        for key, text in options.items():
            if isinstance(solver.getOptionValue(key)[1], float):  # HiGHS reads any word as the number 0.
                parse_option(key, text, 0.0)
        chosen = solver.getOptions()
        tolerance = chosen.mip_feasibility_tolerance
        self.precision = Precision(
            feasibility=tolerance,
            integrality=tolerance,
            relative_gap=chosen.mip_rel_gap,
            absolute_gap=max(chosen.mip_abs_gap, tolerance),  # A node must promise this much more.
            digits=17,
            optimality=chosen.dual_feasibility_tolerance,
            absolute_rows=True,
        )
        self._precision_of_an_lp = dataclasses.replace(
            self.precision, feasibility=chosen.primal_feasibility_tolerance, relative_gap=0
        )
        self.switches = {"presolve=off": "presolve", "mip_detect_symmetry=false": "symmetry"} | self._rules()

    def version(self) -> str:
        return str(self._solver().version())

    def solve(self, problem: Problem, time_limit: float) -> Answer:
        highspy, solver, given = self._highspy, self._solver(), for_floats(problem)
        solver.setOptionValue("time_limit", float(time_limit))
        statuses = []
        for j, (cost, (lower, upper)) in enumerate(zip(given.c, given.bounds, strict=True)):
            sides = as_float(lower, -math.inf), as_float(upper, math.inf)
            statuses.append(solver.addCol(float(cost), *sides, 0, [], []))
            if given.integer[j]:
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
        self._forget_threads()
        solver.run()
        status = solver.getModelStatus().name
        if status not in _STATUSES:
            return Answer("unknown", detail=status)
        incumbent = status == "kTimeLimit" and solver.getInfo().primal_solution_status == _FEASIBLE
        point = list(solver.getSolution().col_value)[: given.n] if status == "kOptimal" or incumbent else None
        precision = None if any(given.integer) else self._precision_of_an_lp
        return Answer(_STATUSES[status], point, model=given, precision=precision)

    def _rules(self) -> dict[str, str]:
        """The presolve rules that can be turned off. Their numbers differ by release, so its log is asked."""
        solver = self._highspy.Highs()
        with tempfile.NamedTemporaryFile("r") as log:
            settings = {"log_to_console": "false", "log_file": log.name, "log_dev_level": "1", "threads": "1"}
            for key, text in (settings | {"presolve_rule_off": str(2**30 - 1)}).items():
                solver.setOptionValue(key, text)
            solver.addCol(1, 0, 1, 0, [], [])
            solver.addRow(0, 1, 1, [0], [2])
            self._forget_threads()
            solver.presolve()
            solver.setOptionValue("log_file", "")
            rules = re.findall(r"(?m)^ +Rule +(\d+) \(.*\): (.+)", log.read())
        off = int(self.options.get("presolve_rule_off", 0))
        return {f"presolve_rule_off={off | 1 << int(bit)}": name.lower() for bit, name in rules}

    def _forget_threads(self) -> None:
        """Else an earlier run fixes the number of threads. Old releases, which are worth a hunt, cannot."""
        if hasattr(self._highspy.Highs, "resetGlobalScheduler"):
            self._highspy.Highs.resetGlobalScheduler(True)

    def _solver(self) -> Any:
        solver = self._highspy.Highs()
        for key, text in (_DEFAULTS | self.options).items():
            if solver.setOptionValue(key, text) != self._highspy.HighsStatus.kOk:
                raise bad_option(key, text)
        return solver

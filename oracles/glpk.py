"""GLPK, through swiglpk."""

import math
import time
from collections.abc import Mapping
from typing import Any

from iipref.crosscheck.protocol import Answer, Oracle, Precision
from iipref.problem import Problem, Side
from oracles.inputs import as_float, bad_option, for_floats, limit_option, parse_option

_ON_OR_OFF = "binarize clq_cuts cov_cuts flip fp_heur gmi_cuts mir_cuts presolve ps_heur sr_heur use_sol"
_RANGES: dict[str, tuple[float, float]] = {
    **dict.fromkeys(_ON_OR_OFF.split(), (0, 1)),
    **dict.fromkeys(["out_dly", "out_frq", "ps_tm_lim"], (0, 2**31 - 1)),
    **dict.fromkeys(["tol_int", "tol_obj"], (math.nextafter(0, 1), math.nextafter(1, 0))),
    "br_tech": (1, 5),
    "bt_tech": (1, 4),
    "cb_size": (0, 256),
    "mip_gap": (0, math.inf),
    "msg_lev": (0, 4),
    "pp_tech": (0, 2),
}
"""The fields of `glp_iocp`. On a value outside these, GLPK ends the process."""
_SWITCHES = {"presolve=off": "presolve", "pp_tech=0": "node presolve", "sr_heur=off": "rounding"}


class Glpk(Oracle):
    """GLPK, on the problem as it is"""

    requires = "swiglpk"
    takes_continuous = True
    switches = _SWITCHES

    def __init__(self, options: Mapping[str, str]) -> None:
        import swiglpk

        super().__init__(options)
        self._glp = swiglpk
        swiglpk.glp_term_out(swiglpk.GLP_OFF)
        chosen = self._parameters = swiglpk.glp_iocp()
        swiglpk.glp_init_iocp(chosen)
        chosen.presolve = swiglpk.GLP_ON
        for key, text in options.items():
            if key not in _RANGES:
                raise limit_option(key) if key == "tm_lim" else bad_option(key, text)
            value = getattr(swiglpk, f"GLP_{text.upper().removeprefix('GLP_')}", None)
            value = parse_option(key, text, getattr(chosen, key)) if value is None else value
            if not _RANGES[key][0] <= float(value) <= _RANGES[key][1]:
                raise bad_option(key, text)
            setattr(chosen, key, value)
        simplex = self._simplex_parameters = swiglpk.glp_smcp()
        swiglpk.glp_init_smcp(simplex)
        simplex.presolve = chosen.presolve
        self.precision = Precision(
            feasibility=simplex.tol_bnd,
            integrality=chosen.tol_int,
            relative_gap=max(chosen.mip_gap, chosen.tol_obj),
            absolute_gap=chosen.tol_obj,
            digits=17,
            optimality=simplex.tol_dj,
        )

    def version(self) -> str:
        return str(self._glp.glp_version())

    def solve(self, problem: Problem, time_limit: float) -> Answer:
        given = for_floats(problem)
        model = self._glp.glp_create_prob()
        try:
            self._fill(model, given)
            return self._optimise(model, given, time_limit)
        finally:
            self._glp.glp_delete_prob(model)

    def _fill(self, model: Any, problem: Problem) -> None:
        glp = self._glp
        glp.glp_set_obj_dir(model, glp.GLP_MAX if problem.sense == "max" else glp.GLP_MIN)
        rows = list(zip(problem.rows, problem.lower, problem.upper, strict=True))
        for j, (cost, (lower, upper)) in enumerate(zip(problem.c, problem.bounds, strict=True)):
            column = glp.glp_add_cols(model, 1)
            glp.glp_set_col_kind(model, column, glp.GLP_IV if problem.integer[j] else glp.GLP_CV)
            glp.glp_set_obj_coef(model, column, float(cost))
            # GLPK refuses fractional or crossed bounds on an integer, but takes them as rows.
            fractional = any(side and side.denominator != 1 for side in (lower, upper))
            if _crossed(lower, upper) or (fractional and problem.integer[j]):
                rows.append((((j, 1),), lower, upper))
                lower = upper = None
            glp.glp_set_col_bnds(model, column, *self._interval(lower, upper))
        for vector, lower, upper in rows:
            columns, values = glp.intArray(len(vector) + 1), glp.doubleArray(len(vector) + 1)
            for place, (j, value) in enumerate(vector, 1):
                columns[place], values[place] = j + 1, float(value)
            for sides in [(lower, None), (None, upper)] if _crossed(lower, upper) else [(lower, upper)]:
                row = glp.glp_add_rows(model, 1)
                glp.glp_set_mat_row(model, row, len(vector), columns, values)
                glp.glp_set_row_bnds(model, row, *self._interval(*sides))

    def _interval(self, lower: Side, upper: Side) -> tuple[int, float, float]:
        glp, low, high = self._glp, as_float(lower, 0), as_float(upper, 0)
        if lower is None:
            return glp.GLP_FR if upper is None else glp.GLP_UP, low, high
        return glp.GLP_LO if upper is None else glp.GLP_FX if low == high else glp.GLP_DB, low, high

    def _optimise(self, model: Any, problem: Problem, time_limit: float) -> Answer:
        glp, end = self._glp, time.monotonic() + time_limit
        is_lp = not any(problem.integer)
        if is_lp or not self._parameters.presolve:  # Without presolve, the search starts from a solved LP.
            self._simplex_parameters.tm_lim = _milliseconds_until(end)
            code, status = glp.glp_simplex(model, self._simplex_parameters), glp.glp_get_status(model)
            if code == 0 and status == glp.GLP_UNBND:
                return Answer("unbounded" if is_lp else "infeasible-or-unbounded", model=problem)
            if is_lp or code or status != glp.GLP_OPT:
                point = [glp.glp_get_col_prim(model, j + 1) for j in range(problem.n)]
                return self._answer(code, status, point, problem)
        self._parameters.tm_lim = _milliseconds_until(end)
        code, status = glp.glp_intopt(model, self._parameters), glp.glp_mip_status(model)
        return self._answer(
            code, status, [glp.glp_mip_col_val(model, j + 1) for j in range(problem.n)], problem
        )

    def _answer(self, code: int, status: int, point: list[float], problem: Problem) -> Answer:
        glp = self._glp
        if code == glp.GLP_EMIPGAP or (code == 0 and status == glp.GLP_OPT):
            return Answer("optimal", point, model=problem)
        if code == glp.GLP_ENOPFS or (code == 0 and status == glp.GLP_NOFEAS):
            return Answer("infeasible", model=problem)
        if code == glp.GLP_ENODFS:
            return Answer("infeasible-or-unbounded", model=problem)
        if code == glp.GLP_ETMLIM:
            return Answer("time-out", point if status == glp.GLP_FEAS else None)
        return Answer("unknown", detail=f"GLPK code {code}")


def _milliseconds_until(end: float) -> int:
    return int(max(end - time.monotonic(), 0) * 1000)


def _crossed(lower: Side, upper: Side) -> bool:
    return lower is not None and upper is not None and lower > upper

"""GLPK, through swiglpk."""

import time
from collections.abc import Mapping
from typing import Any

from iipref.crosscheck.protocol import Answer, Oracle, Precision
from iipref.problem import Problem, Side
from oracles.inputs import as_float, bad_option, for_floats, parse_option


class Glpk(Oracle):
    """GLPK, on the problem as it is"""

    requires = "swiglpk"

    def __init__(self, options: Mapping[str, str]) -> None:
        import swiglpk

        super().__init__(options)
        self._glp = swiglpk
        swiglpk.glp_term_out(swiglpk.GLP_OFF)
        chosen = self._parameters = swiglpk.glp_iocp()
        swiglpk.glp_init_iocp(chosen)
        chosen.presolve = swiglpk.GLP_ON
        for key, text in options.items():
            if not isinstance(getattr(chosen, key, None), int | float):
                raise bad_option(key, text)
            constant = getattr(swiglpk, f"GLP_{text.upper().removeprefix('GLP_')}", None)
            setattr(
                chosen, key, parse_option(key, text, getattr(chosen, key)) if constant is None else constant
            )
        self.precision = Precision(
            1e-7, chosen.tol_int, max(chosen.mip_gap, chosen.tol_obj), chosen.tol_obj, 17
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
            glp.glp_set_col_kind(model, column, glp.GLP_IV)
            glp.glp_set_obj_coef(model, column, float(cost))
            # GLPK refuses fractional or crossed bounds on an integer, but takes them as rows.
            if _crossed(lower, upper) or any(side and side.denominator != 1 for side in (lower, upper)):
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
        if not self._parameters.presolve:  # The search then starts from a solved relaxation.
            glp.glp_simplex(model, None)
            if glp.glp_get_status(model) == glp.GLP_NOFEAS:
                return Answer("infeasible", model=problem)
            if glp.glp_get_status(model) == glp.GLP_UNBND:
                return Answer("infeasible-or-unbounded", model=problem)
        self._parameters.tm_lim = int(max(end - time.monotonic(), 0) * 1000)
        code, status = glp.glp_intopt(model, self._parameters), glp.glp_mip_status(model)
        if code == glp.GLP_EMIPGAP or (code == 0 and status == glp.GLP_OPT):
            return Answer(
                "optimal", [glp.glp_mip_col_val(model, j + 1) for j in range(problem.n)], model=problem
            )
        if code == glp.GLP_ENOPFS or (code == 0 and status == glp.GLP_NOFEAS):
            return Answer("infeasible", model=problem)
        if code == glp.GLP_ENODFS:
            return Answer("infeasible-or-unbounded", model=problem)
        return Answer("time-out") if code == glp.GLP_ETMLIM else Answer("unknown", detail=f"GLPK code {code}")


def _crossed(lower: Side, upper: Side) -> bool:
    return lower is not None and upper is not None and lower > upper

"""OR-Tools CP-SAT, which computes in 64-bit integers and needs a bound on every variable."""

import importlib.metadata
import math
import time
from collections.abc import Mapping, Sequence

from iipref.crosscheck.protocol import Answer, Oracle, Precision
from iipref.errors import InputError
from iipref.problem import Problem
from oracles.box import solve_in_box
from oracles.inputs import WholeRow, bad_option, limit_option, whole_costs, whole_rows

_LARGEST = 2**62 - 1
_FIRST_LOOK = 2**20  # the box in which to seek a first point: a larger one is likelier to overflow too
_SWITCHES = {
    "cp_model_presolve=false": "presolve",
    "cp_model_probing_level=0": "probing",
    "linearization_level=0": "the LP",
    "symmetry_level=0": "symmetry",
}


class CpSat(Oracle):
    """OR-Tools CP-SAT, in a box that keeps an optimum"""

    requires = "ortools>=9.15"
    switches = _SWITCHES

    def __init__(self, options: Mapping[str, str]) -> None:
        import flint  # noqa: F401  (the box needs it, and imports are not to be timed)
        from ortools.sat.python import cp_model

        super().__init__(options)
        self._cp = cp_model
        self._solver = cp_model.CpSolver()
        parameters = self._solver.parameters
        parameters.num_workers = 1
        parameters.absolute_gap_limit = 0
        parameters.catch_sigint_signal = False
        for key, text in options.items():
            if not parameters.merge_text_format(f"{key}: {text}"):
                raise bad_option(key, text)
            if parameters.max_time_in_seconds != math.inf:
                raise limit_option(key)
        # Values are checked only by a solve, and some only in their combination.
        if options and self._solver.solve(cp_model.CpModel()) == cp_model.MODEL_INVALID:
            complaint = self._solver.solution_info()
            key = next((key for key in options if key in complaint), next(iter(options)))
            raise InputError(f"{bad_option(key, options[key])}: {complaint}")
        self.precision = Precision(
            relative_gap=parameters.relative_gap_limit, absolute_gap=parameters.absolute_gap_limit
        )

    def version(self) -> str:
        return importlib.metadata.version("ortools")

    def solve(self, problem: Problem, time_limit: float) -> Answer:
        end = time.monotonic() + time_limit
        try:
            return solve_in_box(problem, lambda inside: self._solve_boxed(inside, end))
        except OverflowError:
            # The points that are as good as a known one often fit in a far smaller box.
            narrowed = self._cut_off(problem, end)
            if narrowed is None:
                raise
            return solve_in_box(narrowed, lambda inside: self._solve_boxed(inside, end))

    def _cut_off(self, problem: Problem, end: float) -> Problem | None:
        """The problem with a row that asks for the value of some point near the origin, if there is one."""
        near = [
            (-_FIRST_LOOK if lower is None else lower, _FIRST_LOOK if upper is None else upper)
            for lower, upper in problem.bounds
        ]
        x = self._solve_boxed(problem.replace(bounds=near), (time.monotonic() + end) / 2).x
        if x is None or problem.violations(x):
            return None
        value = problem.value(x) - problem.offset
        lower, upper = (value, None) if problem.sense == "max" else (None, value)
        return problem.replace(
            A=[*map(dict, problem.rows), problem.c],
            lower=[*problem.lower, lower],
            upper=[*problem.upper, upper],
            row_names=None,
        )

    def _solve_boxed(self, problem: Problem, end: float) -> Answer:
        rows = whole_rows(problem)
        rows, bounds = rows[: problem.m], rows[problem.m :]
        sizes = [max(abs(bound.lower or 0), abs(bound.upper or 0), 1) for bound in bounds]
        model = self._cp.CpModel()
        x = []
        for bound in bounds:
            _reach(bound.terms, sizes)
            x.append(model.new_int_var(bound.lower or 0, max(bound.lower or 0, bound.upper or 0), ""))
        crossed = [bound for bound in bounds if (bound.lower or 0) > (bound.upper or 0)]
        for row in rows + crossed:
            intervals = _clipped(row, _reach(row.terms, sizes))
            total = self._cp.LinearExpr.weighted_sum([x[j] for j, _ in row.terms], [a for _, a in row.terms])
            for lower, upper in intervals:
                model.add_linear_constraint(total, lower, upper)
        costs = whole_costs(problem)
        _reach(costs, sizes)
        objective = self._cp.LinearExpr.weighted_sum([x[j] for j, _ in costs], [cost for _, cost in costs])
        (model.maximize if problem.sense == "max" else model.minimize)(objective)
        self._solver.parameters.max_time_in_seconds = max(end - time.monotonic(), 0)
        status = self._solver.solve(model)
        if status == self._cp.MODEL_INVALID:
            raise OverflowError(self._solver.solution_info().partition("\n")[0])
        point = None
        if status in (self._cp.OPTIMAL, self._cp.FEASIBLE):
            point = [self._solver.value(variable) for variable in x]
        if status == self._cp.OPTIMAL:
            return Answer("optimal", point, model=problem)
        return (
            Answer("infeasible", model=problem)
            if status == self._cp.INFEASIBLE
            else Answer("time-out", point)
        )


def _reach(terms: Sequence[tuple[int, int]], sizes: Sequence[int]) -> int:
    """A bound on the size of the sum. CP-SAT's own layer would wrap or round a larger one in silence."""
    reach = sum(abs(value) * sizes[j] for j, value in terms)
    if reach >= _LARGEST:
        raise OverflowError("a sum could pass 62 bits")
    return reach


def _clipped(row: WholeRow, reach: int) -> list[tuple[int, int]]:
    """The sides within range. Crossed ones are given apart: CP-SAT lets a constant into an empty interval."""
    lower = -reach if row.lower is None else max(-reach, min(row.lower, reach + 1))
    upper = reach if row.upper is None else min(reach, max(row.upper, -reach - 1))
    return [(lower, upper)] if lower <= upper else [(lower, reach + 1), (-reach - 1, upper)]

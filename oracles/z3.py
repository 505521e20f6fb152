"""Z3's optimiser, which is exact."""

from collections.abc import Mapping, Sequence
from typing import Any

from iipref.crosscheck.protocol import Answer, Oracle
from iipref.exact import parse_number, to_text
from iipref.problem import Problem
from oracles.inputs import bad_option, limit_option, whole_costs, whole_rows


class Z3(Oracle):
    """Z3's optimiser, in exact arithmetic"""

    requires = "z3-solver"
    takes_continuous = True

    def __init__(self, options: Mapping[str, str]) -> None:
        import z3

        super().__init__(options)
        self._z3 = z3
        for key, text in options.items():
            if key.lower() in ("timeout", "opt.timeout"):
                raise limit_option(key)
            try:
                z3.set_param(key, text)  # This only warns of a bad name or value, so it is read back.
                taken = z3.get_param(key) == text
            except z3.Z3Exception:
                taken = False
            if not taken:
                raise bad_option(key, text)

    def version(self) -> str:
        return str(self._z3.get_version_string())

    def solve(self, problem: Problem, time_limit: float) -> Answer:
        z3 = self._z3
        context = z3.Context()  # A shared one would let earlier problems sway this one.
        solver = z3.Optimize(ctx=context)
        solver.set(timeout=int(time_limit * 1000) + 1)
        x = [(z3.Int if integer else z3.Real)(f"x{j}", context) for j, integer in enumerate(problem.integer)]

        def number(value: int) -> Any:
            return z3.IntVal(to_text(value), context)

        def total(terms: Sequence[tuple[int, int]]) -> Any:
            return z3.Sum([number(value) * x[j] for j, value in terms] or [number(0)])

        for terms, lower, upper in whole_rows(problem):
            if lower is not None:
                solver.add(total(terms) >= number(lower))
            if upper is not None:
                solver.add(total(terms) <= number(upper))
        sign = 1 if problem.sense == "max" else -1
        goal = solver.maximize(total([(j, sign * cost) for j, cost in whole_costs(problem)]))
        status = solver.check()
        if status == z3.unsat:
            return Answer("infeasible")
        if status != z3.sat:
            return Answer("time-out", detail=solver.reason_unknown())
        if goal.upper_values()[0].as_string() != "0":  # The coefficient of infinity.
            return Answer("unbounded")
        values = [solver.model().eval(variable, model_completion=True) for variable in x]
        return Answer("optimal", [parse_number(value.as_string()) for value in values])

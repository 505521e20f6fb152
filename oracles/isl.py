"""isl, the integer set library, through islpy. It is exact, and has no time limit but the worker's."""

import importlib.metadata
from collections.abc import Mapping, Sequence

from iipref.crosscheck.protocol import Answer, Oracle
from iipref.exact import parse_number, to_text
from iipref.problem import Problem
from oracles.inputs import bad_option, whole_costs, whole_rows


class Isl(Oracle):
    """isl, the integer set library, in exact arithmetic"""

    requires = "islpy"

    def __init__(self, options: Mapping[str, str]) -> None:
        import islpy

        super().__init__(options)
        self._isl = islpy
        for key, text in options.items():
            raise bad_option(key, text)

    def version(self) -> str:
        return f"islpy {importlib.metadata.version('islpy')}"

    def solve(self, problem: Problem, time_limit: float) -> Answer:
        isl = self._isl
        space = f"[{', '.join(f'x{j}' for j in range(problem.n))}]"
        conditions = ["0 = 0"]
        for terms, lower, upper in whole_rows(problem):
            conditions += [] if lower is None else [f"{_total(terms)} >= {to_text(lower)}"]
            conditions += [] if upper is None else [f"{_total(terms)} <= {to_text(upper)}"]
        points = isl.Set(f"{{ {space} : {' and '.join(conditions)} }}")
        if points.is_empty():
            return Answer("infeasible")
        objective = _total(whole_costs(problem))
        extreme = points.max_val if problem.sense == "max" else points.min_val
        best = extreme(isl.Aff(f"{{ {space} -> [({objective})] }}"))
        if not best.is_int():
            return Answer("unbounded")
        point = points.intersect(isl.Set(f"{{ {space} : {objective} = {best.to_str()} }}")).sample_point()
        values = [point.get_coordinate_val(isl.dim_type.set, j) for j in range(problem.n)]
        return Answer("optimal", [parse_number(value.to_str()) for value in values])


def _total(terms: Sequence[tuple[int, int]]) -> str:
    return "0" + "".join(f" {'-' if value < 0 else '+'} {to_text(abs(value))}*x{j}" for j, value in terms)

"""CBC through PuLP 3 or 4: on the problem as it is, or on the thesis's four-block form (2.3)."""

import dataclasses
import importlib.metadata
import math
import operator
import os
import tempfile
import time
from collections.abc import Mapping, Sequence
from typing import Any

from iipref.crosscheck.protocol import Answer, Claim, Oracle, printing_error
from iipref.exact import Number, Vector, parse_number, sparse, to_number
from iipref.formats import four_block
from iipref.problem import Problem, Side
from iipref.proof.checker.statement import interval_constraints
from oracles.box import solve_in_box
from oracles.cbc_program import DIGITS_WRITTEN, CbcProgram
from oracles.inputs import for_floats

# PuLP 4 has -7 where CBC says "Optimal (within gap tolerance)", which it does even with the gaps at 0.
_STATUSES: dict[int, Claim] = {1: "optimal", -7: "optimal", -1: "infeasible", -2: "unbounded"}
_TIME_LIMIT = -4
_SWITCHES = {
    "preprocess=off": "preprocessing",
    "presolve=off": "LP presolve",
    "cuts=off": "cuts",
    "heuristicsOnOff=off": "heuristics",
    "scaling=off": "scaling",
}
_RELATIONS = {"<=": operator.le, ">=": operator.ge, "=": operator.eq}


class CbcDirect(Oracle):
    """CBC through PuLP, on the problem as it is"""

    requires = "pulp[cbc]"
    takes_continuous = True
    switches = _SWITCHES

    def __init__(self, options: Mapping[str, str]) -> None:
        import pulp

        super().__init__(options)
        self._pulp = pulp
        self._program = CbcProgram(pulp)
        self._program.check_options(options)
        # The user's options come last, and so override the gaps.
        self._settings = ["ratio 0", "allow 0", *(f"{key} {text}" for key, text in options.items())]
        self.precision = self._program.precision(self._settings)

    def version(self) -> str:
        return f"{self._program.version()} (PuLP {importlib.metadata.version('pulp')})"

    def solve(self, problem: Problem, time_limit: float) -> Answer:
        given = for_floats(problem, DIGITS_WRITTEN)
        model, x = self._model(given)
        options = list(self._settings)
        solver = self._pulp.COIN_CMD(
            path=self._program.path, msg=False, timeLimit=time_limit, options=options
        )
        solver.tmpDir = os.path.relpath(tempfile.gettempdir())  # PuLP splits its paths at blanks.
        start = time.monotonic()
        result = model.solve(solver)
        status = int(getattr(result, "status", result))
        # Cut short in preprocessing, CBC says "infeasible"; cut short with a point, PuLP 3 says "optimal".
        has_point = getattr(result, "has_solution", status == 1)
        point = [variable.value() or 0 for variable in x] if has_point else None
        stopped = status == _TIME_LIMIT or (status == 1 and getattr(model, "sol_status", 1) != 1)
        if stopped or time.monotonic() - start >= time_limit:
            return Answer("time-out", point)
        if status not in _STATUSES:
            return Answer("unknown", detail=f"PuLP status {status}")
        # PuLP 3 leaves the sense to a flag; PuLP 4, which has no such constant, negates the costs.
        flags = ["max"] * (given.sense == "max" and hasattr(self._pulp, "LpStatusOptimal")) + options
        precision = self.precision
        if all(problem.integer):
            precision = dataclasses.replace(precision, digits_printed=self._program.digits_of_integers)
        return Answer(_STATUSES[status], point, model=_as_written(model, flags), precision=precision)

    def _model(self, problem: Problem) -> tuple[Any, list[Any]]:
        pulp = self._pulp
        model = pulp.LpProblem("model", pulp.LpMaximize if problem.sense == "max" else pulp.LpMinimize)
        rows = list(zip(problem.rows, problem.lower, problem.upper, strict=True))
        x = []
        for j, (lower, upper) in enumerate(problem.bounds):
            if lower is not None and upper is not None and lower > upper:  # CBC refuses such a file.
                rows.append((((j, 1),), None, upper))
                upper = None
            kind = "Integer" if problem.integer[j] else "Continuous"
            x.append(model.add_variable(f"x{j:07}", _side(lower), _side(upper), kind))
        # PuLP drops a variable that stands in no row and has no cost, so its bounds become a row.
        used = {j for row, *sides in rows for j, _ in row if sides != [None, None]}
        idle = [j for j in range(problem.n) if j not in used and not problem.c[j]]
        rows += [(((j, 1),), *problem.bounds[j]) for j in idle]

        def total(vector: Vector) -> Any:
            return pulp.lpSum([float(value) * x[j] for j, value in vector])

        # To an objective with no terms PuLP would add a variable, and CBC's faults can hang on that.
        model += total(sparse(problem.c) or (((0, 1), (0, -1)) if x else ()))
        for row in rows:
            for vector, relation, side in interval_constraints(*row):
                model += _RELATIONS[relation](total(vector), float(side))
        return model, x


class Cbc(CbcDirect):
    """CBC through PuLP, on the boxed four-block form"""

    def __init__(self, options: Mapping[str, str]) -> None:
        import flint  # noqa: F401  (the box needs it, and imports are not to be timed)

        super().__init__(options)
        # It never meets an unbounded relaxation.
        self.precision = dataclasses.replace(self.precision, unsure_when_unbounded=False)

    def solve(self, problem: Problem, time_limit: float) -> Answer:
        end = time.monotonic() + time_limit
        for_floats(problem, DIGITS_WRITTEN)  # Refuse before the box is paid for.
        return solve_in_box(problem, lambda inside: self._solve_split(problem, inside, end))

    def _solve_split(self, problem: Problem, inside: Problem, end: float) -> Answer:
        """With x = u - v, every x in the box has a split in which u or v is zero."""
        form = four_block(inside.replace(bounds=problem.bounds))
        reaches = [upper or 0 for _, upper in inside.bounds] + [-(lower or 0) for lower, _ in inside.bounds]
        # A bound that PuLP would round could cut the optimum off, and is better left out. A continuous
        # part needs none, as nothing branches on it, and a bound would invite two large halves.
        bounds = [
            (0, max(math.floor(reach), 0) if integer and reach < 10**DIGITS_WRITTEN else None)
            for reach, integer in zip(reaches, problem.integer * 2, strict=True)
        ]
        form = form.replace(bounds=[*bounds, *form.bounds[len(bounds) :]])
        answer = super().solve(form, max(end - time.monotonic(), 0.001))
        if answer.x is None:
            return answer
        parts = list(zip(answer.x[: problem.n], answer.x[problem.n : 2 * problem.n], strict=True))
        if any(
            u and v and max(u, v) >= 10**self._program.digits_of_integers
            for (u, v), integer in zip(parts, problem.integer, strict=True)
            if integer
        ):
            raise OverflowError("CBC prints too few digits to give the difference of a split")
        # A small difference of two large parts is off by what printing took from both.
        errors = [
            sum(self._printing_error(part, integer) for part in pair)
            for pair, integer in zip(parts, problem.integer, strict=True)
        ]
        x = [
            u - v if integer else to_number(u) - to_number(v)
            for (u, v), integer in zip(parts, problem.integer, strict=True)
        ]
        return dataclasses.replace(answer, x=x, errors=None if all(problem.integer) else errors)

    def _printing_error(self, value: float, integer: bool) -> Number:
        digits = self._program.digits_of_integers if integer else self._program.digits_of_fractions
        return printing_error(parse_number(repr(value)), digits, integer)


def _as_written(model: Any, flags: Sequence[str]) -> str:
    """PuLP's own file, since a fault of CBC's can hang even on how a number is spelt."""
    with tempfile.NamedTemporaryFile("r", suffix=".mps") as file:
        model.writeMPS(file.name, rename=True)
        return f"* cbc as-solved.mps {' '.join(f'-{flag}' for flag in flags)} -solve\n{file.read()}"


def _side(side: Side) -> float | None:
    return None if side is None else float(side)

"""The exact simplex method on a sparse program, from any guess at a basis.

Costs that make the guess dual infeasible are shifted away. Dual steps then reach a feasible point, and primal
steps with the true costs the optimum. Each step factors afresh, since a good guess leaves few to take.
"""

import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Literal, NamedTuple

from iipref.exact import Number, divide
from iipref.lp.program import Basis, Box, Program
from iipref.lp.sparse_lu import Entries, Factors

# After so many steps, and some more for each row, Bland's rule takes over. It is slow, but cannot cycle.
_PATIENCE = 100


class Solution(NamedTuple):
    """`scale` times the costs, less the weighted rows, leaves what the bounds of x make up.

    If infeasible, the scale is 0. If unbounded, `x` is feasible and `ray` improves on it.
    """

    status: Literal["optimal", "infeasible", "unbounded"]
    x: list[Number]
    scale: int
    weights: dict[int, int]
    """By the row's variable."""
    ray: list[int]


def solve(program: Program, box: Box, guess: Basis, poll: Callable[[], None]) -> Solution:
    """No lower bound may be above its upper."""
    return _Simplex(program, box, guess, poll).run(guess.suspect)


class _Simplex:
    def __init__(self, program: Program, box: Box, guess: Basis, poll: Callable[[], None]) -> None:
        self._program, self._poll, self._n = program, poll, program.n
        self._lower, self._upper = box
        self._basic, self._at_upper = set(guess.basic), set(guess.at_upper)
        self._steps_left = _PATIENCE + 2 * len(program.rows)
        self._factor()

    def run(self, suspect: int) -> Solution:
        costs = {j: cost for j, cost in enumerate(self._program.costs) if cost}
        prices, scale = self._prices(costs)
        wrong = {}
        for variable in self._improving(prices, -1):
            if self._lower[variable] is None or self._upper[variable] is None:
                wrong[variable] = prices[variable]
            else:
                self._at_upper ^= {variable}
        shifted = {v: scale * costs.get(v, 0) - wrong.get(v, 0) for v in {*costs, *wrong}} if wrong else costs
        values, denominator = self._vertex()
        while broken := self._broken(values, denominator, suspect):
            if farkas := self._dual_step(*broken, shifted):
                return Solution("infeasible", [], 0, self._on_rows(farkas), [])
            (values, denominator), prices = self._vertex(), {}
        if not prices:
            prices, scale = self._prices(costs)
        ray: list[int] = []
        while not ray and (improving := self._improving(prices, -1)):
            entering = (
                min(improving) if self._steps_left < 0 else max(improving, key=lambda v: abs(prices[v]))
            )
            ray = self._primal_step(entering, 1 if prices[entering] < 0 else -1, values, denominator)
            (values, denominator), (prices, scale) = self._vertex(), self._prices(costs)
        x = [divide(value, denominator) for value in values[: self._n]]
        return Solution("unbounded" if ray else "optimal", x, scale, self._on_rows(prices), ray)

    def _factor(self) -> None:
        """What the factors cannot use leaves the basis, and the rows that they leave out enter it."""
        n, basic = self._n, self._basic
        rows = {
            variable: {j: entry for j, entry in row if j in basic}
            for variable, row in enumerate(self._program.rows, n)
            if variable not in basic
        }
        self._factors = Factors(rows, self._poll)
        self._basic = self._factors.columns | (set(range(n, len(self._lower))) - self._factors.rows)

    def _resting_value(self, variable: int) -> Number:
        lower, upper = self._lower[variable], self._upper[variable]
        return upper if upper is not None and (lower is None or variable in self._at_upper) else lower or 0

    def _vertex(self) -> tuple[list[int], int]:
        nonbasic = [variable for variable in range(len(self._lower)) if variable not in self._basic]
        return self._point({v: value for v in nonbasic if (value := self._resting_value(v))})

    def _point(self, nonbasic: Mapping[int, Number]) -> tuple[list[int], int]:
        """The values of all variables, over one denominator."""
        self._poll()
        n, columns = self._n, self._program.columns
        given, denominator = _over_one_denominator(nonbasic)
        sides = {variable: value for variable, value in given.items() if variable >= n}
        for j, value in given.items():
            for variable, entry in columns[j] if j < n else ():
                sides[variable] = sides.get(variable, 0) - entry * value
        solved, more = _over_one_denominator(self._factors.solve(sides))
        values = [0] * len(self._lower)
        for j, value in (solved | {j: value * more for j, value in given.items() if j < n}).items():
            values[j] = value
            for variable, entry in columns[j]:
                values[variable] += entry * value
        return values, denominator * more

    def _prices(self, costs: Mapping[int, int]) -> tuple[dict[int, int], int]:
        """A sum of variables in terms of the nonbasic ones, over one denominator."""
        self._poll()
        n, rows = self._n, self._program.rows
        in_x = {j: cost for j, cost in costs.items() if j < n}
        for variable, cost in costs.items():
            for j, entry in rows[variable - n] if variable >= n else ():
                in_x[j] = in_x.get(j, 0) + cost * entry
        weights, scale = _over_one_denominator(self._factors.solve_transposed(in_x))
        left = {j: scale * cost for j, cost in in_x.items()}
        for variable, weight in weights.items():
            for j, entry in rows[variable - n]:
                left[j] = left.get(j, 0) - weight * entry
        return {variable: price for variable, price in (left | weights).items() if price}, scale

    def _improving(self, prices: Mapping[int, int], sign: int) -> list[int]:
        """The nonbasic variables that have room to raise `sign` times the sum with these prices."""
        return [
            variable
            for variable, price in prices.items()
            if self._resting_value(variable) != (self._upper if sign * price > 0 else self._lower)[variable]
        ]

    def _broken(self, values: list[int], denominator: int, suspect: int) -> tuple[int, int] | None:
        """A basic variable outside its bounds, and the way that it must move."""
        misses = {}
        for variable in self._basic:
            for way, bound in ((1, self._lower[variable]), (-1, self._upper[variable])):
                if bound is not None:
                    miss = way * (bound.numerator * denominator - values[variable] * bound.denominator)
                    if miss > 0:
                        misses[variable, way] = (variable == suspect, miss // bound.denominator)
        return (
            min(misses, default=None)
            if self._steps_left < 0
            else max(misses, key=misses.__getitem__, default=None)
        )

    def _dual_step(self, leaving: int, way: int, costs: Mapping[int, int]) -> dict[int, int] | None:
        """Bring a variable to its bound. If that cannot be, return the weights that show it."""
        rates, scale = self._prices({leaving: 1})
        if not (candidates := self._improving(rates, way)):
            return {variable: -way * rate for variable, rate in rates.items()} | {leaving: way * scale}
        prices, _ = self._prices(costs)

        def rank(variable: int) -> tuple[Number, int]:
            size = abs(rates[variable])
            return divide(abs(prices.get(variable, 0)), size), variable if self._steps_left < 0 else -size

        self._exchange(min(candidates, key=rank), leaving, way < 0)
        return None

    def _primal_step(self, entering: int, way: int, values: list[int], denominator: int) -> list[int]:
        """Move a variable until some bound stops it. If none does, return the ray."""
        rates, _ = self._point({entering: way})
        stops = [
            ((bound * denominator - values[variable]) / Fraction(rate), variable)
            for variable, rate in enumerate(rates)
            if rate and (bound := (self._upper if rate > 0 else self._lower)[variable]) is not None
        ]
        if not stops:
            return rates[: self._n]
        _, leaving = min(stops)
        self._exchange(entering, leaving, rates[leaving] > 0)
        return []

    def _exchange(self, entering: int, leaving: int, at_upper: bool) -> None:
        self._steps_left -= 1
        self._basic = (self._basic | {entering}) - {leaving}
        (self._at_upper.add if at_upper else self._at_upper.discard)(leaving)
        if entering != leaving:
            self._factor()

    def _on_rows(self, prices: Mapping[int, int]) -> dict[int, int]:
        return {variable: price for variable, price in prices.items() if variable >= self._n}


def _over_one_denominator(values: Mapping[int, Number] | Entries) -> tuple[dict[int, int], int]:
    denominator = math.lcm(*{int(value.denominator) for value in values.values()})
    return {
        key: int(value.numerator) * (denominator // int(value.denominator))
        for key, value in values.items()
        if value
    }, denominator

"""The exact simplex method, on integers alone.

The first n variables are x, and each later one is an integer combination of x. Any may have integer
sides. Invariant: `det * basic[i] = rows[i] · nonbasic`, with `det > 0`, and `values[i]` is that sum at the
nonbasic values `at`, which lie within their sides. Rows are replaced and never changed, so copies share them.
"""

from collections.abc import Callable, Sequence
from operator import mul
from typing import cast

from flint import fmpz, fmpz_mat

from iipref.exact import IntVector
from iipref.lp.matrices import dense_row, integer_rows, scaled_inverse

Sides = list[int | None]

# Past this size, FLINT's division repays its cost for each call.
_LONG_BITS = 1500
# With fewer variables the pivots are quicker, and with more bits FLINT could outlast the time limit.
_INVERTED_FROM, _MOST_INVERTED_BITS = 5, 100_000


class Simplex:
    def __init__(
        self, n: int, vectors: Sequence[IntVector], lower: Sides, upper: Sides, poll: Callable[[], None]
    ) -> None:
        """`vectors` defines the variables after x. `lower` and `upper` are shared with the caller."""
        self.n, self.lower, self.upper, self._poll = n, lower, upper, poll
        self.det: int = 1
        self.nonbasic = list(range(n))
        self.at = [self._clamped(j, 0) for j in range(n)]
        self.basic = list(range(n, n + len(vectors)))
        self.rows = [dense_row(vector, n) for vector in vectors]
        self.values: list[int] = [sum(map(mul, row, self.at)) for row in self.rows]
        if not self._start_by_inversion():
            self._start_from_sides()

    def copy(self, lower: Sides, upper: Sides, poll: Callable[[], None]) -> "Simplex":
        twin = Simplex.__new__(Simplex)
        twin.n, twin.det = self.n, self.det
        twin.lower, twin.upper, twin._poll = lower, upper, poll
        twin.nonbasic, twin.at = self.nonbasic[:], self.at[:]
        twin.basic, twin.rows, twin.values = self.basic[:], self.rows[:], self.values[:]
        return twin

    def row(self, variable: int) -> list[int]:
        """`det` times the variable, in terms of the nonbasic ones."""
        if variable in self.nonbasic:
            return [self.det if other == variable else 0 for other in self.nonbasic]
        return self.rows[self.basic.index(variable)]

    def value(self, variable: int) -> int:
        """`det` times the variable's value."""
        if variable in self.nonbasic:
            return self.det * self.at[self.nonbasic.index(variable)]
        return self.values[self.basic.index(variable)]

    def all_values(self) -> dict[int, int]:
        values = dict(zip(self.basic, self.values, strict=True))
        values.update(zip(self.nonbasic, [self.det * value for value in self.at], strict=True))
        return values

    def has_sides(self, variable: int) -> bool:
        return self.lower[variable] is not None or self.upper[variable] is not None

    def add(self, variable: int, row: list[int]) -> None:
        self.basic.append(variable)
        self.rows.append(row)
        self.values.append(sum(map(mul, row, self.at)))

    def forget(self, variable: int) -> None:
        """Stop tracking a variable that has no sides, to save its row's share of each pivot."""
        if variable in self.basic:
            i = self.basic.index(variable)
            del self.basic[i], self.rows[i], self.values[i]

    def follow_sides(self, variable: int) -> None:
        """Call after narrowing a variable's sides."""
        if variable in self.nonbasic:
            j = self.nonbasic.index(variable)
            self._move(j, self._clamped(variable, self.at[j]))

    def rescale(self, variable: int, new: int, old: int) -> None:
        """A variable that was `old` times an integer vector is now `new` times it, and has new sides."""
        if variable in self.basic:
            i = self.basic.index(variable)
            self.rows[i] = [entry * new // old for entry in self.rows[i]]
        else:
            j = self.nonbasic.index(variable)
            self.det = self.det * new // old
            self.rows = [[a if k == j else a * new // old for k, a in enumerate(row)] for row in self.rows]
            self.at[j] = self._clamped(variable, self.at[j] * new // old)
        self.values = [sum(map(mul, row, self.at)) for row in self.rows]

    def restore(self, goal: int | None = None) -> tuple[int, int] | None:
        """Reach a feasible point by dual steps, keeping `goal` maximal if it was.

        If there is none, return a variable and a sign: `sign * variable` is at its greatest, and too small.
        """
        patience = 2 * len(self.lower) + 10
        while True:
            self._poll()
            # Bland's rule is slow but cannot cycle.
            patience -= 1
            broken = self._broken_row(goal, by_index=patience < 0)
            if broken is None:
                return None
            i, sign, side = broken
            costs = None if goal is None else self.row(goal)
            j = self._cheapest_column(self.rows[i], sign, costs, by_index=patience < 0)
            if j is None:
                return self.basic[i], sign
            self._pivot(i, j, side)

    def maximise(self, variable: int, sign: int) -> dict[int, int] | None:
        """From a feasible point, make `sign * variable` greatest by primal steps.

        If it has no bound, return a ray: how much each variable moves along it.
        """
        patience = 2 * len(self.lower) + 10
        while True:
            self._poll()
            patience -= 1
            costs = self.row(variable)
            columns = self.helpful_columns(costs, sign)
            if not columns:
                return None
            if patience < 0:
                j = min(columns, key=self.nonbasic.__getitem__)
            else:
                j = max(columns, key=lambda column: abs(costs[column]))
            way = 1 if sign * costs[j] > 0 else -1
            if not self._advance(j, way):
                ray = {basic: way * row[j] for basic, row in zip(self.basic, self.rows, strict=True)}
                return ray | {self.nonbasic[j]: way * self.det}

    def limiting_sides(self, variable: int, sign: int) -> list[tuple[int, int, int]]:
        """Triples `(v, s, weight)` with `det * sign * variable = Σ weight * s * v`, and weights positive."""
        return [
            (other, sign, entry) if entry > 0 else (other, -sign, -entry)
            for other, entry in zip(self.nonbasic, self.row(variable), strict=True)
            if entry
        ]

    def _clamped(self, variable: int, value: int) -> int:
        low, high = self.lower[variable], self.upper[variable]
        return (
            low if low is not None and value < low else high if high is not None and value > high else value
        )

    def _start_by_inversion(self) -> bool:
        """The thesis's case of n independent rows, where one call to FLINT does the work of n pivots."""
        n, variables = self.n, range(self.n + len(self.rows))
        sided = [variable for variable in variables if self.has_sides(variable)]
        if n < _INVERTED_FROM or len(sided) != n or sided[-1] < n:
            return False
        square = [self.row(variable) for variable in sided]
        # FLINT cannot be interrupted, and the pivots can.
        if n * n * max(max(map(abs, row)) for row in square).bit_length() > _MOST_INVERTED_BITS:
            return False
        matrix = fmpz_mat(square)
        if not (det := abs(matrix.det())):
            return False
        others = [variable for variable in variables if not self.has_sides(variable)]
        inverse, denominator = scaled_inverse(matrix)
        self.rows = integer_rows(fmpz_mat([self.row(v) for v in others]) * inverse * (det // denominator))
        self.det, self.basic, self.nonbasic = int(det), others, sided
        self.at = [cast(int, self.lower[v] if self.upper[v] is None else self.upper[v]) for v in sided]
        self.values = [sum(map(mul, row, self.at)) for row in self.rows]
        return True

    def _start_from_sides(self) -> None:
        """Make equations nonbasic, and free variables basic, as they would be at any vertex."""
        lower, upper = self.lower, self.upper
        equations = [i for i, v in enumerate(self.basic) if lower[v] is not None and lower[v] == upper[v]]
        others = [i for i, v in enumerate(self.basic) if lower[v] != upper[v]]
        for i in equations + others:
            variable = self.basic[i]
            movable = [j for j, v in enumerate(self.nonbasic) if self.rows[i][j] and not self.has_sides(v)]
            if not movable and lower[variable] == upper[variable]:
                movable = [j for j, v in enumerate(self.nonbasic) if self.rows[i][j] and lower[v] != upper[v]]
            if movable:
                self._poll()
                side = lower[variable] if upper[variable] is None else upper[variable]
                self._pivot(i, movable[0], cast(int, side))

    def _broken_row(self, first: int | None, by_index: bool) -> tuple[int, int, int] | None:
        """A row outside its sides, the way that it must move, and the side to reach."""
        worst, rank = None, None
        det, lower, upper = self.det, self.lower, self.upper
        for i, (variable, value) in enumerate(zip(self.basic, self.values, strict=True)):
            if (side := lower[variable]) is not None and value < side * det:
                sign = 1
            elif (side := upper[variable]) is not None and value > side * det:
                sign = -1
            else:
                continue
            if variable == first:
                return i, sign, side
            if by_index:
                merit = -variable
            else:
                merit = ((sign * (side * det - value)) << 20) // (sum(map(abs, self.rows[i])) or 1)
            if rank is None or merit > rank:
                worst, rank = (i, sign, side), merit
        return worst

    def helpful_columns(self, row: list[int], sign: int) -> list[int]:
        """The nonbasic variables that have room to raise `sign * row`."""
        rising, falling = (self.upper, self.lower) if sign > 0 else (self.lower, self.upper)
        return [
            j
            for j, (entry, variable, value) in enumerate(zip(row, self.nonbasic, self.at, strict=True))
            if entry and value != (rising if entry > 0 else falling)[variable]
        ]

    def _cheapest_column(
        self, row: list[int], sign: int, costs: list[int] | None, by_index: bool
    ) -> int | None:
        best, best_cost, best_size = None, 1, 0
        for j in self.helpful_columns(row, sign):
            cost, size = abs(costs[j]) if costs else 0, abs(row[j])
            difference = cost * best_size - best_cost * size
            if difference == 0 and best is not None:
                difference = self.nonbasic[j] - self.nonbasic[best] if by_index else best_size - size
            if difference < 0:
                best, best_cost, best_size = j, cost, size
        return best

    def _advance(self, j: int, way: int) -> bool:
        """Move column `j` until a side stops it. False if none does."""
        own = (self.upper if way > 0 else self.lower)[self.nonbasic[j]]
        blocker, stop = None, own
        room, rate = (1, 0) if own is None else (abs(own - self.at[j]), 1)
        for i, (variable, row) in enumerate(zip(self.basic, self.rows, strict=True)):
            entry = way * row[j]
            if entry and (side := (self.upper if entry > 0 else self.lower)[variable]) is not None:
                slack, speed = abs(side * self.det - self.values[i]), abs(entry)
                difference = slack * rate - room * speed
                if difference < 0 or (
                    not difference and blocker is not None and variable < self.basic[blocker]
                ):
                    blocker, stop, room, rate = i, side, slack, speed
        if stop is None:
            return False
        if blocker is None:
            self._move(j, stop)
        else:
            self._pivot(blocker, j, stop)
        return True

    def _move(self, j: int, value: int) -> None:
        if step := value - self.at[j]:
            self.at[j] = value
            self.values = [old + step * row[j] for old, row in zip(self.values, self.rows, strict=True)]

    def _pivot(self, r: int, j: int, side: int) -> None:
        """Exchange row `r`, which comes to rest at `side`, with column `j`. Every division is exact."""
        old, rows, values = self.det, self.rows, self.values
        pivot_row, excess = rows[r], values[r] - side * old
        sign = 1 if pivot_row[j] > 0 else -1
        new = sign * pivot_row[j]
        if type(new) is int and new.bit_length() > _LONG_BITS:
            new = cast(int, fmpz(new))
        for i, row in enumerate(rows):
            factor = sign * row[j]
            if i == r or not (factor or new != old):
                continue
            if not factor:
                rows[i], values[i] = [a * new // old for a in row], values[i] * new // old
                continue
            # The hot loop: `strict` would cost a tenth of it.
            rows[i] = [(a * new - b * factor) // old for a, b in zip(row, pivot_row)]  # noqa: B905
            rows[i][j] = factor
            values[i] = (values[i] * new - excess * factor) // old
        rows[r] = [-sign * entry for entry in pivot_row]
        rows[r][j] = sign * old
        values[r] = self.at[j] * new - sign * excess
        self.basic[r], self.nonbasic[j] = self.nonbasic[j], self.basic[r]
        self.at[j], self.det = side, new

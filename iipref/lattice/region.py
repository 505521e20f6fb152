"""What is known at one node of the proof: integer sides on integer vectors.

The variables are those of `Simplex`: x first, then the gain, then the rows. A side is written
`sign * variable ≤ side`. Invariant: at the tree's current node, each side's slot holds that side or a
tighter one. The gain's only side is the cutoff. The proof assumes the last and tightest cutoff, so no
split may overwrite it.

A variable is *whole* if its vector holds no continuous x. Only a whole one is ever split or rounded. A gain
that is not whole has a rational cutoff, which a point must exceed. The LP then holds that multiple of the
gain for which the cutoff is whole, and a node whose LP only reaches the cutoff is closed too.
"""

from collections.abc import Callable, Sequence
from typing import cast

from flint import fmpz_mat

from iipref.errors import InputError
from iipref.exact import IntVector, Number, divide
from iipref.lp.dense_simplex import Sides, Simplex
from iipref.lp.matrices import integer_rows
from iipref.proof.tree import Tree

MAX_TABLEAU_ENTRIES = 25_000_000  # At 8 bytes for each pointer alone, more would exhaust the memory.

Term = tuple[int, int, int]
"""A variable, the sign of one of its sides, and a weight."""


class Closed(Exception):
    """The current node has no integer point, and the leaf that says so is written."""


class Region:
    def __init__(
        self,
        tree: Tree,
        n: int,
        integers: int,
        directions: list[int],
        lower: Sides,
        upper: Sides,
        poll: Callable[[], None],
    ) -> None:
        """`directions` gives each variable's vector, by its number in the tree. The integer x come first."""
        self.tree, self.n, self.integers, self.gain_row, self.poll = tree, n, integers, n, poll
        self.is_mixed, self._gain_scale = integers < n, 1
        self.directions, self.lower, self.upper = directions, lower, upper
        self._lp: Simplex | None = None

    @property
    def lp(self) -> Simplex:
        if self._lp is None:
            require_room(len(self.rows), self.n)
            vectors = [self.vector(variable) for variable in range(self.n, len(self.directions))]
            self._lp = Simplex(self.n, vectors, self.lower, self.upper, self.poll)
        return self._lp

    @property
    def rows(self) -> range:
        return range(self.gain_row + 1, len(self.directions))

    def vector(self, variable: int) -> IntVector:
        vector = self.tree.directions[self.directions[variable]]
        if variable == self.gain_row and self._gain_scale != 1:
            return tuple([(j, entry * self._gain_scale) for j, entry in vector])
        return vector

    def is_whole(self, variable: int) -> bool:
        vector = self.tree.directions[self.directions[variable]]
        return not vector or vector[-1][0] < self.integers

    @property
    def gain_step(self) -> int:
        """How far above the gain of a point the cutoff for a better one lies."""
        return int(self.is_whole(self.gain_row))

    @property
    def cutoff(self) -> Number | None:
        side = self.lower[self.gain_row]
        return None if side is None else divide(side, self._gain_scale)

    def gain_bound(self, numerator: int, denominator: int = 1) -> Number:
        """The most that the gain can be, if its variable is at most this fraction."""
        if self.gain_step:
            return int(numerator // denominator)
        return divide(int(numerator), int(denominator) * self._gain_scale)

    def slot(self, variable: int, sign: int) -> int:
        return 2 * self.directions[variable] + (sign < 0)

    def side(self, variable: int, sign: int) -> int | None:
        side = self.upper[variable] if sign > 0 else self.lower[variable]
        return None if side is None else sign * side

    def width(self, variable: int) -> int | None:
        low, high = self.lower[variable], self.upper[variable]
        return None if low is None or high is None else high - low

    def constrained(self) -> list[int]:
        """The variables that have a side."""
        sides = zip(self.lower, self.upper, strict=True)
        return [variable for variable, (low, high) in enumerate(sides) if low is not None or high is not None]

    def is_boxed(self) -> bool:
        return None not in self.lower[: self.integers] and None not in self.upper[: self.integers]

    def copy(self, poll: Callable[[], None] | None = None) -> "Region":
        twin = self._with(self.directions[:], self.lower[:], self.upper[:], poll or self.poll)
        twin._lp = self._lp and self._lp.copy(twin.lower, twin.upper, twin.poll)
        return twin

    def compacted(self) -> "Region":
        """A copy without the rows that have no side, and with its LP yet to be solved."""
        kept = [*range(self.gain_row + 1), *[row for row in self.constrained() if row > self.gain_row]]
        lower, upper = [self.lower[v] for v in kept], [self.upper[v] for v in kept]
        return self._with([self.directions[v] for v in kept], lower, upper, self.poll)

    def _with(self, directions: list[int], lower: Sides, upper: Sides, poll: Callable[[], None]) -> "Region":
        twin = Region(self.tree, self.n, self.integers, directions, lower, upper, poll)
        twin._gain_scale = self._gain_scale
        return twin

    def add_rows(self, vectors: Sequence[Sequence[int]]) -> range:
        """Add vectors in x, with no sides yet, and return their variables."""
        added = range(len(self.directions), len(self.directions) + len(vectors))
        if self._lp is not None and vectors:
            rows = fmpz_mat(vectors) * fmpz_mat([self._lp.row(j) for j in range(self.n)])
            for variable, row in zip(added, integer_rows(rows), strict=True):
                self._lp.add(variable, row)
        for vector in vectors:
            self.directions.append(self.tree.add_direction(tuple([e for e in enumerate(vector) if e[1]])))
            self.lower.append(None)
            self.upper.append(None)
        return added

    def forget_lp(self) -> None:
        self._lp = None

    def drop_sides(self, variable: int) -> None:
        self.lower[variable] = self.upper[variable] = None

    def assume(self, variable: int, sign: int, side: int) -> None:
        """Narrow a side, which the tree must already hold."""
        (self.upper if sign > 0 else self.lower)[variable] = sign * int(side)
        self.close_if_crossed(variable)
        if self._lp is not None:
            self._lp.follow_sides(variable)

    def set_cutoff(self, cutoff: Number | None) -> None:
        old, self._gain_scale = self._gain_scale, 1 if cutoff is None else cutoff.denominator
        self.lower[self.gain_row] = None if cutoff is None else cutoff.numerator
        if self._lp is not None:
            if self._gain_scale != old:
                self._lp.rescale(self.gain_row, self._gain_scale, old)
            self._lp.follow_sides(self.gain_row)

    def close_if_crossed(self, variable: int) -> None:
        if (self.width(variable) or 0) < 0:
            self.close([(variable, 1, 1), (variable, -1, 1)])

    def close(self, terms: Sequence[Term]) -> None:
        """End the current node with sides that sum to an absurdity."""
        self._write_leaf(terms)
        raise Closed

    def deduce(self, variable: int, sign: int, scale: int, terms: Sequence[Term]) -> None:
        """Narrow a side by rounding, given `scale * sign * variable = Σ weight * s * v` over `terms`."""
        side = self.sum_of_sides(terms) // scale
        known = self.side(variable, sign)
        if known is None or side < known:
            self.tree.split(self.slot(variable, -sign), -side - 1)
            self._write_leaf([*terms, (variable, -sign, scale)])
            self.assume(variable, sign, side)

    def sum_of_sides(self, terms: Sequence[Term]) -> int:
        lower, upper = cast(list[int], self.lower), cast(list[int], self.upper)
        return sum([weight * upper[v] if sign > 0 else -weight * lower[v] for v, sign, weight in terms])

    def make_feasible(self, keep_best: bool = False) -> None:
        """Move the LP to a feasible point, or close the node. `keep_best` is for an LP at its optimum."""
        lp = self.lp
        if blocked := lp.restore(self.gain_row if keep_best else None):
            variable, sign = blocked
            self.close([*lp.limiting_sides(variable, sign), (variable, -sign, lp.det)])
        if keep_best and self.is_mixed:
            self._close_if_tied()

    def optimise(self) -> dict[int, int] | None:
        """Move the LP to its optimum, or close the node. If the gain has no bound, return a ray."""
        self.make_feasible()
        if not (ray := self.lp.maximise(self.gain_row, 1)) and self.is_mixed:
            self._close_if_tied()
        return ray

    def lp_bound(self) -> Number:
        """The most gain of any point, once the LP is at its optimum."""
        return self.gain_bound(self.lp.value(self.gain_row), self.lp.det)

    def _close_if_tied(self) -> None:
        lp, cutoff = self.lp, self.lower[self.gain_row]
        if cutoff is not None and not self.gain_step and lp.value(self.gain_row) == cutoff * lp.det:
            self.close([*lp.limiting_sides(self.gain_row, 1), (self.gain_row, -1, lp.det)])

    def deduce_from_lp(self, variable: int, sign: int) -> bool:
        """Narrow a side to the LP's bound. False if there is none."""
        self.make_feasible()
        if self.lp.maximise(variable, sign):
            return False
        self.deduce(variable, sign, self.lp.det, self.lp.limiting_sides(variable, sign))
        return True

    def _write_leaf(self, terms: Sequence[Term]) -> None:
        directions = self.directions
        if self._gain_scale != 1:
            terms = [(v, sign, w * self._gain_scale if v == self.gain_row else w) for v, sign, w in terms]
        self.tree.leaf([2 * directions[v] + (sign < 0) for v, sign, _ in terms], [term[2] for term in terms])


def require_room(rows: int, n: int) -> None:
    if rows * n > MAX_TABLEAU_ENTRIES:
        raise InputError(
            f"{rows:,} rows by {n:,} variables is past the engine's limit: "
            f"its tableau is dense, and holds at most {MAX_TABLEAU_ENTRIES:,} entries"
        )

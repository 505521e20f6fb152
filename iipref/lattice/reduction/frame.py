"""Coordinates in which a region is as round as the lattice allows, found by LLL.

Each row is scaled by the inverse of its extent. The reduced basis then starts with the vectors along
which no row changes, and ends with those that change an equation. The coordinates in between are the
ones to search, and the region is thinnest along the last of them.

With continuous variables, the length of an integer move is what is left of it once they have made up for as
much as they can. So the integer columns are projected away from the continuous ones, and reduced alone.
"""

import math
from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from flint import fmpz_mat

from iipref.exact import Number, divide, simplest
from iipref.lattice.reduction.lll import reduce_columns
from iipref.lattice.reduction.projection import Compensation, Projection, whole_combinations
from iipref.lattice.region import Region, require_room
from iipref.lp.matrices import dense_row, integer_rows

_WEIGHT_BITS = 6  # of each row's weight. More would only lengthen the numbers that LLL works on.


class Frame(NamedTuple):
    """`y = directions · x` and `x = y · basis` for the integer x, up to moves that need change no row."""

    basis: list[list[int]]
    directions: list[list[int]]
    free: int
    """How many coordinates vary. Equations fix the rest, which come last."""
    compensation: Compensation | None = None

    def point(self, y: Sequence[int], n: int) -> list[int]:
        return [sum(map(mul, y, column)) for column in zip(*self.basis, strict=True)] or [0] * n

    def changed(self, transform: list[list[int]], duals: list[list[int]]) -> "Frame | None":
        """The frame whose first vectors are these sums of those here. None unless the two are inverse."""
        count, forward, backward = len(transform), fmpz_mat(transform), fmpz_mat(duals)
        if not (forward * backward.transpose()).is_one():
            return None
        basis = integer_rows(forward * fmpz_mat(self.basis[:count]))
        directions = integer_rows(backward * fmpz_mat(self.directions[:count]))
        return self._replace(
            basis=basis + self.basis[count:], directions=directions + self.directions[count:]
        )

    def completed(self, integers: Sequence[Number], x: Sequence[Number]) -> list[Number]:
        """The point with these integers at which each row is as at `x`, whose coordinates are the same."""
        point = [*integers, *x[len(integers) :]]
        if self.compensation:
            columns, rates, denominator = self.compensation
            moves = [point[j] - x[j] for j in columns]
            for j, row in rates.items():
                point[j] = simplest(x[j] - divide(sum(map(mul, row, moves)), denominator))
        return point


def reduce(region: Region, extents: dict[int, Number]) -> Frame:
    """An integer that is fixed stays a coordinate of its own, and one in no row is left out."""
    n, integers = region.n, region.integers
    fixed = [j for j in range(integers) if region.width(j) == 0]
    used = sorted({j for variable in extents for j, _ in region.vector(variable)}.difference(fixed))
    require_room(len(used) + len(fixed), n)
    rows = {variable: dense_row(region.vector(variable), n) for variable in extents.keys() - fixed}
    if len(used) == integers == n:
        return _reduce_rows(region, rows, extents, used)
    frame = _reduce_rows(region, {v: [row[j] for j in used] for v, row in rows.items()}, extents, used)
    basis, directions = (
        [dense_row(tuple(zip(used, vector, strict=False)), length) for vector in vectors]
        + [dense_row(((j, 1),), length) for j in fixed]
        for vectors, length in ((frame.basis, integers), (frame.directions, n))
    )
    return frame._replace(basis=basis, directions=directions)


def _reduce_rows(
    region: Region, rows: dict[int, list[int]], extents: dict[int, Number], columns: list[int]
) -> Frame:
    """`rows` has an entry for each of `columns`, and the frame's vectors for each integer among them."""
    n = sum(j < region.integers for j in columns)
    equations = [v for v in rows if (region.width(v) if region.is_whole(v) else extents[v]) == 0]
    bounding = whole_combinations(list(rows.values()), n)
    fixing = whole_combinations([rows[variable] for variable in equations], n)
    rank, fixed = _rank(bounding), _rank(fixing)
    if rank == 0 and n in (0, len(columns)):
        return Frame([], [], 0)
    # Half a unit stands in for an extent of zero that is not an equation.
    spans = {variable: 2 * extent or 1 for variable, extent in extents.items()}
    unit = math.ceil(max(spans.values())) << _WEIGHT_BITS
    heavy, compensation = 16, None
    while True:
        region.poll()
        weights = {variable: unit // span for variable, span in spans.items()}
        weights |= dict.fromkeys(equations, max(unit, *weights.values()) << heavy)
        scaled = [[weights[variable] * entry for entry in row] for variable, row in rows.items()]
        if n < len(columns):
            projection = Projection(scaled, n)
            scaled, compensation = projection.rows(), projection.compensation(columns)
        if rank < n:
            # LLL wants independent vectors, so x itself counts too, but hardly.
            scaled = [[entry << heavy for entry in row] for row in scaled]
            scaled += [dense_row(((j, 1),), n) for j in range(n)]
        basis, directions = reduce_columns(scaled, region.poll)
        if _orthogonal(basis[: n - rank], bounding) and _orthogonal(basis[: n - fixed], fixing):
            return Frame(basis[n - rank :], directions[n - rank :], rank - fixed, compensation)
        heavy *= 4


def _rank(rows: list[list[int]]) -> int:
    return fmpz_mat(rows).rank() if rows and rows[0] else 0


def _orthogonal(first: list[list[int]], second: list[list[int]]) -> bool:
    return not (first and second) or (fmpz_mat(first) * fmpz_mat(second).transpose()).is_zero()

"""Coordinates in which a region is as round as the lattice allows, found by LLL.

Each row is scaled by the inverse of its extent. The reduced basis then starts with the vectors along
which no row changes, and ends with those that change an equation. The coordinates in between are the
ones to search, and the region is thinnest along the last of them.
"""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from flint import fmpz_mat

from iipref.lattice.reduction.lll import reduce_columns
from iipref.lattice.region import Region, require_room
from iipref.lp.matrices import dense_row

_WEIGHT_BITS = 6


class Frame(NamedTuple):
    """`y = directions · x` and `x = y · basis`, up to moves that change no row."""

    basis: list[list[int]]
    directions: list[list[int]]
    free: int
    """How many coordinates vary. Equations fix the rest, which come last."""

    def point(self, y: Sequence[int], n: int) -> list[int]:
        return [sum(map(mul, y, column)) for column in zip(*self.basis, strict=True)] or [0] * n


def reduce(region: Region, extents: dict[int, int]) -> Frame:
    """A variable that is fixed stays a coordinate of its own, and one in no row is left out."""
    n = region.n
    fixed = [j for j in range(n) if region.width(j) == 0]
    columns = sorted({j for variable in extents for j, _ in region.vector(variable)}.difference(fixed))
    require_room(len(columns) + len(fixed), n)
    rows = {variable: dense_row(region.vector(variable), n) for variable in extents.keys() - fixed}
    if len(columns) == n:
        return _reduce_rows(region, rows, extents)
    frame = _reduce_rows(region, {v: [row[j] for j in columns] for v, row in rows.items()}, extents)
    basis, directions = (
        [dense_row(tuple(zip(columns, vector, strict=True)), n) for vector in vectors]
        + [dense_row(((j, 1),), n) for j in fixed]
        for vectors in (frame.basis, frame.directions)
    )
    return Frame(basis, directions, frame.free)


def _reduce_rows(region: Region, rows: dict[int, list[int]], extents: dict[int, int]) -> Frame:
    equations = [variable for variable in rows if region.width(variable) == 0]
    rank = _rank(list(rows.values()))
    fixed = _rank([rows[variable] for variable in equations])
    if rank == 0:
        return Frame([], [], 0)
    n = len(next(iter(rows.values())))
    # Half a unit stands in for an extent of zero that is not an equation.
    spans = {variable: 2 * extent or 1 for variable, extent in extents.items()}
    unit = max(spans.values()) << _WEIGHT_BITS
    heavy = 16
    while True:
        region.poll()
        weights = {variable: unit // span for variable, span in spans.items()}
        weights |= dict.fromkeys(equations, unit << heavy)
        scaled = [[weights[variable] * entry for entry in row] for variable, row in rows.items()]
        if rank < n:
            # LLL wants independent vectors, so x itself counts too, but hardly.
            scaled = [[entry << heavy for entry in row] for row in scaled]
            scaled += [dense_row(((j, 1),), n) for j in range(n)]
        basis, directions = reduce_columns(scaled, region.poll)
        if _orthogonal(basis[: n - rank], list(rows.values())) and _orthogonal(
            basis[: n - fixed], [rows[variable] for variable in equations]
        ):
            return Frame(basis[n - rank :], directions[n - rank :], rank - fixed)
        heavy *= 4


def _rank(rows: list[list[int]]) -> int:
    return fmpz_mat(rows).rank() if rows and rows[0] else 0


def _orthogonal(first: list[list[int]], second: list[list[int]]) -> bool:
    return not (first and second) or (fmpz_mat(first) * fmpz_mat(second).transpose()).is_zero()

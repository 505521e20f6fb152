"""Coordinates in which a region is as round as the lattice allows, found by LLL.

Each row is scaled by the inverse of its extent. The reduced basis then starts with the vectors along
which no row changes, and ends with those that change an equation. The coordinates in between are the
ones to search, and the region is thinnest along the last of them.
"""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from flint import fmpz_mat

from iipref.lattice.matrices import dense_row, integer_rows, scaled_inverse
from iipref.lattice.region import Region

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
    n = region.n
    rows = {variable: dense_row(region.vector(variable), n) for variable in extents}
    equations = [variable for variable in extents if region.width(variable) == 0]
    rank = _rank(list(rows.values()))
    fixed = _rank([rows[variable] for variable in equations])
    if rank == 0:
        return Frame([], [], 0)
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
        _, transform = fmpz_mat(scaled).transpose().lll(True)
        basis = integer_rows(transform)
        if _orthogonal(basis[: n - rank], list(rows.values())) and _orthogonal(
            basis[: n - fixed], [rows[variable] for variable in equations]
        ):
            directions = integer_rows(scaled_inverse(transform)[0].transpose())
            return Frame(basis[n - rank :], directions[n - rank :], rank - fixed)
        heavy *= 4


def _rank(rows: list[list[int]]) -> int:
    return fmpz_mat(rows).rank() if rows else 0


def _orthogonal(first: list[list[int]], second: list[list[int]]) -> bool:
    return not (first and second) or (fmpz_mat(first) * fmpz_mat(second).transpose()).is_zero()

"""What an expert does before a float solver: LLL on the rows, and new variables centred on the region.

It shares no code with the engine.
"""

from fractions import Fraction
from typing import Any, NamedTuple, cast

from flint import fmpz_mat

from iipref import Problem

_EQUATION_BITS = _ROW_BITS = 40
_FLOAT_BITS = 30  # A longer row is divided down to this, as it would be on its way into doubles.


class Reduced(NamedTuple):
    problem: Problem
    origin: list[int]
    basis: list[list[int]]

    def point(self, y: list[int]) -> list[int]:
        moves = [[value * entry for entry in vector] for value, vector in zip(y, self.basis, strict=True)]
        return [sum(parts) for parts in zip(self.origin, *moves, strict=True)]


def reduced(problem: Problem, box: Problem) -> Reduced:
    """The data must be whole. The bounds of `box` give a width to a row that has only one side."""
    n = problem.n
    units = [tuple(int(i == j) for j in range(n)) for i in range(n)]
    given: list[Any] = [*zip(problem.A, problem.lower, problem.upper, strict=True)]
    given += [(unit, *pair) for unit, pair in zip(units, problem.bounds, strict=True) if pair != (None, None)]
    ranges = [_range(row, lower, upper, box) for row, lower, upper in given]
    widest = max(high - low + 1 for low, high in ranges) << _ROW_BITS
    weights = [widest // (high - low + 1) << _EQUATION_BITS * (low == high) for low, high in ranges]
    # The units keep the columns independent, and hardly count.
    weighted = [[weight * a for a in row] for weight, (row, _, _) in zip(weights, given, strict=True)] + units
    lattice, transform = fmpz_mat(weighted).transpose().lll(True)
    middle = [weight * (low + high) // 2 for weight, (low, high) in zip(weights, ranges, strict=True)]
    centre = (lattice * lattice.transpose()).solve(lattice * fmpz_mat(len(weighted), 1, middle + [0] * n))
    origin = fmpz_mat(1, n, [value.round() for value in centre.entries()]) * transform
    matrix = fmpz_mat([list(map(int, problem.c)), *[row for row, _, _ in given]]).transpose()
    columns, (_, *shifts) = _ints(transform * matrix), _ints(origin * matrix)[0]
    kept = [k for k, column in enumerate(columns) if any(column)]
    costs, *rows = [[columns[k][i] for k in kept] for i in range(len(given) + 1)]
    scaled = [
        _shortened(row, *[None if side is None else side - shift for side in sides])
        for row, (_, *sides), shift in zip(rows, given, shifts, strict=True)
    ]
    new_rows, lower, upper = zip(*scaled, strict=True)
    new = Problem(_shortened(costs, None, None)[0], new_rows, lower, upper, problem.sense)
    return Reduced(new, _ints(origin)[0], [_ints(transform)[k] for k in kept])


def _range(row: list[int], lower: int | None, upper: int | None, box: Problem) -> tuple[int, int]:
    if lower is not None and upper is not None:
        return lower, upper
    ends = [sorted(a * bound for bound in cast(Any, pair)) for a, pair in zip(row, box.bounds, strict=True)]
    least, most = map(sum, zip(*ends, strict=True))
    return least if lower is None else lower, most if upper is None else upper


def _shortened(row: list[int], lower: int | None, upper: int | None) -> tuple[list[int], Any, Any]:
    scale = 1 << max(max(map(abs, row)).bit_length() - _FLOAT_BITS, 0)
    if scale == 1 or (lower is not None and lower == upper):
        return row, lower, upper
    sides = [None if side is None else round(Fraction(side, scale)) for side in (lower, upper)]
    return [round(Fraction(entry, scale)) for entry in row], sides[0], sides[1]


def _ints(matrix: fmpz_mat) -> list[list[int]]:
    return [list(map(int, row)) for row in matrix.tolist()]

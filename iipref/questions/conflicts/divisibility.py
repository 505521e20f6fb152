"""A sum of two-sided rows whose coefficients share a divisor that fits nowhere between its two sides.

The multipliers under which the rows sum to a whole vector on the integer variables form a lattice. If a
system of equations has no integer solution, every basis of it holds such a sum. With intervals, the sums to
try are the narrowest, which LLL finds.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple, cast

from flint import fmpq_mat, fmpz_mat

from iipref.exact import IntVector, Number, Vector, divide, primitive, simplest, sparse
from iipref.lp.matrices import integer_rows
from iipref.problem import Problem
from iipref.questions.conflicts.sides import Member, Side

# FLINT cannot be interrupted, and a longer sum would explain little.
_MOST_ROWS, _MOST_BITS = 40, 400_000
_WIDTH_BITS = 64  # an equation counts as so many bits narrower than any interval, so that LLL prefers it


class Divisibility(NamedTuple):
    """Under `weights`, the members sum to `lower ≤ vector·x ≤ upper`, where no multiple of `divisor` lies."""

    weights: dict[Member, Number]
    vector: Vector
    """Pairs of a variable's number and its coefficient, which is a multiple of `divisor`."""
    lower: Number
    upper: Number
    divisor: int


class _Interval(NamedTuple):
    vector: IntVector
    lower: Number
    upper: Number
    factors: dict[Member, Number]
    """What turns each of the two sides into this."""


def find_divisibility(sides: Sequence[Side], problem: Problem) -> Divisibility | None:
    rows = sorted(_intervals(sides), key=lambda row: row.upper - row.lower)
    bits = sum([entry.bit_length() for row in rows for _, entry in row.vector])
    if not 0 < len(rows) <= _MOST_ROWS or len(rows) * bits > _MOST_BITS:
        return None
    sums = [found for weights in _narrow_sums(rows, problem) if (found := _summed(rows, weights, problem.n))]
    return min(sums, key=lambda found: (len(found.weights), found.divisor), default=None)


def _intervals(sides: Sequence[Side]) -> Iterator[_Interval]:
    """A pair of opposite sides is one, even if they are on two rows."""
    halves: dict[IntVector, tuple[Number, Member, Number]] = {}
    for side in sides:
        vector, factor = primitive(tuple([(j, side.sign * value) for j, value in side.constraint.vector]))
        half = side.sign * factor * side.constraint.side, side.member, side.sign * factor
        halves[vector] = min(half, halves.get(vector, half))
    for vector, (upper, above, factor) in halves.items():
        if vector and vector[0][1] > 0 and (opposite := halves.get(tuple([(j, -a) for j, a in vector]))):
            yield _Interval(vector, -opposite[0], upper, {opposite[1]: -opposite[2], above: factor})


def _narrow_sums(rows: Sequence[_Interval], problem: Problem) -> list[list[int]]:
    """Whole multipliers under which the continuous variables cancel."""
    entries = [dict(row.vector) for row in rows]
    columns = sorted({j for row in entries for j in row}, key=lambda j: problem.integer[j])
    continuous = sum([not problem.integer[j] for j in columns])
    matrix = fmpz_mat([[row.get(j, 0) for j in columns] for row in entries])
    echelon, _, rank = matrix.transpose().rref()
    # The narrowest rows that are independent. Their sums make up all the others.
    chosen = [next(i for i, entry in enumerate(row) if entry) for row in integer_rows(echelon)[:rank]]
    independent = [integer_rows(matrix)[i] for i in chosen]
    kernel, nullity = fmpz_mat([[0, *row[:continuous]] for row in independent]).transpose().nullspace()
    if not nullity:
        return []
    cancelling = fmpz_mat(integer_rows(kernel.transpose())[:nullity])
    # LLL drops the spare columns first: with them, FLINT's Hermite form can take many seconds.
    reduced = integer_rows((cancelling * fmpz_mat(independent)).transpose().lll())
    hermite = fmpz_mat([column for column in reduced if any(column)]).hnf()
    basis, _ = cast(fmpq_mat, hermite.transpose().solve(cancelling)).numer_denom()
    widths = [Fraction(rows[i].upper - rows[i].lower) for i in chosen]
    unit = math.lcm(*[width.denominator for width in widths]) << _WIDTH_BITS
    scales = [max(int(width * unit), 1) for width in widths]
    scaled = [
        [entry * scale for entry, scale in zip(row, scales, strict=True)] for row in integer_rows(basis)
    ]
    sums = []
    for row in integer_rows(fmpz_mat(scaled).lll()):
        weights = {i: entry // scale for i, entry, scale in zip(chosen, row, scales, strict=True)}
        sums.append([weights.get(i, 0) for i in range(len(rows))])
    return sums


def _summed(rows: Sequence[_Interval], multipliers: Sequence[int], n: int) -> Divisibility | None:
    terms = [(row, weight) for row, weight in zip(rows, multipliers, strict=True) if weight]
    weights = {member: weight * factor for row, weight in terms for member, factor in row.factors.items()}
    total: list[Number] = [0] * n
    for row, weight in terms:
        for j, entry in row.vector:
            total[j] += weight * entry
    # The weights are shown beside the user's own rows, so they are made small and whole if the sum stays so.
    scale = primitive(tuple(enumerate(weights.values())))[1] * (1 if sparse(total)[0][1] > 0 else -1)
    scale *= math.lcm(*[(scale * entry).denominator for entry in total])
    vector = sparse([simplest(scale * entry) for entry in total])
    ends = [sorted([scale * weight * row.lower, scale * weight * row.upper]) for row, weight in terms]
    lower, upper = (simplest(sum(side)) for side in zip(*ends, strict=True))
    divisor = math.gcd(*[int(entry) for _, entry in vector])
    if math.ceil(divide(lower, divisor)) <= upper // divisor:
        return None
    return Divisibility({m: simplest(scale * w) for m, w in weights.items()}, vector, lower, upper, divisor)

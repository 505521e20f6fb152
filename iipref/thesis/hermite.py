"""The lattice of the points z = A x, by unimodular column operations: A U = [H | 0]."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from iipref.deadline import Deadline
from iipref.exact import Number
from iipref.thesis.interval_lp import IntervalLP
from iipref.thesis.matrices import Matrix, entry, plain_vector, rational, unit, vectors
from iipref.thesis.steps import Rows


class Hermite(NamedTuple):
    """H is lower triangular with a positive diagonal. `U` is only the m columns that give H."""

    H: Rows
    U: Rows

    @property
    def determinant(self) -> int:
        """One in this many integer points z is A x for an integer x."""
        return math.prod([int(row[i]) for i, row in enumerate(self.H)])


def hermite_form(A: Sequence[Sequence[Number]], n: int, deadline: Deadline) -> Hermite:
    """For integer rows that are linearly independent.

    >>> hermite_form([[4, 6]], 2, Deadline())
    Hermite(H=((2,),), U=((-1,), (1,)))
    """
    m = len(A)
    # Each column of A has a column of the identity below it, which turns into U.
    columns = vectors(([*(row[j] for row in A), *unit(j, n)] for j in range(n)), deadline)
    for i in range(m):
        # Euclid's algorithm along row i leaves its gcd on the diagonal, and zeros to the right.
        while True:
            sizes = [(abs(value), j) for j in range(i, n) if (value := entry(columns[j], i))]
            _, least = min(sizes)
            columns[i], columns[least] = columns[least], columns[i]
            if entry(columns[i], i) < 0:
                columns[i] = -columns[i]
            if len(sizes) == 1:
                break
            _reduce(columns, i, range(i + 1, n), deadline)
        _reduce(columns, i, range(i), deadline)
    kept = [plain_vector(column) for column in columns[:m]]
    rows = tuple(tuple(column[i] for column in kept) for i in range(m + n))
    return Hermite(rows[:m], rows[m:])


def _reduce(columns: list[Matrix], i: int, others: range, deadline: Deadline) -> None:
    """Take whole multiples of column i from the others, leaving the least remainder in row i."""
    pivot = entry(columns[i], i).numerator
    for j in others:
        deadline.check()
        if quotient := (entry(columns[j], i).numerator + (pivot - 1) // 2) // pivot:
            columns[j] = columns[j].sub(columns[i].mul(rational(quotient)))


def nonbasic_periods(lp: IntervalLP, deadline: Deadline) -> tuple[dict[int, int], Hermite]:
    """A δⱼ for each nonbasic column, such that every A x is also reached with 0 ≤ xⱼ < δⱼ; and A's lattice.

    (3.32) takes |det B| for each. But it is enough that δⱼ times column j is an integer combination of B
    and the nonbasic columns before it, and then the product of all the δⱼ is at most |det B|.
    """
    A, m = lp.program.A, lp.program.m
    lattice = hermite_form([[row[j] for j in lp.basic] for row in A], m, deadline)
    periods = {}
    for j in lp.nonbasic:
        finer = lattice
        if lattice.determinant > 1:
            finer = hermite_form([(*h, row[j]) for h, row in zip(lattice.H, A, strict=True)], m + 1, deadline)
        periods[j], lattice = lattice.determinant // finer.determinant, finer
    return periods, lattice

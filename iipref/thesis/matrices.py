"""SymPy's exact matrices, to and from the plain numbers that the rest of iipref uses.

A matrix that is pivoted on is kept as a list of vectors. Zero multiples then cost nothing, and the time
limit is polled between vectors, which matters once the entries have thousands of digits.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from sympy import GF, QQ, ZZ
from sympy.polys.matrices import DomainMatrix

from iipref.deadline import Deadline
from iipref.exact import Number

Matrix = Any
"""A `DomainMatrix` over the rationals. SymPy has no type for it that a checker can read."""
Rational = Any
"""One of its entries."""

_PRIME = 2**61 - 1


def rational(value: Number | Rational) -> Rational:
    return QQ.dtype(value.numerator, value.denominator)


def plain(value: Rational) -> Number:
    numerator, denominator = int(value.numerator), int(value.denominator)
    return numerator if denominator == 1 else Fraction(numerator, denominator)


def fractional_part(value: Rational) -> Rational:
    """What is left above the floor, so it is never negative."""
    return QQ.dtype(value.numerator % value.denominator, value.denominator)


def matrix(rows: Iterable[Iterable[Number | Rational]], width: int) -> Matrix:
    entries = [[rational(value) for value in row] for row in rows]
    return DomainMatrix(entries, (len(entries), width), QQ)


def vector(values: Sequence[Number | Rational]) -> Matrix:
    """A matrix of one row."""
    return matrix([values], len(values))


def vectors(rows: Iterable[Sequence[Number | Rational]], deadline: Deadline) -> list[Matrix]:
    made = []
    for row in rows:
        deadline.check()
        made.append(vector(row))
    return made


def unit(index: int, length: int, value: int = 1) -> tuple[int, ...]:
    return (0,) * index + (value,) + (0,) * (length - index - 1)


def entry(row: Matrix, index: int) -> Rational:
    return row[0, index].element


def plain_vector(values: Matrix) -> tuple[Number, ...]:
    return tuple([plain(value) for value in values.to_list_flat()])


def plain_rows(values: Matrix) -> tuple[tuple[Number, ...], ...]:
    return tuple([tuple(map(plain, row)) for row in values.to_list()])


def are_independent(rows: Sequence[Sequence[Number]], width: int) -> bool:
    """Whether rows of integers are linearly independent, which is when det(A Aᵀ) is not zero."""
    # A determinant that is not zero modulo a prime settles it, at no cost from the entries' size.
    for domain in (GF(_PRIME), ZZ):
        A = DomainMatrix([[domain(value) for value in row] for row in rows], (len(rows), width), domain)
        if (A * A.transpose()).det() != 0:
            return True
    return False

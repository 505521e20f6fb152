"""How every command shows the values of continuous variables, which can be long fractions."""

from collections.abc import Sequence

from iipref.exact import Number, to_text
from iipref.problem import Problem
from iipref.text import to_digits

_DIGITS = 10
_PLAIN_DENOMINATORS = 10


def with_decimal(value: Number) -> str:
    """The exact value, and a decimal beside any fraction that is not plain at a glance.

    >>> from fractions import Fraction
    >>> [with_decimal(value) for value in (7, Fraction(1, 2), Fraction(1001, 40), Fraction(-200, 13))]
    ['7', '1/2', '1001/40 (25.025)', '-200/13 (about -15.38461538)']
    """
    if (value.denominator <= _PLAIN_DENOMINATORS and abs(value.numerator) < 100) or value.denominator == 1:
        return to_text(value)
    near = to_digits(value, _DIGITS)
    return f"{to_text(value)} ({'' if near == value else 'about '}{near:g})"


def point_as_json(problem: Problem, x: Sequence[Number] | None) -> list[int | str] | None:
    """An integer for each integer variable, and an exact string for each continuous one."""
    if x is None:
        return None
    pairs = zip(x, problem.integer, strict=True)
    return [int(value) if whole and value.denominator == 1 else to_text(value) for value, whole in pairs]

"""Exact numbers and sparse vectors, to and from text of any length."""

import math
import numbers
import re
import sys
import warnings
from collections.abc import Sequence
from decimal import MAX_EMAX, MAX_PREC, Context, Decimal
from fractions import Fraction
from itertools import compress
from typing import Any, cast

from iipref.errors import InputError, InputWarning

Number = int | Fraction
"""A whole number is always an `int`, which keeps the common case fast."""

Vector = tuple[tuple[int, Number], ...]
"""Pairs of index and value, by rising index, with no zero value."""

IntVector = tuple[tuple[int, int], ...]

MAX_DIGITS = 100_000
MAX_EXPONENT = 20_000

# Python refuses to convert longer digit strings, at a limit that a program may lower to this.
_SAFE_DIGITS = 640
# Past this, one denominator for a whole point costs more than it saves. Any doubles stay within it.
_MOST_COMMON_BITS = 1200
_EXACTLY = Context(prec=MAX_PREC, Emax=MAX_EMAX)
_NUMBER = re.compile(r"([+-]?)(?:(\d+)/(\d+)|(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?)", re.ASCII)


class PastLimitError(InputError):
    """A number is well formed, but larger than a stated limit."""


def simplest(value: Number) -> Number:
    """The same value, as an `int` if it is whole."""
    return value.numerator if value.denominator == 1 else value


def magnitude(value: Number) -> Number:
    """`abs`, in a form whose type mypy can follow."""
    return -value if value < 0 else value


def divide(numerator: Number, denominator: Number) -> Number:
    """The exact quotient."""
    quotient, remainder = divmod(numerator, denominator)
    return Fraction(numerator, denominator) if remainder else quotient


def dot(vector: Vector, point: Sequence[Number]) -> Number:
    total: Number = 0
    for index, value in vector:
        total += value * point[index]
    return total if type(total) is int else simplest(total)


def dots(vectors: Sequence[Vector], point: Sequence[Number]) -> list[Number]:
    """Each vector's `dot` with one point. Fractions are slow to add, so the sums are made in integers.

    >>> dots([((0, Fraction(1, 2)), (1, 3)), ()], [Fraction(1, 3), 1])
    [Fraction(19, 6), 0]
    """
    scale = 1
    for denominator in {value.denominator for value in point}:
        scale = math.lcm(scale, denominator)
        if scale.bit_length() > _MOST_COMMON_BITS:
            return [dot(vector, point) for vector in vectors]
    whole = [value.numerator * (scale // value.denominator) for value in point]
    sums = []
    for vector in vectors:
        total, common = 0, 1
        for index, value in vector:
            if type(value) is int:
                total += value * whole[index] * common
            elif whole[index]:
                numerator, denominator = value.as_integer_ratio()
                if common % denominator:
                    factor = denominator // math.gcd(common, denominator)
                    total, common = total * factor, common * factor
                total += numerator * whole[index] * (common // denominator)
        sums.append(divide(total, common * scale))
    return sums


def sparse(values: Sequence[Number]) -> Vector:
    return tuple(compress(enumerate(values), values))


def dense(vector: Vector, length: int) -> tuple[Number, ...]:
    values: list[Number] = [0] * length
    for index, value in vector:
        values[index] = value
    return tuple(values)


def primitive(vector: Vector) -> tuple[tuple[tuple[int, int], ...], Number]:
    """The positive multiple of `vector` whose entries are coprime integers, and its factor.

    >>> primitive(((0, Fraction(2, 3)), (2, -4)))
    (((0, 1), (2, -6)), Fraction(3, 2))
    """
    values: list[Any] = [value for _, value in vector]
    if set(map(type, values)) == {int} and math.gcd(*values) == 1:  # Most are so.
        return cast("IntVector", tuple(vector)), 1
    multiple = math.lcm(*[value.denominator for value in values])
    divisor = math.gcd(*[value.numerator for _, value in vector]) or 1
    entries = tuple([(index, value * multiple // divisor) for index, value in vector])
    return entries, multiple if divisor == 1 else Fraction(multiple, divisor)


def parse_number(text: str, max_digits: int = MAX_DIGITS) -> Number:
    """Read an integer, a decimal or a fraction, with no float on the way.

    >>> parse_number("-12"), parse_number("1.5e-1"), parse_number("2/6")
    (-12, Fraction(3, 20), Fraction(1, 3))
    """
    whole, _, decimals = text.partition(".")
    if len(text) < 30 and text.isascii() and (whole.removeprefix("-") + decimals).isdigit():  # Most are so.
        return _shifted(int(whole + decimals), -len(decimals))
    if len(text) > 2 * max_digits + 20:
        raise PastLimitError(f"a number is longer than the limit of {max_digits:,} digits")
    match = _NUMBER.fullmatch(text)
    if match is None:
        raise InputError(f"{shorten(text)!r} is not a number")
    sign, numerator, denominator, whole, decimals, exponent = match.groups("")
    digits = numerator or whole + decimals
    if max(len(digits), len(denominator)) > max_digits:
        raise PastLimitError(f"a number is longer than the limit of {max_digits:,} digits")
    value = -_parse_digits(digits) if sign == "-" else _parse_digits(digits)
    if denominator:
        if not denominator.strip("0"):
            raise InputError(f"{shorten(text)!r} divides by zero")
        return divide(value, _parse_digits(denominator))
    if len(exponent) > 12 or abs(power := int(exponent or 0)) > MAX_EXPONENT:
        raise PastLimitError(f"the exponent of {shorten(text)!r} is past the limit of {MAX_EXPONENT:,}")
    return _shifted(value, power - len(decimals))


def _shifted(value: int, power: int) -> Number:
    scale: int = 10 ** abs(power)
    if power >= 0:
        return value * scale
    return Fraction(value, scale) if value % scale else value // scale


def _parse_digits(digits: str) -> int:
    if len(digits) <= _SAFE_DIGITS:
        return int(digits)
    half = len(digits) // 2
    scale: int = 10**half
    return _parse_digits(digits[:-half]) * scale + _parse_digits(digits[-half:])


def to_text(value: Number) -> str:
    """`str(value)`, without Python's limit on the number of digits."""
    whole = value.numerator
    if value.denominator != 1:
        return f"{to_text(whole)}/{to_text(value.denominator)}"
    return str(whole) if whole.bit_length() <= 3 * _SAFE_DIGITS else f"{_to_decimal(whole):f}"


def _to_decimal(whole: int) -> Decimal:
    """In halves, as `Decimal(whole)` takes quadratic time that not even Ctrl-C can end."""
    half = whole.bit_length() // 2
    if half < 3 * _SAFE_DIGITS:
        return Decimal(whole)
    high, low = _to_decimal(whole >> half), _to_decimal(whole & ((1 << half) - 1))
    return _EXACTLY.fma(high, _EXACTLY.power(2, half), low)


def shorten(text: str, width: int = 40) -> str:
    """`text` cut in the middle, so that a message stays readable."""
    return text if len(text) <= width else f"{text[: width // 2]}...{text[-width // 4 :]}"


def shown(value: object) -> str:
    """A short `repr` for a message, even of a value that holds a number too long for Python to print."""
    try:
        return shorten(repr(value))
    except ValueError:
        return f"a very long {type(value).__name__}"


def to_number(value: object) -> Number:
    """The exact value of an int, fraction, decimal, string or float, NumPy's and SymPy's included.

    A float is read as the shortest decimal that gives it back, but a whole one below 2⁵³ is itself.

    >>> to_number(0.1), to_number("1/3"), to_number(2.0)
    (Fraction(1, 10), Fraction(1, 3), 2)
    """
    if type(value) is int:
        return value
    if type(value) is Fraction:
        numerator, denominator = value.as_integer_ratio()
        if type(numerator) is type(denominator) is int:  # It may hold NumPy's integers, which overflow.
            return numerator if denominator == 1 else value
    if isinstance(value, bool):
        raise InputError(f"{value} is a boolean, not a number")
    if isinstance(value, numbers.Rational):
        return divide(int(value.numerator), int(value.denominator))
    if isinstance(value, str):
        return parse_number(value.strip())
    # SymPy prints only 15 digits of a double, and NumPy can be told to print fewer.
    if isinstance(value, float) or (getattr(value, "_prec", None) == 53 and _is_double(value)):
        return _from_float(float(value), repr(float(value)))  # type: ignore[arg-type]
    if isinstance(value, numbers.Real) and hasattr(value, "dtype"):  # NumPy's other widths
        return _from_float(value, sys.modules["numpy"].format_float_scientific(value))
    if isinstance(value, numbers.Real | Decimal):
        return parse_number(str(value))
    raise InputError(f"{shown(value)} is not a number")


def _from_float(value: Any, shortest: str) -> Number:
    number = parse_number(shortest)
    if type(number) is not int or (whole := int(value)) == number:
        return number
    if abs(whole) < 2**53:
        return whole
    message = (
        f"the float {shortest} is read as that decimal, though its own value is {shorten(to_text(whole))}"
    )
    warnings.warn(f"{message}; an int or a string leaves no doubt", InputWarning, stacklevel=3)
    return number


def _is_double(value: Any) -> bool:
    """SymPy's floats have a double's digits, but no limit on the exponent."""
    return bool(1e-300 < abs(value) < 1e300)

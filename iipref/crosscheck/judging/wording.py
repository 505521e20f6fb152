"""Numbers, points and broken rows, short enough for a message."""

from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from iipref.exact import Number, magnitude, shorten, to_text
from iipref.problem import Violation
from iipref.result import Result
from iipref.text import counted, to_digits

_WIDE = Context(Emax=MAX_EMAX, Emin=MIN_EMIN)
_MOST_PLACES = 20
_DIGITS_SHOWN = 10
_VIOLATIONS_NAMED = 3
_VALUES_NAMED = 8
_DIFFERENCES_NAMED = 4


def brief(value: Number) -> str:
    """The exact value, cut short if it is huge: a decimal, or else a fraction with a decimal beside it.

    >>> from fractions import Fraction
    >>> brief(Fraction(-5, 4)), brief(Fraction(1, 3))
    ('-1.25', '1/3 (about 0.3333333333)')
    """
    if value.denominator == 1:
        return shorten(to_text(value))
    places = decimal_places(value)
    if places is None:
        fraction = "/".join(shorten(to_text(part), 20) for part in value.as_integer_ratio())
        return f"{fraction} (about {_rounded(value, _DIGITS_SHOWN)})"
    digits = to_text(magnitude(value) * 10**places).zfill(places + 1)
    return shorten(f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}")


def about(value: Number, digits: int = _DIGITS_SHOWN) -> str:
    """As `brief`, but only the decimal where more would be long, as it is for what came from floats.

    >>> from fractions import Fraction
    >>> about(Fraction(-5, 4)), about(Fraction("7.99999999999998")), about(Fraction(1, 3 * 10**9), 3)
    ('-1.25', '≈8', '≈3.33e-10')
    """
    if value.denominator == 1:
        return brief(value)
    text = _rounded(value, digits)
    return text if Decimal(text).as_integer_ratio() == value.as_integer_ratio() else f"≈{text}"


def percent(share: Number) -> str:
    return f"{_rounded(100 * share, 3)}%"


def decimal_places(value: Number) -> int | None:
    """How many places write the value exactly, if a few do."""
    return next((places for places in range(_MOST_PLACES + 1) if 10**places % value.denominator == 0), None)


def _rounded(value: Number, digits: int) -> str:
    near = to_digits(value, digits).normalize(_WIDE)
    return f"{near:f}" if -5 < near.adjusted() < digits else f"{near:e}"


def describe_point(x: Sequence[Number], width: int = 60) -> str:
    """By position, such as `(7, -5)`."""
    return f"({shorten(', '.join(brief(value).partition(' ')[0] for value in x), width)})"


def name_point(names: Sequence[str], x: Sequence[Number]) -> str:
    """By name. Of a long point, only the first values that are not 0.

    >>> name_point("ab", [7, 0]), name_point("abcdefghi", [0] * 8 + [5])
    ('a = 7, b = 0', 'i = 5, and the rest 0')
    """
    pairs = [(name, value) for name, value in zip(names, x, strict=True) if value or len(x) <= _VALUES_NAMED]
    if not pairs:
        return "the origin"
    parts = [f"{shorten(name)} = {brief(value)}" for name, value in pairs[:_VALUES_NAMED]]
    if len(pairs) > len(parts):
        parts.append(f"and {len(pairs) - len(parts):,} more that are not 0")
    elif len(x) > len(parts):
        parts.append("and the rest 0")
    return ", ".join(parts)


def name_differences(names: Sequence[str], x: Sequence[Number], other: Sequence[Number]) -> str:
    """`x`, by where it differs from `other`.

    >>> name_differences("abc", [7, -5, 1], [6, -5, 0])
    'a = 7 (not 6), c = 1 (not 0)'
    """
    changes = [(name, new, old) for name, new, old in zip(names, x, other, strict=True) if new != old]
    # A float's last digits are no difference worth a place.
    changes = [each for each in changes if magnitude(each[1] - each[2]) * 10**6 > 1] or changes
    parts = [
        f"{shorten(name)} = {about(new)} (not {about(old)})"
        for name, new, old in changes[:_DIFFERENCES_NAMED]
    ]
    more = [f"and {counted(len(changes) - len(parts), 'other change')}"] if changes[len(parts) :] else []
    return ", ".join(parts + more).replace("= ≈", "≈ ")


def describe_violations(violations: Sequence[Violation]) -> str:
    named = [_describe_violation(each) for each in violations[:_VIOLATIONS_NAMED]]
    return "; ".join(named + [f"and {len(violations) - len(named):,} more"] * (len(violations) > len(named)))


def _describe_violation(violation: Violation) -> str:
    kind, name, value, limit = violation
    if kind == "integrality":
        return f"{name} = {brief(value)} is not an integer"
    subject = f"row {name}" if kind == "row" else f"the bound on {name}"
    sides = about(value), about(limit)
    alike = sides[0].lstrip("≈") == sides[1].lstrip("≈")
    comparison = "" if alike else f" ({sides[0]} {'>' if value > limit else '<'} {sides[1]})"
    return f"breaks {subject} by {about(violation.amount)}{comparison}"


def no_proof(truth: Result) -> str:
    """Why a solve ended at a limit."""
    return "no proof, as the search stalled" if truth.stalled else "no proof within the time limit"


def describe_answer(status: str, objective: Number | None, x: Sequence[Number] | None = None) -> str:
    """Such as `optimal 12 at (7, -5)`."""
    value = "" if objective is None else f" {brief(objective)}"
    return f"{status}{value}" if x is None else f"{status}{value} at {describe_point(x)}"

"""Text for a screen: with no control characters, in lines of a given width, and with short numbers."""

import re
import unicodedata
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

WIDTH = 80
_CONTROL = r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]"
# A name is not to be parted from its value at the end of a line.
_WORD = r"\S+(?: [=≈<>] \S+)?(?: \(not \S+)?"


def printable(text: str) -> str:
    return text if text.isprintable() else re.sub(_CONTROL, lambda match: ascii(match[0])[1:-1], text)


def width_of(text: str) -> int:
    """The columns that a terminal gives it.

    >>> width_of("ab"), width_of("箱")
    (2, 2)
    """
    return len(text) + sum(unicodedata.east_asian_width(character) in "WF" for character in text)


def wrapped(text: str, first: str = "", rest: str = "    ") -> list[str]:
    """Printable lines that fit the screen. The first starts with `first`, and the others with `rest`."""
    lines, line, start = [], first, first
    for word in re.findall(_WORD, printable(text)):
        if line != start and width_of(f"{line} {word}") > WIDTH:
            lines.append(line)
            line = start = rest
        line += word if line == start else f" {word}"
        while width_of(line) > WIDTH:
            cut = next(end for end in range(WIDTH, 0, -1) if width_of(line[:end]) <= WIDTH)
            lines.append(line[:cut])
            line, start = rest + line[cut:], rest
    return [*lines, line]


def to_digits(value: int | Fraction, digits: int) -> Decimal:
    """Rounded to so many significant digits, however large or small it is.

    >>> to_digits(Fraction(2, 3), 3)
    Decimal('0.667')
    """
    return Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX).divide(value.numerator, value.denominator)


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"

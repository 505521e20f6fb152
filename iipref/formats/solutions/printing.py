"""How far printing can have moved a number."""

import functools
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from iipref.exact import Number, simplest

FEWEST_DIGITS = 6
"""What C's %g prints. An unknown program is taken to print no fewer."""

_DECIMAL = re.compile(r"[+-]?([0-9]*)\.?([0-9]*)(?:[eE]([+-]?[0-9]{1,6}))?")


class Style(NamedTuple):
    """A number is rounded to `digits` significant digits or to `places` decimal places, whichever is coarser.

    >>> Style(6).error("1.23456e+06"), Style(6).error("0.25"), Style(17, places=2).error("0.25")
    (5, Fraction(1, 2000000), Fraction(1, 200))
    """

    digits: int
    places: int | None = None

    def error(self, text: str) -> Number:
        match = _DECIMAL.fullmatch(text)
        if match is None:  # A fraction is exact.
            return 0
        whole, decimals, exponent = match.groups("")
        length = len((whole + decimals).lstrip("0"))
        powers = [] if self.places is None else [-self.places]
        if length:
            powers.append(int(exponent or 0) - len(decimals) + length - self.digits)
        return _half(max(powers)) if powers else 0

    def error_of_value(self, text: str, value: Number, integer: bool) -> Number:
        """No error is left for an integer variable if the digits tell which integer is meant."""
        error = self.error(text)
        return 0 if integer and value.denominator == 1 and error < 1 else error

    def at_least(self, texts: Iterable[str]) -> "Style":
        """Some builds of a program print more digits than others, and the numbers themselves show it."""
        return self._replace(digits=max([self.digits, *map(_digits_shown, texts)]))


def style_of(texts: Iterable[str]) -> Style:
    """The coarsest style that an unknown program could have printed these numbers in.

    >>> style_of(["1", "0.5"]), style_of(["1001.3333", "7"]), style_of(["3.00", "0.33"])
    (Style(digits=6, places=None), Style(digits=8, places=None), Style(digits=17, places=2))
    """
    texts = set(texts)
    decimals = [text.partition(".")[2].lower() for text in texts if "." in text]
    if len({len(each) for each in decimals}) == 1 and not any("e" in each for each in decimals):
        places = len(decimals[0])
        # Only a fixed number of places keeps a zero at the end; but Python writes 3.0 whatever it means.
        if places >= FEWEST_DIGITS or (places > 1 and any(each.endswith("0") for each in decimals)):
            return Style(17, places).at_least(texts)
    return Style(FEWEST_DIGITS).at_least(texts)


def without_end_zeros(text: str) -> str:
    """A number that has been through a float spells out zeros where its digits were lost.

    >>> without_end_zeros("1234560"), without_end_zeros("2.50"), without_end_zeros("0")
    ('123456e1', '2.50', '0')
    """
    match = re.fullmatch(r"(-?[0-9]*[1-9])(0+)", text)
    return f"{match[1]}e{len(match[2])}" if match else text


def _digits_shown(text: str) -> int:
    match = _DECIMAL.fullmatch(text)
    return 0 if match is None else len((match[1] + match[2]).lstrip("0"))


@functools.lru_cache(maxsize=1000)
def _half(power: int) -> Number:
    return simplest(Fraction(10) ** power / 2)

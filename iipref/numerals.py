"""The numbers of one file: each spelling is parsed once, and a small file cannot stand for a huge one."""

from iipref.exact import MAX_DIGITS, Number, PastLimitError, parse_number

# Exponents within the range of a double are free. Larger ones draw on this allowance of digits.
MAX_EXPANSION = 10_000_000
_FREE_EXPONENT = 400
# So many spellings, up to this length, are kept. More take memory, and seldom come again.
_CACHED_SPELLINGS = 100_000
_CACHED_LENGTH = 100


class Numerals(dict[str, Number]):
    """Look up a number's text to get its exact value, or an `InputError`.

    >>> Numerals()["2.5e3"]
    2500
    """

    def __init__(self, max_digits: int = MAX_DIGITS) -> None:
        self._max_digits = max_digits
        self._expansion = 0

    def __missing__(self, text: str) -> Number:
        value = parse_number(text, self._max_digits)
        exponent = abs(int(text.lower().rpartition("e")[2])) if "e" in text or "E" in text else 0
        if exponent > _FREE_EXPONENT:
            self._expansion += exponent
            if self._expansion > MAX_EXPANSION:
                raise PastLimitError(
                    f"the exponents so far add more than the limit of {MAX_EXPANSION:,} digits"
                )
        elif len(self) < _CACHED_SPELLINGS and len(text) < _CACHED_LENGTH:
            self[text] = value
        return value

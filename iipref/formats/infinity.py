"""Which large sides and bounds stand for infinity, in files and in libraries' models alike."""

from iipref.exact import Number

INFINITY = 10**20
"""From here on, some readers take a side for infinite."""


def stands_for_infinity(size: Number, with_exponent: bool) -> bool:
    """SCIP spells infinity 1e20, Pyomo 10E20, and others 1e30 or more. Digits in full mean what they say."""
    if not with_exponent:
        return size == 10**30
    return size in (10**20, 10**21) or 10**30 <= size < 10**309

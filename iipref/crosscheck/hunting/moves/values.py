"""Passes that drop or lower single numbers."""

import math
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from iipref.crosscheck.edits import Place, numbers
from iipref.crosscheck.hunting.moves.search import FEW, Search, chunks, sign_of, try_each, variants
from iipref.exact import Number, magnitude

_PLACES = (1, 2, 3, 5, 8, 12)  # to which a fraction is rounded in turn


def drop_numbers(search: Search) -> None:
    """The whole objective, then all bounds, then runs of numbers down to single ones."""
    search.consider(search.problem.replace(c=[0] * search.problem.n, offset=0))
    search.consider(search.problem.replace(bounds=None))
    for chunk in chunks(lambda: len(numbers(search.problem))):
        chosen = list(numbers(search.problem))[chunk.start : chunk.stop]
        try_each(search, variants(search, {place: place.absent for place in chosen}))


def lower_numbers(search: Search) -> None:
    """Bisect each number toward zero, if a half or a single step shows that it can move at all."""
    for group in _groups(search):
        size = _size_at(search, group)
        attempt = partial(_resize, search, group)
        if size.denominator != 1:
            whole = math.floor(size)
            halves = [Fraction(odd, 2) for odd in (1, 3, 2 * whole + 1)]
            any(map(attempt, (whole, whole + 1, *halves, *(round(size, places) for places in _PLACES))))
        elif size and not attempt(0) and size > 1 and not attempt(1):
            high = next((each for each in (size // 2, int(size) - 1) if attempt(each)), 0)
            low = 1
            while high - low > 1:
                middle = math.isqrt(low * high) if high > 4 * low else (low + high) // 2
                low, high = (low, middle) if attempt(middle) else (middle, high)


def scan_small_numbers(search: Search) -> None:
    """A fault that depends on a remainder escapes bisection."""
    for group in _groups(search):
        size = _size_at(search, group)
        steps = [size - step for step in (2, 10, 100) if size > step]
        any(_resize(search, group, each) for each in [*range(2, min(math.ceil(size), FEW + 1)), *steps])


def _groups(search: Search) -> list[list[Place]]:
    """The places that hold equal sizes, which may have to move together, and then each place alone."""
    by_size = defaultdict(list)
    for place, value in numbers(search.problem).items():
        by_size[magnitude(value)].append(place)
    groups = [by_size[size] for size in sorted(by_size, reverse=True)]
    return [group for group in groups if group[1:]] + [[place] for group in groups for place in group]


def _size_at(search: Search, group: Sequence[Place]) -> Number:
    return magnitude(numbers(search.problem).get(group[0], 0))


def _resize(search: Search, group: Sequence[Place], size: Number) -> bool:
    present = numbers(search.problem)
    changes = {place: size * sign_of(present[place]) for place in group if place in present}
    return try_each(search, variants(search, changes))

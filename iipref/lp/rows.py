"""The arithmetic of rows within bounds that both engines' presolve rests on. Each writes its own proofs."""

from collections.abc import Iterable, Mapping, Reversible, Sequence
from typing import NamedTuple, TypeVar

from iipref.exact import Number, divide
from iipref.problem import Side

_Entry = TypeVar("_Entry", int, Number)
Equation = tuple[Mapping[int, Number], Number]
"""Its entries by variable, and its side."""


class Activity(NamedTuple):
    """One end of a row's range, without the variables that lack the bound for it."""

    value: Number
    unbounded: list[int]


def activity(entries: Iterable[tuple[int, Number]], near: Sequence[Side], far: Sequence[Side]) -> Activity:
    """The row's least value if `near` holds the lower bounds and `far` the upper, and else its greatest.

    >>> activity([(0, 2), (1, -3), (2, 1)], [1, 0, None], [5, 4, 9])
    Activity(value=-10, unbounded=[2])
    """
    total: Number = 0
    unbounded = []
    for j, entry in entries:
        if bound := (far if entry < 0 else near)[j]:
            total += entry * bound
        elif bound is None:
            unbounded.append(j)
    return Activity(total, unbounded)


def tightened(entries: Iterable[tuple[int, _Entry]], excess: _Entry) -> dict[int, _Entry]:
    """Coefficient tightening, which above all shrinks a needlessly big M: the entries that it changes.

    Say a row misses its side by at most `excess`, with every variable at its worst bound. One step of an
    integer whose entry is larger already mends the row, so that entry may be cut down to `excess`. The new
    side is again `excess` from the new row's worst value. `entries` are those of the integers.

    >>> tightened([(0, 1), (1, -1000)], 5)
    {1: -5}
    """
    return {j: excess if a > 0 else -excess for j, a in entries if not -excess <= a <= excess}


def substitute_back(x: list[Number], solved: Reversible[tuple[int, Equation]], is_ray: bool) -> None:
    """Fill in the variables that were eliminated, each by its equation, given in the order of elimination."""
    for j, (entries, side) in reversed(solved):
        rest = sum([entry * x[k] for k, entry in entries.items() if k != j])
        x[j] = divide((0 if is_ray else side) - rest, entries[j])

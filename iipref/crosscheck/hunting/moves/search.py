"""What a pass sees of the shrinker, and the helpers that all passes share.

Many moves keep an *anchor*, the true optimum or the solver's point, as feasible as it was, since a fault
seldom outlives the point that shows it.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Protocol

from iipref.crosscheck.edits import Place, moved, with_numbers
from iipref.exact import Number, dot
from iipref.problem import Problem, Side

FEW = 16
"""About how many of a kind a pass tries in full. More reach smaller problems, in more runs of the solver."""


class Search(Protocol):
    @property
    def problem(self) -> Problem:
        """The simplest so far."""

    @property
    def anchors(self) -> list[tuple[Number, ...]]:
        """The true optimum and the solver's point, where there are such."""

    def consider(self, candidate: Problem) -> bool:
        """Keep `candidate` if it is simpler and shows the same fault."""


def try_each(search: Search, candidates: Iterable[Problem]) -> bool:
    return any(search.consider(candidate) for candidate in candidates)


def chunks(count: Callable[[], int]) -> Iterator[range]:
    """Runs of indices, long ones first and from the end, so that a deletion does not shift those to come."""
    size = max(count() // 2, 1)
    while size:
        for end in range(count(), 0, -size):
            yield range(max(end - size, 0), end)
        size //= 2


def variants(search: Search, changes: Mapping[Place, Side]) -> list[Problem]:
    moved_too = [anchored(search.problem, changes, x) for x in search.anchors]
    return [with_numbers(search.problem, changes), *moved_too]


def anchored(
    problem: Problem, changes: Mapping[Place, Side], x: Sequence[Number], divisor: int = 1
) -> Problem:
    """The changed problem, where each changed row's sides keep their distance from `x`, over `divisor`."""
    changed = with_numbers(problem, changes)
    sides: dict[Place, Side] = {}
    for i in {place.position for place in changes if place.part == "entry"}:
        before, after = dot(problem.rows[i], x), dot(changed.rows[i], x)
        for place, side in ((Place("lower", i), problem.lower[i]), (Place("upper", i), problem.upper[i])):
            distance = moved(side, -before)
            if distance is not None and place not in changes:
                sides[place] = after + (distance if divisor == 1 else int(Fraction(distance, divisor)))
    return with_numbers(changed, sides)


def sign_of(value: Number) -> int:
    return (value > 0) - (value < 0)

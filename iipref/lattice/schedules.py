"""How far below the LP bound each round sets its cutoff. These change the time taken and nothing else."""

import itertools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Protocol

from iipref.exact import Number, divide

# A first round that expects two points mostly has one. Each later round expects three times as many: fewer
# would take more rounds, and more would search far past the optimum.
FIRST_LOG_POINTS, _LOG_GROWTH = math.log(2), math.log(3)
# A round of fewer nodes costs less than its preparation, so the next may be far bolder.
_CHEAP_ROUND_NODES = 100
FLAT_NODES = 100  # for a try with no guess at all, where equations may leave only a few lattice planes
_FIRST_HALVINGS = 9  # of a mixed problem's gap: more would suit hard problems, and waste rounds on easy ones
_GUESSES_BEFORE_ANY_POINT = 3  # They mostly find one, and a search with no objective costs a round.


class Volume(Protocol):
    def gap(self, log_points: float) -> int | None:
        """The loss of gain within which to expect that many points. None if it takes most of the region."""


class Schedule(Protocol):
    def gap(self, whole: Number | None) -> Number | None:
        """The next gap, or None for the `whole` that is left, if that is known."""

    def note_refuted(self, nodes: int) -> None: ...

    def note_abandoned(self) -> None: ...


class Cutoffs:
    """The cutoff of each round in turn. The gain lies between about `bottom` and `top`, which only steer.

    The *floor* is the cutoff that the proof needs: just above the best point, or None while there is none.
    """

    def __init__(self, top: Number, bottom: Number | None, step: int, schedule: Schedule) -> None:
        self._top, self._bottom, self._step, self._schedule = top, bottom, step, schedule
        self._refuted, self._failures = top + step, 0

    def need_a_point(self, floor: Number | None) -> bool:
        """Guesses alone would go on for ever in an unbounded region that has no point."""
        return self._least(floor) is None and (
            self._failures >= _GUESSES_BEFORE_ANY_POINT or self._schedule.gap(None) is None
        )

    def guess(self, floor: Number | None) -> Number | None:
        """The next cutoff, which is the floor itself once no guess above it is left."""
        least = self._least(floor)
        gap = self._schedule.gap(None if least is None else self._top - least)
        if gap is None:
            return floor
        if self._step:
            guess: Number = min(math.floor(self._top - gap), self._refuted - self._step)
        else:  # A fraction is kept short.
            scale = 1 << math.ceil(Fraction(16, gap or 1)).bit_length()
            guess = divide(math.floor(min(self._top - gap, self._refuted - gap / Fraction(2)) * scale), scale)
        return floor if least is not None and guess <= least else guess

    def outdating(self, cutoff: Number | None) -> Callable[[Number], bool]:
        """A round is outdated by a point at the LP bound, or by a run of points that shrinks it a lot."""
        top, lowest, points = self._top, self._least(cutoff) or 0, itertools.count(1)
        return lambda gain: (next(points) > 2 and 4 * (top - gain) < top - lowest) or gain == top

    def note_refuted(self, guess: Number, nodes: int) -> None:
        self._refuted, self._failures = guess, self._failures + 1
        self._schedule.note_refuted(nodes)

    def note_abandoned(self) -> None:
        self._schedule.note_abandoned()

    def _least(self, floor: Number | None) -> Number | None:
        return max((side for side in (floor, self._bottom) if side is not None), default=None)


class ByVolume:
    """Each round expects a few times as many points as the last, or far more if the last cost nothing."""

    def __init__(self, corner: Volume, log_points: float) -> None:
        self._corner, self._log_points, self._growth = corner, log_points, _LOG_GROWTH

    def gap(self, whole: Number | None) -> int | None:
        return self._corner.gap(self._log_points)

    def note_refuted(self, nodes: int) -> None:
        self._growth = 2 * self._growth if nodes < _CHEAP_ROUND_NODES else _LOG_GROWTH
        self._log_points += self._growth

    def note_abandoned(self) -> None:
        self._log_points += _LOG_GROWTH - self._growth
        self._growth = _LOG_GROWTH


class ByEffort:
    """Each round aims at four times the nodes of the last. It does for depth first what best first would."""

    def __init__(self) -> None:
        self._gap = self._last_gap = self._last_nodes = 0

    def gap(self, whole: Number | None) -> int | None:
        self._gap = max(self._gap, (whole or 0) // 4096)
        # Near the incumbent, a guess saves little and most likely fails.
        return None if whole is not None and 8 * self._gap > 7 * whole else self._gap

    def note_refuted(self, nodes: int) -> None:
        percent = 300
        if nodes > _CHEAP_ROUND_NODES and self._last_gap and nodes > self._last_nodes > 0:
            power = (math.log(self._gap) - math.log(self._last_gap)) / math.log(nodes / self._last_nodes)
            percent = max(round(100 * 4 ** min(power, 0.5)), 105)
        self._last_gap, self._last_nodes = self._gap, nodes
        self._gap = self._gap * percent // 100 + 1

    def note_abandoned(self) -> None:
        self._gap = self._last_gap + (self._gap - self._last_gap + 1) // 2


class ByShare:
    """Each round takes a larger share of what is left, since a mixed problem has no natural unit of gain."""

    def __init__(self) -> None:
        self._halvings = _FIRST_HALVINGS

    def gap(self, whole: Number | None) -> Number | None:
        return None if whole is None or self._halvings < 1 else whole * Fraction(1, 2**self._halvings)

    def note_refuted(self, nodes: int) -> None:
        self._halvings -= max(self._halvings // 3, 3) if nodes < _CHEAP_ROUND_NODES else 1

    def note_abandoned(self) -> None:
        """Where a small share had points to spare, the optimum may be many digits nearer."""
        self._halvings = max(2 * self._halvings, _FIRST_HALVINGS)

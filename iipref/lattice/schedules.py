"""How far below the LP bound each round sets its cutoff. These change the time taken and nothing else."""

import math
from fractions import Fraction
from typing import Protocol

from iipref.exact import Number
from iipref.lattice.corner import Corner

FIRST_LOG_POINTS = math.log(2)
_LOG_GROWTH = math.log(3)
_CHEAP_ROUND_NODES = 100
_FIRST_HALVINGS = 9


class Schedule(Protocol):
    def gap(self, whole: Number | None) -> Number | None:
        """The next gap, or None for the `whole` that is left, if that is known."""

    def note_refuted(self, nodes: int) -> None: ...

    def note_abandoned(self) -> None: ...


class ByVolume:
    """Each round expects a few times as many points as the last, or far more if the last cost nothing."""

    def __init__(self, corner: Corner, log_points: float) -> None:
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

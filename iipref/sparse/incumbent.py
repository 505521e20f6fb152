"""The best point so far, the best bound with a short proof, and whether the two settle what was asked.

Both are kept as gains of the problem, so that they outlive a restart.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

from iipref.exact import Number
from iipref.proof.checker.certificate import Certificate, Sum
from iipref.sparse.reduction import Reduction


class _RootBound(NamedTuple):
    gain: Number
    reduction: Reduction
    leaf: Sum
    steps: int
    """How many of the proof's steps it needs."""


class Settled(Exception):
    """No tree is needed: the root's bound reaches the cutoff, or the point is as good as was asked."""


class Incumbent:
    def __init__(
        self, reduction: Reduction, enough: Number | None = None, to_beat: Number | None = None
    ) -> None:
        """It is `enough` to prove that bound on the gain, or to find a point above `to_beat`."""
        self.reduction = reduction
        """The one under way. Costs are those of its model."""
        self._to_beat, self.target = to_beat, enough
        """The bound on the gain that the proof must reach."""
        self._best: tuple[Reduction, Sequence[Number]] | None = None
        self.gain: Number | None = None
        self.bound: _RootBound | None = None

    @property
    def x(self) -> list[Number] | None:
        """In the problem's variables."""
        return None if self._best is None else self._best[0].lifted(self._best[1])

    @property
    def cutoff(self) -> Number | None:
        """The target as a cost."""
        return None if self.target is None else self._rounded(self.reduction.cost_of(self.target))

    def offer(self, x: Sequence[Number] | None, reduction: Reduction | None = None) -> bool:
        """Take an exactly feasible point of a model if it is the best yet. Raises `Settled`."""
        reduction = reduction or self.reduction
        if x is None:
            return False
        gain = reduction.gain_of(reduction.model.cost(x))
        if self.gain is not None and gain <= self.gain:
            return False
        self._best, self.gain = (reduction, x), gain
        self.target = gain if self.target is None else max(gain, self.target)
        if self._to_beat is not None and gain > self._to_beat:
            raise Settled
        self._stop_if_proved()
        return True

    def note_bound(self, cost: Number | None, leaf: Sum) -> None:
        """`leaf` proves that bound at the root. Raises `Settled`."""
        if cost is not None:
            gain = self.reduction.gain_of(self._rounded(cost))
            if self.bound is None or gain < self.bound.gain:
                self.bound = _RootBound(gain, self.reduction, leaf, len(self.reduction.builder.steps))
                self._stop_if_proved()

    def closes(self, cost: Number) -> bool:
        """Whether an LP's bound closes its node."""
        return (cutoff := self.cutoff) is not None and self._rounded(cost) >= cutoff

    def certificate(self) -> Certificate:
        """The point, with the root's bound."""
        if self.bound is None:
            return self.reduction.builder.bounded(self.x, None)
        gain, reduction, leaf, steps = self.bound
        return reduction.bounded(self.x, reduction.cost_of(gain), [[leaf]], steps)

    def _stop_if_proved(self) -> None:
        if self.bound is not None and self.target is not None and self.bound.gain <= self.target:
            raise Settled

    def _rounded(self, cost: Number) -> Number:
        return math.ceil(cost) if self.reduction.model.has_whole_cost else cost

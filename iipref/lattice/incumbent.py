"""The best point so far, and the cutoff that follows from it."""

import math
from collections.abc import Callable, Sequence

from iipref.exact import IntVector, Number, dot
from iipref.goal import Goal
from iipref.lattice.region import Region
from iipref.problem import Side


class Abandon(Exception):
    """A point is so good that a round is better started afresh. `level` says which round."""

    def __init__(self, level: int) -> None:
        self.level = level


class GoodEnough(Exception):
    """A point is as good as the caller asked for."""


class Incumbent:
    def __init__(
        self, n: int, gain: IntVector, step: int, sides: Sequence[tuple[IntVector, Side, Side]]
    ) -> None:
        """`step` is 1 if the gain is whole, and else 0."""
        self._gain, self.step, self._sides = gain, step, sides
        self.x: tuple[Number, ...] | None = None
        self.gain: Number | None = None
        self.cutoff: Number | None = None
        """Where the gains that the search now looks for begin: past the incumbent's, or at a guess."""
        self.enough: Number | None = None
        """A point with a gain above this ends the search."""
        self.ray: Sequence[int] = [0] * n
        """Leads from a point that meets the bounded rows to one that meets them all."""
        self.rounds: list[Callable[[Number], bool]] = []
        """For each round under way, outermost first: given a new point's gain, whether to abandon it."""

    @classmethod
    def of(cls, region: Region) -> "Incumbent":
        """The region must have no cutoff yet."""
        sides = [(region.vector(v), region.lower[v], region.upper[v]) for v in region.constrained()]
        return cls(region.n, region.vector(region.gain_row), region.gain_step, sides)

    def aim(self, goal: Goal, gain_at: Callable[[Number], Number]) -> Number | None:
        """Look only for what the caller needs. Returns the bound on the gain that would do, if any."""
        if goal.beat is not None:
            self.enough = gain_at(goal.beat)
        if goal.start is not None:
            self.offer(goal.start)
        if goal.bound is None:
            return None
        bound = math.floor(gain_at(goal.bound)) if self.step else gain_at(goal.bound)
        self.lower_cutoff(bound + self.step)
        return bound

    def bound(self, asked: Number | None) -> Number | None:
        """What is proved of the gain once the root is closed. None says that there is no point."""
        return asked if self.gain is None or (asked is not None and asked > self.gain) else self.gain

    def lower_cutoff(self, cutoff: Number | None) -> None:
        """Go back to an earlier cutoff, but not below what the incumbent allows."""
        beaten = self.gain is not None and (cutoff is None or cutoff <= self.gain)
        self.cutoff = self.gain + self.step if self.gain is not None and beaten else cutoff

    def offer(self, x: Sequence[Number]) -> bool:
        """Take the point if it is feasible and reaches the cutoff, both judged exactly."""
        steps = 0
        for vector, low, high in self._sides:
            value = dot(vector, x)
            missing = low - value if low is not None and value < low else 0
            missing = high - value if high is not None and value > high else missing
            if missing:
                rate = dot(vector, self.ray)
                if rate * missing <= 0:
                    return False
                steps = max(steps, -(-missing // rate))
        point = tuple([value + steps * step for value, step in zip(x, self.ray, strict=True)])
        gain = dot(self._gain, point)
        if self.cutoff is not None and gain + self.step <= self.cutoff:
            return False
        self.x, self.gain, self.cutoff = point, gain, gain + self.step
        if self.enough is not None and gain > self.enough:
            raise GoodEnough
        for level, is_outdated in enumerate(self.rounds):
            if is_outdated(gain):
                raise Abandon(level)
        return True

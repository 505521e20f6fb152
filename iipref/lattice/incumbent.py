"""The best point so far, and the cutoff that follows from it."""

from collections.abc import Callable, Sequence

from iipref.exact import Number, dot
from iipref.lattice.region import Region


class Abandon(Exception):
    """A point is so good that a round is better started afresh. `level` says which round."""

    def __init__(self, level: int) -> None:
        self.level = level


class GoodEnough(Exception):
    """A point is as good as the caller asked for."""


class Incumbent:
    def __init__(self, region: Region) -> None:
        """The region must have no cutoff yet."""
        self._gain, self.step = region.vector(region.gain_row), region.gain_step
        vectors = map(region.tree.directions.__getitem__, region.directions)
        sides = zip(vectors, region.lower, region.upper, strict=True)
        self._sides = [each for each in sides if each[1] is not None or each[2] is not None]
        self.x: tuple[Number, ...] | None = None
        self.gain: Number | None = None
        self.cutoff: Number | None = None
        """Where the gains that the search now looks for begin: past the incumbent's, or at a guess."""
        self.enough: Number | None = None
        """A point with a gain above this ends the search."""
        self.ray: Sequence[int] = [0] * region.n
        """Leads from a point that meets the bounded rows to one that meets them all."""
        self.rounds: list[Callable[[Number], bool]] = []
        """For each round under way, outermost first: given a new point's gain, whether to abandon it."""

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

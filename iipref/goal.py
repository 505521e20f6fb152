"""What a caller knows already, and how much less than the optimum would do for it."""

from typing import NamedTuple

from iipref.exact import Number


class Goal(NamedTuple):
    """Values include the offset. An engine that stops short gives what it has, as at a time limit."""

    start: tuple[Number, ...] | None = None
    """An exactly feasible point to begin from."""
    bound: Number | None = None
    """It is enough to prove that no point is better than this. A point that is better voids it."""
    beat: Number | None = None
    """It is enough to find a point that is better than this."""


OPTIMUM = Goal()
"""Nothing is known, and nothing less will do."""

"""The time limit that every method polls."""

import math
import time

_FOR_EVER = 1e12


class LimitReached(Exception):
    """Raised inside a method to unwind it. Callers see the status `limit` instead."""


class Stalled(LimitReached):
    """The search can get no further, however long it is given."""


class Deadline:
    def __init__(self, seconds: float | None = None) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + min(seconds, _FOR_EVER)

    @property
    def remaining(self) -> float:
        return self._end - time.monotonic()

    def keep_back(self, seconds: float) -> None:
        """End sooner, to leave time for what must follow."""
        self._end -= max(seconds, 0)

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise LimitReached

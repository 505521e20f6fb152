"""Keeping at least half of a hunt's time for the search."""

import time
from collections import defaultdict


class Timeshare:
    """The seconds that the tasks of this run have taken. Investigations are kept apart by their lead."""

    def __init__(self) -> None:
        self.searching = 0.0
        self.by_lead: defaultdict[str, float] = defaultdict(float)
        self.under_way: dict[str, float] = {}
        """When each investigation began."""

    def begin(self, lead: str) -> None:
        self.under_way[lead] = time.monotonic()

    def end(self, lead: str, seconds: float) -> None:
        del self.under_way[lead]
        self.by_lead[lead] += seconds

    @property
    def surplus(self) -> float:
        """How much longer we have searched than investigated."""
        running = sum(time.monotonic() - start for start in self.under_way.values())
        return self.searching - sum(self.by_lead.values()) - running

    @property
    def search_share(self) -> float:
        return self.searching / (self.searching + sum(self.by_lead.values()) or 1)

    def allowance(self, seconds_left: float, slots: int) -> float:
        """The longest investigation after which the search can still draw level."""
        return min(seconds_left, (seconds_left + self.surplus / slots) / 2)

"""Keeping at least half of a hunt's time for the search."""

import time
from collections import defaultdict

# Seconds of investigation for each second of search. It is under 1, as a task ends a little late.
_ALL_FAULTS = 0.8
# Excusable faults are common and of little interest. More would give smaller ones, and fewer plain ones.
_EXCUSABLE_FAULTS = 0.2


def is_plain(lead: str) -> bool:
    return lead.endswith("/plain")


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
    def search_share(self) -> float:
        return self.searching / (self.searching + sum(self.by_lead.values()) or 1)

    def has_earned(self, lead: str) -> bool:
        """Whether the search so far has earned an investigation of this lead."""
        return all(credit > 0 for credit, _ in self._credits(lead))

    def allowance(self, lead: str, seconds_left: float, slots: int) -> float:
        """The longest investigation that the rest of the search can still make up for."""
        longest = [
            (credit / slots + ratio * seconds_left) / (1 + ratio) for credit, ratio in self._credits(lead)
        ]
        return min(seconds_left, *longest)

    def _credits(self, lead: str) -> list[tuple[float, float]]:
        """For each ratio that holds for this lead, the seconds that are left of it."""
        spent = [*self.by_lead.items(), *((key, time.monotonic() - at) for key, at in self.under_way.items())]
        credits = [(_ALL_FAULTS * self.searching - sum(seconds for _, seconds in spent), _ALL_FAULTS)]
        if not is_plain(lead):
            excusable = sum(seconds for key, seconds in spent if not is_plain(key))
            credits.append((_EXCUSABLE_FAULTS * self.searching - excusable, _EXCUSABLE_FAULTS))
        return credits

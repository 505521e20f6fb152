"""What every method is handed besides the problem: the clock, the trace and the counters."""

from collections.abc import Callable
from dataclasses import dataclass, field

from iipref.deadline import Deadline
from iipref.thesis.steps import Step


@dataclass(frozen=True)
class Run:
    deadline: Deadline = field(default_factory=Deadline)
    record: Callable[[Step], None] | None = None
    """None if nobody listens, and then no step is even built."""
    work: dict[str, int] = field(default_factory=dict)

    def count(self, what: str) -> int:
        """Count one more cut, pivot or correction, if there is time for it. Returns its number."""
        self.deadline.check()
        self.work[what] = number = self.work.get(what, 0) + 1
        return number

"""Calls into the kernel, which is compiled as soon as that is there."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from iipref.compiling.loader import Kernel, loader_of
from iipref.sparse import kernel

# Work is counted in about nanoseconds of compiled code. This much is done between two looks at the clock.
_WORK_AT_A_TIME, _UNCOMPILED_WORK_AT_A_TIME = 20_000_000, 100_000
# A search that ends within the first is spared the compiler. A model past the second waits for it.
_SECONDS_BEFORE_BUILDING, _MOST_UNCOMPILED_ENTRIES = 0.3, 2000


class Runner:
    """Runs the kernel uncompiled until it is built. A search that ends at once does not start the build."""

    def __init__(self) -> None:
        self.compiled: Kernel | None = loader_of(kernel.__name__).kernel(build=False)
        self._started = time.monotonic()

    @property
    def work_at_a_time(self) -> int:
        return _WORK_AT_A_TIME if self.compiled else _UNCOMPILED_WORK_AT_A_TIME

    def wait_if_large(self, entries: int, pass_time: Callable[[float], None]) -> None:
        """Uncompiled, a large model would make no headway, and a single step could overrun the time limit."""
        while self.compiled is None and entries > _MOST_UNCOMPILED_ENTRIES:
            self.compiled = loader_of(kernel.__name__).kernel()
            if not loader_of(kernel.__name__).is_building:
                return
            pass_time(_SECONDS_BEFORE_BUILDING)

    def bind(self, entry: Callable[..., int], *records: Any) -> Callable[..., int]:
        bound: list[Callable[..., int]] = []

        def call(*numbers: float) -> int:
            if self.compiled is None and time.monotonic() > self._started + _SECONDS_BEFORE_BUILDING:
                self.compiled = loader_of(kernel.__name__).kernel()
            if self.compiled is not None:
                bound[:] = bound or [self.compiled(entry, *records)]
                return bound[0](*numbers)
            with np.errstate(all="ignore"):
                return int(entry(*records, *numbers))

        return call

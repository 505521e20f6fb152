"""The processes that share one proof. Those on this machine start only once it has taken a moment."""

import contextlib
import math
import time
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import cached_property, partial
from itertools import islice
from types import TracebackType
from typing import Any, TypeVar

from iipref.collector import collector_paused
from iipref.parallel.pools import Pool, dask_pool, local_pool

_Value = TypeVar("_Value")

_POLL_SECONDS = 0.05  # how late a time limit or Ctrl-C may be noticed
_SECONDS_TO_SHARE = 0.05  # Shorter work is not worth starting the processes, or sending to them.
# Calls travel in bundles that take about this long. Shorter ones leave a worker waiting more often, and
# longer ones leave it waiting at the end.
_BUNDLE_SECONDS, _LARGEST_BUNDLE = 0.08, 8


class Crew:
    """A context manager. A lost worker costs only its call, which the pool makes again."""

    def __init__(self, jobs: int, scheduler: str | None = None) -> None:
        self._jobs, self._scheduler = jobs, scheduler
        self._stack = contextlib.ExitStack()
        self._warm_ups: dict[Callable[[], object], list[Future[object]]] = {}
        self._is_at_work = False

    def __enter__(self) -> "Crew":
        if self._scheduler:  # A wrong address is an error whether or not the problem is hard.
            self.room()
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._stack.__exit__(kind, error, trace)

    def is_ready(self, warm_up: Callable[[], object], seconds: float) -> bool:
        """Whether to share work that has taken `seconds` so far. Ask again and again, and work meanwhile.

        It is true once a worker has started, and has called `warm_up`.
        """
        if seconds < _SECONDS_TO_SHARE:
            return False
        if warm_up not in self._warm_ups:
            self._warm_ups[warm_up] = [self.submit(warm_up) for _ in range(self._pool.slots())]
        is_ready = any(future.done() for future in self._warm_ups[warm_up])
        self._is_at_work |= is_ready
        return is_ready

    def room(self) -> int:
        """How many calls to keep under way: more than can run, so that no worker waits while we are busy."""
        return 2 * self._pool.slots() + 1

    def submit(self, call: Callable[[], _Value]) -> "Future[_Value]":
        """The crew must be ready, and `call` must pickle."""
        return self._pool.executor.submit(call)

    def run_all(self, calls: Iterable[Callable[[], object]], poll: Callable[[], None]) -> None:
        """Make every call, here until the crew is at work, and raise what any of them raises."""
        started, rest = time.monotonic(), iter(calls)
        while not (self._is_at_work or self.is_ready(int, time.monotonic() - started)):
            if (call := next(rest, None)) is None:
                return
            call()
        running: dict[Future[float], int] = {}
        size, made, seconds = 1, 0, 0.0
        while (bundle := list(islice(rest, size))) or running:
            if bundle:
                running[self.submit(partial(_make_all, bundle))] = len(bundle)
            if not bundle or len(running) >= self.room():
                for future in finished(running, poll):
                    made, seconds = made + running.pop(future), seconds + future.result()
                size = min(math.ceil(_BUNDLE_SECONDS * made / max(seconds, 1e-9)), made, _LARGEST_BUNDLE)

    @cached_property
    def _pool(self) -> Pool:
        opening = dask_pool(self._scheduler) if self._scheduler else local_pool(self._jobs, may_fork=True)
        return self._stack.enter_context(opening)


@collector_paused()
def _make_all(calls: Iterable[Callable[[], object]]) -> float:
    """Returns the seconds that they took."""
    started = time.monotonic()
    for call in calls:
        call()
    return time.monotonic() - started


def finished(running: Collection["Future[Any]"], poll: Callable[[], None]) -> set["Future[Any]"]:
    """Wait for at least one."""
    while True:
        poll()
        if done := wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            return done

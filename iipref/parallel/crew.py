"""The processes that share one proof. Those on this machine start only once there is work for them."""

import contextlib
import time
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from types import TracebackType
from typing import Any, TypeVar

from iipref.parallel.pools import Pool, open_pool

_Value = TypeVar("_Value")

_POLL_SECONDS = 0.05  # how late a time limit or Ctrl-C may be noticed
# Work that is shorter is not worth starting the processes, or sending to them.
_SECONDS_TO_START, _SECONDS_TO_SEND = 0.3, 0.05


class Crew:
    """A context manager. A lost worker costs only its call, which the pool makes again."""

    def __init__(self, jobs: int, scheduler: str | None = None) -> None:
        self._jobs, self._scheduler = jobs, scheduler
        self._stack = contextlib.ExitStack()
        self._opening: Future[Pool] | None = None
        self._warm_ups: dict[Callable[[], object], list[Future[object]]] = {}

    def __enter__(self) -> "Crew":
        if self._scheduler:  # A wrong address is an error whether or not the problem is hard.
            self._opening = Future()
            self._opening.set_result(self._open())
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if self._opening is not None:
            wait([self._opening])
        self._stack.__exit__(kind, error, trace)

    def is_ready(self, warm_up: Callable[[], object], seconds: float) -> bool:
        """Whether to share work that has taken `seconds` so far. Ask again and again, and work meanwhile.

        It is true once a worker has started, and has called `warm_up`.
        """
        if seconds < (_SECONDS_TO_SEND if self._opening else _SECONDS_TO_START):
            return False
        if self._opening is None:
            opener = ThreadPoolExecutor(1)
            self._opening = opener.submit(self._open)
            opener.shutdown(wait=False)
        if not self._opening.done():
            return False
        if warm_up not in self._warm_ups:
            self._warm_ups[warm_up] = [self.submit(warm_up) for _ in range(self._pool.slots())]
        return any(future.done() for future in self._warm_ups[warm_up])

    def room(self) -> int:
        """How many calls to keep under way: one more than can run, so that no worker waits for us."""
        return self._pool.slots() + 1

    def submit(self, call: Callable[[], _Value]) -> "Future[_Value]":
        """The crew must be ready, and `call` must pickle."""
        return self._pool.executor.submit(call)

    def run_all(self, calls: Iterable[Callable[[], object]], poll: Callable[[], None]) -> None:
        """Make every call, here at first, and raise what any of them raises."""
        started, running = time.monotonic(), set[Future[object]]()
        for call in calls:
            if not self.is_ready(int, time.monotonic() - started):
                call()
                continue
            running.add(self.submit(call))
            while len(running) >= self.room():
                running = _without_finished(running, poll)
        while running:
            running = _without_finished(running, poll)

    @property
    def _pool(self) -> Pool:
        assert self._opening is not None
        return self._opening.result()

    def _open(self) -> Pool:
        return self._stack.enter_context(open_pool(self._jobs, self._scheduler))


def finished(running: Collection["Future[Any]"], poll: Callable[[], None]) -> set["Future[Any]"]:
    """Wait for at least one."""
    while True:
        poll()
        if done := wait(running, _POLL_SECONDS, FIRST_COMPLETED).done:
            return done


def _without_finished(running: set["Future[object]"], poll: Callable[[], None]) -> set["Future[object]"]:
    done = finished(running, poll)
    for future in done:
        future.result()
    return running - done

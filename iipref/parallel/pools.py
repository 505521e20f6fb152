"""Where tasks run: on processes here, or on a Dask cluster. Either is an `Executor`."""

import contextlib
import queue
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from typing import Any, NamedTuple, TypeVar

from iipref.errors import IiprefError, InputError, InternalError
from iipref.exact import shorten
from iipref.parallel.mailbox import collect, post, start_caller
from iipref.parallel.worker import Worker, WorkerDied

_Item = TypeVar("_Item")

# A mistyped address should fail soon, but a cluster may still be starting its workers.
_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60


class Pool(NamedTuple):
    executor: Executor
    slots: Callable[[], int]
    """How many tasks to keep under way."""


class _Processes(ThreadPoolExecutor):
    """Each thread waits on a `Worker`. Unlike a process pool's, it dies with us, and its solvers too.

    One more thread posts the next task meanwhile, so that no worker waits for that.
    """

    def __init__(self, jobs: int, advice: str, may_fork: bool) -> None:
        super().__init__(jobs + 1)
        self._advice, self._closed = advice, False
        self._files = [tempfile.TemporaryFile() for _ in range(jobs + 1)]  # noqa: SIM115 - until `close`
        self._mailboxes = _queue_of([file.fileno() for file in self._files])
        self._workers: list[Worker] = []
        try:
            for _ in range(jobs):
                self._workers.append(self._new_worker(may_fork))
        except BaseException:
            self.close()
            raise
        self._idle = _queue_of(self._workers)

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._run, partial(fn, *args, **kwargs))

    def close(self) -> None:
        self._closed = True
        self.shutdown(wait=False, cancel_futures=True)
        for worker in self._workers:
            worker.dismiss()
        for worker in self._workers:
            worker.close()
        self.shutdown()
        for worker in self._workers:  # One may have been started in the meantime.
            worker.close()
        for file in self._files:
            file.close()

    def _new_worker(self, may_fork: bool = False) -> Worker:
        mailboxes = [file.fileno() for file in self._files]
        return Worker(partial(start_caller, mailboxes), mailboxes, wait=False, may_fork=may_fork)

    def _run(self, task: Callable[[], Any]) -> Any:
        mailbox = self._mailboxes.get()
        try:
            self._call(task, mailbox)
            return collect(mailbox)
        finally:
            self._mailboxes.put(mailbox)

    def _call(self, task: Callable[[], Any], mailbox: int) -> None:
        post(mailbox, task)
        worker = self._idle.get()
        try:
            with contextlib.suppress(WorkerDied):  # Perhaps it was killed from outside: try once more.
                worker.call(mailbox)
                return
            if not (worker.alive or self._closed):
                worker = self._new_worker()
                self._workers.append(worker)
            post(mailbox, task)
            worker.call(mailbox)
        except WorkerDied as death:
            raise InternalError(f"a job died twice ({death}){self._advice}") from None
        finally:
            self._idle.put(worker)


def _queue_of(items: Iterable[_Item]) -> "queue.SimpleQueue[_Item]":
    filled: queue.SimpleQueue[_Item] = queue.SimpleQueue()
    for item in items:
        filled.put(item)
    return filled


@contextlib.contextmanager
def open_pool(
    jobs: int, scheduler: str | None, clean_up: Callable[[], None] | None = None, advice: str = ""
) -> Iterator[Pool]:
    """The pool that `--jobs` and `--scheduler` ask for.

    A cluster's workers outlive us, so each calls `clean_up` at the end. `advice` ends a failure's message.
    """
    with dask_pool(scheduler, clean_up, advice) if scheduler else local_pool(jobs, advice) as pool:
        yield pool


@contextlib.contextmanager
def local_pool(jobs: int, advice: str = "", may_fork: bool = False) -> Iterator[Pool]:
    """Forks start at once, but suit only tasks that call on no solver, as this process may have used it."""
    with contextlib.closing(_Processes(jobs, advice, may_fork)) as executor:
        yield Pool(executor, lambda: jobs)


@contextlib.contextmanager
def dask_pool(address: str, clean_up: Callable[[], None] | None = None, advice: str = "") -> Iterator[Pool]:
    """Dask itself runs a task again if its worker is lost."""
    import asyncio

    try:
        from distributed import Client
    except ModuleNotFoundError:
        raise InputError("--scheduler needs Dask; get it with: pip install distributed") from None
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    with client:
        try:
            client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except (TimeoutError, asyncio.TimeoutError):
            raise InputError(f"the Dask scheduler at {address} has no workers") from None
        executor = client.get_executor(pure=False)
        try:
            # Twice the threads, so that none idles while a result travels.
            yield Pool(executor, lambda: 2 * max(sum(client.nthreads().values()), 1))
        except IiprefError:
            raise
        except Exception as error:  # A lost scheduler, or workers without iipref, show in many ways.
            cause = shorten(f"{type(error).__name__}: {error}", 300)
            raise InputError(f"the run on {address} failed ({cause}){advice}") from None
        finally:
            with contextlib.suppress(Exception):
                executor.shutdown(wait=False)
                if clean_up:
                    client.run(clean_up, on_error="ignore")

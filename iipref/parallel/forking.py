"""A worker that is a copy of this process, and so has the engine and its kernel loaded from the start."""

import contextlib
import gc
import os
import signal
import subprocess
import sys
import threading
import time
import warnings
from collections.abc import Callable, Collection, Iterator
from typing import NoReturn

_SECONDS_BETWEEN_LOOKS = 0.002
_DESCRIPTORS = "/proc/self/fd"


def is_safe_to_fork() -> bool:
    """Another thread may hold a lock that the copy would wait on for ever. So may macOS's libraries."""
    threads = len(sys._current_frames())  # `threading` knows only those that it started.
    return sys.platform == "linux" and threads == 1 and os.path.isdir(_DESCRIPTORS)


class Fork:
    """Runs `main` in a session of its own. The methods are those of `subprocess.Popen`."""

    def __init__(self, main: Callable[[], object], files: Collection[int]) -> None:
        """`files` are the descriptors that stay open in the copy."""
        self._code: int | None = None
        self._lock = threading.Lock()
        self._id = 0
        try:
            # No signal may reach the copy while it has the user's handlers.
            with _signals_blocked(), warnings.catch_warnings():
                # Python counts the idle threads of libraries too, which the copy never calls on.
                warnings.simplefilter("ignore", DeprecationWarning)
                self._id = os.fork()
                if not self._id:
                    _run_apart(main, files)
        except BaseException:  # such as a Ctrl-C that has waited
            if self._id:
                self.kill()
                self.wait()
            raise

    def poll(self) -> int | None:
        with self._lock:
            if self._code is None:
                try:
                    ended, status = os.waitpid(self._id, os.WNOHANG)
                except ChildProcessError:  # The user has had it reaped.
                    ended, status = self._id, 0
                self._code = os.waitstatus_to_exitcode(status) if ended else None
            return self._code

    def wait(self, timeout: float = float("inf")) -> int:
        end = time.monotonic() + timeout
        while (code := self.poll()) is None:
            if time.monotonic() > end:
                raise subprocess.TimeoutExpired("a worker", timeout)
            time.sleep(_SECONDS_BETWEEN_LOOKS)
        return code

    def terminate(self) -> None:
        self._send(signal.SIGTERM)

    def kill(self) -> None:
        self._send(signal.SIGKILL)

    def _send(self, number: int) -> None:
        if self.poll() is None:
            with contextlib.suppress(ProcessLookupError):
                os.kill(self._id, number)


@contextlib.contextmanager
def _signals_blocked() -> Iterator[None]:
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [])
    try:
        signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _run_apart(main: Callable[[], object], files: Collection[int]) -> NoReturn:
    """Nothing of the user's may run here, nor be held open: no handler, finaliser, buffer or descriptor."""
    try:
        gc.freeze()
        gc.enable()
        os.setsid()
        for number in signal.valid_signals():
            if callable(signal.getsignal(number)):
                signal.signal(number, signal.SIG_DFL)
        # A descriptor keeps its number, as an object may still hold that.
        nowhere = os.open(os.devnull, os.O_RDWR)
        for descriptor in set(map(int, os.listdir(_DESCRIPTORS))) - {nowhere, *files}:
            os.dup2(nowhere, descriptor)
        signal.pthread_sigmask(signal.SIG_SETMASK, [])
        main()
        os._exit(0)
    finally:
        os._exit(1)

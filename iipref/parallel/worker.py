"""A persistent process that makes calls under a hard deadline, and leaves nothing behind.

It is a fresh interpreter or a fork. Neither imports the user's script, which thus needs no `__main__` guard.
"""

import contextlib
import functools
import os
import pickle
import signal
import subprocess
import sys
import weakref
from collections.abc import Callable, Sequence
from multiprocessing.connection import Pipe
from typing import Any

from iipref.errors import InputError
from iipref.parallel.forking import Fork, is_safe_to_fork

_LAUNCH = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    "from iipref.parallel.supervisor import main; main(int(sys.argv[1]))"
)
# Idle threads of a linear algebra library would only make forking unsafe.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1"}


class WorkerLate(Exception):
    """The call passed its deadline, and was killed."""


class WorkerDied(Exception):
    """The process ended in the middle of a call."""


def describe_exit(code: int) -> str:
    """How a process ended.

    >>> describe_exit(3), describe_exit(-9)
    ('exit code 3', 'killed by SIGKILL')
    """
    if code >= 0:
        return f"exit code {code}"
    return f"killed by {next((each.name for each in signal.Signals if each == -code), f'signal {-code}')}"


class Worker:
    """Calls `start` in a new process. That returns the handler of `call`, and a `greeting` for this side."""

    def __init__(
        self,
        start: Callable[[], tuple[Callable[..., Any], Any]],
        files: Sequence[int] = (),
        *,
        wait: bool = True,
        may_fork: bool = False,
    ) -> None:
        """`files` are descriptors that stay open in the process. Unless we `wait`, the first call does."""
        if os.name != "posix":
            raise InputError("running other processes needs Linux or macOS; on Windows, use WSL")
        self._connection, far_end = Pipe()
        with far_end:
            self._process = _launch(far_end.fileno(), files, may_fork)
        self._stop = weakref.finalize(self, _stop, self._process)
        with contextlib.suppress(OSError):  # A dead process shows at the greeting.
            self._connection.send(start)
        self._has_greeted = False
        if wait:
            self._greet()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, *arguments: object, deadline: float | None = None, once: bool = False) -> Any:
        """The handler's result. Under `once` the call gets a process that no other call shares."""
        self._greet()
        return self._exchange((pickle.dumps(arguments), deadline, once))

    def dismiss(self) -> None:
        """Have it begin to end, so that `close` waits less."""
        self._process.terminate()

    def close(self) -> None:
        """End the process and all that it started. Another thread may be in the middle of a call."""
        self._stop()

    def _greet(self) -> None:
        if not self._has_greeted:
            self._has_greeted = True
            self.greeting = self._exchange()

    def _exchange(self, *messages: object) -> Any:
        try:
            for message in messages:
                self._connection.send(message)
            outcome, value = self._connection.recv()
        except (EOFError, OSError):
            self.close()
            outcome, value = "died", self._process.wait()
        except BaseException:
            self.close()  # Its late reply would be taken for the answer to the next call.
            raise
        if outcome == "late":
            raise WorkerLate
        if outcome == "died":
            raise WorkerDied(describe_exit(value))
        if outcome == "error":
            raise value
        return value


def _launch(connection: int, files: Sequence[int], may_fork: bool) -> "subprocess.Popen[bytes] | Fork":
    if may_fork and is_safe_to_fork():
        from iipref.parallel.supervisor import main

        with contextlib.suppress(OSError):  # There may be no memory for a copy of a large process.
            return Fork(functools.partial(main, connection), [connection, *files])
    return subprocess.Popen(
        [sys.executable, "-c", _LAUNCH, str(connection), *map(os.path.abspath, sys.path)],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=_ENVIRONMENT | dict(os.environ),
        pass_fds=[connection, *files],
        start_new_session=True,
    )


def _stop(process: "subprocess.Popen[bytes] | Fork") -> None:
    process.terminate()
    try:
        process.wait(10)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()

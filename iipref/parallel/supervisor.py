"""The far side of a `Worker`: a process that does no work itself, and so can always clean up.

It builds the handler once, imports included, and forks a runner to call it. A runner that hangs or dies is
replaced by another fork, in milliseconds. When the parent goes, however it goes, the supervisor kills all
that descends from it and removes their files.
"""

import contextlib
import ctypes
import os
import pickle
import resource
import signal
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any

import psutil

from iipref.errors import IiprefError, InternalError

_PR_SET_PDEATHSIG, _PR_SET_CHILD_SUBREAPER = 1, 36
# Generous, as a busy machine imports a solver slowly, and a start that hangs is rare.
_SECONDS_TO_START = 120
_SECONDS_BETWEEN_LOOKS = 0.5


def main(descriptor: int) -> None:
    os.set_inheritable(descriptor, False)
    sys.set_int_max_str_digits(0)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    _tell_linux(_PR_SET_CHILD_SUBREAPER, 1)  # Orphans then come to us, even those that left the group.
    with contextlib.suppress(EOFError, OSError):
        _Supervisor(Connection(descriptor)).run()


def serve(connection: "Connection[Any, Any]", handler: Callable[..., object]) -> None:
    """Answer each request with ("value", result) or ("error", exception), until the connection closes."""
    with contextlib.suppress(EOFError):
        while True:
            connection.send(_attempt(handler, *connection.recv()))


def _attempt(function: Callable[..., Any], *arguments: object) -> tuple[str, Any]:
    try:
        return "value", function(*arguments)
    except (IiprefError, OSError) as error:
        return "error", error
    except Exception:
        return "error", InternalError(f"a worker process failed:\n{traceback.format_exc()}")


class _Supervisor:
    def __init__(self, parent: "Connection[Any, Any]") -> None:
        self._parent = parent
        self._parent_id = os.getppid()
        self._runner: _Runner | None = None

    def run(self) -> None:
        signal.alarm(_SECONDS_TO_START)
        outcome, started = _attempt(self._parent.recv())
        signal.alarm(0)
        if outcome == "error":
            self._parent.send((outcome, started))
            return
        handler, greeting = started
        # SIGTERM only ends the waiting, so it cannot interrupt the cleaning up.
        self._stop, stop_sender = Pipe(duplex=False)
        signal.signal(signal.SIGTERM, lambda *_: stop_sender.send(None))
        self._parent.send(("value", greeting))
        try:
            while True:
                self._wait(self._parent, None)
                self._parent.send_bytes(self._call(handler, *self._parent.recv()))
        finally:
            self._retire()

    def _call(self, handler: Callable[..., object], request: bytes, limit: float | None, once: bool) -> bytes:
        if once:
            self._retire()
        runner = self._runner = self._runner or _Runner(handler, self._parent)
        with contextlib.suppress(OSError):  # A dead runner shows below.
            runner.connection.send_bytes(request)
        if not self._wait(runner.connection, limit):
            self._retire()
            return pickle.dumps(("late", None))
        try:
            reply = runner.connection.recv_bytes()
        except (EOFError, OSError):
            return pickle.dumps(("died", self._retire()))
        if once:
            self._retire()
        return reply

    def _wait(self, awaited: "Connection[Any, Any]", seconds: float | None) -> bool:
        """Whether `awaited` spoke in time. Raises `EOFError` when the parent has gone or says stop."""
        end = time.monotonic() + (float("inf") if seconds is None else seconds)
        while (left := end - time.monotonic()) > 0:
            ready = wait(list({awaited, self._parent, self._stop}), min(left, _SECONDS_BETWEEN_LOOKS))
            if awaited in ready:
                return True
            # A fork of the parent may hold the connection open after the parent's death.
            if ready or os.getppid() != self._parent_id:
                raise EOFError
        return False

    def _retire(self) -> int | None:
        runner, self._runner = self._runner, None
        return None if runner is None else runner.end()


class _Runner:
    """A fork in a process group and a temporary folder of its own."""

    def __init__(self, handler: Callable[..., object], parent: "Connection[Any, Any]") -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="iipref-", ignore_cleanup_errors=True)
        self.connection, far_end = Pipe()
        self._id = os.fork()
        if self._id:
            far_end.close()
            return
        try:
            os.setpgid(0, 0)
            _tell_linux(_PR_SET_PDEATHSIG, signal.SIGKILL)
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            parent.close()
            self.connection.close()
            tempfile.tempdir = os.environ["TMPDIR"] = self._folder.name
            serve(far_end, handler)
        finally:
            os._exit(1)

    def end(self) -> int:
        """Kill it and its descendants, and remove their files. Returns its exit code."""
        for kill in (os.kill, os.killpg):
            with contextlib.suppress(ProcessLookupError, PermissionError):
                kill(self._id, signal.SIGKILL)
        code = os.waitstatus_to_exitcode(os.waitpid(self._id, 0)[1])
        _kill_strays()
        self.connection.close()
        self._folder.cleanup()
        return code


def _kill_strays() -> None:
    """Kill and reap until this process has no child left, but for any that it has no right to kill."""
    with contextlib.suppress(ChildProcessError, psutil.AccessDenied):
        while True:
            if os.waitpid(-1, os.WNOHANG)[0] == 0:
                for process in psutil.Process().children(recursive=True):
                    with contextlib.suppress(psutil.NoSuchProcess):
                        process.kill()


def _tell_linux(option: int, value: int) -> None:
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(option, int(value), 0, 0, 0)

"""Points from HiGHS's own search. It runs in a child process, so that it may crash, hang or lie without harm.

HiGHS gets a share of the time that our own search has had. On one core the two take turns. With a crew
neither waits for the other, as this process must keep the workers fed.
"""

import contextlib
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO

import numpy as np

from iipref.deadline import Deadline
from iipref.lp.floats import Floats
from iipref.sparse.relaxation import Relaxation

_CHILD = ("-m", "iipref.lp.highs_search")
_FIRST_TURN_AFTER, _SHORTEST_TURN = 1.0, 0.1  # seconds; most models that are quick need no hint
# Of our own time. HiGHS finds points sooner than the tree does, but all its time after the optimum is wasted.
_SHARE_WITH_A_POINT, _SHARE_WITHOUT = 0.25, 1.0
_LONGEST_STRETCH = 10.0  # seconds between two looks. In a longer one the process was most likely suspended.
_SECONDS_BETWEEN_LOOKS = 0.02  # at the time limit, while waiting for HiGHS


class Hints:
    def __init__(self, deadline: Deadline, in_turns: bool = True) -> None:
        self._deadline, self._in_turns = deadline, in_turns
        self._child: subprocess.Popen[bytes] | None = None
        self._messages: queue.SimpleQueue[object] = queue.SimpleQueue()
        self._cleanup = contextlib.ExitStack()
        self._is_over = False
        self._last_look, self._owed = time.monotonic() + min(_FIRST_TURN_AFTER, deadline.remaining / 4), 0.0

    def aim_at(self, relaxation: Relaxation, offer: Callable[[Floats], bool]) -> None:
        """Name the model to search, and who takes its points. A search that is under way keeps its own."""
        if self._child is None:
            self._relaxation, self._offer = relaxation, offer

    def take_turn(self, has_point: bool) -> None:
        """Let HiGHS search if its turn has come, and offer its new points, the latest first."""
        if self._is_over or (now := time.monotonic()) < self._last_look:
            return
        worked = min(now - self._last_look, _LONGEST_STRETCH)
        self._owed += worked * (_SHARE_WITH_A_POINT if has_point else _SHARE_WITHOUT)
        seconds = 0.0
        if self._owed >= _SHORTEST_TURN:
            seconds, self._owed = self._owed, 0.0
        self._search(seconds, wait=self._in_turns)

    def run_for(self, seconds: float) -> None:
        """Give HiGHS time that our own search cannot use."""
        if self._is_over:
            self._deadline.check()
            time.sleep(max(min(seconds, self._deadline.remaining), 0))
        else:
            self._search(seconds, wait=True)

    def _search(self, seconds: float, wait: bool) -> None:
        if seconds:
            self._grant(seconds)
        any(map(self._offer, self._wait(time.monotonic() + (seconds if wait else 0))[:3]))
        self._last_look = max(self._last_look, time.monotonic())

    def close(self) -> None:
        self._is_over = True
        with contextlib.suppress(OSError):
            self._cleanup.close()

    def _grant(self, seconds: float) -> None:
        try:
            self._child = self._child or self._start()
            assert self._child.stdin is not None
            self._child.stdin.write(f"{seconds}\n".encode())
        except OSError:
            self.close()

    def _start(self) -> "subprocess.Popen[bytes]":
        relaxation, folder = self._relaxation, self._cleanup.enter_context(tempfile.TemporaryDirectory())
        program = relaxation.rows, relaxation.costs * relaxation.cost_unit, relaxation.lower, relaxation.upper
        Path(folder, "program").write_bytes(pickle.dumps((*program, relaxation.integer)))
        child = subprocess.Popen(
            [sys.executable, *_CHILD, str(Path(folder, "program"))],
            bufsize=0,
            cwd=Path(__file__).parents[2],  # so that `-m` finds this very package
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )
        self._cleanup.enter_context(child)
        self._cleanup.callback(child.kill)
        threading.Thread(target=self._listen, args=(child.stdout,), daemon=True).start()
        return child

    def _listen(self, pipe: IO[bytes]) -> None:
        """A point is its doubles and nothing else, so whatever comes can be read as one."""
        size, received = 8 * len(self._relaxation.costs), b""
        with contextlib.suppress(OSError, ValueError):
            while chunk := pipe.read(size - len(received)):
                if len(received := received + chunk) == size:
                    self._messages.put(np.frombuffer(received))
                    received = b""
        self._messages.put(None)

    def _wait(self, end: float) -> list[Floats]:
        points: list[Floats] = []
        while not self._is_over and (time.monotonic() < end or not self._messages.empty()):
            # A point in hand is not to be lost to the time limit.
            if points and self._deadline.remaining < end - time.monotonic():
                break
            self._deadline.check()
            with contextlib.suppress(queue.Empty):
                message = self._messages.get(timeout=_SECONDS_BETWEEN_LOOKS)
                if isinstance(message, np.ndarray):
                    points.insert(0, message)
                else:
                    self.close()
        return points

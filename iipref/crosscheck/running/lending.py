"""Sessions that outlive a task, since starting one costs as much as hundreds of solves."""

import contextlib
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence

from iipref.crosscheck.running.session import Session, Solver

_idle: defaultdict[Solver, list[Session]] = defaultdict(list)
_lock = threading.Lock()


@contextlib.contextmanager
def borrowed(solvers: Sequence[Solver]) -> Iterator[list[Session]]:
    """A session for each solver, which no other thread uses meanwhile."""
    taken: list[Session] = []
    try:
        for solver in solvers:
            with _lock:
                idle = _idle[solver].pop() if _idle[solver] else None
            taken.append(idle or Session(solver))
        yield taken
    finally:
        with _lock:
            for session in taken:
                _idle[session.solver].append(session)


def close_sessions() -> None:
    with _lock:
        for sessions in _idle.values():
            while sessions:
                sessions.pop().close()

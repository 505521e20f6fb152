"""Many cases, in this process or on a pool, with their reports in the order of the cases."""

import contextlib
import dataclasses
from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Future
from functools import partial

from iipref.crosscheck.checking.cases import Case, Unread
from iipref.crosscheck.checking.referee import Settings, check_case
from iipref.crosscheck.checking.report import Report
from iipref.crosscheck.running.adapters import UnavailableError
from iipref.crosscheck.running.lending import borrowed, close_sessions
from iipref.errors import InputError
from iipref.parallel.pools import Pool, open_pool

# More keeps the other workers busy behind a slow case, and holds more models in memory.
_CASES_AHEAD = 16


class Batch:
    """Solvers are started first, so that a bad name or option is an error before any work is done."""

    def __init__(self, settings: Settings, jobs: int = 1, scheduler: str | None = None) -> None:
        self._settings, self._jobs, self._scheduler = settings, jobs, scheduler
        self._pool: Pool | None = None
        self.versions: dict[str, str] = {}
        """Of each solver that can run, by its label."""

    def __enter__(self) -> "Batch":
        with contextlib.ExitStack() as stack:
            stack.callback(close_sessions)
            start = partial(_start_solvers, self._settings)
            if self._scheduler or self._jobs > 1:
                self._pool = stack.enter_context(open_pool(self._jobs, self._scheduler, close_sessions))
            self.versions, unavailable = self._pool.executor.submit(start).result() if self._pool else start()
            self._settings = dataclasses.replace(self._settings, unavailable=unavailable)
            self._stack = stack.pop_all()
        return self

    def __exit__(self, *failure: object) -> None:
        # Only what fails in a task is the pool's to explain, and not what fails in printing a report.
        own = failure if not isinstance(failure[1], OSError) else (None, None, None)
        self._stack.__exit__(*own)  # type: ignore[arg-type]

    def check(
        self, cases: Iterable[Case | Unread], announce: Callable[[str], None] | None = None
    ) -> Generator[Report | Unread, None, None]:
        """Models are read here and sent whole, so a cluster need not see our files."""
        if self._pool is None:
            yield from (_attempt(case, self._settings, announce) for case in cases)
            return
        running: deque[Future[Report | Unread]] = deque()
        ahead = _CASES_AHEAD * self._pool.slots()
        for case in cases:
            running.append(self._pool.executor.submit(partial(_attempt_afar, case, self._settings)))
            while running and (len(running) > ahead or running[0].done()):
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def _start_solvers(settings: Settings) -> tuple[dict[str, str], dict[str, str]]:
    versions, unavailable = {}, {}
    for solver in settings.solvers:
        try:
            with borrowed([solver]) as (session,):
                versions[solver.label] = session.about.version
        except UnavailableError as error:
            if settings.named:
                raise
            unavailable[solver.name] = str(error)
    return versions, unavailable


def _attempt(
    case: Case | Unread, settings: Settings, announce: Callable[[str], None] | None
) -> Report | Unread:
    """One bad case is no reason to leave the others unchecked."""
    if isinstance(case, Unread):
        return case
    try:
        return check_case(case, settings, announce)
    except InputError as error:
        return Unread(case.title, str(error) if case.title in str(error) else f"{case.title}: {error}")


def _attempt_afar(case: Case | Unread, settings: Settings) -> Report | Unread:
    report = _attempt(case, settings, None)
    if isinstance(report, Unread):
        return report
    # A long certificate lives in a file on the worker's machine.
    return dataclasses.replace(report, truth=dataclasses.replace(report.truth, certificate=None))

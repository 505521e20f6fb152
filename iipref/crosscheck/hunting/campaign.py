"""A hunt: probe problems in parallel, investigate the faults, and keep a state from which to resume."""

import contextlib
import dataclasses
import math
import os
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from functools import partial
from pathlib import Path
from typing import Any

from iipref.crosscheck import records
from iipref.crosscheck.hunting import findings, planning, tasks
from iipref.crosscheck.hunting.findings import Finding
from iipref.crosscheck.hunting.ledger import TAME_LEAD, Ledger
from iipref.crosscheck.hunting.tasks import Inquiry, Plan, Probe
from iipref.crosscheck.hunting.timeshare import Timeshare, is_plain
from iipref.crosscheck.trials import PROOF_SECONDS, prove
from iipref.errors import InputError
from iipref.parallel.pools import Pool

_BATCH = 8  # problems in a task: more cost less to send, and are shared out less evenly
_BATCHES_AHEAD = 32  # for each job, behind a slow batch: more keep jobs busy, and more is lost on Ctrl-C
_SECONDS_BETWEEN_SAVES = 1.0  # the most work that a kill can lose
_SECONDS_TO_WIND_UP = 3.0  # a shrink may run this far past the end: less leaves larger findings


class Campaign:
    """Runs in `out`, or resumes there. `count` is the total of problems; `seconds` is for this run alone."""

    def __init__(
        self,
        plan: Plan,
        out: Path,
        pool: Pool,
        on_progress: Callable[[Ledger], None] = lambda _: None,
        on_finding: Callable[[Finding], None] = lambda _: None,
    ) -> None:
        self._out, self._pool = out, pool
        self._on_progress, self._on_finding = on_progress, on_finding
        self._plan, self._versions = planning.settle(plan, out, pool)
        self.ledger = Ledger(planning.settings(self._plan, self._versions))
        self.timeshare = Timeshare()
        self.earlier = 0
        """How many problems were done before this run."""
        self._running: dict[Future[Any], Callable[[Any, float], None]] = {}
        self._early: dict[int, list[Probe]] = {}
        self._next = 0
        self._slots = 1
        self._count = self._end = math.inf

    def run(self, count: int | None = None, seconds: float | None = None) -> None:
        """On Ctrl-C or an error, the last whole state is saved, and is what `ledger` then holds."""
        with _locked(self._out):
            self._resume()
            self._count = math.inf if count is None else count
            self._end = time.monotonic() + (math.inf if seconds is None else seconds)
            began, saved = time.monotonic() - self.ledger.seconds, -math.inf
            state = self.ledger.to_json()
            try:
                busy = True
                while busy:
                    if time.monotonic() > saved + _SECONDS_BETWEEN_SAVES:
                        records.CAMPAIGN.save(self._out, state)
                        saved, self._slots = time.monotonic(), self._pool.slots()
                    busy = self._step()
                    self.ledger.seconds = time.monotonic() - began
                    state = self.ledger.to_json()
                    self._on_progress(self.ledger)
            finally:
                records.CAMPAIGN.save(self._out, state)
                self.ledger = Ledger.from_json(state)

    def _resume(self) -> None:
        if (self._out / records.CAMPAIGN.file_name).exists():
            earlier = records.CAMPAIGN.load(self._out, Ledger.from_json)
            changed = [
                key for key, value in self.ledger.settings.items() if earlier.settings.get(key) != value
            ]
            if changed:
                raise InputError(
                    f"{self._out} holds a campaign that differs in {' and '.join(changed)}; "
                    "repeat its arguments to resume it, or choose another --out"
                )
            self.ledger = earlier
        self._next = self.earlier = self.ledger.problems
        findings.discard_unfinished(self._out)

    def _step(self) -> bool:
        """Fill the free slots, and take in what has finished. False when nothing is left to wait for."""
        while len(self._running) < self._slots and self._start_task():
            pass
        # Tasks end on their own soon after the time is up, unless a cluster has lost all its workers.
        patience = _SECONDS_TO_WIND_UP + 3 * self._plan.proof_limit * len(self._plan.solvers)
        if not self._running or time.monotonic() > self._end + patience:
            return False
        for future in wait(self._running, _SECONDS_BETWEEN_SAVES, FIRST_COMPLETED).done:
            self._running.pop(future)(*future.result())
        return True

    def _left(self) -> float | None:
        return None if self._end == math.inf else self._end - time.monotonic()

    def _start_probe(self) -> bool:
        first = self._next
        # Batches end on multiples of their size, as do the stretches over which the weights hold.
        end = int(min(first - first % _BATCH + _BATCH, self._count))
        chosen = [self.ledger.family_of(self._plan, index) for index in range(first, end)]
        too_far = len(self._early) > _BATCHES_AHEAD * self._slots
        if not chosen or None in chosen or too_far or time.monotonic() >= self._end:
            return False
        self._next = end
        task = partial(tasks.probe, self._plan, first, [family for family in chosen if family], self._left())
        self._running[self._pool.executor.submit(tasks.timed, task)] = partial(self._take_probes, first)
        return True

    def _take_probes(self, first: int, probes: list[Probe], seconds: float) -> None:
        self.timeshare.searching += seconds
        self._early[first] = probes
        while self.ledger.problems in self._early:
            for probe in self._early.pop(self.ledger.problems):
                self.ledger.enter(self._plan, probe)

    def _start_task(self) -> bool:
        """Faults are investigated as the search earns the time, or when it has nothing to do."""
        return (
            self._start_investigation(idle=False)
            or self._start_probe()
            or self._start_investigation(idle=True)
        )

    def _start_investigation(self, idle: bool) -> bool:
        """Plain faults come first, then those on tame problems, and then the lead that had least time."""

        def urgency(key: str) -> tuple[bool, bool, float]:
            return not is_plain(key), not key.startswith(TAME_LEAD), self.timeshare.by_lead[key]

        for key in sorted(self.ledger.leads, key=urgency):
            lead = self.ledger.leads[key]
            due = key not in self.timeshare.under_way and (idle or self.timeshare.has_earned(key))
            if due and self._has_time_for(key) and (fault := lead.next()):
                solver, familiar = self._plan.solvers[lead.solver], tuple(lead.familiar)
                task = partial(tasks.investigate, self._plan, solver, *fault, familiar, self._allowance(key))
                future = self._pool.executor.submit(tasks.timed, task)
                self._running[future] = partial(self._take_inquiry, key, *fault)
                self.timeshare.begin(key)
                return True
        return False

    def _has_time_for(self, key: str) -> bool:
        """Near the end, only a new kind of plain fault is followed, or the campaign's first fault."""
        late, leads = time.monotonic() - self._end, self.ledger.leads
        is_new = is_plain(key) and not leads[key].groups
        last_start = _SECONDS_TO_WIND_UP / 2 if is_new else -_SECONDS_TO_WIND_UP
        return late < last_start or not any(each.groups for each in leads.values())

    def _allowance(self, key: str) -> float | None:
        """An investigation that begins near the end may run a little past it."""
        if (left := self._left()) is None:
            return None
        if left < _SECONDS_TO_WIND_UP:
            return left + _SECONDS_TO_WIND_UP
        return max(self.timeshare.allowance(key, left, self._slots), _SECONDS_TO_WIND_UP / 2)

    def _take_inquiry(
        self, key: str, index: int, family: str, inquiry: Inquiry | None, seconds: float
    ) -> None:
        self.timeshare.end(key, seconds)
        lead = self.ledger.leads[key]
        if inquiry is None:
            self.ledger.unreproduced += 1
            lead.pass_over()
        elif inquiry.trial is None:
            lead.settle(None, inquiry.symptom)
        else:
            solver, version = self._plan.solvers[lead.solver], self._versions[lead.solver]
            trial = dataclasses.replace(inquiry.trial, truth=prove(inquiry.trial.problem, PROOF_SECONDS))
            origin = f"iipref fuzz, seed {self._plan.seed}, problem {index}, family {family}"
            finding = findings.describe(trial, solver, version, origin, inquiry.minimal, inquiry.cures)
            if not (self._out / finding.name).exists():
                findings.save(self._out, finding, trial, solver, self._plan.time_limit)
                self._on_finding(finding)
            lead.settle(finding.group, inquiry.symptom)


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """The system lifts the lock when we end, however we end."""
    import fcntl

    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another campaign is running in {folder}") from None
        except OSError:
            pass  # Some network file systems have no locks.
        yield
    finally:
        os.close(descriptor)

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
from iipref.crosscheck.corpus.folder import fingerprint
from iipref.crosscheck.hunting import families, findings, tasks
from iipref.crosscheck.hunting.findings import Finding
from iipref.crosscheck.hunting.ledger import Lead, Ledger
from iipref.crosscheck.hunting.shrinker import Shrunk
from iipref.crosscheck.hunting.tasks import Plan, Probe
from iipref.crosscheck.judging.trials import PROOF_SECONDS, prove
from iipref.errors import InputError
from iipref.parallel.pools import Pool

_BATCH = 8
_BATCHES_AHEAD = 32
_PROBLEMS_TO_AN_EXCUSABLE_FAULT = 100
_SECONDS_BETWEEN_SAVES = 1.0
_SECONDS_TO_WIND_UP = 3.0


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
        self._plan, self._out, self._pool = plan, out, pool
        self._on_progress, self._on_finding = on_progress, on_finding
        self._versions = pool.executor.submit(tasks.versions, plan).result()
        self.ledger = Ledger(_settings(plan, self._versions))
        self._running: dict[Future[Any], Callable[[Any], None]] = {}
        self._busy: set[str] = set()
        self._early: dict[int, list[Probe]] = {}
        self._next = self._excusable = 0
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
        self._next = self.ledger.problems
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
            self._running.pop(future)(future.result())
        return True

    def _left(self, extra: float = 0) -> float | None:
        return None if self._end == math.inf else self._end + extra - time.monotonic()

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
        self._running[self._pool.executor.submit(task)] = partial(self._take_probes, first)
        return True

    def _take_probes(self, first: int, probes: list[Probe]) -> None:
        self._early[first] = probes
        while self.ledger.problems in self._early:
            for probe in self._early.pop(self.ledger.problems):
                self.ledger.enter(self._plan, probe)

    def _start_task(self) -> bool:
        """Plain faults come first. Excusable ones are common and would crowd out the search, so they wait."""
        ration = self._excusable < self.ledger.problems // _PROBLEMS_TO_AN_EXCUSABLE_FAULT
        return (
            self._start_investigation(plain=True)
            or (ration and self._start_investigation(plain=False))
            or self._start_probe()
            or self._start_investigation(plain=False)
        )

    def _start_investigation(self, plain: bool) -> bool:
        for key, lead in self.ledger.leads.items():
            if key.endswith("/plain") == plain and key not in self._busy and self._has_time_for(lead):
                if (fault := lead.next()) is None:
                    continue
                solver, seconds = self._plan.solvers[lead.solver], self._left(_SECONDS_TO_WIND_UP)
                future = self._pool.executor.submit(tasks.investigate, self._plan, solver, *fault, seconds)
                self._running[future] = partial(self._take_shrunk, key, lead, *fault)
                self._busy.add(key)
                self._excusable += not plain
                return True
        return False

    def _has_time_for(self, lead: Lead) -> bool:
        """Past the end, only a new kind of fault is followed; well past it, only the campaign's first."""
        late = time.monotonic() - self._end
        if late < _SECONDS_TO_WIND_UP / 2:
            return late < 0 or not lead.groups
        return not any(each.groups for each in self.ledger.leads.values())

    def _take_shrunk(self, key: str, lead: Lead, index: int, family: str, shrunk: Shrunk | None) -> None:
        self._busy.remove(key)
        if shrunk is None:
            self.ledger.unreproduced += 1
            lead.settle(None)
            return
        solver = self._plan.solvers[lead.solver]
        trial = dataclasses.replace(shrunk.trial, truth=prove(shrunk.trial.problem, PROOF_SECONDS))
        origin = f"iipref fuzz, seed {self._plan.seed}, problem {index}, family {family}"
        finding = findings.describe(trial, solver, self._versions[lead.solver], origin, shrunk.finished)
        if not (self._out / finding.name).exists():
            findings.save(self._out, finding, trial, solver, self._plan.time_limit)
            self._on_finding(finding)
        lead.settle(finding.group)


def _settings(plan: Plan, versions: list[str]) -> dict[str, Any]:
    """What must not change between the runs of one campaign."""
    return {
        "seed": plan.seed,
        "solvers": [solver.arguments for solver in plan.solvers],
        "solver versions": versions,
        "families": list(plan.families),
        "models": [fingerprint(model) for model in plan.models],
        "generator": families.VERSION,
    }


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

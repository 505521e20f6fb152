"""The work of `iipref corpus check`: prove every stored answer again, and hold solvers to their record."""

from collections import Counter
from collections.abc import Generator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from iipref.crosscheck.checking.batch import Batch
from iipref.crosscheck.checking.cases import Case, Unread
from iipref.crosscheck.checking.referee import Settings
from iipref.crosscheck.checking.report import Report
from iipref.crosscheck.corpus.folder import entries_of, fingerprint
from iipref.crosscheck.corpus.known_faults import KnownFault, KnownFaults, Record, standing
from iipref.crosscheck.running.session import Solver
from iipref.errors import InputError


class Event(NamedTuple):
    """A line of a report that is worth a mention."""

    file: str
    name: str
    standing: str
    """A solver's fault is "new", "known" or "mended", a stored answer "false", or a problem "unproved".

    Where a solver said nothing, and has no fault on record, this repeats the verdict.
    """
    verdict: str
    detail: str


class Recheck:
    def __init__(self, folder: Path, solvers: Sequence[Solver], record: bool = False) -> None:
        """With `record`, the faults that are found become the known ones."""
        self._folder, self._solvers, self._record = folder, solvers, record
        self.entries, self._known = entries_of(folder), KnownFaults(folder)
        self.events: list[Event] = []

    def run(
        self, time_limit: float | None = None, jobs: int = 1, scheduler: str | None = None
    ) -> Generator[tuple[Report, list[Event]], None, None]:
        """Each problem's report, with its events."""
        known, solvers = self._known, self._solvers
        settings = Settings(tuple(solvers), time_limit=time_limit, thesis=False, always_prove=True)
        cases = [Case(str(path.relative_to(self._folder)), model) for path, model in self.entries]
        with Batch(settings, min(jobs, len(cases)), scheduler) as batch:
            versions = batch.versions
            faults = {
                each.label: dict(known.baseline(each.identity, versions[each.label])) for each in solvers
            }
            for report in batch.check(cases):
                if isinstance(report, Unread):
                    raise InputError(report.message)
                events = _events(report, faults)
                self.events += events
                yield report, events
        for solver in solvers if self._record else ():
            known.save(solver.identity, versions[solver.label], faults[solver.label])

    @property
    def failed(self) -> bool:
        return any(
            each.standing == "false" or (each.standing == "new" and not self._record) for each in self.events
        )

    @property
    def incomplete(self) -> bool:
        return bool(self._silent()) or any(event.standing == "unproved" for event in self.events)

    @property
    def caveats(self) -> list[str]:
        notes = [f"{label} gave no answer at all ({cause})" for label, cause in self._silent().items()]
        recorded = self._known.solvers
        return notes + [
            f"there is a record for {', '.join(recorded)}, but none for {solver.identity}"
            for solver in self._solvers
            if recorded and solver.identity not in recorded
        ]

    def _silent(self) -> dict[str, str]:
        """The solvers that answered on no problem, each with its first reason."""
        silences = Counter(event.name for event in self.events if event.verdict in ("no-answer", "skipped"))
        return {
            solver.label: next(event.detail for event in self.events if event.name == solver.label)
            for solver in self._solvers
            if silences[solver.label] == len(self.entries)
        }


def _events(report: Report, records: Mapping[str, Record]) -> list[Event]:
    """`records`, by solver, are brought up to date."""
    name, key = report.title, fingerprint(report.problem)
    standings = [(report.lines[0], "unproved" if report.unproved else None)]
    standings += [(line, "false") for line in report.lines if line.role == "expected" and line.wrong]
    for line in report.lines:
        if line.role != "solver":
            continue
        faults = records[line.name]
        silent = line.verdict if line.verdict in ("no-answer", "skipped") else None
        standings.append((line, standing(faults.get(key), line.verdict) or silent))
        if line.wrong:
            faults[key] = KnownFault(name, line.verdict)
        elif line.verdict == "agree":
            faults.pop(key, None)
    return [Event(name, line.name, how, line.verdict, line.detail) for line, how in standings if how]

"""Keeping a corpus: admitting a problem, and proving and trying the stored ones again."""

from collections.abc import Generator, Mapping, Sequence
from pathlib import Path
from typing import Any

from iipref.crosscheck import records
from iipref.crosscheck.checking.batch import Batch
from iipref.crosscheck.checking.cases import Case, Unread
from iipref.crosscheck.checking.referee import Settings
from iipref.crosscheck.checking.report import Report
from iipref.crosscheck.corpus.folder import Corpus, Entry, fingerprint
from iipref.crosscheck.corpus.known_faults import KnownFault, KnownFaults, Record, standing
from iipref.crosscheck.judging.stored_answers import judge_expected
from iipref.crosscheck.running.session import Solver
from iipref.crosscheck.trials import prove
from iipref.errors import InputError
from iipref.formats import Model


def admit(corpus: Corpus, path: Path, model: Model, time_limit: float) -> tuple[str, str]:
    """The outcome (added, duplicate, unproved or refuted), and its detail."""
    if twin := corpus.find(model.problem):
        return "duplicate", str(twin)
    truth = prove(model.problem, time_limit)
    if truth.status == "limit":
        return "unproved", "no proof within the time limit"
    if model.expected and (verdict := judge_expected(model.problem, model.expected, truth)).wrong:
        return "refuted", verdict.detail
    anonymous = path.name in (records.FINDING_PROBLEM, "-")
    stem = Path(path.stem).stem if path.suffix.lower() in (".gz", ".bz2", ".xz") else path.stem
    return "added", str(corpus.add(model, truth, model.problem.name if anonymous else stem))


def recheck(
    entries: Sequence[Entry],
    folder: Path,
    known: KnownFaults,
    solvers: Sequence[Solver],
    time_limit: float | None,
    jobs: int = 1,
    scheduler: str | None = None,
    record: bool = False,
) -> Generator[tuple[Report, list[dict[str, Any]]], None, None]:
    """Each problem's report, and what is worth saying of it. At the end, `record` accepts the faults."""
    settings = Settings(tuple(solvers), time_limit=time_limit, thesis=False, always_prove=True)
    with Batch(settings, min(jobs, len(entries)), scheduler) as batch:
        versions = batch.versions
        faults = {each.label: dict(known.baseline(each.identity, versions[each.label])) for each in solvers}
        for report in batch.check(Case(str(path.relative_to(folder)), model) for path, model in entries):
            if isinstance(report, Unread):
                raise InputError(report.message)
            yield report, _events(report, faults)
    for solver in solvers if record else ():
        known.save(solver.identity, versions[solver.label], faults[solver.label])


def _events(report: Report, records: Mapping[str, Record]) -> list[dict[str, Any]]:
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
    return [
        {"file": name, "name": line.name, "standing": how, "verdict": line.verdict, "detail": line.detail}
        for line, how in standings
        if how
    ]

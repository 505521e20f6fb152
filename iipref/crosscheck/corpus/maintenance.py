"""Keeping a corpus: admitting a problem, and proving and trying the stored ones again."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from iipref.crosscheck import checking, records
from iipref.crosscheck.corpus.folder import Corpus, Entry, fingerprint, judge_expected
from iipref.crosscheck.corpus.known_faults import KnownFault, Record, standing
from iipref.crosscheck.judging.trials import prove
from iipref.crosscheck.running.session import Session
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
    entry: Entry,
    folder: Path,
    sessions: Sequence[Session],
    records: Sequence[Record],
    time_limit: float | None,
    answered: set[str],
) -> list[dict[str, Any]]:
    """What is worth saying about one problem. `records` and `answered` are brought up to date."""
    name, key = str(entry.path.relative_to(folder)), fingerprint(entry.model.problem)
    try:
        report = checking.check(entry.model, sessions, time_limit, methods=())
    except InputError as error:
        raise InputError(f"{entry.path}: {error}") from None
    engine, *lines = report.lines
    standings = [(engine, "unproved" if report.truth.status == "limit" else None)]
    standings += [(line, "false" if line.verdict.wrong else None) for line in lines[len(sessions) :]]
    for line, faults in zip(lines, records, strict=False):
        silent = "no-answer" if line.verdict.kind == "no-answer" else None
        standings.append((line, standing(faults.get(key), line.verdict) or silent))
        if not silent:
            answered.add(line.name)
        if line.verdict.wrong:
            faults[key] = KnownFault(name, line.verdict.kind)
        elif line.verdict.kind == "agree":
            faults.pop(key, None)
    return [
        {
            "file": name,
            "name": line.name,
            "standing": how,
            "verdict": line.verdict.kind,
            "detail": line.verdict.detail,
        }
        for line, how in standings
        if how
    ]

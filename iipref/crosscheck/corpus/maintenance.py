"""The work of `iipref corpus add` and `iipref corpus list`."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from iipref import files, formats
from iipref.crosscheck import records
from iipref.crosscheck.corpus.folder import Corpus, Entry, entries_of, fingerprint, model_files
from iipref.crosscheck.corpus.known_faults import KnownFaults
from iipref.crosscheck.judging.stored_answers import judge_expected
from iipref.crosscheck.judging.wording import no_proof
from iipref.crosscheck.trials import prove
from iipref.formats import Model


class Fault(NamedTuple):
    solver: str
    solver_version: str
    kind: str


class Stored(NamedTuple):
    name: str
    model: Model
    known_faults: list[Fault]


def contents(folder: Path) -> list[Stored]:
    entries, known = entries_of(folder), KnownFaults(folder)

    def faults(key: str) -> list[Fault]:
        return [
            Fault(solver, version, record[key].kind)
            for solver, versions in known.solvers.items()
            for version, record in versions.items()
            if key in record
        ]

    return [
        Stored(str(path.relative_to(folder)), model, faults(fingerprint(model.problem)))
        for path, model in entries
    ]


def candidates(paths: Sequence[str], sense: str | None, source: str | None, note: str | None) -> list[Entry]:
    """All are read before any is admitted, so that a bad file changes nothing."""
    models = {path: formats.read_model(str(path), sense=sense) for path in model_files(paths)}
    return [
        Entry(path, replace(model, source=source or model.source or path.name, note=note or model.note))
        for path, model in models.items()
    ]


def admit(corpus: Corpus, path: Path, model: Model, time_limit: float) -> tuple[str, str]:
    """The outcome (added, duplicate, unproved or refuted), and its detail."""
    if twin := corpus.find(model.problem):
        return "duplicate", str(twin)
    truth = prove(model.problem, time_limit)
    if truth.status == "limit":
        return "unproved", no_proof(truth)
    if model.expected and (verdict := judge_expected(model.problem, model.expected, truth)).wrong:
        return "refuted", verdict.detail
    anonymous = path.name in (records.FINDING_PROBLEM, "-")
    return "added", str(corpus.add(model, truth, model.problem.name if anonymous else files.stem(path)))

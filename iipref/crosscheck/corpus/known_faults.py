"""The faults that a corpus knows of each solver, by version, so that CI fails only on a new one."""

from pathlib import Path
from typing import Any, Literal, NamedTuple

from iipref.crosscheck import records
from iipref.crosscheck.judging.verdicts import FAULTS, Kind
from iipref.crosscheck.records import typed

Standing = Literal["new", "known", "mended"]


class KnownFault(NamedTuple):
    file: str
    """For the reader. The fault follows the problem's fingerprint, so a file may be renamed."""
    kind: str


Record = dict[str, KnownFault]
"""By the problem's fingerprint."""


class KnownFaults:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self.solvers: dict[str, dict[str, Record]] = {}
        if (folder / records.KNOWN_FAULTS.file_name).exists():
            self.solvers = records.KNOWN_FAULTS.load(folder, _parse)

    def baseline(self, solver: str, version: str) -> Record:
        """The record of this version, or else of the one recorded last: an upgrade makes no fault new."""
        versions = self.solvers.get(solver, {})
        return versions[version] if version in versions else next(reversed(versions.values()), {})

    def save(self, solver: str, version: str, record: Record) -> None:
        self.solvers.setdefault(solver, {})[version] = record
        listed = [
            {
                "solver": name,
                "solver_version": each,
                "faults": [{"problem": key, **fault._asdict()} for key, fault in faults.items()],
            }
            for name, versions in self.solvers.items()
            for each, faults in versions.items()
        ]
        records.KNOWN_FAULTS.save(self._folder, {"records": listed})


def standing(known: KnownFault | None, verdict: Kind) -> Standing | None:
    """How a verdict stands to the record. Only a right answer mends a fault; no answer leaves it known."""
    if verdict in FAULTS:
        return "known" if known and known.kind == verdict else "new"
    if known is None:
        return None
    return "mended" if verdict == "agree" else "known"


def _parse(document: dict[str, Any]) -> dict[str, dict[str, Record]]:
    solvers: dict[str, dict[str, Record]] = {}
    for record in document["records"]:
        solvers.setdefault(typed(str, record["solver"]), {})[typed(str, record["solver_version"])] = {
            typed(str, fault["problem"]): KnownFault(typed(str, fault["file"]), typed(str, fault["kind"]))
            for fault in record["faults"]
        }
    return solvers

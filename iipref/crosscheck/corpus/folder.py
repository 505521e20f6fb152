"""A corpus: a folder of problem files, each with its proved answer and its origin."""

import dataclasses
import hashlib
import itertools
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from iipref import formats
from iipref.crosscheck import records
from iipref.errors import InputError, InternalError
from iipref.exact import Vector, sparse, to_text
from iipref.formats import Expected, Model
from iipref.problem import Problem
from iipref.proof.checker.statement import intervals
from iipref.result import Result

_RECORDS = {each.file_name for each in (records.FINDING, records.CAMPAIGN, records.KNOWN_FAULTS)}


def shipped() -> Path:
    """The corpus that comes with iipref: beside the package in a checkout, and inside it in a wheel."""
    package = Path(__file__).resolve().parents[2]
    checkout = package.parent
    is_checkout = (checkout / "pyproject.toml").is_file() and (checkout / "corpus").is_dir()
    return checkout / "corpus" if is_checkout else package / "shipped_corpus"


def model_files(paths: Iterable[str | Path]) -> list[Path]:
    """The files named, and the models under the folders named. A finding's folder stands for its problem."""
    found = []
    for path in map(Path, paths):
        inside = list(models_under(path)) if path.is_dir() else [path]
        if not inside:
            raise InputError(f"{path}: there is no .json, .mps or .lp file in this folder")
        found += inside
    return list(dict.fromkeys(found))


def models_under(folder: Path) -> Iterator[Path]:
    def fail(error: OSError) -> None:
        raise error

    for parent, folders, names in os.walk(folder, onerror=fail):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        if records.FINDING.file_name in names and records.FINDING_PROBLEM in names:
            names = [records.FINDING_PROBLEM]
        for name in sorted(names):
            if formats.is_model_file(name) and name not in _RECORDS and not name.startswith("."):
                yield Path(parent, name)


def fingerprint(problem: Problem) -> str:
    """The same for problems that differ only in names, in the order of rows, or in how sides are grouped.

    A scaled or repeated row, or reordered variables, make another problem: any of them can trip a solver.
    """

    def text(vector: Vector, sign: int = 1) -> str:
        return " ".join(f"{j}:{to_text(sign * value)}" for j, value in vector)

    halves = [
        f"{text(vector, sign)}<={to_text(sign * side)}"
        for vector, *sides in intervals(problem)
        for sign, side in zip((-1, 1), sides, strict=True)
        if side is not None
    ]
    halves += [text(vector) for vector, *sides in intervals(problem)[: problem.m] if sides == [None, None]]
    head = f"{problem.sense} {text(sparse(problem.c))} {to_text(problem.offset)} {problem.integer}"
    return hashlib.sha256("\n".join([head, *sorted(halves)]).encode()).hexdigest()


def expected_of(truth: Result) -> Expected:
    if truth.status == "limit":
        raise InternalError("an answer that is not proved was about to be stored")
    return Expected(truth.status, truth.objective)


class Entry(NamedTuple):
    path: Path
    model: Model


class Corpus:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        paths = models_under(folder) if folder.exists() else ()
        self.entries = [Entry(path, formats.read_model(path)) for path in paths]
        self._paths = {fingerprint(model.problem): path for path, model in reversed(self.entries)}

    def find(self, problem: Problem) -> Path | None:
        return self._paths.get(fingerprint(problem))

    def add(self, model: Model, truth: Result, name: str) -> Path:
        """Store the problem with its proved answer, under a name that no file has yet."""
        stem = file_stem(name)
        stems = itertools.chain([stem], (f"{stem}-{number}" for number in itertools.count(2)))
        paths = (self.folder / f"{each}.json" for each in stems)
        path = next(path for path in paths if not os.path.lexists(path) and path.name not in _RECORDS)
        model = dataclasses.replace(model, expected=expected_of(truth))
        self.folder.mkdir(parents=True, exist_ok=True)
        formats.write(model, path)
        self.entries.append(Entry(path, model))
        self._paths[fingerprint(model.problem)] = path
        return path


def entries_of(folder: Path) -> list[Entry]:
    """Those of a corpus that must exist."""
    if entries := Corpus(folder).entries:
        return entries
    raise InputError(f"{folder} holds no corpus; start one with 'iipref corpus add', or name one with --dir")


def file_stem(name: str) -> str:
    """A name that is safe in any folder and any shell.

    >>> file_stem("../my model[1]"), file_stem("???")
    ('my-model-1', 'problem')
    """
    return re.sub(r"[^\w.=-]+", "-", name).strip("-.")[:60] or "problem"

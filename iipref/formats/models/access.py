"""Reading and writing a model in whichever format its name or its text shows."""

import dataclasses
import importlib
import re

from iipref import files
from iipref.collector import collector_paused
from iipref.errors import InputError
from iipref.formats.models.model import Model
from iipref.formats.source import LP_SOLVE, Source
from iipref.problem import Problem

_FORMATS = {".json": "json", ".mps": "mps", ".fmps": "mps", ".freemps": "mps", ".lp": "lp"}
# The first line that is not a comment of some format.
_FIRST_WORDS = r"(?m)^[^\S\n]*([^\s*\\%].{0,20})"
_OPENINGS = {
    "json": r"[{\[]",
    "mps": r"(?i)(name|rows|objsen[sc]e?|objname)\b",
    "lp": r"(?i)(max|min)(imi[sz]e|imum)?\b",
    "certificate": r"VER\s|IIPREF-UNBOUNDED",
}
_LP_SOLVE_OPENING = r"(?i)/[*/]|(max|min)(imi[sz]e)?\s*:"


def read(path: files.Path, *, sense: str | None = None) -> Problem:
    """Read a JSON, MPS or LP file, packed or not; "-" is standard input.

    `sense` overrides the file's. Where other readers might take the file differently, an `InputWarning`
    names the line.
    """
    return read_model(path, sense=sense).problem


def read_model(path: files.Path, *, sense: str | None = None) -> Model:
    """As `read`, with the file's notes and expected answer. The latter is void if `sense` differs."""
    source = Source(files.display_name(path), files.read_text(path))
    reader = importlib.import_module(f"iipref.formats.models.{_format_of(source, path)}.reader")
    with collector_paused():
        model: Model = reader.parse(source, sense_given=sense is not None)
    if sense is not None and sense != model.problem.sense:
        model = dataclasses.replace(model, problem=model.problem.replace(sense=sense), expected=None)
    source.show_warnings()
    return model


def _format_of(source: Source, path: files.Path) -> str:
    """The text decides, since files are often misnamed. If it is like none, the name's reader says why."""
    if not source.text or source.text.isspace():
        raise source.error(1, "the file is empty")
    first = re.search(_FIRST_WORDS, source.text)
    if first and re.match(_LP_SOLVE_OPENING, first[1]) and re.search(r"(?m);[ \t]*(/[/*].*)?$", source.text):
        raise source.error(source.line_at(first.start()), LP_SOLVE)
    shown = next((kind for kind, opening in _OPENINGS.items() if first and re.match(opening, first[1])), None)
    kind = shown or _FORMATS.get(files.suffix(path))
    if kind is None or kind == "certificate":
        cause = (
            "this is a certificate, not a model" if kind else "this is not a model in JSON, MPS or LP form"
        )
        raise source.error(source.line_at(first.start()) if first else 1, cause)
    return kind


def is_model_file(path: files.Path) -> bool:
    """Whether the name is that of a model."""
    return files.suffix(path) in _FORMATS


def dumps(model: Problem | Model, format: str) -> str:
    """The text of a "json", "mps" or "lp" file. Raises `InputError` if that format cannot hold it."""
    if isinstance(model, Problem):
        model = Model(model)
    if not isinstance(model, Model):
        raise InputError(f"expected a Problem, not {type(model).__name__}")
    if format not in _FORMATS.values():
        raise InputError(f"there is no format {format!r}; choose json, mps or lp")
    writer = importlib.import_module(f"iipref.formats.models.{format}.writer")
    try:
        return "\n".join(writer.lines(model)) + "\n"
    except InputError as error:
        advice = "" if format == "json" else "; JSON holds it exactly"
        raise InputError(f"cannot write this problem as {format.upper()}: {error}{advice}") from None


def write(problem: Problem | Model, path: files.Path) -> None:
    """Write a .json, .mps or .lp file, packed if .gz, .bz2 or .xz follows.

    `read` gives the same problem back. If the format cannot hold it, an `InputError` says why.
    """
    files.write_atomically(path, dumps(problem, format_to_write(path)))


def format_to_write(path: files.Path) -> str:
    if not is_model_file(path):
        raise InputError(f"cannot tell which format to write: end {str(path)!r} in .json, .mps or .lp")
    return _FORMATS[files.suffix(path)]

"""Our own JSON form, which `problem.schema.json` describes.

The standard parser does the work. Only after an error is the text walked again, to find the line.
"""

import contextlib
import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import Any

from iipref.errors import InputError
from iipref.exact import Number, to_number
from iipref.formats.models.model import Expected, Model
from iipref.formats.source import Source, quoted, suggestion
from iipref.problem import Problem

MAX_DEPTH = 20

REQUIRED_KEYS = ("c", "A", "lower", "upper")
_PROBLEM_KEYS = (*REQUIRED_KEYS, "sense", "offset", "bounds", "integer", "variables", "row_names", "name")
KEYS = (*_PROBLEM_KEYS, "note", "source", "expected", "$schema")
_STATUSES = ("optimal", "infeasible", "unbounded")
_CONTAINERS = (list, dict)
_STRING = r'"[^"\\]*(?:\\.[^"\\]*)*"?'

_Place = tuple[str | int, ...]


class Fault(Exception):
    """An error, with a test that tells its place and token from those before it."""

    def __init__(self, cause: object, is_here: Callable[[_Place, str], bool]) -> None:
        super().__init__(cause)
        self.is_here = is_here


def _fault_at(place: _Place, cause: object) -> Fault:
    return Fault(cause, lambda here, _: here == place)


def parse(source: Source, sense_given: bool = False) -> Model:
    with located_errors(source):
        return _model(load(source, source.text), source)


@contextlib.contextmanager
def located_errors(source: Source) -> Iterator[None]:
    """Turn a fault in the JSON into an `InputError` that names its line."""
    try:
        yield
    except json.JSONDecodeError as error:
        if error.pos >= len(source.text.rstrip()) or error.msg.startswith("Unterminated"):
            raise source.error(min(error.lineno, source.last_line), "the JSON is cut off") from None
        found = quoted(source.text[error.pos : error.pos + 12].partition("\n")[0])
        cause = f"this is not JSON at column {error.colno}, {found}: {error.msg.removesuffix(' at').lower()}"
        raise source.error(error.lineno, cause) from None
    except Fault as fault:
        found_at = (start for place, token, start in _walk(source.text) if fault.is_here(place, token))
        raise source.error(source.line_at(next(found_at, 0)), fault) from None


def load(source: Source, text: str, as_written: bool = False) -> Any:
    """The document, within our limits, with no key given twice. Numbers are exact, or left as their text."""
    depth = 0
    # Each match is a bracket, or a run of strings and other text, kept short to spare the matcher's stack.
    for match in re.finditer(rf'([\[{{])|([\]}}])|(?:{_STRING}|[^"\[\]{{}}]+){{1,200}}', text):
        if match.lastindex:
            depth += 1 if match.lastindex == 1 else -1
            if depth > MAX_DEPTH:
                line = source.line_at(match.start())
                raise source.error(line, f"brackets nest deeper than the limit of {MAX_DEPTH}")
            if depth < 0:
                break

    def number(spelling: str) -> Number:
        try:
            return source.numerals[spelling]
        except InputError as error:
            raise Fault(error, lambda _, token: token == spelling) from None

    read = str if as_written else number
    return json.loads(text, parse_int=read, parse_float=read, object_pairs_hook=_object)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        key = Counter(key for key, _ in pairs).most_common(1)[0][0]
        seen: Counter[_Place] = Counter()

        def is_second(place: _Place, _: str) -> bool:
            seen[place] += 1
            return place[-1:] == (key,) and seen[place] > 1

        raise Fault(f"the key {quoted(key)} is given twice", is_second)
    return members


def _walk(text: str) -> Iterator[tuple[_Place, str, int]]:
    """The place, first token and position of each value, as far as the text is sound."""
    place: list[str | int] = []
    key_is_next = False
    for match in re.finditer(_STRING + r'|[\[\]{},]|[^\s\[\]{},:"]+', text):
        token = match[0]
        if token in ("]", "}"):
            place.pop()
            key_is_next = False
        elif token == ",":
            if isinstance(place[-1], int):
                place[-1] += 1
            else:
                key_is_next = True
        elif key_is_next:
            place[-1], key_is_next = json.loads(token), False
        else:
            yield tuple(place), token, match.start()
            if token in ("[", "{"):
                place.append(0 if token == "[" else "")
                key_is_next = token == "{"


def _model(document: Any, source: Source) -> Model:
    _require_keys(document, (), KEYS, REQUIRED_KEYS)
    for key in REQUIRED_KEYS:
        if not isinstance(document[key], list):
            raise _fault_at((key,), f"{key} must be a list")
    given = {key: document[key] for key in _PROBLEM_KEYS if key in document}
    if isinstance(given.get("sense"), str):
        given["sense"] = given["sense"].lower()
    for key in ("c", "A", "lower", "upper", "offset", "bounds"):
        if key in given:
            given[key] = _with_numbers(given[key], (key,), source)
    rows = given["A"]
    try:
        if any(isinstance(row, dict) for row in rows):
            names = Problem(given["c"], variables=given.get("variables")).variables
            columns = {name: j for j, name in enumerate(names)}
            given["A"] = [
                _sparse_row(row, i, columns) if isinstance(row, dict) else row for i, row in enumerate(rows)
            ]
        problem = Problem(**given)
    except InputError as error:
        # A problem's errors begin with their place, as in "A[1][0]: ...".
        key, *indices = re.findall(r"\w+", str(error).split()[0])
        raise _fault_at((key, *map(int, indices)), error) from None
    return described(problem, document, source)


def described(problem: Problem, document: dict[str, Any], source: Source) -> Model:
    """`problem` with the note, source and expected answer in `document`."""
    for key in ("note", "source"):
        if not isinstance(document.get(key), str | None):
            raise _fault_at((key,), f"{key} must be a string")
    expected = None if document.get("expected") is None else _expected(document["expected"], source)
    return Model(problem, expected, document.get("note") or "", document.get("source") or "")


def _require_keys(members: Any, place: _Place, known: Sequence[str], required: Sequence[str]) -> None:
    holder = place[0] if place else "a problem"
    if not isinstance(members, dict):
        raise _fault_at(place, f"{holder} must be an object, with the keys {', '.join(required)}")
    for key in members:
        if key not in known:
            advice = suggestion(key, known) or f"; the keys are {', '.join(known)}"
            raise _fault_at((*place, key), f"unknown key {quoted(key)}{advice}")
    for key in required:
        if key not in members:
            raise _fault_at(place, f"{holder} needs the key {key!r}")


def _with_numbers(value: Any, place: _Place, source: Source) -> Any:
    """`value` with its strings read as numbers, so that they too count against the file's limits."""
    if isinstance(value, str) and "inf" not in value.lower():
        try:
            return source.numerals[value.strip()]
        except InputError as error:
            raise _fault_at(place, f"{_spelt(place)}: {error}") from None
    if isinstance(value, _CONTAINERS):
        for key, entry in value.items() if isinstance(value, dict) else enumerate(value):
            if type(entry) is not int:
                value[key] = _with_numbers(entry, (*place, key), source)
    return value


def _spelt(place: _Place) -> str:
    return f"{place[0]}" + "".join(f"[{quoted(key) if isinstance(key, str) else key}]" for key in place[1:])


def _number(value: Any, place: _Place) -> Number:
    try:
        return to_number(value)
    except InputError as error:
        raise _fault_at(place, f"{_spelt(place)}: {error}") from None


def _sparse_row(row: dict[str, Any], i: int, columns: dict[str, int]) -> dict[int, Number]:
    for name, value in row.items():
        if type(value) not in (int, Fraction):
            _number(value, ("A", i, name))
        if name not in columns:
            raise _fault_at(
                ("A", i, name), f"A[{i}]: no variable is {quoted(name)}{suggestion(name, columns)}"
            )
    return {columns[name]: value for name, value in row.items()}


def _expected(members: Any, source: Source) -> Expected:
    _require_keys(members, ("expected",), ("status", "objective"), ("status",))
    status, objective = members["status"], members.get("objective")
    if status not in _STATUSES:
        raise _fault_at(("expected", "status"), f"the expected status must be one of {', '.join(_STATUSES)}")
    if objective is None:
        return Expected(status)
    place = ("expected", "objective")
    if status != "optimal":
        raise _fault_at(place, f"an {status} problem has no objective value")
    return Expected(status, _number(_with_numbers(objective, place, source), place))

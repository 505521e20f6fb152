"""Write our JSON form: a row to a line, and no optional key that only repeats its default."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from iipref.errors import InputError
from iipref.exact import MAX_DIGITS, dense, to_text
from iipref.formats.models.model import Model
from iipref.problem import Problem, Side

# A matrix is written in full, as any script can read it, unless it is both large and mostly zeros.
_DENSE_CELLS = 100_000
# Common parsers refuse far longer integers, but all can pass a string on.
_PLAIN_DIGITS = 600


def lines(model: Model) -> Iterator[str]:
    problem = model.problem
    plain = Problem(problem.c, [{}] * problem.m)
    members = {"name": _text(problem.name)} if problem.name else {}
    members["sense"] = _text(problem.sense)
    if problem.variables != plain.variables:
        members["variables"] = _list(map(_text, problem.variables))
    members["c"] = _numbers(problem.c)
    if problem.offset:
        members["offset"] = _number(problem.offset)
    members["A"] = "[\n    " + ",\n    ".join(_rows(problem)) + "\n  ]" if problem.m else "[]"
    members["lower"], members["upper"] = _numbers(problem.lower), _numbers(problem.upper)
    if problem.row_names != plain.row_names:
        members["row_names"] = _list(map(_text, problem.row_names))
    if problem.bounds != plain.bounds:
        members["bounds"] = _list(map(_numbers, problem.bounds))
    if problem.integer != plain.integer:
        members["integer"] = json.dumps(problem.integer)
    members |= {key: _text(value) for key, value in description(model).items()}
    yield "{"
    yield ",\n".join(f'  "{key}": {value}' for key, value in members.items())
    yield "}"


def description(model: Model) -> dict[str, Any]:
    """The keys that say something about the problem without being part of it."""
    members: dict[str, Any] = {}
    if model.expected:
        members["expected"] = {"status": model.expected.status}
        if model.expected.objective is not None:
            members["expected"]["objective"] = to_text(model.expected.objective)
    return members | {key: text for key, text in (("source", model.source), ("note", model.note)) if text}


def _rows(problem: Problem) -> Iterator[str]:
    if problem.m * problem.n <= max(_DENSE_CELLS, 4 * sum(map(len, problem.rows))):
        return (_numbers(dense(row, problem.n)) for row in problem.rows)
    names = list(map(_text, problem.variables))
    return ("{" + ", ".join([f"{names[j]}: {_number(a)}" for j, a in row]) + "}" for row in problem.rows)


def _text(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)


def _list(entries: Iterable[str]) -> str:
    return f"[{', '.join(entries)}]"


def _numbers(values: Iterable[Side]) -> str:
    return _list(map(_number, values))


def _number(value: Side) -> str:
    if value is None:
        return "null"
    text = to_text(value)
    if len(text) > MAX_DIGITS and max(map(len, text.lstrip("-").split("/"))) > MAX_DIGITS:
        raise InputError(f"a number is longer than the limit of {MAX_DIGITS:,} digits")
    return text if value.denominator == 1 and len(text) <= _PLAIN_DIGITS else f'"{text}"'

"""JSON as people's scripts write it, and the output of our own `solve --json`.

The point is an object of names and values, a list of pairs or of objects with a name and a value, or a list
of values in order. It may stand alone, or beside a status and an objective.
"""

from typing import Any, TypeVar

from iipref.errors import InputError
from iipref.formats.solutions.draft import Draft
from iipref.formats.solutions.positions import put_in_order
from iipref.formats.solutions.readers.table import OBJECTIVE_WORDS, VALUE_WORDS, claim_by_script
from iipref.formats.solutions.spelling import is_number
from iipref.formats.solutions.statuses import script_words
from iipref.formats.source import quoted

_Member = TypeVar("_Member")
_POINT_WORDS = (*VALUE_WORDS, "point", "variables", "vars")
_NAME_WORDS = ("name", "variable", "var", "varname", "column", "index")
_ABOUT = ("status", *OBJECTIVE_WORDS)
_KINDS: dict[type, str] = {dict: "an object", list: "a list", str: "a number or a string"}


def member(parent: object, key: str, kind: type[_Member]) -> _Member:
    value = parent.get(key) if isinstance(parent, dict) else None
    if not isinstance(value, kind):
        raise InputError(f"expected {key!r}, with {_KINDS[kind]}")
    return value


def read(draft: Draft) -> None:
    draft.form = "the JSON"
    document = draft.document
    if not isinstance(document, dict):
        _point(draft, document)
        return
    if {"Problem", "Solver"} <= document.keys():
        raise InputError("this is Pyomo's results file, which is not read; give the model to `iipref.check`")
    if {"c", "A"} <= document.keys() and isinstance(document["A"], list):
        raise InputError("this is a model, not a solution")
    if {"status", "x", "verified"} <= document.keys():
        draft.written_by("iipref", "the output of iipref", None)
        draft.exact = True
    parts = {key.lower(): value for key, value in document.items() if isinstance(value, dict | list)}
    if all(key in draft.columns and not isinstance(value, list) for key, value in document.items()):
        parts = {}
    point = next((parts[word] for word in _POINT_WORDS if word in parts), None)
    if point is None and len(document) == len(parts) == 1:  # pandas puts a column under its label.
        [point] = parts.values()
    # Without a member for the point, all that is not about the answer is a variable.
    alone = point is None and not draft.exact
    about = {key.lower(): value for key, value in document.items() if not (alone and key in draft.columns)}
    if alone:
        point = {
            key: value
            for key, value in document.items()
            if key in draft.columns or not (key.lower() in _ABOUT or value is None)
        }
    words = script_words(str(about.get("status", "")))
    # Zeros may be left out, so no values are the origin, unless the status gives cause for doubt.
    is_origin = "status" not in about or (words.startswith("optimal") and not alone)
    claim_by_script(draft, words, document["x"] is not None if draft.exact else bool(point) or is_origin)
    if not draft.claims_point:
        return
    if stated := next((about[word] for word in OBJECTIVE_WORDS if isinstance(about.get(word), str)), ""):
        draft.state_objective(stated)
    names = parts.get("variables")
    if isinstance(point, list) and isinstance(names, list) and names is not point:
        if len(names) != len(point):
            raise InputError(f"there are {len(names)} variables, but {len(point)} values")
        point = [list(pair) for pair in zip(names, point, strict=True)]
    _point(draft, point)


def _point(draft: Draft, point: Any) -> None:
    if isinstance(point, list) and not any(isinstance(entry, dict | list) for entry in point):
        put_in_order(draft, [(0, _text(f"entry {k}", value)) for k, value in enumerate(point, 1)], None)
        return
    if (
        isinstance(point, list)
        and len(point) == 1
        and isinstance(point[0], dict)
        and not _word(point[0], _NAME_WORDS)
    ):
        [point] = point  # One record of pandas
    for name, value in point.items() if isinstance(point, dict) else map(_pair, point):
        if isinstance(value, dict):
            value = value.get(_word(value, VALUE_WORDS), value)
        draft.columns.find(name)
        if value is None:  # PuLP has no value for a variable that nothing uses.
            draft.warn("{} is null, and is taken as left out", name)
        else:
            draft.assign(name, _text(quoted(name), value))


def _word(record: dict[str, Any], words: tuple[str, ...]) -> str:
    """The key that is the first of these words, in any case."""
    keys = {key.lower(): key for key in record}
    return next((keys[word] for word in words if word in keys), "")


def _pair(entry: Any) -> tuple[str, Any]:
    if isinstance(entry, dict) and _word(entry, VALUE_WORDS):
        entry = [entry.get(_word(entry, _NAME_WORDS)), entry[_word(entry, VALUE_WORDS)]]
    if not (isinstance(entry, list) and len(entry) == 2 and isinstance(entry[0], str)):
        raise InputError('each entry of the list needs a "name" and a "value"')
    return entry[0], entry[1]


def _text(place: str, value: Any) -> str:
    if isinstance(value, bool):
        return str(int(value))
    if not (isinstance(value, str) and is_number(value)):
        raise InputError(f"the value of {place} is not a number")
    return value.strip()

"""The BOUNDS section of an MPS file, and the bounds of the columns that it leaves out."""

from collections.abc import Set
from typing import NamedTuple

from iipref.errors import InputError
from iipref.formats.models.draft import Draft
from iipref.formats.source import quoted, suggestion, unsupported
from iipref.problem import Side

_VALUED = ("LO", "UP", "FX", "LI", "UI")
_BARE: dict[str, dict[str, Side]] = {
    "FR": {"lower": None, "upper": None},
    "MI": {"lower": None},
    "PL": {"upper": None},
    "BV": {"lower": 0, "upper": 1},
}


class Record(NamedTuple):
    kind: str
    set_name: str
    column: str
    value: str
    line: int


class Bounds:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._last: dict[int, tuple[str, int]] = {}
        """By column, the type and the line of its last record."""

    def parse(self, fields: list[str], line: int) -> Record:
        kind, rest, columns = fields[0].upper(), fields[1:], self._draft.columns
        if kind in ("SC", "SI"):
            raise unsupported(f"semi-continuous variables (bound type {kind})")
        if kind not in _VALUED and kind not in _BARE:
            raise InputError(f"unknown bound type {quoted(fields[0])}")
        # A bare type may still carry a value, and any record may lack its set's name.
        valued = len(rest) == 3 or (len(rest) == 2 and rest[0] in columns and rest[1] not in columns)
        *names, text = rest if rest and (valued or kind in _VALUED) else [*rest, ""]
        if not 1 <= len(names) <= 2 or (text in columns and names[-1] not in columns):
            raise InputError(f"expected a type, a set, a column and a value, not {quoted(' '.join(fields))}")
        name = names[-1]
        if name not in columns:
            raise InputError(f"{quoted(name)} is not in the COLUMNS section{suggestion(name, columns)}")
        if text and kind in _BARE:  # It is not used, but must be a number.
            self._draft.number(text.lower().replace("infinity", "0").replace("inf", "0"), line)
        return Record(kind, "".join(names[:-1]), name, text, line)

    def apply(self, record: Record) -> None:
        kind, _, name, text, line = record
        draft, j = self._draft, self._draft.columns[name]
        if kind in _BARE:
            ends = _BARE[kind]
        elif kind == "FX":
            ends = dict.fromkeys(("lower", "upper"), draft.side(text, line, 0))
        elif kind in ("LO", "LI"):
            ends = {"lower": draft.side(text, line, -1)}
        else:
            ends = {"upper": draft.side(text, line, 1)}
        for end, value in ends.items():
            bounds = draft.lower_bounds if end == "lower" else draft.upper_bounds
            if bounds.get(j, value) != value:
                draft.source.warn(line, "this bound on {} replaces an earlier one; readers differ", name)
            bounds[j] = value
        if kind in ("BV", "LI", "UI"):
            draft.integers.add(j)
        self._last[j] = kind, line

    def fill_in_defaults(self, marked: Set[int]) -> None:
        """`marked` are the columns between integer markers. One that has no record is binary."""
        draft, warn = self._draft, self._draft.source.warn
        draft.integers |= marked
        for name, j in draft.columns.items():
            kind, line = self._last.get(j, ("", 0))
            if j in marked and not kind:
                draft.upper_bounds[j] = 1
            elif j in marked and j not in draft.upper_bounds and kind != "LI":
                warn(line, "the integer {} has only a lower bound, so no upper one; GLPK gives it 1", name)
            elif j not in draft.lower_bounds and (draft.upper_bounds.get(j) or 0) < 0:
                warn(
                    line, "{} keeps its lower bound of 0 above this one, so nothing is feasible; add MI", name
                )

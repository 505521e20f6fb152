"""Xpress's .slx, .asc and .prt files. None says whether the search for integers was finished."""

import re

from iipref.errors import InputError
from iipref.formats.solutions.draft import Draft
from iipref.formats.solutions.printing import Style
from iipref.formats.source import quoted

_ASC_LINE = re.compile(r'\d+,"(.*?) *","([A-Z])","[A-Z*]{2}", *([^,]+),.*')
_PRT_LINE = re.compile(r"C +\d+ +(.*?\S) +[A-Z*]{2} +(\S+) +\S+ +\S+")


def read(draft: Draft) -> None:
    draft.lists_all = True
    first = draft.lines[0][1].lower()
    (_prt if first.startswith("problem") else _asc if first[0].isdigit() else _slx)(draft)
    if not draft.values:
        draft.status = "unknown"


def _slx(draft: Draft) -> None:
    # Old releases print six places, which the values then show.
    draft.written_by("xpress", "Xpress's .slx file", None)
    if draft.lines[-1][1].upper() != "ENDATA":
        raise draft.cut_off("ENDATA")
    for text in draft.each(draft.lines[1:-1]):
        kind, *rest = text.split(maxsplit=1)
        if kind == "C" and rest:
            draft.assign_line(rest[0])
        elif kind not in ("S", "D", "R"):  # Slacks, duals and reduced costs
            raise InputError(f"expected C, a name and a value, not {quoted(text)}")
    if draft.printed_style().places is None:
        draft.style = Style(15)


def _asc(draft: Draft) -> None:
    draft.written_by("xpress", "Xpress's .asc file", None)
    for text in draft.each(draft.lines):
        record = _ASC_LINE.fullmatch(text)
        if record is None:
            raise InputError(f"expected a line of Xpress's .asc file, not {quoted(text)}")
        if record[2] == "C":
            draft.assign(record[1], record[3].strip())


def _prt(draft: Draft) -> None:
    style = Style(15, places=6)
    draft.written_by("xpress", "Xpress's .prt file", style)
    count = None
    for text in draft.each(draft.lines):
        if size := re.search(r"and +([0-9]{1,12}) structural columns", text):
            count = int(size[1])
        elif text.startswith(("Maximization", "Minimization")):
            draft.sense = "max" if text.startswith("Max") else "min"
        elif text.startswith("Objective function value is"):
            draft.state_objective(text.split()[-1], style)
        elif record := _PRT_LINE.fullmatch(text):
            draft.assign(record[1], record[2])
    if count != len(draft.values):
        raise draft.cut_off("its last column")

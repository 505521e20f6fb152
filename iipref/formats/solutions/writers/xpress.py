"""Xpress's .slx, .asc and .prt files. None says whether the search for integers was finished."""

import re

from iipref.errors import InputError
from iipref.formats.solutions.listing import Listing
from iipref.formats.solutions.printing import Style
from iipref.formats.source import quoted

_ASC_LINE = re.compile(r'\d+,"(.*?) *","([A-Z])","[A-Z*]{2}", *([^,]+),.*')
_PRT_LINE = re.compile(r"C +\d+ +(.*?\S) +[A-Z*]{2} +(\S+) +\S+ +\S+")


def read(listing: Listing) -> None:
    listing.lists_all = True
    first = listing.lines[0][1].lower()
    (_prt if first.startswith("problem") else _asc if first[0].isdigit() else _slx)(listing)
    if not listing.values:
        listing.status = "unknown"


def _slx(listing: Listing) -> None:
    # Old releases print six places, which the values then show.
    listing.written_by("xpress", "Xpress's .slx file", None)
    if listing.lines[-1][1].upper() != "ENDATA":
        raise listing.cut_off("ENDATA")
    for text in listing.each(listing.lines[1:-1]):
        kind, *rest = text.split(maxsplit=1)
        if kind == "C" and rest:
            listing.assign_line(rest[0])
        elif kind not in ("S", "D", "R"):  # Slacks, duals and reduced costs
            raise InputError(f"expected C, a name and a value, not {quoted(text)}")
    if listing.printed_style().places is None:
        listing.style = Style(15)


def _asc(listing: Listing) -> None:
    listing.written_by("xpress", "Xpress's .asc file", None)
    for text in listing.each(listing.lines):
        record = _ASC_LINE.fullmatch(text)
        if record is None:
            raise InputError(f"expected a line of Xpress's .asc file, not {quoted(text)}")
        if record[2] == "C":
            listing.assign(record[1], record[3].strip())


def _prt(listing: Listing) -> None:
    style = Style(15, places=6)
    listing.written_by("xpress", "Xpress's .prt file", style)
    count = None
    for text in listing.each(listing.lines):
        if size := re.search(r"and +([0-9]{1,12}) structural columns", text):
            count = int(size[1])
        elif text.startswith(("Maximization", "Minimization")):
            listing.sense = "max" if text.startswith("Max") else "min"
        elif text.startswith("Objective function value is"):
            listing.state_objective(text.split()[-1], style)
        elif record := _PRT_LINE.fullmatch(text):
            listing.assign(record[1], record[2])
    if count != len(listing.values):
        raise listing.cut_off("its last column")

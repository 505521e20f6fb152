"""CBC's `solution` command."""

import re
from typing import NamedTuple

from iipref.errors import InputError
from iipref.formats.solutions.listing import Listing
from iipref.formats.solutions.printing import Style
from iipref.formats.solutions.writers import pulp
from iipref.formats.source import quoted

_HEADER = " - objective value"


class Record(NamedTuple):
    line: int
    name: str
    value: str


def read(listing: Listing) -> None:
    listing.written_by("cbc", "CBC's solution file", Style(8))
    listing.line, header = listing.lines[0]
    words, _, value = header.lower().partition(_HEADER)
    listing.claim(words, words.startswith(("optimal", "stopped")) and "no integer solution" not in words)
    if not listing.claims_point:
        return
    listing.state_objective(value, Style(15, places=8))
    rows, columns = records(listing)
    if pulp.has_renamed(listing, [record.name for record in columns]):
        pulp.assign(listing, columns, [record.value for record in rows])
    else:
        listing.assign_all(columns)


def records(listing: Listing) -> tuple[list[Record], list[Record]]:
    """The numbered lines under the header: the rows, if CBC was asked to print all, and then the columns."""
    rows: list[Record] = []
    columns: list[Record] = []
    previous = -1
    for text in listing.each(listing.lines[1:]):
        if _HEADER in text:
            raise InputError("a second solution begins here; some builds of CBC append to an old file")
        fields = text.removeprefix("**").split()
        if len(fields) < 4 or not re.fullmatch("[0-9]{1,12}", fields[0]):
            raise InputError(f"expected CBC's index, name, value and cost, not {quoted(text)}")
        if int(fields[0]) <= previous:
            rows, columns = columns, []
        previous = int(fields[0])
        columns.append(Record(listing.line, " ".join(fields[1:-2]), fields[-2]))
    return rows, columns

"""CBC's `solution` command."""

import re
from typing import NamedTuple

from iipref.errors import InputError
from iipref.formats.solutions.draft import Draft
from iipref.formats.solutions.printing import Style
from iipref.formats.solutions.readers import pulp
from iipref.formats.source import quoted

_HEADER = " - objective value"


class Record(NamedTuple):
    line: int
    name: str
    value: str


def read(draft: Draft) -> None:
    draft.written_by("cbc", "CBC's solution file", Style(8))
    draft.line, header = draft.lines[0]
    words, _, value = header.lower().partition(_HEADER)
    has_point = words.startswith(("optimal", "stopped")) and "no integer solution" not in words
    # Stopped within an LP, even the root of a search, CBC prints the basis that it had reached.
    draft.claim(words, has_point, vouched=any(draft.problem.integer) and "on time" in words)
    if not draft.claims_point:
        return
    draft.state_objective(value, Style(15, places=8))
    rows, columns = records(draft)
    if pulp.has_renamed(draft, [record.name for record in columns]):
        pulp.assign(draft, columns, [record.value for record in rows])
    else:
        draft.assign_all(columns)


def records(draft: Draft) -> tuple[list[Record], list[Record]]:
    """The numbered lines under the header: the rows, if CBC was asked to print all, and then the columns."""
    rows: list[Record] = []
    columns: list[Record] = []
    previous = -1
    for text in draft.each(draft.lines[1:]):
        if _HEADER in text:
            raise InputError("a second solution begins here; some builds of CBC append to an old file")
        fields = text.removeprefix("**").split()
        if len(fields) < 4 or not re.fullmatch("[0-9]{1,12}", fields[0]):
            raise InputError(f"expected CBC's index, name, value and cost, not {quoted(text)}")
        if int(fields[0]) <= previous:
            rows, columns = columns, []
        previous = int(fields[0])
        columns.append(Record(draft.line, " ".join(fields[1:-2]), fields[-2]))
    return rows, columns

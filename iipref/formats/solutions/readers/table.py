"""CSV and its kin, as spreadsheets and pandas save them. The variables' names show where the table is."""

import csv
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from iipref.errors import InputError
from iipref.formats.solutions.draft import Draft
from iipref.formats.solutions.spelling import Spelling, is_number
from iipref.formats.solutions.statuses import script_words
from iipref.formats.source import quoted

VALUE_WORDS = (
    "value",
    "values",
    "final value",
    "val",
    "varvalue",
    "x",
    "solution",
    "primal",
    "activity",
    "level",
)
OBJECTIVE_WORDS = ("objective", "objective value", "objective_value", "obj", "objval", "=obj=")
_DELIMITERS = "\t;,| "
# The delimiter is chosen from this many lines, to spare parsing a long file with each.
_SAMPLE = 200


class _Row(NamedTuple):
    line: int
    cells: Sequence[str]

    def cell(self, k: int) -> str:
        return self.cells[k] if k < len(self.cells) else ""


def read(draft: Draft) -> bool:
    """Whether the text is a table at all: under some delimiter but a blank, or under a heading."""

    def names_found(delimiter: str) -> int:
        rows = [row for row in _rows(draft, delimiter, _SAMPLE) if len(row.cells) > 1]
        if delimiter == " " and not any(
            cell.lower() in VALUE_WORDS for row in rows[:1] for cell in row.cells[1:]
        ):
            return 0
        return sum(cell in draft.columns for row in rows for cell in row.cells)

    delimiter = max(_DELIMITERS, key=names_found)
    if not names_found(delimiter):
        return False
    draft.form = "the table"
    rows = _upright(draft, _rows(draft, delimiter))
    counts = Counter(k for row in rows for k, cell in enumerate(row.cells) if cell in draft.columns)
    names = counts.most_common(1)[0][0]
    first = next(k for k, row in enumerate(rows) if row.cell(names) in draft.columns)
    values = _column_of_values(draft, rows[first - 1] if first else None, rows[first:], names)
    spelling = Spelling(draft, [row.cell(values) for row in rows], semicolons=delimiter == ";")
    for k, row in enumerate(rows):
        draft.line, name, text = row.line, row.cell(names), row.cell(values)
        if name in draft.columns:
            if not text:
                raise InputError(f"{quoted(name)} has no value")
            draft.assign(name, spelling.usual(text))
        elif name.lower() in OBJECTIVE_WORDS and is_number(text):
            draft.state_objective(spelling.usual(text))
        elif name.lower() == "status":
            claim_by_script(draft, script_words(text), has_point=True)
        elif (name or text) if k >= first else (name and is_number(text) and text != "0"):
            # Above the first variable is a title or a misspelt variable. pandas heads a column with 0.
            draft.columns.find(name)
    return True


def claim_by_script(draft: Draft, words: str, has_point: bool) -> None:
    """A script saves whatever values its solver holds. For an LP that was stopped, those are an iterate."""
    draft.claim(words, has_point, vouched=draft.exact or words == "feasible" or any(draft.problem.integer))


def _rows(draft: Draft, delimiter: str, most: int | None = None) -> list[_Row]:
    lines = draft.source.text.split("\n", most or -1)[:most]
    reader = csv.reader(
        (f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=delimiter != "\t"
    )
    rows = []
    try:
        for cells in reader:
            cells = _rejoined([cell.strip() for cell in cells], delimiter)
            while cells and not cells[-1]:
                cells.pop()
            if cells and (not cells[0].startswith("#") or cells[0] in draft.columns):
                rows.append(_Row(reader.line_num, cells))
    except csv.Error as error:
        if most is None:
            draft.line = reader.line_num
            raise InputError(f"the table is damaged: {error}") from None
    return rows


def _rejoined(cells: list[str], delimiter: str) -> list[str]:
    """A script that prints x[0,1] does not quote it."""
    joined: list[str] = []
    depth = 0
    for cell in cells:
        joined.append(joined.pop() + delimiter + cell if depth > 0 else cell)
        depth += sum(map(cell.count, "[(")) - sum(map(cell.count, "])"))
    return cells if depth else joined


def _upright(draft: Draft, rows: list[_Row]) -> list[_Row]:
    """Names may also head the columns, with the values in the one row below."""
    counts = [sum(cell in draft.columns for cell in row.cells) for row in rows]
    top = counts.index(max(counts))
    if sum(counts) > counts[top] or any(map(is_number, set(rows[top].cells) - draft.columns.own.keys())):
        return rows
    if len(rows) > top + 2:
        draft.line = rows[top + 2].line
        raise InputError("there is a second row of values; give one point to a file")
    if len(rows) < top + 2:
        return rows
    heading, below = rows[top:]
    if len(below.cells) > len(heading.cells):
        draft.line = below.line
        raise InputError("there are more values than names")
    pairs = [(name, below.cell(k)) for k, name in enumerate(heading.cells) if name]
    return [
        _Row(below.line, (name, text))
        for name, text in pairs
        if name in draft.columns or is_number(text) or name.lower() == "status"
    ]


def _column_of_values(draft: Draft, heading: _Row | None, rows: Sequence[_Row], names: int) -> int:
    titles = [cell.lower() for cell in heading.cells] if heading else []
    for word in VALUE_WORDS:
        if word in titles and titles.index(word) != names:
            draft.line = next((row.line for row in rows if len(row.cells) > len(titles)), 0)
            if draft.line and titles.index(word) == len(titles) - 1:
                raise InputError(
                    "this row is longer than the heading; a decimal comma needs quotes around it"
                )
            return titles.index(word)
    records = [row for row in rows if row.cell(names) in draft.columns]
    numeric = {k for row in records for k, cell in enumerate(row.cells) if k != names and is_number(cell)}
    # To the left of the names there may be an index.
    candidates = [k for k in numeric if k > names] or list(numeric) or [names + 1]
    if len(candidates) > 1:
        draft.line = records[0].line
        raise InputError("several columns hold numbers; head the one with the solution 'value'")
    return candidates[0]

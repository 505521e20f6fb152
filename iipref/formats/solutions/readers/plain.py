"""Lines of `name value`, as MIPLIB and many programs have them, or of values alone, as NumPy saves them."""

import re

from iipref.errors import InputError
from iipref.formats.solutions.draft import Draft
from iipref.formats.solutions.positions import put_in_order
from iipref.formats.solutions.readers import table
from iipref.formats.solutions.solution import Status
from iipref.formats.solutions.spelling import Spelling, is_number
from iipref.formats.source import quoted

_VERDICTS: dict[str, Status] = {"=infeas=": "infeasible", "=unbounded=": "unbounded"}
_OBJECTIVE = re.compile(r"(?i)(?:=obj=|# *objective value *=)\s*(\S+)")


def read(draft: Draft) -> None:
    """A table has no mark of its own either, so it is tried if the text does not begin as these lines do."""
    draft.form = "the list of values"
    first = next((text for _, text in draft.lines if text[0] != "#"), "=")
    *name, value = first.rsplit(maxsplit=1)
    is_plain = first[0] == "=" or (name and name[0] in draft.columns and value not in draft.columns.own)
    if draft.lines and all(len(text.split()) == 1 and is_number(text) for _, text in draft.lines):
        spelling = Spelling(draft, [text for _, text in draft.lines])
        put_in_order(draft, [(draft.line, spelling.usual(text)) for text in draft.each(draft.lines)], None)
    elif is_plain or not table.read(draft):
        if not is_plain and re.search("[,;]", first) and not is_number(value) and draft.problem.n:
            example = quoted(draft.problem.variables[0])
            raise InputError(f"no cell of this table is the name of a variable, such as {example}")
        read_lines(draft)


def read_lines(draft: Draft) -> None:
    spelling = Spelling(draft, [text.split()[-1] for _, text in draft.lines])
    for text in draft.each(draft.lines):
        if text[0] not in "=#":
            draft.assign_line(text, spelling.usual)
        elif text.lower() in _VERDICTS:
            if draft.status != "feasible":
                raise InputError("the file gives two verdicts")
            draft.status = _VERDICTS[text.lower()]
        elif stated := _OBJECTIVE.fullmatch(text):
            draft.state_objective(spelling.usual(stated[1]), draft.style)
        elif text[0] != "#" or text.rsplit(maxsplit=1)[0] in draft.columns:
            draft.assign_line(text, spelling.usual)
        if draft.values and draft.status == "infeasible":
            raise InputError("the file gives both =infeas= and a point")
    if draft.lines and draft.status == "feasible" and not draft.values and draft.objective is None:
        draft.status = "unknown"  # Only comments, as in "# no solution found".

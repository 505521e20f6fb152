"""Lines of `name value`, as MIPLIB and many programs have them, or of values alone, as NumPy saves them."""

import re

from iipref.errors import InputError
from iipref.formats.solutions.listing import Listing
from iipref.formats.solutions.positions import put_in_order
from iipref.formats.solutions.solution import Status
from iipref.formats.solutions.spelling import Spelling, is_number
from iipref.formats.solutions.writers import table
from iipref.formats.source import quoted

_VERDICTS: dict[str, Status] = {"=infeas=": "infeasible", "=unbounded=": "unbounded"}
_OBJECTIVE = re.compile(r"(?i)(?:=obj=|# *objective value *=)\s*(\S+)")


def read(listing: Listing) -> None:
    """A table has no mark of its own either, so it is tried if the text does not begin as these lines do."""
    listing.form = "the list of values"
    first = next((text for _, text in listing.lines if text[0] != "#"), "=")
    *name, value = first.rsplit(maxsplit=1)
    is_plain = first[0] == "=" or (name and name[0] in listing.columns and value not in listing.columns.own)
    if listing.lines and all(len(text.split()) == 1 and is_number(text) for _, text in listing.lines):
        spelling = Spelling(listing, [text for _, text in listing.lines])
        put_in_order(
            listing, [(listing.line, spelling.usual(text)) for text in listing.each(listing.lines)], None
        )
    elif is_plain or not table.read(listing):
        if not is_plain and re.search("[,;]", first) and not is_number(value) and listing.problem.n:
            example = quoted(listing.problem.variables[0])
            raise InputError(f"no cell of this table is the name of a variable, such as {example}")
        read_lines(listing)


def read_lines(listing: Listing) -> None:
    spelling = Spelling(listing, [text.split()[-1] for _, text in listing.lines])
    for text in listing.each(listing.lines):
        if text[0] not in "=#":
            listing.assign_line(text, spelling.usual)
        elif text.lower() in _VERDICTS:
            if listing.status != "feasible":
                raise InputError("the file gives two verdicts")
            listing.status = _VERDICTS[text.lower()]
        elif stated := _OBJECTIVE.fullmatch(text):
            listing.state_objective(spelling.usual(stated[1]), listing.style)
        elif text[0] != "#" or text.rsplit(maxsplit=1)[0] in listing.columns:
            listing.assign_line(text, spelling.usual)
        if listing.values and listing.status == "infeasible":
            raise InputError("the file gives both =infeas= and a point")
    if listing.lines and listing.status == "feasible" and not listing.values and listing.objective is None:
        listing.status = "unknown"  # Only comments, as in "# no solution found".

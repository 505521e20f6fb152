"""SCIP's `write solution`, with or without its line of status."""

from iipref.formats.solutions.listing import Listing
from iipref.formats.solutions.printing import Style

_STYLE = Style(15)


def read(listing: Listing) -> None:
    listing.written_by("scip", "SCIP's solution file", _STYLE)
    words, has_point = "", False
    for text in listing.each(listing.lines):
        key, _, rest = text.lower().partition(":")
        if key == "solution status":
            words = rest.strip()
        elif key == "objective value":
            has_point = True
            listing.state_objective(rest, _STYLE)
        elif key != "no solution available" and not ("infeasible" in words or "unbounded" in words):
            listing.assign_line(text.rpartition("(obj:")[0].rstrip() or text)
    listing.claim(words, has_point)

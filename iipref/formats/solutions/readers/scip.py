"""SCIP's `write solution`, with or without its line of status."""

from iipref.formats.solutions.draft import Draft
from iipref.formats.solutions.printing import Style

_STYLE = Style(15)


def read(draft: Draft) -> None:
    draft.written_by("scip", "SCIP's solution file", _STYLE)
    words, has_point = "", False
    for text in draft.each(draft.lines):
        key, _, rest = text.lower().partition(":")
        if key == "solution status":
            words = rest.strip()
        elif key == "objective value":
            has_point = True
            draft.state_objective(rest, _STYLE)
        elif key != "no solution available" and not ("infeasible" in words or "unbounded" in words):
            draft.assign_line(text.rpartition("(obj:")[0].rstrip() or text)
    draft.claim(words, has_point)

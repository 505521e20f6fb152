"""What `lp_solve` prints, at any level of detail."""

from iipref.errors import InputError
from iipref.formats.solutions.draft import Draft
from iipref.formats.solutions.printing import Style
from iipref.formats.source import quoted

_VALUE = "Value of objective function:"
_POINT = "Actual values of the variables:"


def read(draft: Draft) -> None:
    draft.written_by("lp_solve", "lp_solve's output", Style(6))
    texts = [text for _, text in draft.lines]
    if verdict := next((text for text in texts if text.startswith("This problem is")), ""):
        draft.claim(verdict, has_point=False)
        return
    draft.claim("limit" if any(text.startswith("Suboptimal") for text in texts) else "optimal", True)
    # Asked for its improving solutions, it prints the final one last.
    last = max((k for k, text in enumerate(texts) if text.startswith(_VALUE)), default=0)
    draft.line = draft.lines[last][0]
    if texts[last].startswith(_VALUE):
        draft.state_objective(texts[last].removeprefix(_VALUE), Style(12, places=8))
    draft.lists_all = draft.has_point = _POINT in texts[last:]
    for text in draft.each(draft.lines[texts.index(_POINT, last) + 1 if draft.has_point else last + 1 :]):
        if text.startswith("CPU Time") or (draft.has_point and text.endswith(":")):
            break
        if not draft.has_point:
            raise InputError(f"expected {_POINT!r}, not {quoted(text)}")
        draft.assign_line(text)

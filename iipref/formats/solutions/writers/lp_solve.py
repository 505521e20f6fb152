"""What `lp_solve` prints, at any level of detail."""

from iipref.errors import InputError
from iipref.formats.solutions.listing import Listing
from iipref.formats.solutions.printing import Style
from iipref.formats.source import quoted

_VALUE = "Value of objective function:"
_POINT = "Actual values of the variables:"


def read(listing: Listing) -> None:
    listing.written_by("lp_solve", "lp_solve's output", Style(6))
    texts = [text for _, text in listing.lines]
    if verdict := next((text for text in texts if text.startswith("This problem is")), ""):
        listing.claim(verdict, has_point=False)
        return
    listing.claim("limit" if any(text.startswith("Suboptimal") for text in texts) else "optimal", True)
    # Asked for its improving solutions, it prints the final one last.
    last = max((k for k, text in enumerate(texts) if text.startswith(_VALUE)), default=0)
    listing.line = listing.lines[last][0]
    if texts[last].startswith(_VALUE):
        listing.state_objective(texts[last].removeprefix(_VALUE), Style(12, places=8))
    listing.lists_all = listing.has_point = _POINT in texts[last:]
    for text in listing.each(
        listing.lines[texts.index(_POINT, last) + 1 if listing.has_point else last + 1 :]
    ):
        if text.startswith("CPU Time") or (listing.has_point and text.endswith(":")):
            break
        if not listing.has_point:
            raise InputError(f"expected {_POINT!r}, not {quoted(text)}")
        listing.assign_line(text)

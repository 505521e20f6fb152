"""What `lp_solve` prints, at any level of detail."""

import itertools
import re

from iipref.formats.solutions.listing import Listing
from iipref.formats.solutions.printing import Style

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
    if listing.has_point:
        rest = listing.each(listing.lines[texts.index(_POINT, last) + 1 :])
        for text in itertools.takewhile(lambda text: not re.search(r":$|^CPU Time", text), rest):
            listing.assign_line(text)

"""python-mip's .sol and .mst files. They borrow CBC's layout, and state an objective of 0 whatever it is."""

from iipref.formats.solutions.listing import Listing
from iipref.formats.solutions.printing import Style
from iipref.formats.solutions.writers import cbc


def read(listing: Listing) -> None:
    listing.written_by("", "python-mip's solution file", Style(16))
    listing.assign_all(cbc.records(listing)[1])

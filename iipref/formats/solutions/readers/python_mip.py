"""python-mip's .sol and .mst files. They borrow CBC's layout, and state an objective of 0 whatever it is."""

from iipref.formats.solutions.draft import Draft
from iipref.formats.solutions.printing import Style
from iipref.formats.solutions.readers import cbc


def read(draft: Draft) -> None:
    draft.written_by("", "python-mip's solution file", Style(16))
    draft.assign_all(cbc.records(draft)[1])

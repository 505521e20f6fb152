"""What Python calls in this kernel."""

from iipref.lattice.kernel.loop.search import search

ENTRIES = (search,)
INLINE_ALL = True
INTERLEAVE = True  # A pivot's columns are long enough for several vector operations at a time.

"""What Python calls in this kernel."""

from iipref.lattice.kernel.loop.search import search

ENTRIES = (search,)
INLINE_ALL = True

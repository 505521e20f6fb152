"""What Python calls in this kernel."""

from iipref.lattice.kernel.loop.search import search

ENTRIES = (search,)
# The first hard problem waits for this kernel, and more work on it does not make it faster.
OPTIMISER_RUNS = 1
INTERLEAVE = True  # A pivot's columns are long enough for several vector operations at a time.

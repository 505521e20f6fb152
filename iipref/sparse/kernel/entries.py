"""What Python calls in this kernel."""

from iipref.sparse.kernel.aggregation import select, separate
from iipref.sparse.kernel.search import search
from iipref.sparse.kernel.simplex import solve

ENTRIES = (solve, separate, select, search)

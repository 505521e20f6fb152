"""What Python calls in this kernel."""

from iipref.lattice.kernel.finding.loop.enumeration import find_point
from iipref.lattice.kernel.finding.loop.pruning import prune
from iipref.lattice.kernel.finding.loop.reduction import reduce_blocks

ENTRIES = (find_point, prune, reduce_blocks)

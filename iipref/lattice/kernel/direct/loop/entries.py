"""What Python calls in this kernel."""

from iipref.lattice.kernel.direct.loop.handover import hand_over, take_point
from iipref.lattice.kernel.direct.loop.reduction import begin, reduce_again
from iipref.lattice.kernel.direct.loop.region import guess_gap, relax, weigh

ENTRIES = (begin, relax, guess_gap, weigh, reduce_again, hand_over, take_point)
INLINE_ALL = False

"""What Python calls in this kernel."""

from iipref.lattice.kernel.direct.loop.handover import (
    close_stuck_node,
    hand_over,
    state_plain_nodes,
    take_point,
)
from iipref.lattice.kernel.direct.loop.reduction import begin, reduce_again
from iipref.lattice.kernel.direct.loop.region import guess_gap, relax, weigh

ENTRIES = (
    begin,
    relax,
    guess_gap,
    weigh,
    reduce_again,
    hand_over,
    take_point,
    close_stuck_node,
    state_plain_nodes,
)

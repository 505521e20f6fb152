"""List the points of a node with the compiled search.

The kernel narrows in on a whole point that it has been refused, until it is stuck with every coordinate
fixed. So each point is refused, and the node at which the kernel sticks is that point's leaf.
"""

from collections.abc import Sequence
from operator import add, mul

import numpy as np

from iipref.compiling.loader import Kernel
from iipref.lattice.exact_search import Task
from iipref.lattice.kernel.driver import WORK_BETWEEN_POLLS, FloatSearch
from iipref.lattice.kernel.loop import data
from iipref.lattice.kernel.loop.leaves import write_node
from iipref.lattice.kernel.small_model import SmallModel
from iipref.lattice.listing.exact_listing import ExactListing, Found
from iipref.proof.checker.certificate import LEAF

# Each step inwards from a side of the box may take a split. Deeper nodes go to the exact listing.
_DEEPEST = 20_000


class ListingTask(Task):
    @property
    def depth_limit(self) -> int:
        return _DEEPEST


class CompiledListing(FloatSearch):
    def __init__(self, task: ListingTask, small: SmallModel, kernel: Kernel, found: Found) -> None:
        super().__init__(task, small, kernel, may_be_dense=False)  # A list's format has plain leaves.
        region, self._found = small.region, found
        self._rows = [
            (entries, region.lower[variable], region.upper[variable])
            for variable, entries in small.exact_rows.items()
            if variable != region.gain_row
        ]
        self._columns = None if small.frame is None else list(zip(*small.frame.basis, strict=True))
        self._places = sorted(range(len(small.coordinates)), key=small.coordinates.__getitem__)

    def close(self) -> None:
        walk, poll = self._walk, self._task.region.poll
        counters = walk.counters
        while True:
            counters[data.WORK] = counters[data.NODES] = 0
            status = self._search(WORK_BETWEEN_POLLS, data.BATCH_NODES)
            poll()
            if status == data.FOUND_POINT and np.isfinite(np.rint(walk.point, out=walk.refused)).all():
                continue
            if status == data.STUCK and (x := self._pinned_point()) is not None:
                write_node(walk, LEAF, 0)
                counters[data.CLOSED] = 1
                self._found(x)
                continue
            self._pass_on_tree()
            if status == data.DONE:
                return
            if status != data.PAUSED:
                self._list_exactly()
                counters[data.CLOSED] = 1

    def _pinned_point(self) -> Sequence[int] | None:
        """The node's one point, if it has every coordinate fixed and is exactly feasible."""
        small = self._small
        fixed = self._model.lower[: small.free].tolist()
        if fixed != self._model.upper[: small.free].tolist():
            return None
        y = [*map(add, small.origin, map(int, fixed)), *small.origin[small.free :]]
        for entries, lower, upper in self._rows:
            value = sum(map(mul, entries, y))
            if (lower is not None and value < lower) or (upper is not None and value > upper):
                return None
        if self._columns is None:
            return [y[place] for place in self._places]
        return [sum(map(mul, y, column)) for column in self._columns]

    def _list_exactly(self) -> None:
        small = self._small
        node = small.region.copy()
        for j, variable in enumerate(small.coordinates[: small.free]):
            node.lower[variable] = small.origin[j] + int(self._model.lower[j])
            node.upper[variable] = small.origin[j] + int(self._model.upper[j])
        coordinates = sorted(small.coordinates) if small.frame is None else small.coordinates
        ExactListing(coordinates, small.frame, self._found, use_lp=True).close(node)

"""Runs the kernel on a node, and does in exact arithmetic whatever the kernel hands back."""

import contextlib
import math
from array import array
from collections.abc import Iterable, Iterator
from fractions import Fraction
from operator import mul

import numpy as np

from iipref.compiling.arrays import Ints
from iipref.compiling.loader import Kernel
from iipref.lattice.exact_search import Task, search_exactly
from iipref.lattice.incumbent import Abandon
from iipref.lattice.kernel.arrays import build_lp, build_walk, to_float
from iipref.lattice.kernel.loop import data
from iipref.lattice.kernel.loop.search import search
from iipref.lattice.kernel.small_model import SmallModel
from iipref.lattice.region import Closed, Region
from iipref.proof.checker.certificate import LEAF, Batch

_WORK_BETWEEN_POLLS = 100_000_000
_MOST_STALE_RETURNS = 6
_FIRST_NODES = 256  # The caller soon learns whether the node is hard.


class FloatSearch:
    def __init__(self, task: Task, small: SmallModel, kernel: Kernel) -> None:
        self._task, self._small = task, small
        self._gain_row, self._model, self._stack = build_lp(small, task.depth_limit)
        self._walk = build_walk(self._model, task.depth_limit)
        self._search = kernel(search, self._model, self._stack, self._walk)

    def run(self) -> Iterator[int]:
        """Close the node. Yields the number of nodes searched each time that the kernel returns."""
        counters, stale_returns, node_limit = self._walk.counters, 0, _FIRST_NODES
        while True:
            stale_returns += not self._follow_cutoff()
            if stale_returns > _MOST_STALE_RETURNS:
                raise Abandon(len(self._task.incumbent.rounds) - 1)
            counters[data.WORK] = counters[data.NODES] = 0
            status = self._search(_WORK_BETWEEN_POLLS, node_limit)
            node_limit = min(2 * node_limit, data.BATCH_NODES)
            yield int(counters[data.NODES])
            self._task.region.poll()
            if status == data.FOUND_POINT and np.isfinite(self._walk.point).all():
                self._offer_point()
                continue
            self._pass_on_tree()
            if status == data.DONE:
                return
            if status != data.PAUSED:
                yield from self._close_exactly(status == data.TOO_DEEP)
                counters[data.CLOSED] = 1

    def estimate_bound(self) -> int | None:
        """The gain at the optimum of the root's LP, in place of `run`."""
        counters, small = self._walk.counters, self._small
        while not counters[data.NODES]:
            counters[data.WORK] = 0
            self._search(_WORK_BETWEEN_POLLS, 1)
            self._task.region.poll()
        if counters[data.LEVEL] == 0 or not np.isfinite(self._walk.point).all():
            return None
        in_lp = zip(self._walk.point.tolist(), small.origin, strict=False)
        y = [origin + Fraction(value) for value, origin in in_lp] + small.origin[small.free :]
        gain: Fraction = sum(map(mul, small.exact_rows[small.region.gain], y))
        return math.floor(gain + Fraction(1, 1000))

    def _follow_cutoff(self) -> bool:
        """False if the kernel is left with an old cutoff."""
        small, model, cutoff = self._small, self._model, self._task.incumbent.cutoff
        if cutoff is None or small.gain.variable != small.region.gain:
            return cutoff == small.region.lower[small.region.gain]
        model.sides[0, self._gain_row] = side = to_float(int(cutoff) - small.gain_at_origin, -math.inf)
        model.lower[model.free + 1 + self._gain_row] = side * model.scale[self._gain_row]
        return True

    def _offer_point(self) -> None:
        """Whether or not the point is taken, the search must now go past it."""
        walk = self._walk
        walk.refused[:] = np.rint(walk.point)
        self._task.incumbent.offer(self._small.point(walk.refused.tolist()))

    def _pass_on_tree(self) -> None:
        walk, small = self._walk, self._small
        nodes, terms = walk.counters[data.NODES_OUT], walk.counters[data.TERMS_OUT]
        slots, values = walk.slots[:nodes].tolist(), walk.values[:nodes].tolist()
        if any(small.origin):
            shifts = {LEAF: 0}
            for slot, origin in zip(self._model.coordinate_slots.tolist(), small.origin, strict=True):
                shifts[slot], shifts[slot + 1] = origin, -origin
            values = [value + shifts[slot] for slot, value in zip(slots, values, strict=True)]
        small.region.tree.extend(
            Batch(slots, values, _unsigned(walk.cited[:terms]), _unsigned(walk.weights[:terms]))
        )
        walk.counters[data.NODES_OUT] = walk.counters[data.TERMS_OUT] = 0

    def _close_exactly(self, too_deep: bool) -> Iterator[int]:
        small, task = self._small, self._task
        node = small.region.copy()
        node.set_cutoff(task.incumbent.cutoff)
        for j, variable in enumerate(small.coordinates[: small.free]):
            node.lower[variable] = small.origin[j] + int(self._model.lower[j])
            node.upper[variable] = small.origin[j] + int(self._model.upper[j])
        with contextlib.suppress(Closed):
            for variable, entries in small.exact_rows.items():
                _close_if_broken(node, variable, zip(small.coordinates, entries, strict=True))
            if too_deep and task.hand_back:
                task.hand_back(node.compacted())
            else:
                yield from search_exactly(task._replace(region=node.compacted()))


def _unsigned(numbers: Ints) -> "array[int]":
    """In the shortest words that hold them, which the checker need not look through for a wrong sign."""
    kind = np.min_scalar_type(int(numbers.max(initial=0)))
    return array(kind.char, numbers.astype(kind).tobytes())


def _close_if_broken(node: Region, row: int, entries: Iterable[tuple[int, int]]) -> None:
    """Close the node if the box of its coordinates alone keeps the row outside its sides."""
    signed = [(variable, 1 if entry > 0 else -1, abs(entry)) for variable, entry in entries if entry]
    for sign in (1, -1):
        terms = [(row, sign, 1), *[(variable, -sign * way, size) for variable, way, size in signed]]
        if node.side(row, sign) is not None and node.sum_of_sides(terms) < 0:
            node.close(terms)

"""The rounds of the direct route. They are those of `lattice.search`, with every step compiled."""

import math
from array import array
from collections.abc import Callable, Sequence
from itertools import chain, compress
from operator import eq
from typing import Any

from iipref.compiling.resizable import resize
from iipref.exact import IntVector, Number
from iipref.lattice.incumbent import Incumbent
from iipref.lattice.kernel.batches import as_batch, take_nodes
from iipref.lattice.kernel.direct.loop.data import BEST, BOTTOM, FAILED, TOP
from iipref.lattice.kernel.direct.workspace import Workspace
from iipref.lattice.kernel.loop import data
from iipref.lattice.schedules import FIRST_LOG_POINTS, FLAT_NODES, ByVolume, Cutoffs
from iipref.proof.builder import Interval
from iipref.proof.checker.certificate import LEAF, AnyBatch, Batch, BoxedBatch, SplitTree

# In nodes times the cube of the dimension, as a larger problem is less likely to end soon after. Past this,
# the general search's finder repays its cost, and a harder problem has lost only some hundredths of a second.
_MOST_WORK = 250_000_000
_NODES_FOR_A_ROUND = 30  # Its preparation counts too, so that rounds with no node cannot go on for ever.
_PLAIN_NODES = 200  # Dense leaves are cheaper to check, but their batch costs about as much as these.
_ANY_WORK = 1 << 60  # The nodes are limited, and each is short.


class _Unsuited(Exception):
    """The problem is one for the general search."""


class Route:
    """It takes one problem after another."""

    def __init__(self, space: Workspace) -> None:
        self._space = space
        self._batches: list[AnyBatch] = []
        self._nodes = 0

    def close(self, n: int, rows: Sequence[Interval], gain: IntVector, best: Incumbent) -> SplitTree | None:
        """Close the root under the cutoff, which each point found raises. None if the route gives up.

        The tree has no premises yet. Its directions are its coordinates, the rows, and the gain.
        """
        self._n, self._has_gain, self._incumbent = n, bool(gain), best
        vectors = [*[row.vector for row in rows], gain]
        try:
            self._load(vectors, rows)
            self._rounds()
        except _Unsuited:
            return None
        if self._beats_no_gain(best.cutoff):
            return SplitTree(vectors, (), (Batch([LEAF], [1], [2 * len(rows) + 1], [1]),))
        self._take_batch()
        entries = self._space.stated[2 * self._size : (n + 2) * self._size].tolist()
        coordinates = [tuple(compress(enumerate(row), row)) for row in zip(*[iter(entries)] * n, strict=True)]
        return SplitTree(coordinates + vectors, (), tuple(self._batches))

    def take_node_count(self) -> int:
        """How many were searched since the last call."""
        count, self._nodes = self._nodes, 0
        return count

    def gap(self, log_points: float) -> int | None:
        """As `Corner.gap`."""
        gap = self._space.guess_gap(math.exp(min(log_points, 700)))
        return None if gap < 0 else gap

    def _load(self, vectors: list[IntVector], rows: Sequence[Interval]) -> None:
        space, count = self._space, len(vectors)
        if count > len(space.lower):
            raise _Unsuited
        lower: list[Any] = [-math.inf if row.lower is None else row.lower for row in rows]
        upper: list[Any] = [math.inf if row.upper is None else row.upper for row in rows]
        self._has_equations = any(map(eq, lower, upper))
        space.fit(self._n, count)
        try:
            pairs = array("q", [*map(len, vectors), *chain.from_iterable(chain(*vectors))])
            space.pairs[: len(pairs)] = pairs
            space.lower[:count] = array("d", [*lower, -math.inf])
            space.upper[:count] = array("d", [*upper, math.inf])
        except OverflowError:
            raise _Unsuited from None
        self._size = size = _required(space.begin())
        resize(space.basis, size=size)
        _required(space.relax())
        self._most_nodes = _MOST_WORK // (size + 4) ** 3

    def _rounds(self) -> None:
        incumbent, notes = self._incumbent, self._space.notes
        self._top, self._bottom = math.floor(notes[TOP] + 1e-6), math.floor(notes[BOTTOM])
        cutoffs = Cutoffs(self._top, self._bottom, 1, ByVolume(self, FIRST_LOG_POINTS))
        # With equations, a vast region can be so flat that it meets few lattice planes, or none.
        if self._has_equations and self.gap(FIRST_LOG_POINTS) is not None:
            floor = incumbent.cutoff
            if self._round(floor, cutoffs.outdating(floor), FLAT_NODES):
                return
        while True:
            floor, best, nodes = incumbent.cutoff, incumbent.gain, self._nodes
            cutoff = cutoffs.guess(floor)
            if not self._round(cutoff, cutoffs.outdating(cutoff), self._most_nodes - nodes):
                if self._nodes >= self._most_nodes:
                    raise _Unsuited
                cutoffs.note_abandoned()
            elif cutoff is None or cutoff == floor or incumbent.gain != best:
                return
            else:
                cutoffs.note_refuted(cutoff, self._nodes - nodes)

    def _round(self, cutoff: Number | None, is_outdated: Callable[[Number], bool], most_nodes: int) -> bool:
        """Whether the root was closed under `cutoff`. If so, only its last batch is left to take."""
        space, counters = self._space, self._space.counters
        self._batches.clear()
        if self._beats_no_gain(cutoff):
            return True
        # A cutoff far outside the gain's range is weakened, so that it stays short.
        is_idle = cutoff is None or cutoff < self._bottom
        space.lower[space.program.row_count - 1] = -math.inf if is_idle else min(cutoff or 0, self._top + 2)
        _required(space.weigh())
        space.reduce_again()
        if space.walk.is_dense:
            resize(space.walk, is_dense=False)
        resize(space.model, coordinates=self._size, free=self._size)
        if (free := _required(space.hand_over())) < self._size:
            resize(space.model, free=free)
        has_point, pause_at = False, min(most_nodes, _PLAIN_NODES)
        while (status := space.search(_ANY_WORK, pause_at)) != data.DONE:
            if status == data.FOUND_POINT:
                if _required(space.take_point()):
                    has_point = True
                    if is_outdated(int(space.notes[BEST])):
                        break
            elif status == data.STUCK and space.close_stuck_node() != FAILED:
                continue
            elif status == data.PAUSED and counters[data.NODES] < most_nodes:
                self._take_batch()
                resize(space.walk, is_dense=True)
                pause_at = most_nodes
            else:
                break
        self._nodes += counters[data.NODES]
        self._most_nodes -= _NODES_FOR_A_ROUND
        if has_point and not self._incumbent.offer(space.best[: self._n].tolist()):
            raise _Unsuited
        if status in (data.STUCK, data.TOO_DEEP):
            raise _Unsuited
        return status == data.DONE

    def _beats_no_gain(self, cutoff: Number | None) -> bool:
        """With no objective, the cutoff after a first point is absurd by itself."""
        return not self._has_gain and cutoff is not None and cutoff > 0

    def _take_batch(self) -> None:
        """The first is plain, and its first nodes are the leaves of the box. The others are dense."""
        space, sides = self._space, 2 * self._size
        if self._batches:
            origin = space.program.shift[: self._size].tolist()
            if (batch := as_batch(take_nodes(space.model, space.walk), space.model, origin)).slots:
                self._batches.append(batch)
            return
        nodes, terms = space.state_plain_nodes(), space.counters[data.TERMS_OUT]
        space.counters[data.TERMS_OUT] = 0
        slots, values = space.slots[sides:nodes].tolist(), space.values[sides:nodes].tolist()
        cited, weights = array("Q", bytes(space.cited[:terms])), array("Q", bytes(space.weights[:terms]))
        box, sizes = dict(enumerate(space.stated[:sides])), space.values[:sides].tolist()
        self._batches.append(BoxedBatch(slots, values, cited, weights, box, sizes))


def _required(result: int) -> int:
    if result == FAILED:
        raise _Unsuited
    return result

"""The rounds of the direct route. They are those of `lattice.search`, with every step compiled."""

import math
from array import array
from collections.abc import Callable, Sequence
from operator import eq
from typing import cast

import numpy as np

from iipref.compiling.arrays import Ints2
from iipref.compiling.resizable import resize
from iipref.exact import IntVector, Number, sparse
from iipref.lattice.incumbent import Incumbent
from iipref.lattice.kernel.batches import Nodes, as_batch, take_nodes
from iipref.lattice.kernel.direct.loop.data import BEST, BOTTOM, FAILED, TOP
from iipref.lattice.kernel.direct.workspace import Workspace
from iipref.lattice.kernel.loop import data
from iipref.lattice.region import Region
from iipref.lattice.schedules import FIRST_LOG_POINTS, FLAT_NODES, ByVolume, Cutoffs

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
        self._pieces: list[Nodes] = []
        self.nodes = 0

    def close(self, region: Region, incumbent: Incumbent) -> bool:
        """Close the root under the cutoff, which each point found raises. False if it is left as it was."""
        self._region, self._incumbent, self.nodes = region, incumbent, 0
        try:
            self._load()
            self._rounds()
        except _Unsuited:
            return False
        self._write_tree()
        return True

    def gap(self, log_points: float) -> int | None:
        """As `Corner.gap`."""
        gap = self._space.guess_gap(math.exp(min(log_points, 700)))
        return None if gap < 0 else gap

    def _load(self) -> None:
        region, space = self._region, self._space
        variables = [*region.constrained(), region.gain_row]
        n, rows = region.n, len(variables)
        if rows > len(space.program.given):
            raise _Unsuited
        lower = [-math.inf if (side := region.lower[v]) is None else side for v in variables]
        upper = [math.inf if (side := region.upper[v]) is None else side for v in variables]
        self._has_equations = any(map(eq, lower, upper))
        space.fit(n, rows)
        try:
            space.program.given[:rows, :n] = _matrix(list(map(region.vector, variables)), n)
            space.program.sides[:, :rows] = lower, upper
        except OverflowError:
            raise _Unsuited from None
        self._size = size = _required(space.begin())
        resize(space.basis, size=size)
        _required(space.relax())
        first = 2 * len(region.tree.directions)
        space.model.row_slots[:rows] = [2 * region.directions[variable] for variable in variables]
        space.model.coordinate_slots[:size] = range(first, first + 2 * size, 2)
        self._most_nodes = _MOST_WORK // (size + 4) ** 3

    def _rounds(self) -> None:
        incumbent, notes = self._incumbent, self._space.program.notes
        self._top, self._bottom = math.floor(notes[TOP] + 1e-6), math.floor(notes[BOTTOM])
        cutoffs = Cutoffs(self._top, self._bottom, 1, ByVolume(self, FIRST_LOG_POINTS))
        # With equations, a vast region can be so flat that it meets few lattice planes, or none.
        if self._has_equations and self.gap(FIRST_LOG_POINTS) is not None:
            floor = incumbent.cutoff
            if self._round(floor, cutoffs.outdating(floor), FLAT_NODES):
                return
        while True:
            floor, best, nodes = incumbent.cutoff, incumbent.gain, self.nodes
            cutoff = cutoffs.guess(floor)
            if not self._round(cutoff, cutoffs.outdating(cutoff), self._most_nodes - nodes):
                if self.nodes >= self._most_nodes:
                    raise _Unsuited
                cutoffs.note_abandoned()
            elif cutoff is None or cutoff == floor or incumbent.gain != best:
                return
            else:
                cutoffs.note_refuted(cutoff, self.nodes - nodes)

    def _round(self, cutoff: Number | None, is_outdated: Callable[[Number], bool], most_nodes: int) -> bool:
        """Whether the root was closed under `cutoff`. If so, the pieces are its tree."""
        space, program, counters = self._space, self._space.program, self._space.walk.counters
        self._region.poll()
        self._pieces.clear()
        if self._beats_no_gain(cutoff):
            return True
        # A cutoff far outside the gain's range is weakened, so that it stays short.
        is_idle = cutoff is None or cutoff < self._bottom
        program.sides[0, program.row_count - 1] = -math.inf if is_idle else min(cutoff or 0, self._top + 2)
        _required(space.weigh())
        space.reduce_again()
        resize(space.walk, is_dense=False)
        resize(space.model, coordinates=self._size, free=self._size)
        resize(space.model, free=_required(space.hand_over()))
        has_point, pause_at = False, min(most_nodes, _PLAIN_NODES)
        while (status := space.search(_ANY_WORK, pause_at)) != data.DONE:
            if status == data.FOUND_POINT:
                if _required(space.take_point()):
                    has_point = True
                    if is_outdated(int(program.notes[BEST])):
                        break
            elif status == data.STUCK and space.close_stuck_node() != FAILED:
                continue
            elif status == data.PAUSED and counters[data.NODES] < most_nodes:
                self._pieces.append(take_nodes(space.model, space.walk))
                resize(space.walk, is_dense=True)
                pause_at = most_nodes
            else:
                break
        self.nodes += int(counters[data.NODES])
        self._most_nodes -= _NODES_FOR_A_ROUND
        if has_point and not self._incumbent.offer(program.best[: program.n].tolist()):
            raise _Unsuited
        if status in (data.STUCK, data.TOO_DEEP):
            raise _Unsuited
        return status == data.DONE

    def _beats_no_gain(self, cutoff: Number | None) -> bool:
        """With no objective, the cutoff after a first point is absurd by itself."""
        return cutoff is not None and cutoff > 0 and not self._region.vector(self._region.gain_row)

    def _write_tree(self) -> None:
        region, space, size = self._region, self._space, self._size
        if self._beats_no_gain(self._incumbent.cutoff):
            region.tree.leaf([region.slot(region.gain_row, -1)], [1])
            return
        directions = space.basis.duals[:size, : region.n].astype(np.int64).tolist()
        region.tree.directions += cast("list[IntVector]", list(map(sparse, directions)))
        origin = space.program.shift[:size].tolist()
        box = space.program.box[: 2 * size].astype(np.int64).tolist()
        for piece in [*self._pieces, take_nodes(space.model, space.walk)]:
            region.tree.extend(as_batch(piece, space.model, origin, box))
            box = []


def _matrix(vectors: Sequence[IntVector], n: int) -> Ints2:
    """NumPy takes several times longer to read a list of lists."""
    entries = [0] * (len(vectors) * n)
    for start, vector in zip(range(0, len(entries), n), vectors, strict=True):
        for j, value in vector:
            entries[start + j] = value
    return np.ndarray((len(vectors), n), np.int64, array("q", entries))


def _required(result: int) -> int:
    if result == FAILED:
        raise _Unsuited
    return result

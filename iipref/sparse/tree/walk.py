"""One walk of the tree by the kernel: its arrays, and the few things that Python tells it or asks of it."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from iipref.exact import Number
from iipref.lp.floats import Floats, Ints, to_float
from iipref.lp.program import Box
from iipref.proof.checker.certificate import Batch
from iipref.sparse.float_lp import FloatLp, FloatProgram
from iipref.sparse.kernel import data
from iipref.sparse.kernel.data import Saved, Tree
from iipref.sparse.kernel.search import place_of, search
from iipref.sparse.model import Model

_SNAPSHOT_BYTES = 200_000_000  # for the bases of waiting nodes: one that is not kept starts from the root's
_STRONG_TURNS = 4  # how far strong branching at one node may put off the next look at the clock
_SHORT_FLOATS = 1e-30, 1e30  # the range in which an edge weight travels to another process
_TERMS_AT_A_TIME = 100_000  # of proof between two returns to Python: more take memory, and save calls
# A node ties with the best point from this share of its cost below it, or for whole costs, of 1 above.
_NEARLY, _PAST_WHOLE = 1e-9, 1e-3
_CLEARLY = 1e-7  # the share by which a point must be better: less spends exact solves on ties


def clear_margin(cost: float, cost_unit: float) -> float:
    """How far from this cost another must be, for floats to tell them apart."""
    return _CLEARLY * (abs(cost) + 1e-3 * cost_unit)


def thresholds(program: FloatProgram, cutoff: Number | float | None, recording: bool) -> tuple[float, float]:
    """The kernel's cutoff and tie, to prove that bound or else to look for clearly better points."""
    cost_unit, value = program.matrix.unit[-1], math.inf if cutoff is None else to_float(cutoff, math.inf)
    if value == math.inf:
        return value, value
    if program.has_whole_cost:
        value = math.nextafter(value, math.inf) - 1
        tie = value + (_PAST_WHOLE if recording else 0.5)
    else:
        tie = value - clear_margin(value, cost_unit) * (_NEARLY / _CLEARLY if recording else 1)
    return (value if recording else tie) / cost_unit, tie / cost_unit


class OpenNode(NamedTuple):
    """The variables whose bounds differ from the root's, and those bounds."""

    variables: Ints
    lower: Floats
    upper: Floats
    depth: int
    start: tuple[NDArray[np.int8], NDArray[np.float32]] | None
    """The states and edge weights of its own basis or its parent's, if those were kept."""


class Walk:
    def __init__(self, lp: FloatLp, pseudocosts: Floats | None = None) -> None:
        """`lp` holds the root's basis. Walks may share their `pseudocosts`, which branching learns."""
        self.lp, self.root = lp, lp.basis
        n, m = lp.matrix.n, lp.matrix.m
        self.pseudocosts = np.zeros((2, 2 * n + 1)) if pseudocosts is None else pseudocosts
        self._root = [part.copy() for part in (lp.lp.lower, lp.lp.upper, lp.lp.state, lp.lp.edge_weight)]
        depth_limit, capacity = 1000 + 20 * n, _TERMS_AT_A_TIME + 12 * (n + m)
        self.tree: Tree = Tree(
            counters=np.zeros(data.TREE_COUNTERS, np.int64),
            numbers=np.zeros(data.TREE_NUMBERS),
            path=np.empty((depth_limit + 1, data.FIELDS)),
            trail_slot=np.empty(capacity, np.int64),
            trail_side=np.empty(capacity),
            queue=np.empty(m, np.int64),
            is_queued=np.zeros(m, np.int64),
            gains=self.pseudocosts[0],
            observations=self.pseudocosts[1],
            fractional=np.empty(m + 1, np.int64),
            scores=np.empty(n),
            guide=np.full(n, math.nan),
            multipliers=np.empty(m),
            slots=np.empty(capacity, np.int64),
            values=np.empty(capacity),
            cited=np.empty(capacity, np.int64),
            weights=np.empty(capacity),
            capacity=capacity,
            depth_limit=depth_limit,
        )
        places = data.FIRST_SPLIT + max(min(_SNAPSHOT_BYTES // (40 * (n + m)), depth_limit), 1)
        self._saved = Saved(
            value=np.empty((places, n + m)),
            reduced_cost=np.empty((places, n + m)),
            edge_weight=np.empty((places, n + m)),
            state=np.empty((places, n + m), np.int64),
            head=np.empty((places, m + 1), np.int64),
            counters=np.full((places, data.LP_COUNTERS), -1),
            objective=np.empty(places),
            owner=np.full(places, -1),
            places=places,
        )
        self._search = lp.runner.bind(search, lp.matrix, lp.lp, lp.etas, lp.sums, self._saved, self.tree)

    @property
    def x(self) -> Floats:
        return self.lp.lp.value[: self.lp.matrix.n].copy()

    @property
    def closed_share(self) -> float:
        """About how much of the tree is done."""
        return float(self.tree.numbers[data.CLOSED_SHARE])

    @property
    def nodes(self) -> int:
        return int(self.tree.counters[data.NODES])

    @property
    def recording(self) -> bool:
        return bool(self.tree.counters[data.RECORDING])

    @property
    def cost_unit(self) -> float:
        return float(self.lp.matrix.unit[-1])

    def cost(self, x: Floats) -> float:
        return float((self.lp.matrix.cost * x).sum()) * self.cost_unit

    def start(self, recording: bool, node: OpenNode | None = None) -> None:
        """Begin at `node`, or at the root."""
        lp, tree = self.lp.lp, self.tree
        self._saved.state[data.ROOT], self._saved.edge_weight[data.ROOT] = self._root[2:]
        if not (node and self._load_basis(node)):
            lp.lower[:], lp.upper[:], lp.state[:], lp.edge_weight[:] = self._root
            self.lp.solve(lambda: None)
        nodes, splits = self.nodes, tree.counters[data.SPLITS]
        tree.counters[:] = tree.numbers[:] = tree.is_queued[:] = 0
        tree.counters[[data.NODES, data.SPLITS, data.ORDERED_SLOT]] = nodes + 1, splits, -1
        tree.counters[data.RECORDING], tree.numbers[data.SHARE] = recording, 1
        if node is not None:
            lp.lower[node.variables], lp.upper[node.variables] = node.lower, node.upper
            tree.counters[data.DEPTH], tree.numbers[data.SHARE] = node.depth, 0.5**node.depth

    def _load_basis(self, node: OpenNode) -> bool:
        """From the root's basis, a deep node of a large model would take hundreds of pivots."""
        if node.start is None:
            return False
        lp = self.lp.lp
        lp.lower[:], lp.upper[:], lp.state[:], lp.edge_weight[:] = *self._root[:2], *node.start
        lp.lower[node.variables], lp.upper[node.variables] = node.lower, node.upper
        return self.lp.factor()

    def open_nodes(self) -> list[OpenNode]:
        """The current node, and then each that waits, deepest first."""
        tree, lp, saved = self.tree, self.lp.lp, self._saved
        sides, top = np.column_stack([lp.upper, lp.lower]).ravel(), tree.counters[data.TRAIL]  # by slot
        nodes = [self._open_node(sides, tree.counters[data.DEPTH], (lp.state, lp.edge_weight))]
        for level in reversed(range(tree.counters[data.LEVEL])):
            split, place = tree.path[level], place_of(saved, level)
            before, slot = int(split[data.TRAIL_BEFORE]), int(split[data.SLOT]) ^ 1
            slots, firsts = np.unique(tree.trail_slot[before:top], return_index=True)
            sides[slots], top = tree.trail_side[before + firsts], before
            child, second = sides.copy(), -split[data.SIDE] - 1
            child[slot] = -second if slot & 1 else second
            is_kept = saved.owner[place] == split[data.SPLIT_NUMBER]
            start = (saved.state[place], saved.edge_weight[place]) if is_kept else None
            nodes.append(self._open_node(child, split[data.SPLIT_DEPTH] + 1, start))
        return nodes

    def _open_node(self, sides: Floats, depth: float, start: tuple[Ints, Floats] | None) -> OpenNode:
        upper, lower = sides[::2], sides[1::2]
        changed = np.flatnonzero((lower != self._root[0]) | (upper != self._root[1]))
        short = start and (start[0].astype(np.int8), start[1].clip(*_SHORT_FLOATS).astype(np.float32))
        return OpenNode(changed, lower[changed], upper[changed], int(depth), short)

    def take_records(self) -> Batch:
        """Empty the arrays to which the kernel writes the proof."""
        tree = self.tree
        records, terms = tree.counters[[data.RECORDS_OUT, data.TERMS_OUT]]
        tree.counters[[data.RECORDS_OUT, data.TERMS_OUT]] = 0
        written: list[Any] = [
            tree.slots[:records],
            tree.values[:records],
            tree.cited[:terms],
            tree.weights[:terms],
        ]
        return Batch(*[part.copy() for part in written])

    def stop_recording(self) -> None:
        self.tree.counters[data.RECORDING] = 0

    def go_on(self, cutoff: Number | float | None, guide: Floats | None, work_limit: float = math.inf) -> int:
        """Search for a moment, on the side of `guide` first, and say why it stopped."""
        if guide is not None:
            self.tree.guide[:] = guide
        self.tree.numbers[[data.CUTOFF, data.TIE]] = thresholds(self.lp.program, cutoff, self.recording)
        self.tree.counters[data.PIVOTS_AT_A_TIME] = self.lp.pivots_at_a_time
        self.tree.counters[data.STRONG_WORK] = _STRONG_TURNS * self.lp.runner.work_at_a_time
        return self._search(int(min(self.lp.work_limit, work_limit)))

    def close_node(self) -> None:
        self.tree.counters[data.CLOSED] = 1

    def split(self, j: int, floor: int) -> None:
        self.tree.counters[data.ORDERED_SLOT], self.tree.counters[data.ORDERED_SIDE] = 2 * j, floor

    def box(self, model: Model) -> Box:
        """The node's exact bounds, with the sides of `model`, which may be the one without cuts."""
        box = Box(model.box.lower[:], model.box.upper[:])
        for sides, now, root in zip(box, (self.lp.lp.lower, self.lp.lp.upper), self._root, strict=False):
            for j in np.flatnonzero(now != root).tolist():
                sides[j] = int(now[j])
        return box

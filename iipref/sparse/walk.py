"""One walk of the tree by the kernel: its arrays, and the few things that Python tells it or asks of it."""

import math

import numpy as np

from iipref.exact import Number
from iipref.lp.floats import Floats, to_float
from iipref.lp.program import Box
from iipref.sparse.float_lp import FloatLp
from iipref.sparse.kernel import data
from iipref.sparse.kernel.data import Saved, Tree
from iipref.sparse.kernel.search import search
from iipref.sparse.model import Model

_SNAPSHOT_BYTES = 200_000_000
_PROBING_TURNS = 4  # how far the probes of one node may put off the next look at the clock
_TERMS_AT_A_TIME = 100_000
# A node counts as tied with the best point from this share of its cost below it, or for whole costs, of 1
# above.
_NEARLY, _PAST_WHOLE = 1e-9, 1e-3
_CLEARLY = 1e-7


def clear_margin(cost: float, cost_unit: float) -> float:
    """How far from this cost another must be, for floats to tell them apart."""
    return _CLEARLY * (abs(cost) + 1e-3 * cost_unit)


def thresholds(
    model: Model, cost_unit: float, cutoff: Number | float | None, recording: bool
) -> tuple[float, float]:
    """The kernel's cutoff and tie, to prove that bound or else to look for clearly better points."""
    value = math.inf if cutoff is None else to_float(cutoff, math.inf)
    if value == math.inf:
        return value, value
    if model.has_whole_cost:
        value = math.nextafter(value, math.inf) - 1
        tie = value + (_PAST_WHOLE if recording else 0.5)
    else:
        tie = value - clear_margin(value, cost_unit) * (_NEARLY / _CLEARLY if recording else 1)
    return (value if recording else tie) / cost_unit, tie / cost_unit


class Walk:
    """It keeps what branching has learnt from one start to the next."""

    def __init__(self, model: Model, lp: FloatLp, partner: "Walk | None" = None) -> None:
        """`lp` holds the root's basis. What branching learns is shared with `partner`."""
        self.model, self.lp = model, lp
        n, m = lp.matrix.n, lp.matrix.m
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
            gains=partner.tree.gains if partner else np.zeros(2 * n + 1),
            observations=partner.tree.observations if partner else np.zeros(2 * n + 1),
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
        return self.lp.lp.value[: self.model.n].copy()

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

    def start(self, recording: bool) -> None:
        lp, counters = self.lp.lp, self.tree.counters
        lp.lower[:], lp.upper[:], lp.state[:], lp.edge_weight[:] = self._root
        self._saved.state[data.ROOT], self._saved.edge_weight[data.ROOT] = lp.state, lp.edge_weight
        self.lp.solve(lambda: None)
        kept = [data.NODES, data.SPLITS]
        counters[:], counters[kept], self.tree.numbers[:], self.tree.is_queued[:] = 0, counters[kept], 0, 0
        counters[data.ORDERED_SLOT], counters[data.RECORDING], self.tree.numbers[data.SHARE] = (
            -1,
            recording,
            1,
        )
        counters[data.NODES] += 1

    def stop_recording(self) -> None:
        self.tree.counters[data.RECORDING] = 0

    def go_on(self, cutoff: Number | float | None, guide: Floats | None, work_limit: float = math.inf) -> int:
        """Search for a moment, on the side of `guide` first, and say why it stopped."""
        if guide is not None:
            self.tree.guide[:] = guide
        cost_unit, numbers = self.cost_unit, self.tree.numbers
        numbers[data.CUTOFF], numbers[data.TIE] = thresholds(self.model, cost_unit, cutoff, self.recording)
        self.tree.counters[data.PIVOTS_AT_A_TIME] = self.lp.pivots_at_a_time
        self.tree.counters[data.PROBING_WORK] = _PROBING_TURNS * self.lp.runner.work_at_a_time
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

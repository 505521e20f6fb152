"""Runs the kernel on a node, and does in exact arithmetic whatever the kernel hands back."""

import math
from array import array
from collections.abc import Iterator

import numpy as np

from iipref.lattice.compiler import Kernel
from iipref.lattice.exact_search import Task, search_exactly
from iipref.lattice.float_model import Row, SmallModel
from iipref.lattice.incumbent import Abandon
from iipref.lattice.kernel import data
from iipref.lattice.kernel.data import Model, Tableaus, Walk
from iipref.lattice.kernel.search import FIELDS
from iipref.proof.certificate import LEAF, Batch

_WORK_BETWEEN_POLLS = 30_000_000
_STACK_BYTES = 200_000_000


class FloatSearch:
    def __init__(self, task: Task, small: SmallModel, kernel: Kernel) -> None:
        self._task, self._small = task, small
        self._gain_row, self._model, self._stack = _build_lp(small, task.frame is not None, task.depth_limit)
        self._walk = _build_walk(self._model, task.depth_limit)
        self._search = kernel(self._model, self._stack, self._walk)

    def run(self) -> Iterator[int]:
        """Close the node. Yields the number of nodes searched each time that the kernel returns."""
        counters = self._walk.counters
        while True:
            self._follow_cutoff()
            counters[data.WORK] = counters[data.NODES] = 0
            status = self._search(_WORK_BETWEEN_POLLS)
            yield int(counters[data.NODES])
            self._task.region.poll()
            if status == data.FOUND_POINT and self._offer_point():
                continue
            self._pass_on_tree()
            if status == data.DONE:
                return
            if status != data.PAUSED:
                yield from self._close_exactly(status == data.TOO_DEEP)
                counters[data.CLOSED] = 1

    def _follow_cutoff(self) -> None:
        small, model, cutoff = self._small, self._model, self._task.incumbent.cutoff
        if cutoff == small.region.lower[small.region.gain] or cutoff is None:
            return
        if small.gain.variable != small.region.gain:
            raise Abandon(len(self._task.incumbent.enough) - 1)
        model.sides[0, self._gain_row] = side = float(cutoff - small.gain_at_origin)
        model.lower[model.free + 1 + self._gain_row] = side * model.scale[self._gain_row]

    def _offer_point(self) -> bool:
        small, frame = self._small, self._task.frame
        y = small.origin[:]
        for j, value in enumerate(self._walk.point.tolist()):
            y[j] += round(value)
        if frame is None:
            return self._task.incumbent.offer(
                [value for _, value in sorted(zip(small.coordinates, y, strict=True))]
            )
        return self._task.incumbent.offer(frame.point(y, small.region.n))

    def _pass_on_tree(self) -> None:
        walk, small = self._walk, self._small
        nodes, terms = walk.counters[data.NODES_OUT], walk.counters[data.TERMS_OUT]
        slots, values = walk.slots[:nodes].tolist(), walk.values[:nodes].tolist()
        if any(small.origin):
            shifts = {LEAF: 0}
            for slot, origin in zip(self._model.coordinate_slots.tolist(), small.origin, strict=True):
                shifts[slot], shifts[slot + 1] = origin, -origin
            values = [value + shifts[slot] for slot, value in zip(slots, values, strict=True)]
        cited, weights = (array("q", part[:terms].tobytes()) for part in (walk.cited, walk.weights))
        small.region.tree.extend(Batch(slots, values, cited, weights))
        walk.counters[data.NODES_OUT] = walk.counters[data.TERMS_OUT] = 0

    def _close_exactly(self, too_deep: bool) -> Iterator[int]:
        small, task = self._small, self._task
        node = small.region.compacted()
        place = {direction: variable for variable, direction in enumerate(node.directions)}
        for j in range(small.free):
            variable = place[small.region.directions[small.coordinates[j]]]
            node.lower[variable] = small.origin[j] + int(self._model.lower[j])
            node.upper[variable] = small.origin[j] + int(self._model.upper[j])
        if too_deep and task.hand_back:
            task.hand_back(node)
        else:
            yield from search_exactly(task._replace(region=node))


def _build_lp(small: SmallModel, central: bool, depth_limit: int) -> tuple[int, Model, Tableaus]:
    """The gain's row, the model, and the stack with its first tableau."""
    region, free = small.region, small.free
    if central:
        # Each side becomes a row of its own, so that the depth can push it inwards.
        rows = [row._replace(lower=None) for row in small.rows if row.upper is not None]
        rows += [row._replace(upper=None) for row in small.rows if row.lower is not None]
        rows += [small.gain, Row(region.gain, [0] * len(small.origin), 0, None, -1)]
    else:
        rows = [*small.rows, small.gain]
    count = len(rows)
    exact = np.array([row.entries for row in rows], dtype=np.int64)
    sides = np.array(
        [[_float(row.lower, -math.inf) for row in rows], [_float(row.upper, math.inf) for row in rows]]
    )
    entries = exact[:, :free].astype(float)
    scale = 1 / np.maximum(np.abs(entries).max(axis=1), 1)
    box = [
        [side[v] - origin for v, origin in zip(small.coordinates[:free], small.origin, strict=False)]
        for side in (region.lower, region.upper)
    ]
    height = -(-(count + 1) // 4) * 4
    first = np.zeros((free + 1, height))
    spread = np.array(box[1], dtype=float) - np.array(box[0], dtype=float)
    # Tiny unequal costs break the ties on which a dual simplex stalls.
    noise = (1 + np.arange(1, free + 1) * 0.6180339887 % 1) / (spread.sum() + 1)
    if central:
        extents = np.array([_float(row.extent, 0.0) for row in rows])
        scale = np.where(extents > 0, 1 / np.maximum(extents, 1), scale)
        scale[-1] = 1
        first[free, :count] = np.where(sides[1] < math.inf, 1, -1) * extents * scale
        first[:free, count], first[free, count] = noise * 1e-7, 1
    else:
        costs = entries[-1] * scale[-1]
        first[:free, count] = costs + np.where(costs > 0, noise, -noise) * scale[-1] * 0.01
    first[:free, :count] = (entries * scale[:, None]).T
    lower = np.concatenate([box[0], [-1.0 if central else 0.0], sides[0] * scale])
    upper = np.concatenate([box[1], [1.0 if central else 0.0], sides[1] * scale])
    reach = np.concatenate(
        [
            spread,
            [1.0],
            np.ones(count) if central else (np.abs(first[:free, :count]) * spread[:, None]).max(axis=0),
        ]
    )
    model = Model(
        exact,
        sides,
        scale,
        np.abs(exact).max(axis=1).astype(float),
        np.array([region.slot(row.variable, 1) for row in rows], dtype=np.int64),
        np.array([region.slot(variable, 1) for variable in small.coordinates], dtype=np.int64),
        lower,
        upper,
        reach,
        count,
        len(small.origin),
        free,
    )
    return count - 1 - central, model, _build_stack(model, first, depth_limit)


def _build_stack(model: Model, first: data.Floats, depth_limit: int) -> Tableaus:
    width, height = first.shape
    size = 2 + min(depth_limit, _STACK_BYTES // first.nbytes)
    stack = Tableaus(
        np.empty((size, width, height)),
        np.empty((size, height)),
        np.empty((size, height), dtype=np.int64),
        np.empty((size, width), dtype=np.int64),
        np.empty((size, width)),
        np.full(size, width, dtype=np.int64),
        np.empty(height),
        size,
        height,
    )
    at = np.where(first[:, len(model.rows)] > 0, model.upper[:width], model.lower[:width])
    stack.columns[:2], stack.at[:2], stack.values[:2] = first, at, (first * at[:, None]).sum(axis=0)
    stack.nonbasic[:2], stack.basic[:2] = np.arange(width), np.arange(width, width + height)
    return stack


def _build_walk(model: Model, depth_limit: int) -> Walk:
    coordinates = len(model.coordinate_slots)

    def ints(length: int) -> data.Ints:
        return np.empty(length, dtype=np.int64)

    return Walk(
        counters=np.zeros(data.COUNTERS, dtype=np.int64),
        path=np.empty((depth_limit, FIELDS)),
        point=np.empty(model.free),
        multipliers=np.empty(coordinates + 2),
        used_rows=ints(coordinates + 2),
        residual=ints(coordinates),
        slots=ints(data.BATCH_NODES),
        values=ints(data.BATCH_NODES),
        cited=ints(data.BATCH_TERMS + 2 * coordinates + 2),
        weights=ints(data.BATCH_TERMS + 2 * coordinates + 2),
        depth_limit=depth_limit,
    )


def _float(value: int | None, otherwise: float) -> float:
    """A side too large for a double is far outside the box, and can go."""
    return otherwise if value is None or value.bit_length() > 900 else float(value)

"""The kernel's arrays for a node.

In the problem's own variables, the LP maximises the gain. In reduced coordinates the cutoff is just one more
row, and the LP maximises the depth inside all rows: a central point shows better where a node is thin.
"""

import math
from array import array

import numpy as np

from iipref.compiling.arrays import Floats, Floats2, Ints
from iipref.lattice.kernel.loop import data
from iipref.lattice.kernel.loop.data import Model, Tableaus, Walk
from iipref.lattice.kernel.loop.search import FIELDS
from iipref.lattice.kernel.small_model import Row, SmallModel
from iipref.proof.checker.certificate import Batch

_STACK_BYTES = 200_000_000
_VECTOR_LANES = 4
# A reduced basis is thinnest along its last coordinates. Leaning to them saves a tenth of the nodes.
_LEAN = 4


def build_lp(small: SmallModel, depth_limit: int) -> tuple[int, Model, Tableaus]:
    """The gain's row, the model, and the stack with its first tableau."""
    region, free, central = small.region, small.free, small.frame is not None
    rows = _one_sided_rows(small) if central else [*small.rows, small.gain]
    count = len(rows)
    exact = np.array([row.entries for row in rows], dtype=np.int64)
    sides = np.array(
        [(to_float(row.lower, -math.inf), to_float(row.upper, math.inf)) for row in rows]
    ).T.copy()
    low, high = np.array(small.box(), dtype=float).T
    entries, spread = exact[:, :free].astype(float), high - low
    scale = 1 / np.maximum(np.abs(entries).max(axis=1), 1)
    first = np.zeros((free + 1, (count // _VECTOR_LANES + 1) * _VECTOR_LANES))
    # Tiny unequal costs break the ties on which a dual simplex stalls.
    noise = (1 + np.arange(1, free + 1) * 0.6180339887 % 1) / (spread.sum() + 1)
    if central:
        extents = np.array([to_float(row.extent, 0.0) for row in rows])
        scale = np.where(extents > 0, 1 / np.maximum(extents, 1), scale)
        first[free, :count] = np.where(sides[1] < math.inf, 1, -1) * extents * scale
        first[:free, count], first[free, count] = noise * 1e-7, 1
        reach: Floats = np.ones(count)
    else:
        costs = entries[-1]
        first[:free, count] = (costs + np.where(costs > 0, noise, -noise) * 0.01) * scale[-1]
        reach = (np.abs(entries) * spread).max(axis=1) * scale
    first[:free, :count] = (entries * scale[:, None]).T
    model = Model(
        rows=exact,
        sides=sides,
        scale=scale,
        largest=np.abs(exact).max(axis=1).astype(float),
        row_slots=np.array([region.slot(row.variable, 1) for row in rows], dtype=np.int64),
        coordinate_slots=np.array([region.slot(v, 1) for v in small.coordinates], dtype=np.int64),
        lower=np.concatenate([low, [-float(central)], sides[0] * scale]),
        upper=np.concatenate([high, [float(central)], sides[1] * scale]),
        reach=np.concatenate([spread, [1.0], reach]),
        row_count=count,
        coordinates=len(small.coordinates),
        free=free,
        lean=_LEAN * central,
    )
    return count - 1 - central, model, build_stack(model, first, depth_limit)


def _one_sided_rows(small: SmallModel) -> list[Row]:
    """Each side as a row that the depth can push inwards, then the gain, and last the depth itself."""
    rows = [row._replace(lower=None) for row in small.rows if row.upper is not None]
    rows += [row._replace(upper=None) for row in small.rows if row.lower is not None]
    depth = Row(small.region.gain, [0] * len(small.origin), lower=0, upper=None, extent=-1)
    return [*rows, small.gain, depth]


def build_stack(model: Model, first: Floats2, depth_limit: int) -> Tableaus:
    width, height = first.shape
    size = 2 + min(depth_limit, _STACK_BYTES // first.nbytes)
    stack = Tableaus(
        columns=np.empty((size, width, height)),
        values=np.empty((size, height)),
        basic=np.empty((size, height), dtype=np.int64),
        nonbasic=np.empty((size, width), dtype=np.int64),
        at=np.empty((size, width)),
        live=np.full(size, width, dtype=np.int64),
        norms=np.empty(height),
        size=size,
        height=height,
    )
    at = np.where(first[:, model.row_count] > 0, model.upper[:width], model.lower[:width])
    stack.columns[:2], stack.at[:2], stack.values[:2] = first, at, (first * at[:, None]).sum(axis=0)
    stack.nonbasic[:2], stack.basic[:2] = np.arange(width), np.arange(width, width + height)
    return stack


def build_walk(model: Model, depth_limit: int) -> Walk:
    most_rows = model.free + 2  # in one leaf: each column of the tableau, and the row that cannot be met
    most_terms = data.BATCH_TERMS + most_rows + model.coordinates
    return Walk(
        counters=np.zeros(data.COUNTERS, dtype=np.int64),
        path=np.empty((depth_limit, FIELDS)),
        point=np.empty(model.free),
        refused=np.full(model.free, math.inf),
        multipliers=np.empty(most_rows),
        used_rows=np.empty(most_rows, dtype=np.int64),
        residual=np.empty(model.coordinates, dtype=np.int64),
        slots=np.empty(data.BATCH_NODES, dtype=np.int64),
        values=np.empty(data.BATCH_NODES, dtype=np.int64),
        cited=np.empty(most_terms, dtype=np.int64),
        weights=np.empty(most_terms, dtype=np.int64),
        depth_limit=depth_limit,
    )


def take_batch(walk: Walk) -> Batch:
    """What the kernel has written since the last call."""
    nodes, terms = walk.counters[data.NODES_OUT], walk.counters[data.TERMS_OUT]
    walk.counters[data.NODES_OUT] = walk.counters[data.TERMS_OUT] = 0
    cited, weights = _unsigned(walk.cited[:terms]), _unsigned(walk.weights[:terms])
    return Batch(walk.slots[:nodes].tolist(), walk.values[:nodes].tolist(), cited, weights)


def _unsigned(numbers: Ints) -> "array[int]":
    """In the shortest words that hold them, which the checker need not look through for a wrong sign."""
    kind = np.min_scalar_type(int(numbers.max(initial=0)))
    return array(kind.char, numbers.astype(kind).tobytes())


def to_float(value: int | None, otherwise: float) -> float:
    """A side too large for a double is far outside the box, and can go."""
    return otherwise if value is None or value.bit_length() > 900 else float(value)

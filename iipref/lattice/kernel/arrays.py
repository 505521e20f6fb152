"""The arrays on which the compiled search works."""

import math

import numpy as np

from iipref.compiling.arrays import Floats
from iipref.lattice.kernel.loop import data
from iipref.lattice.kernel.loop.data import Model, Tableaus, Walk
from iipref.lattice.kernel.loop.search import FIELDS
from iipref.lattice.kernel.small_model import SmallModel

_STACK_BYTES = 200_000_000  # Past this, deep nodes are solved afresh.
_VECTOR_LANES = 4
# Rows with larger values would leave the weights of a dense leaf too few bits.
_LARGEST_DENSE_VALUE = 2.0**34


def empty_model(rows: int, coordinates: int, free: int, central: bool) -> Model:
    """The last of the rows is the gain. `central` is for reduced coordinates."""
    by_variable, by_row = np.zeros((4, free + rows + 2)), np.zeros((4, rows))
    return Model(
        rows=np.zeros((rows, coordinates), dtype=np.int64),
        sides=np.zeros((2, rows)),
        extents=by_row[0],
        row_slots=np.zeros(rows, dtype=np.int64),
        coordinate_slots=np.zeros(coordinates, dtype=np.int64),
        lower=by_variable[0],
        upper=by_variable[1],
        reach=by_variable[2],
        push=by_variable[3],
        scale=by_row[1],
        largest=by_row[2],
        magnitude=by_row[3],
        row_count=rows,
        watched=rows if central else rows - 1,
        coordinates=coordinates,
        free=free,
    )


def build_model(small: SmallModel) -> Model:
    region, rows = small.region, [*small.rows, small.gain]
    model = empty_model(len(rows), len(small.coordinates), small.free, central=small.frame is not None)
    model.rows[:] = [row.entries for row in rows]
    model.sides[0] = [to_float(row.lower, -math.inf) for row in rows]
    model.sides[1] = [to_float(row.upper, math.inf) for row in rows]
    model.extents[:] = [to_float(row.extent, 0.0) for row in rows]
    model.row_slots[:] = [region.slot(row.variable, 1) for row in rows]
    model.coordinate_slots[:] = [region.slot(variable, 1) for variable in small.coordinates]
    model.lower[: small.free], model.upper[: small.free] = zip(*small.box(), strict=True)
    return model


def suits_dense_leaves(model: Model) -> bool:
    """They are quicker to check where the rows are few and dense, as in reduced coordinates."""
    if model.watched < model.row_count or model.row_count > data.MOST_DENSE_ROWS:
        return False
    farthest = np.maximum(-model.lower[: model.free], model.upper[: model.free])
    entries = np.abs(model.rows)
    return bool(max(entries.max(), (entries[:, : model.free] @ farthest).max()) < _LARGEST_DENSE_VALUE)


def tableau_height(rows: int) -> int:
    """Room for these rows and an objective, in whole vector registers."""
    return (rows // _VECTOR_LANES + 1) * _VECTOR_LANES


def build_stack(model: Model, depth_limit: int) -> Tableaus:
    width, height = model.free + 1, tableau_height(model.watched + 1)
    size = 2 + min(depth_limit, _STACK_BYTES // (8 * width * height))
    return Tableaus(
        columns=_aligned(size * width * height).reshape(size, width, height),
        values=_aligned(size * height).reshape(size, height),
        basic=np.empty((size, height), dtype=np.int64),
        nonbasic=np.empty((size, width), dtype=np.int64),
        at=np.empty((size, width)),
        live=np.empty(size, dtype=np.int64),
        scores=_aligned(max(width, height)),
        broken=np.empty(height, dtype=np.int64),
        size=size,
        height=height,
    )


def _aligned(size: int) -> Floats:
    """An array that begins on a vector register's boundary, so that no load straddles two cache lines."""
    room = np.empty(size + _VECTOR_LANES)
    start = -room.ctypes.data // room.itemsize % _VECTOR_LANES
    return room[start : start + size]


def build_walk(model: Model, depth_limit: int, is_dense: int) -> Walk:
    most_rows = model.free + 2  # in one leaf: each column of the tableau, and the row that cannot be met
    most_terms = data.BATCH_TERMS + most_rows + model.coordinates + model.row_count
    walk = Walk(
        counters=np.zeros(data.COUNTERS, dtype=np.int64),
        path=np.empty((depth_limit, FIELDS)),
        point=np.empty(model.free),
        refused=np.empty(model.free),
        multipliers=np.empty(most_rows),
        rounded=np.empty(most_rows, dtype=np.int64),
        used_rows=np.empty(most_rows, dtype=np.int64),
        residual=np.empty(model.coordinates, dtype=np.int64),
        slots=np.empty(data.BATCH_NODES, dtype=np.int64),
        values=np.empty(data.BATCH_NODES, dtype=np.int64),
        cited=np.empty(most_terms, dtype=np.int64),
        weights=np.empty(most_terms, dtype=np.int64),
        citations=np.zeros((model.row_count, 3), dtype=np.int64),
        depth_limit=depth_limit,
        is_dense=int(is_dense),
    )
    walk.counters[data.LEVEL] = -1
    return walk


def to_float(value: int | None, otherwise: float) -> float:
    """A side too large for a double is far outside the box, and can go."""
    return otherwise if value is None or value.bit_length() > 900 else float(value)

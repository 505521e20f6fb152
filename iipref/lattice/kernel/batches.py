"""From what the compiled search has written to a batch of the proof."""

from array import array
from collections.abc import Sequence
from operator import add
from typing import NamedTuple

import numpy as np

from iipref.compiling.arrays import Ints
from iipref.lattice.kernel.loop import data
from iipref.lattice.kernel.loop.data import Model, Walk
from iipref.proof.checker.certificate import LEAF, Batch, DenseBatch

# With fewer weights, it takes longer to see whether short words will do than they save the checker.
_MANY_WEIGHTS = 2000


class Nodes(NamedTuple):
    """A batch whose splits are still measured from the kernel's origin, and that lacks its rows if dense."""

    slots: list[int]
    values: list[int]
    cited: "array[int] | list[list[int]]"
    """For dense leaves, the citations of each row."""
    weights: "array[int]"


def take_nodes(model: Model, walk: Walk) -> Nodes:
    """What the kernel has written since the last call."""
    nodes, terms = walk.counters[data.NODES_OUT], walk.counters[data.TERMS_OUT]
    walk.counters[data.NODES_OUT] = walk.counters[data.TERMS_OUT] = 0
    slots, values, weights = walk.slots[:nodes].tolist(), walk.values[:nodes].tolist(), walk.weights[:terms]
    if not walk.is_dense:
        return Nodes(slots, values, _unsigned(walk.cited[:terms]), _unsigned(weights))
    cited = walk.citations[: model.row_count].tolist()
    walk.citations.fill(0)
    weights = weights.reshape(-1, 2 * model.row_count).T
    if terms <= _MANY_WEIGHTS or not _fit_short_words(cited, model.largest.tolist()):
        return Nodes(slots, values, cited, array("Q", weights.tobytes()))
    short = array("I", [0]) * terms  # Filled in place, as each copy of this size costs new pages of memory.
    np.frombuffer(short, dtype="I").reshape(weights.shape)[:] = weights
    return Nodes(slots, values, cited, short)


def as_batch(
    nodes: Nodes, model: Model, origin: Sequence[int], box: Sequence[int] = ()
) -> Batch | DenseBatch:
    """`box` is measured from the origin too."""
    slots, values, cited, weights = nodes
    shifts, by_direction = {}, {}
    for slot, shift in zip(model.coordinate_slots.tolist(), origin, strict=False):
        shifts[slot], shifts[slot + 1], by_direction[slot // 2] = shift, -shift, shift
    box, shifts[LEAF] = list(map(add, box, shifts.values())), 0
    if any(origin):
        values = list(map(add, values, map(shifts.__getitem__, slots)))
    if isinstance(cited, array):
        return Batch(slots, values, cited, weights)
    directions = [slot // 2 for slot in model.row_slots[: len(cited)].tolist()]
    rows = zip(directions, model.rows[: len(cited), : len(origin)].tolist(), cited, strict=True)
    return DenseBatch(slots, values, by_direction, list(rows), weights, box)


def _fit_short_words(citations: list[list[int]], largest: list[float]) -> bool:
    """By the checker's own bound on a sum."""
    sizes = zip(citations, largest, strict=False)
    return (
        sum(
            [
                max(abs(high) + abs(low), int(entry), 1) << most.bit_length()
                for (high, low, most), entry in sizes
            ]
        )
        < 2**31
    )


def _unsigned(numbers: Ints) -> "array[int]":
    """In the shortest words that hold them, which the checker need not look through for a wrong sign."""
    kind = np.min_scalar_type(int(numbers.max(initial=0)))
    return array(kind.char, numbers.astype(kind).tobytes())

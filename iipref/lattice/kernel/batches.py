"""From what the compiled search has written to a batch of the proof."""

from array import array
from collections.abc import Sequence
from operator import add, itemgetter, mul
from typing import NamedTuple

import numpy as np

from iipref.compiling.arrays import Ints, Ints2
from iipref.lattice.kernel.loop import data
from iipref.lattice.kernel.loop.data import Model, Walk
from iipref.lattice.kernel.loop.search import PLACE, WAITING
from iipref.proof.checker.certificate import LEAF, AnyBatch, Batch, DenseBatch

# Of a weight times its row's largest entry. Past this, the checker would mostly have to lengthen the words.
_LARGEST_SHORT_TERM = 2**26
_MANY_TERMS = 2000  # Fewer are not worth the time that it takes to shorten their words.


class InnerNodes(NamedTuple):
    slots: "array[int]"
    values: "array[int]"
    citations: list[list[int]]
    """Of each row."""


class Nodes(NamedTuple):
    """A batch whose splits are still on the kernel's coordinates, and that lacks its rows if dense."""

    slots: list[int]
    values: list[int]
    leaves: "array[int] | InnerNodes"
    """The slots that plain leaves cite, or what dense ones stand for."""
    weights: "array[int]"


def take_nodes(model: Model, walk: Walk) -> Nodes:
    """What the kernel has written since the last call."""
    nodes, terms = walk.counters.item(data.NODES_OUT), walk.counters.item(data.TERMS_OUT)
    walk.counters[data.NODES_OUT] = walk.counters[data.TERMS_OUT] = 0
    slots, values, weights = walk.slots[:nodes], walk.values[:nodes], walk.weights[:terms]
    if not walk.is_dense:
        return Nodes(slots.tolist(), values.tolist(), _unsigned(walk.cited[:terms]), _unsigned(weights))
    # Dense leaves come with reduced coordinates, whose boxes are far narrower than a short word.
    inner = InnerNodes(_signed(slots, "i"), _signed(values, "i"), walk.citations[: model.row_count].tolist())
    walk.citations.fill(0)
    is_short = (
        max(map(mul, map(itemgetter(2), inner.citations), model.largest.tolist())) < _LARGEST_SHORT_TERM
    )
    by_row = _signed(weights.reshape(-1, model.row_count).T, "i" if is_short else "q")
    return Nodes(*_take_outer_nodes(inner, walk), inner, by_row)


def _take_outer_nodes(nodes: InnerNodes, walk: Walk) -> tuple[list[int], list[int]]:
    """Take out the splits that are still open. Returns them, with a leaf for each subtree that is left."""
    outer = []
    if level := walk.counters[data.LEVEL]:
        for place, is_waiting in walk.path[:level, [PLACE, WAITING]].astype(int)[::-1].tolist():
            if place >= 0:
                outer += [(LEAF, 0)] * (not is_waiting) + [(nodes.slots.pop(place), nodes.values.pop(place))]
        walk.path[:level, PLACE] = -1
    subtrees = 2 * nodes.slots.count(LEAF) - len(nodes.slots)  # Each has one leaf more than it has splits.
    outer += [(LEAF, 0)] * (subtrees - outer.count((LEAF, 0)))
    return [slot for slot, _ in reversed(outer)], [value for _, value in reversed(outer)]


def as_batch(nodes: Nodes, model: Model, origin: Sequence[int]) -> AnyBatch:
    first_slots = model.coordinate_slots[: len(origin)].tolist()
    # By the kernel's slot. A leaf's is -1, which picks the last.
    in_tree = [*[each for slot in first_slots for each in (slot, slot + 1)], LEAF]
    shifts = [*[each for shift in origin for each in (shift, -shift)], 0]
    slots = list(map(in_tree.__getitem__, nodes.slots))
    values = list(map(add, nodes.values, map(shifts.__getitem__, nodes.slots)))
    if isinstance(nodes.leaves, InnerNodes):
        inner_slots, inner_values, citations = nodes.leaves
        directions = [slot // 2 for slot in model.row_slots[: len(citations)].tolist()]
        rows = zip(directions, model.rows[: len(citations), : len(origin)].tolist(), citations, strict=True)
        by_direction = {slot // 2: shift for slot, shift in zip(first_slots, origin, strict=True)}
        return DenseBatch(slots, values, by_direction, list(rows), inner_slots, inner_values, nodes.weights)
    return Batch(slots, values, nodes.leaves, nodes.weights)


def _signed(numbers: Ints | Ints2, kind: str) -> "array[int]":
    return array(kind, numbers.astype(kind, order="C", copy=False).tobytes())


def _unsigned(numbers: Ints) -> "array[int]":
    """In unsigned words, which the checker need not look through for a wrong sign."""
    if len(numbers) < _MANY_TERMS:
        return array("Q", numbers.tobytes())
    kind = np.min_scalar_type(int(numbers.max(initial=0)))
    return array(kind.char, numbers.astype(kind).tobytes())

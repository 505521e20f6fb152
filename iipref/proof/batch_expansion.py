"""Restate a boxed or a dense batch as a plain one."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice
from operator import mul
from typing import cast

from iipref.proof.checker.certificate import LEAF, AnyBatch, Batch, BoxedBatch, DenseBatch
from iipref.proof.checker.dense_rule import coordinate_slots

_Terms = dict[int, int]
"""The weight on each slot."""


def plain_batch(batch: AnyBatch) -> Batch:
    if isinstance(batch, BoxedBatch):
        box, start = _written(_box_nodes(batch)), sum(batch.sizes)
        rest = batch.slots, batch.values, batch.cited[start:], batch.weights[start:]
        return Batch(*[[*first, *second] for first, second in zip(box, rest, strict=True)])
    return _written(_dense_nodes(batch)) if isinstance(batch, DenseBatch) else batch


def _written(nodes: Iterator[tuple[int, int] | _Terms]) -> Batch:
    slots, values, cited, weights = list[int](), list[int](), list[int](), list[int]()
    for node in nodes:
        slot, value = node if isinstance(node, tuple) else (LEAF, len(node))
        slots.append(slot)
        values.append(value)
        if isinstance(node, dict):
            cited += node
            weights += node.values()
    return Batch(slots, values, cited, weights)


def _dense_nodes(batch: DenseBatch) -> Iterator[tuple[int, int] | _Terms]:
    """With each subtree in the place of its leaf."""
    inner, in_tree = zip(batch.inner_slots, batch.inner_values, strict=True), coordinate_slots(batch)
    leaves = _dense_leaves(batch)
    for node in zip(batch.slots, batch.values, strict=True):
        if node[0] != LEAF:
            yield node
            continue
        still_open = 1
        while still_open:
            slot, value = next(inner)
            still_open += -1 if slot == LEAF else 1
            yield next(leaves) if slot == LEAF else (in_tree[slot][0], in_tree[slot][1] + value)


def _dense_leaves(batch: DenseBatch) -> Iterator[_Terms]:
    """What its rows leave on a coordinate is cancelled by a side of that."""
    count, directions = batch.inner_slots.count(LEAF), [*[row[0] for row in batch.rows], *batch.origin]
    columns = [[-entries[j] for _, entries, _ in batch.rows] for j in range(len(batch.origin))]
    for k in range(count):
        weights = batch.weights[k::count].tolist()
        weights += [sum(map(mul, column, weights)) for column in columns]
        terms: _Terms = {}
        for direction, weight in zip(directions, weights, strict=True):
            if weight:
                slot = 2 * direction + (weight < 0)
                terms[slot] = terms.get(slot, 0) + abs(weight)
        yield terms


def _box_nodes(batch: BoxedBatch) -> Iterator[tuple[int, int] | _Terms]:
    """For each side, a split whose first child is refuted with no help from the box.

    The given leaves bound the slots in terms of each other. Their matrix has a dominant diagonal and no other
    positive entry, so its inverse has no negative entry, and gives the sums of them that bound one slot each.
    """
    if not batch.box:
        return
    from flint import fmpq_mat, fmpz_mat

    given, leaves = zip(batch.cited, batch.weights, strict=True), [Counter[int]() for _ in batch.box]
    for leaf, size in zip(leaves, batch.sizes, strict=True):
        for slot, weight in islice(given, size):
            leaf[slot] += weight
    matrix = fmpz_mat(
        [_on_the_box(leaf, own, batch.box) for leaf, own in zip(leaves, batch.box, strict=True)]
    )
    inverse, denominator = cast(fmpq_mat, matrix.inv()).numer_denom()
    outside = sorted({slot for leaf in leaves for slot in leaf} - batch.box.keys())
    columns = [[leaf[slot] for leaf in leaves] for slot in outside]
    for (slot, side), row in zip(batch.box.items(), inverse.tolist(), strict=True):
        weights = [int(sum(map(mul, row, column))) for column in columns]
        terms = {each: weight for each, weight in zip(outside, weights, strict=True) if weight}
        terms[slot ^ 1] = int(denominator)
        divisor = math.gcd(*terms.values())
        yield slot ^ 1, -side - 1
        yield {each: weight // divisor for each, weight in terms.items()}


def _on_the_box(leaf: Counter[int], own: int, slots: Iterable[int]) -> list[int]:
    """The sum of the box's slots that the leaf's other terms make. `own ^ 1` counts as minus `own`."""
    return [0 if slot == own ^ 1 else leaf[own ^ 1] * (slot == own) - leaf[slot] for slot in slots]

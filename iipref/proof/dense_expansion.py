"""Restate a dense batch as a plain one."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import mul
from typing import cast

from iipref.proof.checker.certificate import LEAF, Batch, DenseBatch
from iipref.proof.checker.dense_rule import coordinate_slots, widened
from iipref.proof.checker.dense_sums import leaf_sums, residuals_by_leaf

_Terms = dict[int, int]
"""The weight on each slot."""


def plain_batch(batch: Batch | DenseBatch) -> Batch:
    if isinstance(batch, Batch):
        return batch
    leaves = _leaves(batch)
    nodes: list[tuple[int, int]] = []
    written: list[_Terms] = []
    for slot, side, terms in _box_proofs(batch, list(islice(leaves, len(batch.box)))):
        nodes += [(slot ^ 1, -side - 1), (LEAF, len(terms))]
        written.append(terms)
    for slot, value in _all_nodes(batch):
        if slot == LEAF:
            terms, residual = next(leaves)
            for direction, entry in zip(batch.origin, residual, strict=True):
                if entry:
                    _add(terms, 2 * direction + (entry > 0), abs(entry))
            written.append(terms)
        nodes.append((slot, len(written[-1]) if slot == LEAF else value))
    return Batch(
        [slot for slot, _ in nodes],
        [value for _, value in nodes],
        [slot for terms in written for slot in terms],
        [weight for terms in written for weight in terms.values()],
    )


def _all_nodes(batch: DenseBatch) -> Iterator[tuple[int, int]]:
    """With each subtree in the place of its leaf."""
    inner, in_tree = zip(batch.inner_slots, batch.inner_values, strict=True), coordinate_slots(batch)
    for node in zip(batch.slots, batch.values, strict=True):
        if node[0] != LEAF:
            yield node
            continue
        still_open = 1
        while still_open:
            slot, value = next(inner)
            still_open += -1 if slot == LEAF else 1
            yield node if slot == LEAF else (in_tree[slot][0], in_tree[slot][1] + value)


def _leaves(batch: DenseBatch) -> Iterator[tuple[_Terms, Sequence[int]]]:
    """The terms of each on the rows, and what those leave on the coordinates."""
    count = len(batch.box) + batch.inner_slots.count(LEAF)
    for k, residual in enumerate(residuals_by_leaf(leaf_sums(widened(batch), count))):
        terms: _Terms = {}
        for (direction, _, _), weight in zip(batch.rows, batch.weights[k::count], strict=True):
            if weight:
                _add(terms, 2 * direction + (weight < 0), abs(weight))
        yield terms, residual


def _box_proofs(
    batch: DenseBatch, leaves: Sequence[tuple[_Terms, Sequence[int]]]
) -> Iterator[tuple[int, int, _Terms]]:
    """Each slot of the box, its side, and a leaf that refutes the opposite from the rows alone.

    The given leaves bound the slots in terms of each other. Their matrix has a dominant diagonal and no other
    positive entry, so its inverse has no negative entry, and gives the sums of them that bound one slot each.
    """
    if not leaves:
        return
    from flint import fmpq_mat, fmpz_mat

    matrix = fmpz_mat(len(leaves), len(leaves))
    for k, (_, residual) in enumerate(leaves):
        for j, entry in enumerate(residual):
            is_own = j == k // 2
            matrix[k, k if is_own else 2 * j + (entry > 0)] = abs(entry) if is_own else -abs(entry)
    inverse, denominator = cast(fmpq_mat, matrix.inv()).numer_denom()
    cited = sorted({slot for terms, _ in leaves for slot in terms})
    columns = [[terms.get(slot, 0) for terms, _ in leaves] for slot in cited]
    for (slot, shift), side, row in zip(coordinate_slots(batch), batch.box, inverse.tolist(), strict=True):
        weights = [int(sum(map(mul, row, column))) for column in columns]
        terms = {each: weight for each, weight in zip(cited, weights, strict=True) if weight}
        _add(terms, slot ^ 1, int(denominator))
        divisor = math.gcd(*terms.values())
        yield slot, shift + side, {each: weight // divisor for each, weight in terms.items()}


def _add(terms: _Terms, slot: int, weight: int) -> None:
    terms[slot] = terms.get(slot, 0) + weight

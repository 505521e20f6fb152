"""Restate a dense batch as a plain one."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from operator import mul
from typing import cast

from iipref.proof.checker.certificate import LEAF, Batch, DenseBatch
from iipref.proof.checker.dense_rule import leaf_sums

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
    for slot, value in zip(batch.slots, batch.values, strict=True):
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


def _leaves(batch: DenseBatch) -> Iterator[tuple[_Terms, Sequence[int]]]:
    """The terms of each on the rows, and what those leave on the coordinates."""
    slots, count = _both_slots([row[0] for row in batch.rows]), len(batch.box) + batch.slots.count(LEAF)
    for k, (_, residual, _) in enumerate(leaf_sums(batch)[1]):
        terms: _Terms = {}
        for slot, weight in zip(slots, batch.weights[k::count], strict=True):
            if weight:
                _add(terms, slot, weight)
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
    for slot, side, row in zip(_both_slots(batch.origin), batch.box, inverse.tolist(), strict=True):
        weights = [int(sum(map(mul, row, column))) for column in columns]
        terms = {each: weight for each, weight in zip(cited, weights, strict=True) if weight}
        _add(terms, slot ^ 1, int(denominator))
        divisor = math.gcd(*terms.values())
        yield slot, side, {each: weight // divisor for each, weight in terms.items()}


def _both_slots(directions: Iterable[int]) -> list[int]:
    return [2 * direction + is_lower for direction in directions for is_lower in (0, 1)]


def _add(terms: _Terms, slot: int, weight: int) -> None:
    terms[slot] = terms.get(slot, 0) + weight

"""The tree's proof as it is written. A long one spills to disk, and is read back piece by piece.

A record is a slot and a value. With a slot from 0 on, it is a split at that value. With the slot `-1 - k`, it
is a sum of that many rows, which narrows k bounds. Its terms are the goal's weight, the rows, and then the
bounds.
"""

from array import array
from collections.abc import Iterator
from typing import Any

import numpy as np

from iipref.proof.checker.certificate import Batch, Bound, Sum
from iipref.proof.tree import Spool
from iipref.sparse.kernel import data
from iipref.sparse.kernel.data import Tree
from iipref.sparse.model import Model


class Recorder:
    def __init__(self, model: Model) -> None:
        self._spool = Spool()
        self._slots = (2 * np.repeat(model.variables, 2) + np.tile([0, 1], model.n)).astype(np.int64)
        self._lower_proofs = np.array(model.lower_proofs[model.n :], np.int64)
        self._upper_proofs = np.array(model.upper_proofs[model.n :], np.int64)

    def take(self, tree: Tree) -> None:
        """Empty the kernel's arrays, and turn its rows and variables into the proof's."""
        records, terms = tree.counters[data.RECORDS_OUT], tree.counters[data.TERMS_OUT]
        tree.counters[data.RECORDS_OUT] = tree.counters[data.TERMS_OUT] = 0
        if not records:
            return
        slots, values = tree.slots[:records].copy(), tree.values[:records].astype(np.int64)
        cited, weights, is_sum = tree.cited[:terms].copy(), tree.weights[:terms], slots < 0
        lengths = np.column_stack([np.ones(is_sum.sum(), np.int64), values[is_sum], -1 - slots[is_sum]])
        kinds = np.repeat(np.tile([0, 1, 2], len(lengths)), lengths.ravel())
        rows = cited[kinds == 1]
        cited[kinds == 1] = np.where(
            weights[kinds == 1] > 0, self._lower_proofs[rows], self._upper_proofs[rows]
        )
        cited[kinds == 2], slots[~is_sum] = self._slots[cited[kinds == 2]], self._slots[slots[~is_sum]]
        packed: list[Any] = [
            array(part.dtype.char, part.tobytes()) for part in (slots, values, cited, weights)
        ]
        self._spool.append(Batch(*packed))

    def add(self, leaf: Sum) -> None:
        self._spool.append(
            Batch([-1], [len(leaf.cited)], [0, *leaf.cited], [leaf.goal_weight, *leaf.weights])
        )

    def __iter__(self) -> Iterator[Bound | Sum]:
        for slots, values, cited, floats in self._spool:
            weights, start = list(map(int, floats)), 0
            for slot, value in zip(slots, values, strict=True):
                if slot >= 0:
                    yield Bound(slot, value)
                    continue
                middle, end = start + 1 + value, start + value - slot
                narrowed = list(map(Bound, cited[middle:end], weights[middle:end])) if end > middle else ()
                yield Sum(weights[start], cited[start + 1 : middle], weights[start + 1 : middle], narrowed)
                start = end

"""The tree's proof as it is written. A long one spills to disk, and is read back part by part.

A record is a slot and a value. With a slot from 0 on, it is a split at that value. With the slot `-1 - k`, it
is a sum of that many rows, which narrows k bounds. Its terms are the goal's weight, the rows, then the
bounds.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from iipref.proof.checker.certificate import Batch, Bound, Sum
from iipref.proof.tree import Spool
from iipref.sparse.model import Model


@dataclass(frozen=True)
class _Part:
    """It travels to another process as it is stored, and is unpacked there."""

    batch: Batch

    def __iter__(self) -> Iterator[Bound | Sum]:
        parts: tuple[Any, ...] = self.batch
        slots, values, cited, floats = (part if type(part) is list else part.tolist() for part in parts)
        weights, start = list(map(int, floats)), 0
        for slot, value in zip(slots, values, strict=True):
            if slot >= 0:
                yield Bound(slot, value)
                continue
            middle, end = start + 1 + value, start + value - slot
            narrowed = list(map(Bound, cited[middle:end], weights[middle:end])) if end > middle else ()
            yield Sum(weights[start], cited[start + 1 : middle], weights[start + 1 : middle], narrowed)
            start = end


class Recorder:
    """Parts are stored as they come. `order` lists their numbers as the tree has them."""

    def __init__(self, model: Model) -> None:
        self._spool = Spool[Batch]()
        self._slots = (2 * np.repeat(model.variables, 2) + np.tile([0, 1], model.n)).astype(np.int64)
        self._lower_proofs = np.array(model.lower_proofs[model.n :], np.int64)
        self._upper_proofs = np.array(model.upper_proofs[model.n :], np.int64)
        self.order: list[int] = []

    def store(self, written: Batch) -> list[int]:
        """Take the kernel's records, with its rows and variables turned into the proof's.

        Returns the parts.
        """
        slots, values, cited, weights = map(np.array, written)
        if not len(slots):
            return []
        values, is_sum = values.astype(np.int64), slots < 0
        lengths = np.column_stack([np.ones(is_sum.sum(), np.int64), values[is_sum], -1 - slots[is_sum]])
        kinds = np.repeat(np.tile([0, 1, 2], len(lengths)), lengths.ravel())
        rows, is_lower = cited[kinds == 1], weights[kinds == 1] > 0
        cited[kinds == 1] = np.where(is_lower, self._lower_proofs[rows], self._upper_proofs[rows])
        cited[kinds == 2], slots[~is_sum] = self._slots[cited[kinds == 2]], self._slots[slots[~is_sum]]
        return self._stored(slots, values, cited, weights)

    def store_leaf(self, leaf: Sum) -> list[int]:
        return self._stored([-1], [len(leaf.cited)], [0, *leaf.cited], [leaf.goal_weight, *leaf.weights])

    def __iter__(self) -> Iterator[Iterable[Bound | Sum]]:
        return map(_Part, map(self._spool.batch, self.order))

    def _stored(self, *fields: Any) -> list[int]:
        self._spool.append(Batch(*fields))
        return [len(self._spool) - 1]

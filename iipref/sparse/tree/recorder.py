"""The tree's proof as it is written. A long one spills to disk, and is read back part by part."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from iipref.proof.checker.certificate import Batch, Bound, Subtree, Sum
from iipref.proof.tree import Spool
from iipref.sparse.model import Model
from iipref.sparse.tree.records import BOUND, ROW, as_parts, term_kinds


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
        values, is_split = values.astype(np.int64), slots >= 0
        kinds = term_kinds(slots, values)
        is_row, is_bound = kinds == ROW, kinds == BOUND
        rows, is_lower = cited[is_row], weights[is_row] > 0
        cited[is_row] = np.where(is_lower, self._lower_proofs[rows], self._upper_proofs[rows])
        cited[is_bound], slots[is_split] = self._slots[cited[is_bound]], self._slots[slots[is_split]]
        return self._stored(slots, values, cited, weights)

    def store_leaf(self, leaf: Sum) -> list[int]:
        return self._stored([-1], [len(leaf.cited)], [0, *leaf.cited], [leaf.goal_weight, *leaf.weights])

    def __iter__(self) -> Iterator[Iterable[Bound | Sum | Subtree]]:
        return as_parts(map(self._spool.batch, self.order))

    def _stored(self, *fields: Any) -> list[int]:
        self._spool.append(Batch(*fields))
        return [len(self._spool) - 1]

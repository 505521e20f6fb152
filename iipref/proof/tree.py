"""The proof as it is written: one tree of splits, which can be cut back, and spills to disk when long."""

import math
from collections.abc import Iterator, Sequence
from typing import IO, Generic, NamedTuple, TypeVar, cast

from iipref.collector import reuse_large_blocks
from iipref.exact import IntVector
from iipref.proof.checker.certificate import LEAF, AnyBatch, Batch, DenseBatch

_BATCH_TERMS = 50_000  # A longer batch is checked a little sooner, and polled less often.
_TERMS_IN_MEMORY = 2_000_000  # About 50 MB. More would spare a longer proof its trip to the disk and back.

_Kind = TypeVar("_Kind", bound=AnyBatch)


def _size(batch: AnyBatch) -> int:
    """A dense weight takes little room. Nodes count too, as the leaves of a list of points have no terms."""
    return len(batch.weights) // (5 if isinstance(batch, DenseBatch) else 1) + len(batch.slots)


class Mark(NamedTuple):
    directions: int
    batches: int
    nodes: int
    terms: int


class Spool(Generic[_Kind]):
    """A list of batches, of which only the first few stay in memory."""

    def __init__(self, batches: Sequence[_Kind] = ()) -> None:
        self._held = list(batches)
        self._held_terms = sum(map(_size, batches))
        self._offsets: list[int] = []
        self.order = list(range(len(batches)))
        """The batches' numbers. A tail of it may be permuted, and must then be cut off only whole."""
        self._file: IO[bytes] | None = None

    def __len__(self) -> int:
        return len(self._held) + len(self._offsets)

    def __iter__(self) -> Iterator[_Kind]:
        return map(self.batch, self.order)

    def __reduce__(self) -> tuple[type["Spool[_Kind]"], tuple[list[_Kind]]]:
        return Spool, (list(self),)

    def batch(self, index: int) -> _Kind:
        if self._file is None or index < len(self._held):
            return self._held[index]
        import mmap
        import pickle

        # A map has its own position, so threads and forked processes can all read at once.
        with mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ) as spilled:
            spilled.seek(self._offsets[index - len(self._held)])
            return cast(_Kind, pickle.load(spilled))

    def append(self, batch: _Kind) -> None:
        self.order.append(len(self))
        if not self._offsets and self._held_terms < _TERMS_IN_MEMORY:
            self._held.append(batch)
            self._held_terms += _size(batch)
            return
        import pickle  # These take as long to import as a small problem takes to solve.
        import tempfile
        import weakref

        if self._file is None:
            reuse_large_blocks()
            self._file = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the certificate
            weakref.finalize(self, self._file.close)
        self._offsets.append(self._file.seek(0, 2))
        pickle.dump(batch, self._file)
        self._file.flush()

    def truncate(self, count: int) -> None:
        spilled = max(count - len(self._held), 0)
        if self._file is not None and spilled < len(self._offsets):
            self._file.truncate(self._offsets[spilled])
        self._held_terms -= sum(map(_size, self._held[count:]))
        del self._held[count:], self._offsets[spilled:], self.order[count:]


class Tree:
    """Nodes arrive depth first. A leaf closes the current node, and the next open one becomes current."""

    def __init__(self, directions: Sequence[IntVector] = ()) -> None:
        self.directions = list(directions)
        self._spool: Spool[AnyBatch] = Spool()
        self._slots: list[int] = []
        self._values: list[int] = []
        self._cited: list[int] = []
        self._weights: list[int] = []

    def add_direction(self, vector: IntVector) -> int:
        self.directions.append(vector)
        return len(self.directions) - 1

    def split(self, slot: int, side: int) -> None:
        self._slots.append(slot)
        self._values.append(int(side))

    def leaf(self, cited: Sequence[int], weights: Sequence[int]) -> None:
        whole = list(map(int, weights))
        divisor = math.gcd(*whole)
        self._slots.append(LEAF)
        self._values.append(len(cited))
        self._cited += cited
        self._weights += [weight // divisor for weight in whole] if divisor > 1 else whole
        if len(self._cited) + len(self._slots) > _BATCH_TERMS:
            self._flush()

    def extend(self, batch: AnyBatch) -> None:
        if batch.slots or batch.weights:  # A box may come with no node.
            self._flush()
            self._spool.append(batch)

    def store(self, part: "Tree") -> range:
        """Add a part that has come out of turn. `arrange` must later get the numbers that this returns."""
        first = len(self.batches())
        for batch in part.batches():
            self._spool.append(batch)
        return range(first, len(self._spool))

    def arrange(self, numbers: Sequence[int]) -> None:
        """Put all that was stored last into this order."""
        self._spool.order[len(self._spool) - len(numbers) :] = numbers

    def mark(self) -> Mark:
        return Mark(len(self.directions), len(self._spool), len(self._slots), len(self._cited))

    def cut_back(self, mark: Mark) -> None:
        """Forget all that was written since `mark`."""
        if len(self._spool) > mark.batches:
            # The nodes that were not yet in a batch at the mark begin this one, which is then a plain one.
            begun = cast(Batch, self._spool.batch(mark.batches)) if mark.nodes else Batch([], [], [], [])
            self._slots, self._values, self._cited, self._weights = map(list, begun)
            self._spool.truncate(mark.batches)
        del self.directions[mark.directions :]
        del self._slots[mark.nodes :], self._values[mark.nodes :]
        del self._cited[mark.terms :], self._weights[mark.terms :]

    def batches(self) -> Spool[AnyBatch]:
        self._flush()
        return self._spool

    def copy(self) -> "Tree":
        """A copy in memory, for a tree that is still short."""
        twin = Tree(self.directions)
        twin._spool = Spool(list(self._spool))
        twin._slots, twin._values = self._slots[:], self._values[:]
        twin._cited, twin._weights = self._cited[:], self._weights[:]
        return twin

    def beside(self) -> "Tree":
        """An empty tree with the very same directions, for a part that is written out of turn."""
        part = Tree()
        part.directions = self.directions
        return part

    def _flush(self) -> None:
        if self._slots:
            self._spool.append(Batch(self._slots, self._values, self._cited, self._weights))
            self._slots, self._values, self._cited, self._weights = [], [], [], []

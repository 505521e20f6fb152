"""From the kernel's records to the parts of a box tree.

A record is a slot and a value. With a slot from 0 on, it is a split at that value. With the slot `-1 - k`, it
is a sum of that many rows, which narrows k bounds. Its terms are the goal's weight, the rows, then the
bounds. The fields of a batch are arrays, or lists for an exact leaf, whose weights may be of any length.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np

from iipref.lp.floats import Ints
from iipref.proof.checker.certificate import LEAF, Batch, Bound, Subtree, Sum

GOAL, ROW, BOUND = range(3)
# About a tenth of a second of checking. Longer parts leave the first process less to read, and a worker idle
# for longer at the end.
_TERMS_IN_A_PART = 20_000


@dataclass(frozen=True)
class _Records:
    """They travel to another process as they are stored, and are unpacked there."""

    batch: Batch

    def __iter__(self) -> Iterator[Bound | Sum]:
        fields: tuple[Any, ...] = self.batch
        slots, values, cited, floats = (each if type(each) is list else each.tolist() for each in fields)
        weights, start = list(map(int, floats)), 0
        for slot, value in zip(slots, values, strict=True):
            if slot >= 0:
                yield Bound(slot, value)
                continue
            middle, end = start + 1 + value, start + value - slot
            narrowed = list(map(Bound, cited[middle:end], weights[middle:end])) if end > middle else ()
            yield Sum(weights[start], cited[start + 1 : middle], weights[start + 1 : middle], narrowed)
            start = end


def term_kinds(slots: Ints, values: Ints) -> Ints:
    is_sum = slots < 0
    lengths = np.column_stack([np.ones(is_sum.sum(), np.int64), values[is_sum], -1 - slots[is_sum]])
    return np.repeat(np.tile([GOAL, ROW, BOUND], len(lengths)), lengths.ravel())


def as_parts(batches: Iterable[Batch]) -> Iterator[Iterable[Bound | Sum | Subtree]]:
    for is_exact, run in groupby(batches, key=lambda batch: type(batch.slots) is list):
        if is_exact:
            yield from map(_Records, run)
        else:
            yield from map(_in_subtrees, _joined(run))


def _joined(batches: Iterable[Batch]) -> Iterator[list[Any]]:
    """The fields of a few batches at a time."""
    held: list[Batch] = []
    terms = 0
    for batch in batches:
        held.append(batch)
        if (terms := terms + len(batch.cited)) >= _TERMS_IN_A_PART:
            yield list(map(np.concatenate, zip(*held, strict=True)))
            held, terms = [], 0
    if held:
        yield list(map(np.concatenate, zip(*held, strict=True)))


def _in_subtrees(fields: list[Any]) -> Iterator[Bound | Sum | Subtree]:
    """Each subtree that ends within these records is one node."""
    slots, values, cited, weights = fields
    rows = np.unique(cited[term_kinds(slots, values) == ROW]).tolist()
    # Before each record, and after the last: how many terms there were, and how many more nodes are open.
    terms = np.cumsum(np.append(0, np.where(slots < 0, values - slots, 0)))
    opened = np.cumsum(np.append(0, (slots >= 0).astype(np.int64) - (slots == LEAF)))
    is_closed_here = np.minimum.accumulate(opened[::-1])[::-1] < opened
    start = 0
    while start < len(slots):
        rest = opened[start:] < opened[start] if is_closed_here[start] else is_closed_here[start:]
        end = start + int(rest.argmax()) if rest.any() else len(slots)
        own = slice(terms[start], terms[end])
        nodes = _Records(Batch(slots[start:end], values[start:end], cited[own], weights[own]))
        yield from [Subtree(rows, nodes)] if is_closed_here[start] else nodes
        start = end

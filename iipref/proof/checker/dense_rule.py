"""The leaves of a `DenseBatch`. `expansion` restates them as plain ones, and tests compare the two.

A leaf sums its rows to `residual·y ≤ total`, where y are the coordinates from the origin. It is absurd if
`residual·y` exceeds that all over the box of their sides. The sums are made for all leaves at once: the
weights on one slot are the words of one long integer, and a bound on their size keeps each sum within its own
word.

The leaves that prove a box lean on that very box, which is sound by this argument. Suppose that a point lies
t ≥ 1 outside it at one slot, and no more at any other. That slot's leaf is absurd for t = 1. If the residual
on its coordinate outweighs all the rest of the residual, the leaf stays absurd for every greater t.
"""

import sys
from array import array
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import chain, repeat
from operator import add, itemgetter, mul

from iipref.errors import ProofError
from iipref.exact import IntVector
from iipref.proof.checker.certificate import LEAF, DenseBatch
from iipref.proof.checker.tree_walk import Path, Sides, leaves, packed

_Sum = tuple[int, tuple[int, ...], Callable[[list[int]], Sequence[int]]]
"""A leaf's total, its residual, and what picks from a table the corner where `residual·y` is least."""


def check_dense(directions: Sequence[IntVector], batch: DenseBatch, sides: Sides, path: Path) -> None:
    """Check the leaves, from the node that `sides` and `path` give, and move those to the batch's end."""
    _require_well_formed(batch, len(directions))
    cited, sums = leaf_sums(batch)
    _require_rows(directions, batch, cited, sides)
    # The table holds the value of a coordinate, from the origin, at each of its sides.
    forms, units, table = [0] * len(sides), [1, -1] * len(directions), [0] * len(sides)
    enter_box(batch, sides, path)
    for direction, origin in batch.origin.items():
        slot = 2 * direction
        upper, lower = sides[slot : slot + 2]
        if upper is None or lower is None:
            raise ProofError("a coordinate lacks a side")
        forms[slot] = forms[slot + 1] = -origin
        table[slot], table[slot + 1] = upper - origin, -lower - origin
    if batch.box:
        _check_box(batch, list(map(add, table, units)), sums)
    # The rows' sides, and that each coordinate has both, hold only below the splits that set them.
    relied_on = [k + 1 for k, (slot, earlier, _) in enumerate(path) if earlier is None or slot in cited]
    walk = leaves(batch, sides, path, table, forms, units, max(relied_on, default=0))
    for _, (total, residual, corner) in zip(walk, sums, strict=True):
        if sum(map(mul, residual, corner(table))) <= total:
            raise ProofError(f"the terms of a leaf at depth {len(path)} do not sum to an absurdity")


def enter_box(batch: DenseBatch, sides: Sides, path: Path) -> None:
    """Each side is a split whose other child is closed already."""
    for direction, upper, lower in zip(batch.origin, batch.box[::2], batch.box[1::2], strict=False):
        slot = 2 * direction
        path += (slot, sides[slot], None), (slot + 1, sides[slot + 1], None)
        sides[slot : slot + 2] = upper, lower


def _check_box(batch: DenseBatch, outside: list[int], sums: Iterator[_Sum]) -> None:
    """`outside` gives for each slot the value of its coordinate at 1 beyond the box."""
    for k, direction in enumerate(batch.origin):
        width = outside[2 * direction] - outside[2 * direction + 1]
        for sign, (total, residual, corner) in zip((1, -1), sums, strict=False):
            own = sign * residual[k]  # If it is positive, the corner lies across the box from this slot.
            least = sum(map(mul, residual, corner(outside))) + own * width
            if least <= total or 2 * own <= sum(map(abs, residual)):
                raise ProofError("a side of the box does not follow from its leaf")


def _require_well_formed(batch: DenseBatch, count: int) -> None:
    """`count` is that of the tree's directions."""
    size, leaf_count = len(batch.origin), len(batch.box) + batch.slots.count(LEAF)
    numbers = [
        *batch.origin,
        *[d for d, entries, rest in batch.rows if len(entries) == size and len(rest) == 3],
    ]
    total = sum([sum(entries, sum(rest)) for _, entries, rest in batch.rows])
    if not (
        type(total + sum(numbers) + sum(batch.origin.values()) + sum(batch.box)) is int
        and 0 < size == len(numbers) - len(batch.rows)
        and 0 <= min(numbers) <= max(numbers) < count
        and len(batch.box) in (0, 2 * size)
        and type(batch.weights) is array
        and batch.weights.typecode in "IQ"
        and len(batch.weights) == 2 * len(batch.rows) * leaf_count
    ):
        raise ProofError("the tree is malformed")


def _require_rows(
    directions: Sequence[IntVector], batch: DenseBatch, cited: Collection[int], sides: Sides
) -> None:
    """Each row that is cited is that sum of the coordinates, and its slots imply the sides that it states."""
    rows = [row for row in batch.rows if 2 * row[0] in cited or 2 * row[0] + 1 in cited]
    vectors = [directions[d] for d in batch.origin]
    entries = chain(*vectors, *[directions[row[0]] for row in rows])
    # `leaf_sums` has seen that a row's entries fit a word.
    width = (max(map(abs, map(itemgetter(1), entries)), default=0) * len(vectors)).bit_length() + 64
    coordinates, origin = [packed(vector, width) for vector in vectors], list(batch.origin.values())
    for direction, row, (upper, lower, _) in rows:
        if sum(map(mul, row, coordinates)) != packed(directions[direction], width):
            raise ProofError("a row is not the sum of the coordinates that its entries give")
        at_origin = sum(map(mul, row, origin))
        for slot, side in ((2 * direction, upper + at_origin), (2 * direction + 1, lower - at_origin)):
            if slot in cited and ((known := sides[slot]) is None or known > side):
                raise ProofError(f"slot {slot} does not have the side that is cited")


def leaf_sums(batch: DenseBatch) -> tuple[set[int], Iterator[_Sum]]:
    """The slots that have any weight, and the sum of each leaf."""
    weights, order = batch.weights, sys.byteorder
    count, word = len(batch.box) + batch.slots.count(LEAF), 8 * weights.itemsize
    ones = int.from_bytes(array(weights.typecode, [1]) * count, order)
    signs = ones << (word - 1)  # Added to a sum, these end all borrowing between its words.
    cited, totals, most, by_row, used = set[int](), signs, 0, [], []
    raw, length = weights.tobytes(), count * weights.itemsize
    for k, (direction, entries, (upper, lower, heaviest)) in enumerate(batch.rows):
        start = 2 * k * length
        on_upper = int.from_bytes(raw[start : start + length], order)
        on_lower = int.from_bytes(raw[start + length : start + 2 * length], order)
        if on_upper or on_lower:
            bits = heaviest.bit_length()
            most += max(abs(upper) + abs(lower), max(entries), -min(entries), 1) << bits
            if most >> (word - 1) or (on_upper | on_lower) & (2 * signs - (ones << bits)):
                raise ProofError("a weight has more bits than is stated, or a sum may not fit its word")
            if on_upper:
                cited.add(2 * direction)
            if on_lower:
                cited.add(2 * direction + 1)
            totals += upper * on_upper + lower * on_lower
            by_row.append(on_upper - on_lower)
            used.append(entries)
    columns = zip(*used, strict=True) if used else [()] * len(batch.origin)
    raised = [sum(map(mul, column, by_row), signs) for column in columns]
    corners = [
        2 * d * ones + (each >> (word - 1) & ones) for d, each in zip(batch.origin, raised, strict=True)
    ]
    kind, size = weights.typecode.lower(), len(raised)
    unsigned = [totals ^ signs, *[each ^ signs for each in raised], *corners]
    total, *words = [array(kind, each.to_bytes(length, order)) for each in unsigned]
    # The extra slot is not used: with only one, `itemgetter` would return no tuple.
    return cited, zip(total, zip(*words[:size]), map(itemgetter, *words[size:], repeat(0)))  # noqa: B905

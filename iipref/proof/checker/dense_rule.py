"""The leaves of a `DenseBatch`. `dense_expansion` restates them as plain ones, and tests compare the two.

A leaf sums its rows to `residual·y ≤ total`, where y are the coordinates from the origin. It is absurd if
`residual·y` exceeds that even at the corner of their sides where it is least. The sums are made for all
leaves at once: the weights on one slot are the words of one long integer, and a bound on their size keeps
each sum within its own word.

The leaves that prove a box lean on that very box, which is sound by this argument. Suppose that a point meets
the rows and is outside the box: by t at one slot, and by no more at any other. Coordinates are whole, so
t ≥ 1. That slot's leaf is checked to be absurd for t = 1. Each further unit of t adds the residual on the
slot's own coordinate to `residual·y`, and takes away at most the sizes of all the others. The first is
checked to be the greater, so the leaf is absurd for every t, and there is no such point.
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

_MOST_DIRECTIONS = 2**30  # So that the number of any slot fits a short signed word.


def check_dense(directions: Sequence[IntVector], batch: DenseBatch, sides: Sides, path: Path) -> None:
    """Check the leaves, from the node that `sides` and `path` give, and move those to the batch's end.

    The caller has seen that the batch is well formed, and that each coordinate is whole at every point.
    """
    cited, sums = leaf_sums(batch)
    _require_rows(directions, batch, cited, sides)  # Before the box, which rests on the rows.
    enter_box(batch, sides, path)
    # The table holds the value of a coordinate, from the origin, at each of its sides.
    table, units = [0] * len(sides), [1, -1] * len(directions)
    forms = table[:]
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
    """Put the box on the path, if there is one: each side as a split whose other child is closed already."""
    for direction, upper, lower in zip(batch.origin, batch.box[::2], batch.box[1::2], strict=False):
        slot = 2 * direction
        path += (slot, sides[slot], None), (slot + 1, sides[slot + 1], None)
        sides[slot : slot + 2] = upper, lower


def _check_box(batch: DenseBatch, outside: list[int], sums: Iterator[_Sum]) -> None:
    """`outside` gives for each slot the value of its coordinate at 1 beyond the box."""
    for k, direction in enumerate(batch.origin):
        width = outside[2 * direction] - outside[2 * direction + 1]
        for sign, (total, residual, corner) in zip((1, -1), sums, strict=False):
            own = sign * residual[k]
            # Only a positive `own` passes. The corner is then across the box from this slot, so it is moved.
            least = sum(map(mul, residual, corner(outside))) + own * width
            if least <= total or 2 * own <= sum(map(abs, residual)):
                raise ProofError("a side of the box does not follow from its leaf")


def require_well_formed(batch: DenseBatch, count: int) -> None:
    """All but the nodes, which are as in a plain batch. `count` is that of the tree's directions."""
    size, leaf_count = len(batch.origin), len(batch.box) + batch.slots.count(LEAF)
    complete = [d for d, entries, citation in batch.rows if len(entries) == size and len(citation) == 3]
    numbers = [*batch.origin, *complete]
    # One float, fraction or NumPy integer anywhere gives a sum its own type.
    parts = [sum(entries, sum(citation)) for _, entries, citation in batch.rows]
    if not (
        type(sum([*parts, *numbers, *batch.origin.values(), *batch.box])) is int
        and size
        and len(complete) == len(batch.rows)
        and 0 <= min(numbers) <= max(numbers) < min(count, _MOST_DIRECTIONS)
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
    # The entries of a row with any weight fit a word, by `_packed_sums`. No other row is relied on.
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
    kind, order, count = batch.weights.typecode, sys.byteorder, len(batch.box) + batch.slots.count(LEAF)
    length, sign_bit = count * batch.weights.itemsize, 8 * batch.weights.itemsize - 1
    ones = int.from_bytes(array(kind, [1]) * count, order)
    cited, raised = _packed_sums(batch, length, ones, sign_bit)
    # A raised word has its top bit set if the sum is 0 or more. The least is then at the lower, odd slot.
    corners = [2 * d * ones + (raised[k] >> sign_bit & ones) for k, d in enumerate(batch.origin, 1)]
    signs, signed, size = ones << sign_bit, kind.lower(), len(corners)
    in_words = [each ^ signs for each in raised] + corners  # Flipping that bit gives the two's complement.
    totals, *columns = [array(signed, each.to_bytes(length, order)) for each in in_words]
    # The extra slot is not used: with only one, `itemgetter` would return no tuple.
    return cited, zip(totals, zip(*columns[:size]), map(itemgetter, *columns[size:], repeat(0)))  # noqa: B905


def _packed_sums(batch: DenseBatch, length: int, ones: int, sign_bit: int) -> tuple[set[int], list[int]]:
    """The slots that have any weight. Then the totals, and the residuals on each coordinate in turn.

    Each of those has `length` bytes, with a word for every leaf, and `ones` has 1 in each word. A word holds
    its sum raised by `2**sign_bit`, which makes it positive, so that it borrows nothing from the next.
    """
    raw, order, signs = batch.weights.tobytes(), sys.byteorder, ones << sign_bit
    cited, totals, net_weights, used = set[int](), signs, [], []
    most = 0  # No sum is as large as this in size.
    for k, (direction, entries, (upper, lower, heaviest)) in enumerate(batch.rows):
        start = 2 * k * length
        on_upper = int.from_bytes(raw[start : start + length], order)
        on_lower = int.from_bytes(raw[start + length : start + 2 * length], order)
        if on_upper or on_lower:
            bits = heaviest.bit_length()
            most += max(abs(upper) + abs(lower), max(entries), -min(entries), 1) << bits
            # The mask is all of each word but its lowest `bits`.
            if most >> sign_bit or (on_upper | on_lower) & (2 * signs - (ones << bits)):
                raise ProofError("a weight has more bits than is stated, or a sum may not fit its word")
            if on_upper:
                cited.add(2 * direction)
            if on_lower:
                cited.add(2 * direction + 1)
            totals += upper * on_upper + lower * on_lower
            net_weights.append(on_upper - on_lower)
            used.append(entries)
    columns = zip(*used, strict=True) if used else [()] * len(batch.origin)
    return cited, [totals, *[sum(map(mul, column, net_weights), signs) for column in columns]]

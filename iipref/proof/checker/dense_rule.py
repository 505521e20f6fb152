"""The leaves of a `DenseBatch`. `batch_expansion` restates them as plain ones, and tests compare the two.

A leaf sums its rows to `residual·y ≤ total`, where y are the coordinates from the origin. Each entry of the
residual is cancelled by a side of its coordinate, and the leaf is absurd if that leaves `0 ≤ -1` or less.
`dense_sums` does the arithmetic, for all leaves at once.
"""

from array import array
from collections.abc import Sequence
from itertools import chain
from operator import itemgetter, mul

from iipref.errors import ProofError
from iipref.exact import IntVector
from iipref.proof.checker.certificate import LEAF, DenseBatch
from iipref.proof.checker.dense_sums import Sums, leaf_sums, require_absurd
from iipref.proof.checker.tree_walk import Path, Sides, packed, walk
from iipref.proof.checker.words import NO_ROOM, Overflow

_SHORT, _LONG = "i", "q"


def require_well_formed(batch: DenseBatch, count: int) -> None:
    """All that is quick to see, but for the outer nodes. `count` is that of the tree's directions."""
    size = len(batch.origin)
    complete = [d for d, entries, citation in batch.rows if len(entries) == size and len(citation) == 3]
    numbers = [*batch.origin, *complete]
    # One float, fraction or NumPy integer anywhere gives a sum its own type.
    parts = [sum(entries, sum(citation)) for _, entries, citation in batch.rows]
    arrays = batch.inner_slots, batch.inner_values, batch.weights
    if not (
        type(sum([*parts, *numbers, *batch.origin.values()])) is int
        and size
        and len(complete) == len(batch.rows)
        and 0 <= min(numbers) <= max(numbers) < count
        and batch.origin.keys().isdisjoint(complete)
        and all(type(each) is array and each.typecode in (_SHORT, _LONG) for each in arrays)
        and len(batch.inner_slots) == len(batch.inner_values)
    ):
        raise ProofError("the tree is malformed")


def check_dense(directions: Sequence[IntVector], batch: DenseBatch, sides: Sides, path: Path) -> None:
    """Check the leaves, from the node that `sides` and `path` give, and move those to the batch's end.

    The caller has seen that the batch is well formed, and that each coordinate is whole at every point.
    """
    at_roots = [sides[:] for _ in walk(batch, sides, path)]
    try:
        sums = _checked_sums(batch, at_roots)
    except Overflow:
        sums = _checked_sums(widened(batch), at_roots)
    _require_rows(directions, batch, sums.cited, at_roots)


def coordinate_slots(batch: DenseBatch) -> list[tuple[int, int]]:
    """For each inner slot, the tree's, and what must be added to an inner side to make the tree's."""
    return [pair for d, origin in batch.origin.items() for pair in ((2 * d, origin), (2 * d + 1, -origin))]


def widened(batch: DenseBatch) -> DenseBatch:
    return batch._replace(weights=array(_LONG, batch.weights))


def _checked_sums(batch: DenseBatch, at_roots: list[Sides]) -> Sums:
    """The sums of the leaves, if each is absurd where the rows are as the batch states them."""
    try:
        tables = _leaf_tables(batch, at_roots)
    except OverflowError:
        raise Overflow(NO_ROOM) from None
    sums = leaf_sums(batch, len(tables))
    require_absurd(sums, array(batch.weights.typecode, b"".join(tables)))
    return sums


def _leaf_tables(batch: DenseBatch, at_roots: list[Sides]) -> list["array[int]"]:
    """For each leaf of the subtrees, the sides of the inner slots."""
    in_tree, still_open, tables = coordinate_slots(batch), [], []
    if not set(batch.inner_slots) <= {LEAF, *range(len(in_tree))}:
        raise ProofError("the tree is malformed")
    for sides in reversed(at_roots):
        known = [side - shift for slot, shift in in_tree if (side := sides[slot]) is not None]
        if len(known) < len(in_tree):
            raise ProofError("a coordinate lacks a side")
        still_open.append(array(batch.weights.typecode, known))
    for slot, value in zip(batch.inner_slots, batch.inner_values, strict=True):
        if not still_open:
            raise ProofError("a batch goes on after its last subtree")
        if slot == LEAF:
            tables.append(still_open.pop())
        else:
            second = still_open[-1]
            still_open.append(first := second[:])
            first[slot], second[slot ^ 1] = value, -value - 1
    if still_open:
        raise ProofError("a batch leaves a subtree unfinished")
    return tables


def _require_rows(
    directions: Sequence[IntVector], batch: DenseBatch, cited: dict[int, list[int]], nodes: list[Sides]
) -> None:
    """Each row that is cited is that sum of the coordinates, and has its stated sides at each node."""
    vectors = [directions[d] for d in batch.origin]
    entries = chain(*vectors, *[directions[batch.rows[k][0]] for k in cited])
    # The entries of a row with any weight fit a word, by `leaf_sums`. No other row is relied on.
    width = (max(map(abs, map(itemgetter(1), entries)), default=0) * len(vectors)).bit_length() + 64
    coordinates, origin = [packed(vector, width) for vector in vectors], list(batch.origin.values())
    for k, weighed in cited.items():
        direction, row, (upper, lower, _) = batch.rows[k]
        if sum(map(mul, row, coordinates)) != packed(directions[direction], width):
            raise ProofError("a row is not the sum of the coordinates that its entries give")
        at_origin = sum(map(mul, row, origin))
        for is_lower in weighed:
            slot, side = 2 * direction + is_lower, lower - at_origin if is_lower else upper + at_origin
            for sides in nodes:
                if (known := sides[slot]) is None or known > side:
                    raise ProofError(f"slot {slot} does not have the side that is cited")

"""The leaves of a `Batch` or a `BoxedBatch`.

The constraint `a·x ≤ side` is packed into one integer, with `side` above all of `a`. If the low fields of a
leaf's sum are zero, what is left is the summed side, and the leaf is absurd if that is negative.

One more field lies just below the sides. A strict side is the side less an infinitesimal, which is counted
there. So a leaf that cites one is absurd already where the sides sum to zero.

The leaves that prove a box lean on that very box, which is sound by this argument. Suppose that a point is
outside the box: by t at one slot, and by no more at any other. Its directions are whole, so t ≥ 1. The point
then meets each side of the box plus t, and in the opposite slot, the negative of that one side plus t. The
slot's leaf is checked to be absurd for t = 1, and its side to fall as t grows, so there is no such point. The
rate of that fall is what the extra field holds here, so a tree with a strict side can have no box.
"""

from array import array
from collections.abc import Iterator, Sequence
from itertools import islice
from operator import mul

from iipref.errors import ProofError
from iipref.exact import IntVector, Number
from iipref.proof.checker.certificate import LEAF, Batch, BoxedBatch
from iipref.proof.checker.tree_walk import Path, Sides, leaves, packed


def require_box(batch: BoxedBatch) -> None:
    box = batch.box
    if not (
        type(sum([*box, *box.values(), *batch.sizes])) is int
        and len(box) == len(batch.sizes)
        and box.keys() == {slot ^ 1 for slot in box}
    ):
        raise ProofError("the tree is malformed")


def enter_box(batch: BoxedBatch, sides: Sides, path: Path) -> None:
    """Put each side on the path, as a split whose other child is closed already."""
    for slot, side in batch.box.items():
        path.append((slot, sides[slot], None))
        sides[slot] = side


def check_plain(
    directions: Sequence[IntVector],
    bound: tuple[int, Number] | None,
    batch: Batch | BoxedBatch,
    sides: Sides,
    path: Path,
) -> None:
    """Check the leaves, from the node that `sides` and `path` give, and move those to the batch's end."""
    sizes = [value for slot, value in zip(batch.slots, batch.values, strict=True) if slot == LEAF]
    if isinstance(batch, BoxedBatch):
        if bound is not None:
            raise ProofError("a tree with a bound has a box")
        sizes += batch.sizes
        enter_box(batch, sides, path)
    if not (
        sum(sizes) == len(batch.cited) == len(batch.weights)
        and min(sizes, default=0) >= 0
        and _are_natural(batch.weights)
        and _are_natural(batch.cited)
        and max(slots := set(batch.cited), default=-1) < len(sides)
    ):
        raise ProofError("the tree is malformed, or has a negative weight")
    cited = {slot // 2: directions[slot // 2] for slot in slots}
    largest = max([abs(value) for direction in cited.values() for _, value in direction], default=1)
    # No entry of a direction is 0, so this holds the sum of the weights too, and with it the rate.
    width = (largest * max(sizes, default=0) * max(batch.weights, default=0)).bit_length() + 1
    top = width * (1 + max([direction[-1][0] for direction in cited.values() if direction], default=0))
    forms = [0] * len(sides)
    for d, direction in cited.items():
        forms[2 * d] = packed(direction, width)
        forms[2 * d + 1] = -forms[2 * d]
    unit = (1 if bound is None else bound[1].denominator) << (top + width)
    # An empty slot holds 0 ≤ 0.
    table = [0 if side is None else form + side * unit for form, side in zip(forms, sides, strict=True)]
    if bound is not None:
        table[2 * bound[0] + 1] = forms[2 * bound[0] + 1] - (((bound[1].numerator << width) + 1) << top)
    # This is lazy, so each leaf reads the table as it stands at that leaf.
    products, low_fields = map(mul, batch.weights, map(table.__getitem__, batch.cited)), (1 << top) - 1
    if isinstance(batch, BoxedBatch):
        _check_box(batch, table, products, top, width)
    for size in leaves(batch, sides, path, table, forms, unit):
        if (total := sum(islice(products, size))) >= 0 or total & low_fields:
            raise ProofError(f"the terms of a leaf at depth {len(path)} do not sum to an absurdity")


def _check_box(batch: BoxedBatch, table: list[int], products: Iterator[int], top: int, width: int) -> None:
    """The table has the box's sides, and has them again at the end."""
    plus_t, low_fields = ((1 << width) + 1) << top, (1 << top) - 1
    for slot in batch.box:
        table[slot] += plus_t
    for slot, size in zip(batch.box, batch.sizes, strict=True):
        kept, table[slot ^ 1] = table[slot ^ 1], -table[slot]
        total, table[slot ^ 1] = sum(islice(products, size)), kept
        # A negative rate has its field's top bit set, and has borrowed 1 from the side.
        side, rate = divmod(total >> top, 1 << width)
        if total & low_fields or side >= -1 or not rate >> (width - 1):
            raise ProofError("a side of the box does not follow from its leaf")
    for slot in batch.box:
        table[slot] -= plus_t


def _are_natural(numbers: Sequence[int]) -> bool:
    """An array of unsigned words can hold nothing else, which saves two passes over it."""
    if type(numbers) is array and numbers.typecode.isupper():
        return True
    return type(sum(numbers)) is int and min(numbers, default=0) >= 0

"""The rule for a whole tree of splits. `expansion` restates it in plain steps, and tests compare the two.

The constraint `a·x ≤ side` is packed into one integer: `a[j]` at bit `j * width`, and `side` above them
all. Packing is linear, so a leaf costs one multiplication for each term. While every summed coefficient
is below `2**width` in size, the low fields of a sum are all zero only if every coefficient is zero. What
is left is the summed side, and the leaf is absurd if that is negative.

A strict side is the side less an infinitesimal, which gets a field of its own just below the sides. So a
leaf that cites one is absurd already where the sides sum to zero.
"""

from array import array
from collections.abc import Callable, Sequence
from itertools import islice
from operator import mul

from iipref.errors import ProofError
from iipref.exact import Vector
from iipref.proof.checker.certificate import LEAF, Batch, Constraint, SplitTree

_Sides = list[int | None]
_Path = list[tuple[int, int | None, int | None]]
"""For each split above the node: the slot set, its earlier side, and the side set if the sibling waits."""


def check_tree(
    tree: SplitTree,
    premises: Sequence[tuple[int, Constraint]],
    require_whole: Callable[[Vector], None],
    poll: Callable[[], None],
) -> None:
    """Raise `ProofError` unless each point that meets `premises` meets the tree's constraint.

    `require_whole` must raise unless a direction is whole at every point.
    """
    sides = _initial_sides(tree, premises)
    if any(value.denominator != 1 for direction in tree.directions for _, value in direction):
        raise ProofError("a direction has a fractional coefficient")
    bounded, limit = tree.bound or (None, 0)
    if tree.bound and not (
        type(bounded) is int and 0 <= bounded < len(tree.directions) and sides[2 * bounded + 1] is None
    ):
        raise ProofError("the tree's bound is on no direction, or its slot has a premise")
    directions = [[(j, int(value)) for j, value in direction] for direction in tree.directions]
    largest = max([abs(value) for direction in directions for _, value in direction], default=1)
    fields = 1 + max([direction[-1][0] for direction in directions if direction], default=0)
    path: _Path = []
    forms: list[int] = []
    whole: set[int] = set()
    width, closed = 0, False
    for batch in tree.batches:
        poll()
        needed = (largest * _largest_leaf_weight(batch, len(sides))).bit_length() + 1
        if not needed <= width <= needed + 6:
            width = needed + 2
            packed = [sum([value << (j * width) for j, value in direction]) for direction in directions]
            forms = [sign * form for form in packed for sign in (1, -1)]
        if closed:
            raise ProofError("the tree goes on after its last leaf")
        for direction in {slot // 2 for slot in set(batch.slots) if slot != LEAF} - whole:
            if direction == bounded:
                raise ProofError("the tree splits on the direction that it bounds")
            require_whole(tree.directions[direction])
            whole.add(direction)
        top = fields * width
        unit = 1 << top if bounded is None else limit.denominator << (top + width)
        # An empty slot holds 0 ≤ 0.
        table = [0 if side is None else form + side * unit for form, side in zip(forms, sides, strict=True)]
        if bounded is not None:
            table[2 * bounded + 1] = forms[2 * bounded + 1] - (((limit.numerator << width) + 1) << top)
        closed = _walk(batch, forms, table, (1 << top) - 1, unit, sides, path)
    if not closed:
        raise ProofError("the tree ends with a branch still open")


def _initial_sides(tree: SplitTree, premises: Sequence[tuple[int, Constraint]]) -> _Sides:
    sides: _Sides = [None] * (2 * len(tree.directions))
    for slot, (vector, relation, side) in premises:
        if not (
            type(slot) is int
            and 0 <= slot < len(sides)
            and vector == tree.directions[slot // 2]
            and relation in ("=", ">=" if slot % 2 else "<=")
            and side.denominator == 1
        ):
            raise ProofError(f"a premise does not fit slot {slot}")
        sides[slot] = -int(side) if slot % 2 else int(side)
    return sides


def _largest_leaf_weight(batch: Batch, slot_count: int) -> int:
    """A bound on the sum of the weights of any one leaf, in a batch that is well formed."""
    slots, values, cited, weights = batch
    sizes = [value for slot, value in zip(slots, values, strict=False) if slot == LEAF]
    if not (
        len(slots) == len(values)
        and type(sum(values)) is int
        and sum(sizes) == len(cited) == len(weights)
        and min(sizes, default=0) >= 0
        and _are_natural(weights)
        and set(slots) <= set(range(LEAF, slot_count))
        and _are_natural(cited)
        and max(set(cited), default=-1) < slot_count
    ):
        raise ProofError("the tree is malformed, or has a negative weight")
    return max(sizes, default=0) * max(weights, default=0)


def _are_natural(numbers: Sequence[int]) -> bool:
    """An array of unsigned words can hold nothing else, which saves two passes over it."""
    if type(numbers) is array and numbers.typecode.isupper():
        return True
    return type(sum(numbers)) is int and min(numbers, default=0) >= 0


def _walk(
    batch: Batch,
    forms: Sequence[int],
    table: list[int],
    low_fields: int,
    unit: int,
    sides: _Sides,
    path: _Path,
) -> bool:
    """Check the nodes of one batch, moving `table`, `sides` and `path` along. True if it ends the tree."""
    # This is lazy, so each leaf reads the table as it stands at that leaf.
    products = map(mul, batch.weights, map(table.__getitem__, batch.cited))
    nodes = zip(batch.slots, batch.values, strict=True)
    for slot, value in nodes:
        if slot != LEAF:
            path.append((slot, sides[slot], value))
            sides[slot], table[slot] = value, forms[slot] + value * unit
            continue
        total = sum(islice(products, value))
        if total >= 0 or total & low_fields:
            raise ProofError(f"the terms of a leaf at depth {len(path)} do not sum to an absurdity")
        while path:
            slot, earlier, taken = path.pop()
            sides[slot], table[slot] = earlier, 0 if earlier is None else forms[slot] + earlier * unit
            if taken is not None:
                slot, value = slot ^ 1, -taken - 1
                path.append((slot, sides[slot], None))
                sides[slot], table[slot] = value, forms[slot] + value * unit
                break
        else:
            if next(nodes, None):
                raise ProofError("the tree goes on after its last leaf")
            return True
    return False

"""The rule for a whole tree of splits. `expansion` restates it in plain steps, and tests compare the two.

The constraint `a·x ≤ side` is packed into one integer: `a[j]` at bit `j * width`, and `side` above them
all. Packing is linear, so a leaf costs one multiplication for each term. While every summed coefficient
is below `2**width` in size, the low fields of a sum are all zero only if every coefficient is zero. What
is left is the summed side, and the leaf is absurd if that is negative.

A strict side is the side less an infinitesimal, which gets a field of its own just below the sides. So a
leaf that cites one is absurd already where the sides sum to zero.
"""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from operator import mul

from iipref.errors import ProofError
from iipref.exact import Number, Vector
from iipref.proof.checker.certificate import LEAF, Batch, Constraint, SplitTree

_Sides = list[int | None]
_Path = list[tuple[int, int | None, int | None]]
"""For each split above the node: the slot set, its earlier side, and the side set if the sibling waits."""
_Packing = tuple[list[int], list[int], int, int]
"""By slot, the packed vector, and that with its side. Then a side of 1, and a mask of the vector's bits."""

Spread = Callable[[Iterable[Callable[[], object]]], None]
"""Makes every one of the calls, in any order and in any process, and raises what any of them raises."""


def check_tree(
    tree: SplitTree,
    premises: Sequence[tuple[int, Constraint]],
    require_whole: Callable[[Vector], None],
    poll: Callable[[], None],
    spread: Spread | None = None,
) -> None:
    """Raise `ProofError` unless each point that meets `premises` meets the tree's constraint.

    `require_whole` must raise unless a direction is whole at every point.
    """
    sides = _initial_sides(tree, premises)
    if any(value.denominator != 1 for direction in tree.directions for _, value in direction):
        raise ProofError("a direction has a fractional coefficient")
    bounded = tree.bound and tree.bound[0]
    if tree.bound and not (
        type(bounded) is int and 0 <= bounded < len(tree.directions) and sides[2 * bounded + 1] is None
    ):
        raise ProofError("the tree's bound is on no direction, or its slot has a premise")
    directions = [[(j, int(value)) for j, value in direction] for direction in tree.directions]

    def checks() -> Iterator[Callable[[], object]]:
        path: _Path = []
        whole, closed = set[int](), False
        for batch in tree.batches:
            poll()
            if closed:
                raise ProofError("the tree goes on after its last leaf")
            for direction in _split_directions(batch, len(sides)) - whole:
                if direction == bounded:
                    raise ProofError("the tree splits on the direction that it bounds")
                require_whole(tree.directions[direction])
                whole.add(direction)
            if spread is None:
                closed = _check_batch(directions, tree.bound, batch, sides, path)
            else:
                yield partial(_check_batch, directions, tree.bound, batch, sides[:], path[:])
                closed = _walk(batch, sides, path, None)
        if not closed:
            raise ProofError("the tree ends with a branch still open")

    (spread or list)(checks())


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


def _split_directions(batch: Batch, slot_count: int) -> set[int]:
    """Those that the batch splits on, if its nodes are well formed."""
    slots = set(batch.slots)
    if not (
        len(batch.slots) == len(batch.values)
        and type(sum(batch.values)) is int
        and all(type(slot) is int and LEAF <= slot < slot_count for slot in slots)
    ):
        raise ProofError("the tree is malformed")
    return {slot // 2 for slot in slots - {LEAF}}


def _check_batch(
    directions: Sequence[Sequence[tuple[int, int]]],
    bound: tuple[int, Number] | None,
    batch: Batch,
    sides: _Sides,
    path: _Path,
) -> bool:
    """Check the leaves, from the node that `sides` and `path` give. True if the batch ends the tree."""
    sizes = [value for slot, value in zip(batch.slots, batch.values, strict=True) if slot == LEAF]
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
    width = (largest * max(sizes, default=0) * max(batch.weights, default=0)).bit_length() + 1
    top = width * (1 + max([direction[-1][0] for direction in cited.values() if direction], default=0))
    forms = [0] * len(sides)
    for d, direction in cited.items():
        forms[2 * d] = sum([value << (j * width) for j, value in direction])
        forms[2 * d + 1] = -forms[2 * d]
    unit = 1 << top if bound is None else bound[1].denominator << (top + width)
    # An empty slot holds 0 ≤ 0.
    table = [0 if side is None else form + side * unit for form, side in zip(forms, sides, strict=True)]
    if bound is not None:
        table[2 * bound[0] + 1] = forms[2 * bound[0] + 1] - (((bound[1].numerator << width) + 1) << top)
    return _walk(batch, sides, path, (forms, table, unit, (1 << top) - 1))


def _are_natural(numbers: Sequence[int]) -> bool:
    """An array of unsigned words can hold nothing else, which saves two passes over it."""
    if type(numbers) is array and numbers.typecode.isupper():
        return True
    return type(sum(numbers)) is int and min(numbers, default=0) >= 0


def _walk(batch: Batch, sides: _Sides, path: _Path, packing: _Packing | None) -> bool:
    """Move `sides` and `path` along the nodes, and check the leaves if there is a packing."""
    forms, table, unit, low_fields = packing or ([0] * len(sides), [0] * len(sides), 0, 0)
    # This is lazy, so each leaf reads the table as it stands at that leaf.
    products = map(mul, batch.weights, map(table.__getitem__, batch.cited))
    nodes = zip(batch.slots, batch.values, strict=True)
    for slot, value in nodes:
        if slot != LEAF:
            path.append((slot, sides[slot], value))
            sides[slot], table[slot] = value, forms[slot] + value * unit
            continue
        if packing and ((total := sum(islice(products, value))) >= 0 or total & low_fields):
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

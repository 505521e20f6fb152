"""The rule for a whole tree of splits. `expansion` restates it in plain steps, and tests compare the two.

The leaves of a plain batch are checked here, and those of a dense one by `dense_rule`. The constraint
`a·x ≤ side` is packed into one integer, with `side` above all of `a`. If the low fields of a leaf's sum are
zero, what is left is the summed side, and the leaf is absurd if that is negative.

A strict side is the side less an infinitesimal, which gets a field of its own just below the sides. So a
leaf that cites one is absurd already where the sides sum to zero.
"""

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from operator import itemgetter, mul
from typing import cast

from iipref.errors import ProofError
from iipref.exact import IntVector, Number, Vector
from iipref.proof.checker.certificate import LEAF, Batch, Constraint, DenseBatch, SplitTree
from iipref.proof.checker.dense_rule import check_dense, enter_box, require_well_formed
from iipref.proof.checker.tree_walk import Path, Sides, leaves, packed, walk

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
    directions = _with_int_entries(tree.directions)
    bounded = tree.bound and tree.bound[0]
    if tree.bound and not (
        type(bounded) is int and 0 <= bounded < len(tree.directions) and sides[2 * bounded + 1] is None
    ):
        raise ProofError("the tree's bound is on no direction, or its slot has a premise")

    def checks() -> Iterator[Callable[[], object]]:
        path: Path = []
        whole, closed = set[int](), False
        for batch in tree.batches:
            poll()
            if closed:
                raise ProofError("the tree goes on after its last leaf")
            for direction in _split_directions(batch, len(directions)) - whole:
                if direction == bounded:
                    raise ProofError("the tree splits on the direction that it bounds")
                require_whole(tree.directions[direction])
                whole.add(direction)
            if spread is None:
                _check_batch(directions, tree.bound, batch, sides, path)
            else:
                yield partial(_check_batch, directions, tree.bound, batch, sides[:], path[:])
                _skip(batch, sides, path)
            closed = LEAF in batch.slots and not path
        if not closed:
            raise ProofError("the tree ends with a branch still open")

    (spread or list)(checks())


def _with_int_entries(directions: Sequence[Vector]) -> Sequence[IntVector]:
    if type(sum(map(itemgetter(1), chain(*directions)))) is int:
        return cast("Sequence[IntVector]", directions)
    if any(value.denominator != 1 for _, value in chain(*directions)):
        raise ProofError("a direction has a fractional coefficient")
    return [tuple([(j, int(value)) for j, value in direction]) for direction in directions]


def _initial_sides(tree: SplitTree, premises: Sequence[tuple[int, Constraint]]) -> Sides:
    sides: Sides = [None] * (2 * len(tree.directions))
    for slot, (vector, relation, side) in premises:
        if not (
            type(slot) is int
            and 0 <= slot < len(sides)
            and vector == tree.directions[slot // 2]
            and relation in ("=", ">=" if slot % 2 else "<=")
            and side.denominator == 1
        ):
            raise ProofError(f"a premise does not fit slot {slot}")
        sides[slot] = -side.numerator if slot % 2 else side.numerator
    return sides


def _split_directions(batch: Batch | DenseBatch, count: int) -> set[int]:
    """Those of the `count` that the batch splits on, or may give a box, if it is fit to be walked."""
    slots = set(batch.slots)
    if isinstance(batch, DenseBatch):
        require_well_formed(batch, count)
        slots.update([2 * direction for direction in batch.origin])
    if not (
        len(batch.slots) == len(batch.values)
        and type(sum(batch.values)) is int
        and set(map(type, slots)) <= {int}
        and LEAF <= min(slots, default=LEAF) <= max(slots, default=LEAF) < 2 * count
    ):
        raise ProofError("the tree is malformed")
    return {slot // 2 for slot in slots - {LEAF}}


def _skip(batch: Batch | DenseBatch, sides: Sides, path: Path) -> None:
    """Move `sides` and `path` to the end of a batch that is checked elsewhere."""
    if isinstance(batch, DenseBatch):
        enter_box(batch, sides, path)
    for _ in walk(batch, sides, path):
        pass


def _check_batch(
    directions: Sequence[IntVector],
    bound: tuple[int, Number] | None,
    batch: Batch | DenseBatch,
    sides: Sides,
    path: Path,
) -> None:
    """Check the leaves, from the node that `sides` and `path` give, and move those to the batch's end."""
    if isinstance(batch, DenseBatch):
        check_dense(directions, batch, sides, path)
        return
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
        forms[2 * d] = packed(direction, width)
        forms[2 * d + 1] = -forms[2 * d]
    unit = 1 << top if bound is None else bound[1].denominator << (top + width)
    # An empty slot holds 0 ≤ 0.
    table = [0 if side is None else form + side * unit for form, side in zip(forms, sides, strict=True)]
    if bound is not None:
        table[2 * bound[0] + 1] = forms[2 * bound[0] + 1] - (((bound[1].numerator << width) + 1) << top)
    # This is lazy, so each leaf reads the table as it stands at that leaf.
    products, low_fields = map(mul, batch.weights, map(table.__getitem__, batch.cited)), (1 << top) - 1
    for size in leaves(batch, sides, path, table, forms, [unit] * len(sides)):
        if (total := sum(islice(products, size))) >= 0 or total & low_fields:
            raise ProofError(f"the terms of a leaf at depth {len(path)} do not sum to an absurdity")


def _are_natural(numbers: Sequence[int]) -> bool:
    """An array of unsigned words can hold nothing else, which saves two passes over it."""
    if type(numbers) is array and numbers.typecode.isupper():
        return True
    return type(sum(numbers)) is int and min(numbers, default=0) >= 0

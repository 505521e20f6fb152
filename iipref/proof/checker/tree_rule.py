"""The rule for a whole tree of splits. `expansion` restates it in plain steps, and tests compare the two.

The leaves of its batches are checked by `plain_rule` and `dense_rule`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain
from operator import itemgetter
from typing import cast

from iipref.errors import ProofError
from iipref.exact import IntVector, Number, Vector
from iipref.proof.checker.certificate import LEAF, AnyBatch, BoxedBatch, Constraint, DenseBatch, SplitTree
from iipref.proof.checker.dense_rule import check_dense, require_well_formed
from iipref.proof.checker.plain_rule import check_plain, enter_box, require_box
from iipref.proof.checker.tree_walk import Path, Sides, walk

_Check = Callable[[], object]
Spread = Callable[[Iterable[_Check]], None]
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

    def checks() -> Iterator[_Check]:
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


def _split_directions(batch: AnyBatch, count: int) -> set[int]:
    """Those of the `count` that the batch splits on, or gives a box, if it is fit to be walked."""
    slots = set(batch.slots)
    if isinstance(batch, DenseBatch):
        require_well_formed(batch, count)
        slots.update([2 * direction for direction in batch.origin])
    elif isinstance(batch, BoxedBatch):
        require_box(batch)
        slots.update(batch.box)
    if not (
        len(batch.slots) == len(batch.values)
        and type(sum(batch.values)) is int
        and set(map(type, slots)) <= {int}
        and LEAF <= min(slots, default=LEAF) <= max(slots, default=LEAF) < 2 * count
    ):
        raise ProofError("the tree is malformed")
    return {slot // 2 for slot in slots - {LEAF}}


def _skip(batch: AnyBatch, sides: Sides, path: Path) -> None:
    """Move `sides` and `path` to the end of a batch that is checked elsewhere."""
    if isinstance(batch, BoxedBatch):
        enter_box(batch, sides, path)
    for _ in walk(batch, sides, path):
        pass


def _check_batch(
    directions: Sequence[IntVector],
    bound: tuple[int, Number] | None,
    batch: AnyBatch,
    sides: Sides,
    path: Path,
) -> None:
    """Check the leaves, from the node that `sides` and `path` give, and move those to the batch's end."""
    if isinstance(batch, DenseBatch):
        check_dense(directions, batch, sides, path)
    else:
        check_plain(directions, bound, batch, sides, path)

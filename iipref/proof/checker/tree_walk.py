"""What all kinds of batch share: the walk along a tree's nodes, and vectors packed into one integer.

Packing is linear, so a weighted sum of vectors costs one multiplication for each. While every entry of the
sum is below `2**width` in size, the packed sum is zero only if every entry is.
"""

from collections.abc import Iterator, Sequence

from iipref.errors import ProofError
from iipref.exact import IntVector
from iipref.proof.checker.certificate import LEAF, AnyBatch

Sides = list[int | None]
"""By slot."""
Path = list[tuple[int, int | None, int | None]]
"""For each split above the node: the slot set, its earlier side, and the side set if the sibling waits."""


def packed(vector: IntVector, width: int) -> int:
    """Entry j at bit `j * width`."""
    total = 0
    for j, value in vector:
        total += value << (j * width)
    return total


def leaves(
    batch: AnyBatch,
    sides: Sides,
    path: Path,
    table: list[int],
    forms: Sequence[int],
    unit: int,
) -> Iterator[int]:
    """Move `sides` and `path` along the nodes, and yield the value of each leaf while at it.

    Where a side changes, `table` gets `form + side * unit`, or 0 for no side.
    """
    nodes = zip(batch.slots, batch.values, strict=True)
    for slot, value in nodes:
        if slot != LEAF:
            path.append((slot, sides[slot], value))
            sides[slot], table[slot] = value, forms[slot] + value * unit
            continue
        yield value
        while path:
            slot, earlier, taken = path.pop()
            sides[slot], table[slot] = earlier, 0 if earlier is None else forms[slot] + earlier * unit
            if taken is not None:
                slot, value = slot ^ 1, -taken - 1
                path.append((slot, sides[slot], None))
                sides[slot], table[slot] = value, forms[slot] + value * unit
                break
        if not path and next(nodes, None):
            raise ProofError("the tree goes on after its last leaf")


def walk(batch: AnyBatch, sides: Sides, path: Path) -> Iterator[int]:
    """The same with no table."""
    unused = [0] * len(sides)
    return leaves(batch, sides, path, unused, unused, 0)

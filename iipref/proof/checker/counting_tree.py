"""A tree of splits with one more kind of leaf: one whose splits pin every integer variable.

Such a leaf is written with no terms, and holds at most one point. Each is counted, and then made to cite an
assumed absurdity that no other leaf may cite. What is left is an ordinary tree, for `tree_rule`.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from iipref.errors import ProofError
from iipref.exact import Number, Vector
from iipref.proof.checker.certificate import (
    ABSURDITY,
    LEAF,
    AnyBatch,
    Assume,
    Batch,
    Certificate,
    Claim,
    Combine,
    Round,
    SplitTree,
)
from iipref.proof.checker.rules import check


class CountingTree(NamedTuple):
    premise_proof: Certificate
    """The constraints, and the sums and roundings of them, that the tree's premises cite."""
    tree: SplitTree
    pins: Sequence[Sequence[tuple[int, int]]]
    """For each integer variable in order, the directions and whole weights that sum to that variable."""


def count_leaves(part: CountingTree, integers: Iterable[int], poll: Callable[[], None]) -> int:
    """The most points that the statement of `part.premise_proof` can have. Raises `ProofError`."""
    statement, steps, tree = part.premise_proof.statement, tuple(part.premise_proof.steps), part.tree
    if not all(isinstance(step, Combine | Round) for step in steps):
        raise ProofError("a tree's premises must follow by sums and roundings alone")
    walk = _Walk(_pinning_directions(part.pins, tree.directions, integers), 2 * len(tree.directions) + 1)
    assumption = len(statement.constraints) + len(steps)
    if any(number == assumption for _, number in tree.premises):
        raise ProofError("a premise cites a constraint that does not come before it")
    premises = [*tree.premises, (walk.absurd_slot, assumption)]
    ordinary = SplitTree([*tree.directions, ()], premises, map(walk.rewritten, tree.batches))
    check(Certificate(statement, Claim("range"), (), (*steps, Assume(ABSURDITY), ordinary)), None, poll)
    return walk.count


def _pinning_directions(
    pins: Sequence[Sequence[tuple[int, int]]], directions: Sequence[Vector], integers: Iterable[int]
) -> set[int]:
    """Directions whose values settle every integer variable."""
    sums = []
    for terms in pins:
        total: dict[int, Number] = {}
        for number, weight in terms:
            if not (type(number) is type(weight) is int and 0 <= number < len(directions)):
                raise ProofError("a pin is malformed")
            for j, value in directions[number]:
                total[j] = total.get(j, 0) + weight * value
        sums.append({j: value for j, value in total.items() if value})
    if sums != [{j: 1} for j in sorted(integers)]:
        raise ProofError("the pins do not sum to the integer variables")
    return {number for terms in pins for number, _ in terms}


class _Walk:
    """Follows the splits, and leaves it to `tree_rule` to refuse a tree that is malformed."""

    def __init__(self, pinning: Iterable[int], absurd_slot: int) -> None:
        self._pairs = [(2 * number, 2 * number + 1) for number in pinning]
        self._sides: dict[int, int | None] = {}
        self._path: list[tuple[int, int | None, int | None]] = []
        self.absurd_slot, self.count = absurd_slot, 0

    def rewritten(self, batch: AnyBatch) -> Batch:
        if not isinstance(batch, Batch):
            raise ProofError("a counting tree takes plain batches only")
        if self.absurd_slot in batch.cited or len(batch.slots) != len(batch.values):
            raise ProofError("the tree is malformed")
        values, cited, weights = list(batch.values), list[int](), list[int]()
        start = 0
        for node, end in self._pinned_leaves(batch):
            values[node] = 1
            cited += [*batch.cited[start:end], self.absurd_slot]
            weights += [*batch.weights[start:end], 1]
            start = end
        return Batch(batch.slots, values, [*cited, *batch.cited[start:]], [*weights, *batch.weights[start:]])

    def _pinned_leaves(self, batch: Batch) -> Iterator[tuple[int, int]]:
        """The place of each among the nodes, and the number of terms before it."""
        sides, path, terms = self._sides, self._path, 0
        for node, (slot, value) in enumerate(zip(batch.slots, batch.values, strict=True)):
            if slot != LEAF:
                path.append((slot, sides.get(slot), value))
                sides[slot] = value
                continue
            terms += value
            if value == 0:
                self._require_pinned()
                self.count += 1
                yield node, terms
            while path:
                slot, sides[slot], taken = path.pop()
                if taken is not None:
                    path.append((slot ^ 1, sides.get(slot ^ 1), None))
                    sides[slot ^ 1] = -taken - 1
                    break

    def _require_pinned(self) -> None:
        for above, below in self._pairs:
            upper, negated_lower = self._sides.get(above), self._sides.get(below)
            if upper is None or negated_lower is None or upper + negated_lower > 0:
                raise ProofError(f"a leaf at depth {len(self._path)} does not pin direction {above // 2}")

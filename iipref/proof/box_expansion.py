"""A tree with implicit bounds, restated in plain steps that cite each bound."""

from collections.abc import Collection, Iterator, Sequence
from itertools import chain

from iipref.exact import Number, divide
from iipref.proof.checker.box_rule import is_whole, slots_of
from iipref.proof.checker.certificate import (
    ABSURDITY,
    Assume,
    Bound,
    BoxTree,
    Combine,
    Constraint,
    Join,
    Subtree,
    Sum,
)

_Plain = Assume | Combine | Join


def box_nodes(tree: BoxTree) -> Iterator[Bound | Sum]:
    for node in chain.from_iterable(tree.parts):
        yield from node.nodes if isinstance(node, Subtree) else [node]


def box_step_count(tree: BoxTree, integers: Collection[int]) -> int:
    count = sum(3 if isinstance(node, Bound) else 4 * len(node.narrowed) or 1 for node in box_nodes(tree))
    return count + 3 * _is_refuted(tree.constraint, integers)


def _is_refuted(goal: Constraint, integers: Collection[int]) -> bool:
    """A whole goal is proved by refuting its opposite, so that no leaf has to spell it out."""
    return bool(goal.vector) and is_whole(goal, integers)


class BoxExpansion:
    def __init__(
        self, constraints: Sequence[Constraint], renumbered: Sequence[int], integers: Collection[int]
    ) -> None:
        """Both lists go by a constraint's old number, and grow as the caller goes on."""
        self._constraints, self._renumbered, self._integers = constraints, renumbered, integers
        self._bounds: tuple[int, ...] = ()
        # For each slot, the new numbers of the constraints that have filled it on the way to this node.
        self._filled: dict[int, list[int]] = {}

    def steps(self, tree: BoxTree, count: int) -> Iterator[_Plain]:
        """The steps from the number `count` on."""
        if tree.bounds is not self._bounds:
            self._bounds = tree.bounds
            self._filled = {
                slot: [self._renumbered[k]] for k in tree.bounds for slot in slots_of(self._constraints[k])
            }
        goal = tree.constraint
        if not _is_refuted(goal, self._integers):
            yield from self._walk(tree, None, count)
            return
        yield Assume(Constraint(goal.vector, "<=", goal.side - 1))
        yield Assume(goal)
        last = count + 1
        for step in self._walk(tree, count, count + 2):
            yield step
            last += 1
        yield Join(goal, last, count, count + 1, count + 1)

    def _walk(self, tree: BoxTree, opposite: int | None, count: int) -> Iterator[_Plain]:
        """With `opposite`, the number of the goal's opposite, every leaf is an absurdity."""
        conclusion = tree.constraint if opposite is None else ABSURDITY
        # For each split above: its slot, its first assumption, and the first child's conclusion once known.
        path: list[tuple[int, int, int | None]] = []
        for node in _without_narrowing(tree):
            if isinstance(node, Bound):
                yield Assume(_as_constraint(*node))
                yield Assume(_as_constraint(node.slot ^ 1, -node.side - 1))
                self._filled.setdefault(node.slot, []).append(count)
                path.append((node.slot, count, None))
                count += 2
                continue
            yield Combine(conclusion, self._terms(node, tree.constraint, opposite))
            count += 1
            while path:
                slot, case, first = path.pop()
                if first is None:
                    self._filled[slot].pop()
                    self._filled.setdefault(slot ^ 1, []).append(case + 1)
                    path.append((slot, case, count - 1))
                    break
                self._filled[slot ^ 1].pop()
                yield Join(conclusion, first, case, count - 1, case + 1)
                count += 1

    def _terms(self, node: Sum, goal: Constraint, opposite: int | None) -> list[tuple[int, Number]]:
        scale = node.goal_weight
        left: dict[int, Number] = {j: scale * a for j, a in goal.vector} if scale else {}
        terms: list[tuple[int, Number]] = []
        for number, weight in zip(node.cited, node.weights, strict=True):
            terms.append((self._renumbered[number], weight))
            for j, a in self._constraints[number].vector:
                left[j] = left.get(j, 0) - weight * a
        terms += [(self._filled[2 * j + (a > 0)][-1], a) for j, a in left.items() if a]
        if opposite is not None:
            return [*terms, (opposite, -scale)]
        return [(number, divide(weight, scale)) for number, weight in terms] if scale > 1 else terms


def _without_narrowing(tree: BoxTree) -> Iterator[Bound | Sum]:
    """A narrowed bound is a split whose first child the sum closes."""
    for node in box_nodes(tree):
        if isinstance(node, Bound) or not node.narrowed:
            yield node
            continue
        for slot, side in node.narrowed:
            yield Bound(slot ^ 1, -side - 1)
            yield node


def _as_constraint(slot: int, side: int) -> Constraint:
    unit = ((slot // 2, 1),)
    return Constraint(unit, ">=", -side) if slot % 2 else Constraint(unit, "<=", side)

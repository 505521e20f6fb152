"""Restate a certificate in the plain kinds of step, which is all that VIPR can hold."""

from collections.abc import Iterator, Sequence
from itertools import islice

from iipref.exact import Number, divide
from iipref.proof.batch_expansion import plain_batch
from iipref.proof.box_expansion import BoxExpansion, box_step_count
from iipref.proof.checker.certificate import (
    LEAF,
    AnyBatch,
    Assume,
    BoxedBatch,
    BoxTree,
    Certificate,
    Combine,
    Constraint,
    Cutoff,
    DenseBatch,
    Join,
    Round,
    SplitTree,
)

PlainStep = Assume | Combine | Round | Join | Cutoff
_Side = tuple[Number, int]


def plain_step_count(certificate: Certificate) -> int:
    return sum(
        sum(map(_batch_step_count, step.batches))
        if isinstance(step, SplitTree)
        else box_step_count(step, certificate.statement.integers)
        if isinstance(step, BoxTree)
        else 1
        for step in certificate.steps
    )


def _batch_step_count(batch: AnyBatch) -> int:
    """A split takes three steps and a leaf one. A side of a box is a split and a leaf."""
    count = _node_step_count(batch.slots)
    if isinstance(batch, DenseBatch):
        return count - batch.slots.count(LEAF) + _node_step_count(batch.inner_slots)
    return count + 4 * len(batch.box) if isinstance(batch, BoxedBatch) else count


def _node_step_count(slots: Sequence[int]) -> int:
    return 3 * len(slots) - 2 * slots.count(LEAF)


def plain_steps(certificate: Certificate) -> Iterator[PlainStep]:
    """The steps one by one, renumbered, in memory that does not grow with a tree's size."""
    count = len(certificate.statement.constraints)
    renumbered = list(range(count))
    constraints = list(certificate.statement.constraints)
    boxes = BoxExpansion(constraints, renumbered, certificate.statement.integers)
    for step in certificate.steps:
        if isinstance(step, SplitTree):
            premises = {
                slot: (-constraints[k].side if slot % 2 else constraints[k].side, renumbered[k])
                for slot, k in step.premises
            }
            for plain in _tree_steps(step, premises, count):
                yield plain
                count += 1
        elif isinstance(step, BoxTree):
            for plain in boxes.steps(step, count):
                yield plain
                count += 1
        else:
            if isinstance(step, Join):
                first, first_case, second, second_case = (renumbered[k] for k in step[1:5])
                step = Join(step.constraint, first, first_case, second, second_case, step.name)
            elif not isinstance(step, Assume | Cutoff):
                step = step._replace(terms=[(renumbered[k], multiplier) for k, multiplier in step.terms])
            yield step
            count += 1
        renumbered.append(count - 1)
        constraints.append(step.constraint)


def _tree_steps(tree: SplitTree, premises: dict[int, _Side], count: int) -> Iterator[PlainStep]:
    # For each slot, the sides that have filled it on the way to this node, with their constraints' numbers.
    filled = [[premises[slot]] if slot in premises else [] for slot in range(2 * len(tree.directions))]
    # For each split above: its slot, its first assumption, and the first child's conclusion once known.
    path: list[tuple[int, int, int | None]] = []
    conclusion, strict = tree.constraint, tree.bound and 2 * tree.bound[0] + 1
    for batch in map(plain_batch, tree.batches):
        terms = zip(batch.cited, batch.weights, strict=True)
        for slot, value in zip(batch.slots, batch.values, strict=True):
            if slot != LEAF:
                yield Assume(_slot_constraint(tree, slot, value))
                yield Assume(_slot_constraint(tree, slot ^ 1, -value - 1))
                filled[slot].append((value, count))
                path.append((slot, count, None))
                count += 2
                continue
            multipliers: dict[int, int] = {}
            scale = 0  # The other terms sum to this many times the tree's bound, or to an absurdity.
            for cited, weight in islice(terms, value):
                scale -= weight if cited == strict else 0
                for _, number in filled[cited][-1:]:
                    multipliers[number] = multipliers.get(number, 0) + (weight if cited % 2 else -weight)
            nonzero = [term for term in multipliers.items() if term[1]]
            yield Combine(
                conclusion, [(k, divide(weight, scale)) for k, weight in nonzero] if scale else nonzero
            )
            count += 1
            while path:
                slot, case, first = path.pop()
                if first is None:
                    taken, _ = filled[slot].pop()
                    filled[slot ^ 1].append((-taken - 1, case + 1))
                    path.append((slot, case, count - 1))
                    break
                filled[slot ^ 1].pop()
                yield Join(conclusion, first, case, count - 1, case + 1)
                count += 1


def _slot_constraint(tree: SplitTree, slot: int, side: int) -> Constraint:
    direction = tree.directions[slot // 2]
    return Constraint(direction, ">=", -side) if slot % 2 else Constraint(direction, "<=", side)

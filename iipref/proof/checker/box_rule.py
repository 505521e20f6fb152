"""The rule with implicit bounds. `box_expansion` restates it in plain steps, and tests compare the two.

A node is a box of bounds. A sum takes weighted constraints from a multiple of the goal's vector, and what is
left on each variable is made least with one of its bounds. That gives the goal a least value in the box.

Invariant: a feasible point that breaks the goal lies in the current node's box, or in one that still waits.
"""

from collections import defaultdict
from collections.abc import Callable, Collection

from iipref.errors import ProofError
from iipref.exact import Number, divide
from iipref.proof.checker.certificate import Bound, BoxTree, Constraint, Sum

Box = dict[int, Number | None]
"""The side in each slot."""


def is_whole(goal: Constraint, integers: Collection[int]) -> bool:
    """Whether a point that breaks the goal does so by 1 at least."""
    return goal.side.denominator == 1 and all(j in integers and a.denominator == 1 for j, a in goal.vector)


def slots_of(constraint: Constraint) -> Box:
    """What a constraint on one variable puts in the box."""
    vector, relation, side = constraint
    if len(vector) != 1 or vector[0][1] != 1:
        raise ProofError("it cites a bound that is not on one variable, with the coefficient 1")
    upper: Box = {2 * vector[0][0]: side}
    lower: Box = {2 * vector[0][0] + 1: -side}
    return {"<=": upper, ">=": lower, "=": upper | lower}[relation]


class BoxRule:
    def __init__(
        self,
        cite: Callable[[int], tuple[Constraint, tuple[int, ...]]],
        integers: Collection[int],
        poll: Callable[[], None],
    ) -> None:
        """`cite` gives an earlier constraint, and its open assumptions."""
        self._cite, self._integers, self._poll = cite, integers, poll
        self._bounds: tuple[int, ...] = ()
        self._box: Box = {}
        self._box_assumptions: set[int] = set()
        self._trail: list[tuple[int, Number | None]] = []

    def check(self, tree: BoxTree) -> tuple[int, ...]:
        """The open assumptions under which the tree's goal holds."""
        goal = tree.constraint
        if goal.relation != ">=":
            raise ProofError("the goal of a tree must be a >= constraint")
        self._load(tuple(tree.bounds))
        whole, assumptions = is_whole(goal, self._integers), set(self._box_assumptions)
        # For each split whose second side waits: that side, and the length of the trail before the split.
        waiting: list[tuple[Bound, int]] = []
        nodes = iter(tree.nodes)
        for node in nodes:
            self._poll()
            if isinstance(node, Bound):
                waiting.append((self._opposite(node), len(self._trail)))
                self._enter(node)
                continue
            self._check_sum(node, goal, whole, assumptions)
            if node.narrowed:
                continue
            if not waiting:
                if next(nodes, None):
                    raise ProofError("the tree goes on after its last leaf")
                self._undo(0)
                return tuple(assumptions)
            second, length = waiting.pop()
            self._undo(length)
            self._enter(second)
        raise ProofError("the tree ends with a branch still open")

    def _load(self, bounds: tuple[int, ...]) -> None:
        """Many short trees share one long list of bounds."""
        if bounds is not self._bounds:
            self._bounds, self._box, self._box_assumptions = bounds, {}, set()
            for number in bounds:
                constraint, assumed = self._cite(number)
                self._box |= slots_of(constraint)
                self._box_assumptions.update(assumed)

    def _opposite(self, bound: Bound) -> Bound:
        slot, side = bound
        if type(slot) is not int or type(side) is not int or slot // 2 not in self._integers:
            raise ProofError("it splits on a continuous variable, or not at an integer")
        return Bound(slot ^ 1, -side - 1)

    def _enter(self, bound: Bound) -> None:
        self._trail.append((bound.slot, self._box.get(bound.slot)))
        self._box[bound.slot] = bound.side

    def _undo(self, length: int) -> None:
        while len(self._trail) > length:
            slot, self._box[slot] = self._trail.pop()

    def _check_sum(self, node: Sum, goal: Constraint, whole: bool, assumptions: set[int]) -> None:
        scale = node.goal_weight
        if (
            {type(scale), *map(type, node.weights)} != {int}
            or scale < 0
            or len(node.cited) != len(node.weights)
        ):
            raise ProofError("a sum is malformed")
        left: dict[int, Number] = {j: scale * a for j, a in goal.vector} if scale else {}
        # How far the goal's least value passes what it must. Fractions are slow, so it is kept in parts.
        parts: defaultdict[int, Number] = defaultdict(int)
        parts[goal.side.denominator] = -scale * (goal.side.numerator - whole)
        for number, weight in zip(node.cited, node.weights, strict=True):
            (vector, relation, side), assumed = self._cite(number)
            if relation == ("<=" if weight > 0 else ">="):
                raise ProofError(f"the weight on constraint {number} has the wrong sign")
            assumptions.update(assumed)
            parts[side.denominator] += weight * side.numerator
            for j, a in vector:
                left[j] = left.get(j, 0) - weight * a
        for j, a in left.items():
            if a and (bound := self._box.get(2 * j + (a > 0))) != 0:
                if bound is None:
                    raise ProofError(f"a sum needs a bound that variable {j} does not have")
                parts[bound.denominator] -= (a if a > 0 else -a) * bound.numerator
        excess = sum([divide(part, denominator) for denominator, part in parts.items()])
        excesses = [self._excess_beyond(each, left, excess) for each in node.narrowed] or [excess]
        if min(excesses) < 0 or (min(excesses) == 0 and (whole or not scale)):
            raise ProofError(
                f"a sum does not {'narrow a bound so far' if node.narrowed else 'close its node'}"
            )
        for each in node.narrowed:
            self._enter(each)

    def _excess_beyond(self, bound: Bound, left: dict[int, Number], excess: Number) -> Number:
        """The sum's excess on the far side of `bound`, which must replace a bound that the sum used."""
        slot, side = self._opposite(bound)
        weight, used = left.get(slot // 2, 0) * (1 if slot % 2 else -1), self._box.get(slot)
        if weight <= 0 or used is None:
            raise ProofError(f"a sum says nothing about that bound on variable {slot // 2}")
        return excess + weight * (used - side)

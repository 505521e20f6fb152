"""The rule with implicit bounds. `box_expansion` restates it in plain steps, and tests compare the two.

A node is a box of bounds. A sum takes weighted constraints from a multiple of the goal's vector, and what is
left on each variable is made least with one of its bounds. That gives the goal a least value in the box.

Invariant: a feasible point that breaks the goal lies in the current node's box, or in one that still waits.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

from iipref.errors import ProofError
from iipref.exact import Number, divide
from iipref.proof.checker.certificate import Bound, BoxTree, Constraint, Subtree, Sum
from iipref.proof.checker.tree_rule import Spread

Box = dict[int, Number | None]
"""The side in each slot."""
_Cited = Mapping[int, Constraint]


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

    def check(self, tree: BoxTree, spread: Spread | None) -> tuple[int, ...]:
        """The open assumptions under which the tree's goal holds."""
        if tree.constraint.relation != ">=":
            raise ProofError("the goal of a tree must be a >= constraint")
        self._load(tuple(tree.bounds))
        assumptions = set(self._box_assumptions)
        walk = _Walk(
            tree.constraint, is_whole(tree.constraint, self._integers), self._integers, self._box, [], []
        )

        def checks() -> Iterator[Callable[[], object]]:
            for number, part in enumerate(tree.parts):
                nodes, cited = list(part), {}
                for k in {k for node in nodes if not isinstance(node, Bound) for k in node.cited}:
                    cited[k], assumed = self._cite(k)
                    assumptions.update(assumed)
                if spread is None or number == 0:
                    walk.follow(nodes, cited, self._poll)
                else:
                    twin = replace(walk, box=walk.box.copy(), trail=walk.trail[:], waiting=walk.waiting[:])
                    yield partial(twin.follow, nodes, cited, int)
                    walk.follow(nodes, None, self._poll)

        (spread or list)(checks())
        walk.finish()
        return tuple(assumptions)

    def _load(self, bounds: tuple[int, ...]) -> None:
        """Many short trees share one long list of bounds."""
        if bounds is not self._bounds:
            self._bounds, self._box, self._box_assumptions = bounds, {}, set()
            for number in bounds:
                constraint, assumed = self._cite(number)
                self._box |= slots_of(constraint)
                self._box_assumptions.update(assumed)


@dataclass
class _Walk:
    goal: Constraint
    whole: bool
    integers: Collection[int]
    box: Box
    trail: list[tuple[int, Number | None]]
    """Each slot that was set on the way to the current node, with its earlier side."""
    waiting: list[tuple[Bound, int]]
    """For each split whose second side waits: that side, and the length of the trail before the split."""
    is_closed: bool = False
    is_in_subtree: bool = False

    def follow(
        self, nodes: Iterable[Bound | Sum | Subtree], cited: _Cited | None, poll: Callable[[], object]
    ) -> None:
        """Move along the nodes. Sums and subtrees are checked if the constraints that they cite are given."""
        for node in nodes:
            poll()
            if self.is_closed:
                raise ProofError("the tree goes on after its last leaf")
            if isinstance(node, Subtree):
                if cited is not None:
                    self._check_subtree(node, cited, poll)
                self._close()
                continue
            self._require_splits(bounds := [node] if isinstance(node, Bound) else node.narrowed)
            if isinstance(node, Bound):
                self.waiting.append((Bound(node.slot ^ 1, -node.side - 1), len(self.trail)))
            elif cited is not None:
                self._check_sum(node, cited)
            if bounds:
                self._enter(bounds)
            else:
                self._close()

    def finish(self) -> None:
        """Give the box back as it was."""
        if not self.is_closed:
            raise ProofError("the tree ends with a branch still open")
        self._undo(0)

    def _check_subtree(self, subtree: Subtree, cited: _Cited, poll: Callable[[], object]) -> None:
        if self.is_in_subtree:
            raise ProofError("a subtree holds another")
        inner = replace(self, trail=[], waiting=[], is_in_subtree=True)
        inner.follow(subtree.nodes, cited, poll)
        inner.finish()

    def _require_splits(self, bounds: Iterable[Bound]) -> None:
        for slot, side in bounds:
            if type(slot) is not int or type(side) is not int or slot // 2 not in self.integers:
                raise ProofError("it splits on a continuous variable, or not at an integer")

    def _close(self) -> None:
        if self.waiting:
            second, length = self.waiting.pop()
            self._undo(length)
            self._enter([second])
        else:
            self.is_closed = True

    def _undo(self, length: int) -> None:
        self.box.update(reversed(self.trail[length:]))
        del self.trail[length:]

    def _enter(self, bounds: Iterable[Bound]) -> None:
        for slot, side in bounds:
            self.trail.append((slot, self.box.get(slot)))
            self.box[slot] = side

    def _check_sum(self, node: Sum, cited: _Cited) -> None:
        (scale, numbers, weights, narrowed), goal, box = node, self.goal, self.box
        if {type(scale), *map(type, weights)} != {int} or scale < 0 or len(numbers) != len(weights):
            raise ProofError("a sum is malformed")
        left: dict[int, Number] = {j: scale * a for j, a in goal.vector} if scale else {}
        # How far the goal's least value passes what it must, by denominator, as fractions are slow.
        terms: defaultdict[int, Number] = defaultdict(int)
        terms[goal.side.denominator] = -scale * (goal.side.numerator - self.whole)
        for number, weight in zip(numbers, weights, strict=True):
            if number not in cited:
                raise ProofError(f"a subtree does not list constraint {number}")
            vector, relation, side = cited[number]
            if relation == ("<=" if weight > 0 else ">="):
                raise ProofError(f"the weight on constraint {number} has the wrong sign")
            terms[side.denominator] += weight * side.numerator
            for j, a in vector:
                left[j] = left.get(j, 0) - weight * a
        for j, a in left.items():
            if a and (bound := box.get(2 * j + (a > 0))) != 0:
                if bound is None:
                    raise ProofError(f"a sum needs a bound that variable {j} does not have")
                terms[bound.denominator] -= (a if a > 0 else -a) * bound.numerator
        excess = sum([divide(total, denominator) for denominator, total in terms.items()])
        if narrowed:
            excess += min([self._gain_beyond(each, left) for each in narrowed])
        if excess < 0 or (excess == 0 and (self.whole or not scale)):
            raise ProofError(f"a sum does not {'narrow a bound so far' if narrowed else 'close its node'}")

    def _gain_beyond(self, bound: Bound, left: dict[int, Number]) -> Number:
        """What the sum gains on the far side of `bound`, which must replace a bound that the sum used."""
        slot, side = bound
        weight, used = left.get(slot // 2, 0) * (-1 if slot % 2 else 1), self.box.get(slot ^ 1)
        if weight <= 0 or used is None:
            raise ProofError(f"a sum says nothing about that bound on variable {slot // 2}")
        return weight * (used + side + 1)

"""The enumeration's result as a tree of splits: no lattice point is nearer the corner than the one found.

Write u = |z − z̄| for the size of a correction. Hermite's form gives `u = start + H y` with H lower
triangular, where each yₖ is an integer combination of the user's variables. The tree fixes y₁, then y₂, and
so on. A branch closes where uₖ leaves its interval, or the cost so far exceeds what a better point may have.

So the tree visits only lattice points, and needs no appeal to Proposition 6. The rows with the fewest
affordable values go first, so that a wide row that costs nothing is never walked along.
"""

import math
from collections.abc import Sequence
from operator import mul

from iipref.deadline import Deadline
from iipref.errors import InternalError
from iipref.exact import sparse
from iipref.proof.builder import ProofBuilder
from iipref.proof.checker.certificate import LEAF, Batch, Combine, Constraint, SplitTree, Terms
from iipref.thesis.hermite import hermite_form
from iipref.thesis.interval_lp import IntervalLP
from iipref.thesis.matrices import Matrix, plain_vector, rational, vector
from iipref.thesis.steps import Numbers

MAX_TREE_NUMBERS = 10_000_000
"""A tree that outgrows this is given up, and the answer is certified by another route."""
_BATCH_NODES = 2000  # more are quicker to check, and put off the next look at the clock


class _TooLarge(Exception):
    pass


def write_splits(
    lp: IntervalLP, x: Numbers | None, builder: ProofBuilder, deadline: Deadline
) -> Terms | None:
    """Prove that no integer point is better than `x`, or with no `x`, that there is none."""
    program = lp.program
    if x is not None and not any(program.c):
        return []
    # In these units the costs are whole, and a point better than x costs at most `budget`.
    scale = math.lcm(*[gamma.denominator for gamma in lp.gamma])
    costs, budget, per_gain = [0] * program.m, 0, int(program.c_per_gain)
    if x is not None:
        gain = int(sum(map(mul, program.c, x))) // per_gain
        costs = [int(cost * scale) for cost in lp.costs]
        budget = int((lp.value - per_gain * (gain + 1)) * scale)
    widths = [int(width) for width in program.widths]
    order = sorted(
        range(program.m), key=lambda i: min(widths[i], budget // costs[i] if costs[i] else widths[i])
    )
    far, near = zip(*[program.givens[i][:: lp.signs[i]] for i in order], strict=True)

    H = [list(map(int, row)) for row in hermite_form([given.vector for given in far], program.n, deadline).H]
    start = [int(given.side) for given in near]
    tree = _Tree(H, start, [widths[i] for i in order], [costs[i] for i in order], scale * per_gain, deadline)
    try:
        tree.refute([], budget)
    except _TooLarge:
        return None

    directions = _coordinates(H, [given.vector for given in far], deadline)
    premises = []
    for given in (*near, *far):
        stated = Constraint(sparse(given.vector), "<=", given.side)
        premises.append((2 * len(directions), builder.add(Combine(stated, [(given.number, given.factor)]))))
        directions.append(given.vector)
    vectors = list(map(sparse, directions))
    if x is None:
        return [(builder.add(SplitTree(vectors, premises, tree.batches())), 1)]
    better = builder.assume_gain_above(gain)
    premises.append((2 * len(vectors) + 1, better))
    absurdity = builder.add(SplitTree([*vectors, builder.gain], premises, tree.batches()))
    return [(builder.bound_gain(better, absurdity), per_gain)]


def _coordinates(H: Sequence[Sequence[int]], rows: Sequence[Numbers], deadline: Deadline) -> list[Numbers]:
    """H⁻¹ times `rows`, by forward substitution: each yₖ in terms of x."""
    solved: list[Matrix] = []
    for k, row in enumerate(rows):
        rest = vector(row)
        for factor, earlier in zip(H[k], solved, strict=False):
            deadline.check()
            rest = rest.sub(earlier.mul(rational(factor)))
        solved.append(rest.mul(1 / rational(H[k][k])))
    return list(map(plain_vector, solved))


class _Tree:
    """The nodes in depth-first order. The directions are each yₖ, the near sides, the far sides, the gain."""

    def __init__(
        self,
        H: Sequence[Sequence[int]],
        start: Sequence[int],
        widths: Sequence[int],
        costs: Sequence[int],
        gain_weight: int,
        deadline: Deadline,
    ) -> None:
        self.H, self.start, self.widths, self.costs, self.deadline = H, start, widths, costs, deadline
        m = len(H)
        self._nodes: list[tuple[int, int, dict[int, int]]] = []
        self._size = 0
        # A leaf's multipliers depend only on its level and its reason, so each is made once.
        self._below = [{2 * (m + k): 1} | self._cancelling(H[k]) for k in range(m)]
        self._above = [{2 * (2 * m + k): 1} | self._cancelling([-h for h in H[k]]) for k in range(m)]
        self._dear = []
        spent = [0] * m
        for k in range(m):
            deadline.check()
            spent = [total - costs[k] * h for total, h in zip(spent, H[k], strict=True)]
            unspent = {2 * (m + i): costs[i] for i in range(k + 1, m) if costs[i]}
            self._dear.append({6 * m + 1: gain_weight} | unspent | self._cancelling(spent))

    @staticmethod
    def _cancelling(coefficients: Sequence[int]) -> dict[int, int]:
        """Weights on the bounds of y that add up to `coefficients`·y."""
        return {2 * k + (value < 0): abs(value) for k, value in enumerate(coefficients) if value}

    def refute(self, y: list[int], budget: int) -> None:
        """Close every branch below the node where the first coordinates are fixed at `y`."""
        k = len(y)
        if k == len(self.H):
            raise InternalError("the enumeration passed over a better point. This is a bug in iipref.")
        step = self.H[k][k]
        first, u = divmod(self.start[k] + sum(map(mul, self.H[k], y)), step)
        value = -first
        self._split(k, value - 1)
        self._add(LEAF, 0, self._below[k])
        while u <= self.widths[k] and u * self.costs[k] <= budget:
            self._split(k, value)
            self.refute([*y, value], budget - u * self.costs[k])
            value, u = value + 1, u + step
        self._add(LEAF, 0, self._above[k] if u > self.widths[k] else self._dear[k])

    def _split(self, k: int, at_most: int) -> None:
        self._add(2 * k, at_most, {})

    def _add(self, slot: int, value: int, weights: dict[int, int]) -> None:
        self.deadline.check()
        self._size += 10 + 2 * len(weights) + value.bit_length() // 64
        if self._size > MAX_TREE_NUMBERS:
            raise _TooLarge
        self._nodes.append((slot, len(weights) if slot == LEAF else value, weights))

    def batches(self) -> list[Batch]:
        """In pieces, since the checker polls the time limit between them."""
        batches = []
        for first in range(0, len(self._nodes), _BATCH_NODES):
            self.deadline.check()
            slots, values, leaves = zip(*self._nodes[first : first + _BATCH_NODES], strict=True)
            cited = [slot for leaf in leaves for slot in leaf]
            batches.append(
                Batch(slots, values, cited, [weight for leaf in leaves for weight in leaf.values()])
            )
        return batches

"""What a certificate is made of.

Constraints are numbered from 0: first those of the statement, then one for each step. A step may cite
only lower numbers. The first five kinds of step are those of the VIPR format.
"""

from array import array
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from iipref.exact import Number, Vector
from iipref.problem import Sense

Relation = Literal["<=", ">=", "="]
Terms = Sequence[tuple[int, Number]]
"""Pairs of a constraint's number and its multiplier."""


class Constraint(NamedTuple):
    vector: Vector
    relation: Relation
    side: Number


ABSURDITY = Constraint((), ">=", 1)


class Statement(NamedTuple):
    """The problem as a certificate states it: free variables, one-sided constraints, no offset."""

    variables: tuple[str, ...]
    integers: frozenset[int]
    sense: Sense
    objective: Vector
    constraints: tuple[Constraint, ...]


class Assume(NamedTuple):
    """Any constraint, which stays an open assumption until a `Join` discharges it."""

    constraint: Constraint
    name: str = ""


class Combine(NamedTuple):
    """A linear combination of earlier constraints implies `constraint`."""

    constraint: Constraint
    terms: Terms
    name: str = ""


class Round(NamedTuple):
    """As `Combine`, but the sum is whole at every integer point, so its side is rounded."""

    constraint: Constraint
    terms: Terms
    name: str = ""


class Join(NamedTuple):
    """`constraint` follows on both sides of a split, `a·x ≤ k` or `a·x ≥ k + 1`."""

    constraint: Constraint
    first: int
    first_assumption: int
    second: int
    second_assumption: int
    name: str = ""
    forgets: bool = False
    """Whether the steps since its earlier assumption are cited no more, so that their memory is freed."""


class Cutoff(NamedTuple):
    """`constraint` holds at each point that beats all of the certificate's own. VIPR calls it `sol`."""

    constraint: Constraint
    name: str = ""


LEAF = -1


class Batch(NamedTuple):
    """Consecutive nodes of a `SplitTree`, in depth-first order.

    A node is a pair from `slots` and `values`. A split sets its slot's side to the value in the first
    child, and takes the opposite in the second. A node whose slot is `LEAF` takes that many pairs from
    `cited` and `weights`: slots, and multipliers under which they sum to `0 ≤ -1` or less.
    """

    slots: Sequence[int]
    values: Sequence[int]
    cited: Sequence[int]
    weights: Sequence[int]


class BoxedBatch(NamedTuple):
    """A `Batch` that first proves a `box`: a side for both slots of some directions.

    Each side has a leaf, in the box's order. Those have `sizes` terms, which come before all the others.
    """

    slots: Sequence[int]
    values: Sequence[int]
    cited: Sequence[int]
    weights: Sequence[int]
    box: Mapping[int, int]
    sizes: Sequence[int]


DenseRow = tuple[int, Sequence[int], Sequence[int]]
"""A direction and its entries on the coordinates. Then a side for each of its two slots, measured from the
origin, and a number with as many bits as any weight on it."""


class DenseBatch(NamedTuple):
    """Nodes as in a `Batch`, but each leaf stands for a whole subtree, and its value is not used.

    The subtrees split on *coordinates*: some of the tree's directions, each measured from its value in
    `origin`. Their nodes follow each other in `inner_slots` and `inner_values`, where the k-th coordinate has
    the slots `2k` and `2k + 1`. Their leaves weigh a few other directions, the `rows`, which must then sum to
    a row that no point within the coordinates' sides meets. For each row in turn, `weights` has one weight
    for every leaf. A negative one is on the row's lower side.
    """

    slots: Sequence[int]
    values: Sequence[int]
    origin: Mapping[int, int]
    rows: Sequence[DenseRow]
    inner_slots: "array[int]"
    inner_values: "array[int]"
    weights: "array[int]"


AnyBatch = Batch | BoxedBatch | DenseBatch


class SplitTree(NamedTuple):
    """A whole tree of splits with an absurdity at each leaf: the fast form of the steps above.

    Direction d has two slots: `2d` holds `direction·x ≤ side`, and `2d + 1` holds `-direction·x ≤ side`.
    `premises` pairs a slot with the constraint that first fills it. `batches` may stream from disk.

    With `bound = (d, side)`, the tree proves `direction·x ≤ side` by contradiction: slot `2d + 1` holds the
    strict opposite throughout. That is how an objective with continuous variables is bounded.
    """

    directions: Sequence[Vector]
    premises: Sequence[tuple[int, int]]
    batches: Iterable[AnyBatch]
    name: str = ""
    bound: tuple[int, Number] | None = None

    @property
    def constraint(self) -> Constraint:
        if self.bound is None:
            return ABSURDITY
        direction, side = self.bound
        known = type(direction) is int and 0 <= direction < len(self.directions)
        return Constraint(self.directions[direction] if known else (), "<=", side)


class Bound(NamedTuple):
    """`x[j] ≤ side` in slot `2j`, or `-x[j] ≤ side` in `2j + 1`. As a node, it splits: this side first."""

    slot: int
    side: int


class Sum(NamedTuple):
    """Weights on constraints, under which bounds alone make up `goal_weight` times the goal.

    It closes its node, unless it lists `narrowed` bounds: it would then close the node beyond each of those.
    """

    goal_weight: int
    cited: Sequence[int]
    weights: Sequence[int]
    narrowed: Sequence[Bound] = ()


class Subtree(NamedTuple):
    """Nodes that close the current one. `cited` has all that their sums cite, so a walk can pass them by."""

    cited: Collection[int]
    nodes: Iterable[Bound | Sum]


class BoxTree(NamedTuple):
    """A tree of splits on single variables that proves `constraint`, its goal, and leaves bounds implicit.

    `bounds` cites the constraints on single variables that make the root's box. The nodes come depth first,
    in `parts` that may stream from disk, and that can be checked side by side.
    """

    constraint: Constraint
    bounds: tuple[int, ...]
    parts: Iterable[Iterable[Bound | Sum | Subtree]]
    name: str = ""


Step = Assume | Combine | Round | Join | Cutoff | SplitTree | BoxTree


class Claim(NamedTuple):
    """No point is feasible, or the objective has no bound, or `lower ≤ optimum ≤ upper` (None: no side)."""

    kind: Literal["infeasible", "unbounded", "range"]
    lower: Number | None = None
    upper: Number | None = None


@dataclass(frozen=True, repr=False)
class Certificate:
    """A claim about a statement, with its evidence. `steps` can be iterated more than once."""

    statement: Statement
    claim: Claim
    points: Sequence[Vector] = ()
    steps: Iterable[Step] = ()
    ray: Vector = ()

    def __repr__(self) -> str:
        return f"<Certificate: {self.claim.kind}>"

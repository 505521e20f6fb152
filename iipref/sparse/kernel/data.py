"""The arrays that the kernel works on. It allocates nothing, so it can stop and resume between any two nodes.

The LP minimises subject to `A x + s = 0`. Variable `n + i` is the slack s of row i, and its bounds are the
row's sides, negated. Each row is the exact one, which is whole, divided by a power of two: its unit.
"""

from typing import NamedTuple

from iipref.compiling.arrays import Floats, Floats2, Ints, Ints2

# Where a variable is. Off the basis, that is also the way that it can move.
BASIC, AT_LOWER, AT_UPPER, FREE = 0, 1, -1, 2
# How the simplex method ends.
OPTIMAL, INFEASIBLE, CUT_OFF, UNFINISHED, FAILED = range(5)
# Why the search returns.
DONE, PAUSED, FOUND_POINT, STUCK, TOO_DEEP = range(5)
# Places in `Lp.counters` and `Lp.numbers`. The gain is the objective's, per unit of an infeasible LP's ray.
ETAS, FACTORED_ETAS, FACTORINGS, WORK, LEAVING, LP_COUNTERS = range(6)
OBJECTIVE, RAY_GAIN, LP_NUMBERS = range(3)
# Places in `Tree.counters`. `LEVEL` counts the splits with a child that waits, `TRAIL` the bounds to undo.
# `TO_THE_END` solves the node's LP past the cutoff, for a surer leaf. `ORDERED_*` is a split of Python's.
LEVEL, DEPTH, TRAIL, QUEUED, NODES, NODE_PIVOTS, CLOSED, RECORDING, TO_THE_END, RETRIED = range(10)
STATUS, ORDERED_SLOT, ORDERED_SIDE, SPLITS, RECORDS_OUT, TERMS_OUT, STRONG_WORK = range(10, 17)
PIVOTS_AT_A_TIME, TREE_COUNTERS = range(17, 19)
# Places in `Tree.numbers`. A node is closed once its bound passes the cutoff, and is tied from a little
# below. A node at depth d is the `SHARE` 2**-d of the tree, and its split has `MOVED` a variable so far.
CUTOFF, TIE, SHARE, CLOSED_SHARE, PARENT_OBJECTIVE, MOVED, MOVED_SLOT, TREE_NUMBERS = range(8)
# The fields of a split whose second child waits.
SLOT, SIDE, TRAIL_BEFORE, SPLIT_DEPTH, SPLIT_NUMBER, SPLIT_SHARE, SPLIT_OBJECTIVE, SPLIT_VALUE, FIELDS = (
    range(9)
)
# The snapshots in `Saved`: those of the waiting splits take turns in the places from `FIRST_SPLIT` on.
ROOT, STRONG, FIRST_SPLIT = range(3)
# The vectors in `Sums`.
RESIDUAL, SECOND_RESIDUAL, DIRECTION, AGGREGATE, BASE, VECTORS = range(6)
# The fields of a cut, and the places in `Cuts.counters`.
FIRST_TERM, COEFFICIENTS, DIRECTION_TERMS, ROW_TERMS, CUT_SIDE, SPLIT_SIDE, GOAL_WEIGHT = range(7)
FIRST_WEIGHT, SECOND_WEIGHT, EFFICACY, NORM, CUT_FIELDS = range(7, 12)
CUTS_OUT, CUT_TERMS_OUT, NEXT_START, CUT_COUNTERS = range(4)

LARGEST_SPLIT_SIDE = 2.0**50
"""Past this, a double cannot be trusted to tell a side from the next integer."""
SMALL_MULTIPLE = 5040.0
"""A factor of every weight. Many small denominators divide it, so weights land on simple exact duals."""
WHOLE = 1e-6
"""How near an integer a value must be to count as one."""
FAR = 1e6
"""A bound this far from the other one is as good as none: it is not worth a flip, or a rounding error."""


class Matrix(NamedTuple):
    row_start: Ints
    row_column: Ints
    row_entry: Floats
    column_start: Ints
    column_row: Ints
    column_entry: Floats
    unit: Floats
    """By row, and last that of the costs."""
    cost: Floats
    steering_cost: Floats
    """What the simplex method minimises: the costs, nudged to break ties and to keep the duals safe."""
    integer: Ints
    """By variable. A slack counts if the exact row is whole at every feasible point."""
    n: int
    m: int
    model_rows: int
    """The rows after these are cuts."""


class Lp(NamedTuple):
    lower: Floats
    upper: Floats
    value: Floats
    reduced_cost: Floats
    edge_weight: Floats
    state: Ints
    head: Ints
    """The basic variable of each row."""
    inverse_row: Floats
    """Of the basis, for the row that leaves. After `INFEASIBLE`, the multipliers that show it."""
    tableau_row: Floats
    column: Floats
    spare: Floats
    candidates: Ints
    counters: Ints
    numbers: Floats


class Etas(NamedTuple):
    """The basis's inverse as a product.

    Each eta divides its row by its pivot, and takes that from other rows.
    """

    row: Ints
    inverse_pivot: Floats
    begin: Ints
    end: Ints
    position: Ints
    entry: Floats
    counts: Ints
    """While factoring: by variable, how many entries a column or a row has left, or -1 once it is pivoted."""
    order: Ints2
    capacity: int


class Sums(NamedTuple):
    """Sparse vectors that are being added up. `mass` adds up the terms' sizes, which bounds the error."""

    value: Floats2
    mass: Floats2
    position: Ints2
    size: Ints
    constant: Floats
    constant_mass: Floats
    terms: Ints


class Saved(NamedTuple):
    value: Floats2
    reduced_cost: Floats2
    edge_weight: Floats2
    state: Ints2
    head: Ints2
    counters: Ints2
    objective: Floats
    owner: Ints
    places: int


class Tree(NamedTuple):
    counters: Ints
    numbers: Floats
    path: Floats2
    trail_slot: Ints
    trail_side: Floats
    queue: Ints
    is_queued: Ints
    gains: Floats
    """By slot, the sum of the rises in the objective for each unit that a split moved its variable."""
    observations: Floats
    """How many there were. The mean of them is the slot's pseudocost."""
    fractional: Ints
    scores: Floats
    guide: Floats
    """The best point, or NaN."""
    multipliers: Floats
    slots: Ints
    """With the next three, the proof as it is written. `recorder` describes the layout."""
    values: Floats
    cited: Ints
    weights: Floats
    capacity: int
    """Of the trail, and of each of the proof's arrays."""
    depth_limit: int


class Cuts(NamedTuple):
    """The cuts of one round, and room to make them. A cut's terms: its own, its split's, then its rows'."""

    counters: Ints
    fields: Floats2
    position: Ints
    first: Floats
    second: Floats
    """For a row, its weights on the two sides of the split."""
    order: Ints
    way: Ints
    """By variable, 1 if it is measured up from its lower bound, and -1 if down from its upper."""
    variable_bound: Ints
    """By continuous variable, the nearest row that bounds it by an integer variable, or -1."""
    room: Floats
    """By continuous variable, the distance to its nearest bound of either kind."""
    divisors: Floats
    most: int
    capacity: int

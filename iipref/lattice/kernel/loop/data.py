"""The arrays that the kernel works on. It allocates nothing, so it can stop and resume at any node.

LP variables are numbered: the free coordinates, the *depth*, then the rows. The depth is how far a point
lies inside all the rows at once. The last row is *watched*: once it is too low, the node is closed.
"""

from typing import NamedTuple

from iipref.compiling.arrays import Floats, Floats2, Floats3, Ints, Ints2

BATCH_NODES, BATCH_TERMS = 4096, 100_000

# Why the search returns.
DONE, PAUSED, FOUND_POINT, STUCK, TOO_DEEP = range(5)
# Places in `Walk.counters`.
LEVEL, PENDING, NODES, WORK, PIVOTS, RETRIED, NODES_OUT, TERMS_OUT, CLOSED, COUNTERS = range(10)


class Model(NamedTuple):
    rows: Ints2
    """The exact rows, by all the coordinates. The fixed coordinates come last."""
    sides: Floats2
    """Lower and upper, by row."""
    scale: Floats
    """What each row was multiplied by for the LP."""
    largest: Floats
    """The size of each row's largest entry."""
    row_slots: Ints
    coordinate_slots: Ints
    lower: Floats
    """By LP variable, at the current node."""
    upper: Floats
    reach: Floats
    """By LP variable, about how far it can move."""
    row_count: int
    coordinates: int
    free: int
    lean: int
    """How much more a split on the last coordinate is liked than one on the first."""


class Tableaus(NamedTuple):
    """A stack of LPs. Each holds `basic = Σ column * nonbasic`, with the objective as one more basic row."""

    columns: Floats3
    values: Floats2
    basic: Ints2
    nonbasic: Ints2
    at: Floats2
    live: Ints
    """How many columns are left, as a fixed coordinate's is dropped."""
    norms: Floats
    size: int
    height: int


class Walk(NamedTuple):
    counters: Ints
    path: Floats2
    """For each split above the node, the fields named in `search`."""
    point: Floats
    refused: Floats
    """The last whole point that the exact rows turned down."""
    multipliers: Floats
    used_rows: Ints
    residual: Ints
    slots: Ints
    values: Ints
    cited: Ints
    weights: Ints
    depth_limit: int

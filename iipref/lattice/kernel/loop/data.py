"""The arrays that the kernel works on. It allocates nothing, so it can stop and resume at any node.

LP variables are numbered: the free coordinates, the *depth*, then the rows, of which the gain is the last.
The depth is how far a point lies inside all the rows at once. One row of the tableau is *watched*: once it is
too low, the node is closed. That is the depth in reduced coordinates, and else the gain. The objective
follows it.
"""

from typing import NamedTuple

from iipref.compiling.arrays import Floats, Floats2, Floats3, Ints, Ints2

# A longer batch spreads the checker's fixed cost over more leaves, until it outgrows the processor's cache.
BATCH_NODES, BATCH_TERMS = 16_384, 240_000
MOST_DENSE_ROWS, MOST_DENSE_TERM = 63, 2.0**52  # so that any sum of a dense leaf fits 63 bits

# Why the search returns.
DONE, PAUSED, FOUND_POINT, STUCK, TOO_DEEP = range(5)
# Places in `Walk.counters`. A level of -1 has the search set itself up.
LEVEL, PENDING, NODES, WORK, PIVOTS, RETRIED, NODES_OUT, TERMS_OUT, CLOSED, LAST_DETOUR, COUNTERS = range(11)


class Model(NamedTuple):
    rows: Ints2
    """The exact rows, by all the coordinates. The fixed coordinates come last."""
    sides: Floats2
    """Lower and upper, by row."""
    extents: Floats
    """By row, how far it varies over the region, or 0."""
    row_slots: Ints
    coordinate_slots: Ints
    lower: Floats
    """By LP variable, at the current node. The caller gives those of the coordinates."""
    upper: Floats
    reach: Floats
    """By LP variable, about how far it can move."""
    push: Floats
    """By LP variable, how far a unit of depth moves its sides inwards."""
    scale: Floats
    """What each row was multiplied by for the LP."""
    largest: Floats
    """The size of each row's largest entry."""
    magnitude: Floats
    """By row, more than the size of any value that it takes in the box."""
    row_count: int
    watched: int
    coordinates: int
    free: int


class Tableaus(NamedTuple):
    """A stack of LPs. Each holds `basic = Σ column * nonbasic`, with the objective as one more basic row.

    A nonbasic row stands for its value plus its push towards the side that it is at. A basic one is its
    value.
    """

    columns: Floats3
    values: Floats2
    basic: Ints2
    nonbasic: Ints2
    at: Floats2
    live: Ints
    """How many columns are left, as a fixed coordinate's is dropped."""
    scores: Floats
    """Scratch, by row or by column."""
    broken: Ints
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
    rounded: Ints
    used_rows: Ints
    residual: Ints
    slots: Ints
    values: Ints
    cited: Ints
    weights: Ints
    citations: Ints2
    """For each row, the two sides that this batch's dense leaves cite, and the greatest weight on them."""
    depth_limit: int
    is_dense: int

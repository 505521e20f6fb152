"""The kernel's arrays. Level k is the coefficient of basis vector k, and the last level is set first."""

from typing import NamedTuple

from iipref.compiling.arrays import Floats, Floats2, Ints

# Why an enumeration returns.
EXHAUSTED, PAUSED, FOUND = range(3)
# Places in `Ball.counters`. A unit of work is about one node.
LEVEL, WORK, COUNTERS = range(3)


class Basis(NamedTuple):
    vectors: Floats2
    """By row, in the Gram-Schmidt frame, so the matrix is lower triangular."""
    transform: Floats2
    """Each vector as a whole combination of the first basis."""
    duals: Floats2
    """For each vector, the combination of the first coordinates that is its own coordinate."""
    size: int
    width: int
    """The size of the first basis."""


class Ball(NamedTuple):
    """The state of an enumeration, which can stop and resume at any node."""

    counters: Ints
    bounds: Floats
    """The most that the squared distance may be, once a level is set."""
    norms: Floats
    """The squares of the Gram-Schmidt lengths."""
    slopes: Floats2
    """`slopes[k][j]` is how far a unit at level j moves the centre of level k."""
    centres: Floats2
    """`centres[k][j]` is the centre of level k, given the levels from j on."""
    stale: Ints
    """The highest level that has changed since the centres of the level below were summed."""
    distances: Floats
    """Squared, from the levels from each on."""
    coefficients: Floats
    steps: Floats
    found: Floats
    """The coefficients of the last lattice point reached, and then its squared distance."""
    shortest: Floats


class Rows(NamedTuple):
    """The region, in the basis."""

    entries: Floats2
    lower: Floats
    upper: Floats
    height: int


class Prospects(NamedTuple):
    """Functions of a node's squared distance, on a grid."""

    chance: Floats
    """That a lattice point there is the one sought."""
    shells: Floats
    """The length of a line through the centre that lies in each cell."""
    value: Floats
    success: Floats
    cells: int

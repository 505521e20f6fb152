"""The problem as the steps see it. Its rows include the bounds, and the gain is the last of them.

The LP's variables are the coordinates, measured from `origin`, and then the rows, each times its weight.
"""

from typing import NamedTuple

from iipref.compiling.arrays import Floats, Floats2, Ints, Ints2

FAILED = -1
# Places in `Program.notes`: the LP's bounds on the gain, and the best gain found. Then the determinant of the
# LP's basis, and that at its optimum.
TOP, BOTTOM, BEST, DETERMINANT, CORNER_DETERMINANT, NOTES = range(6)


class Program(NamedTuple):
    pairs: Ints
    """How many entries each row has, and then the index and the value of each entry."""
    given: Ints2
    """The rows, by x."""
    sides: Floats2
    """Lower and upper, by row. They are whole, or infinite."""
    images: Ints2
    """By basis vector, how far it moves each row."""
    weights: Floats
    """By row, the inverse of its extent. They are the metric of the reduction."""
    orthogonal: Floats2
    """Scratch for Gram-Schmidt."""
    origin: Ints
    """An x near the region."""
    shift: Ints
    """Its coordinates."""
    lower: Floats
    """By LP variable."""
    upper: Floats
    costs: Floats
    """For each edge from the LP's optimum, the gain that is lost as its row retreats by 1."""
    choices: Floats
    """How many values that row can take."""
    box: Floats
    """For each coordinate, a bound on it and then one on its negative."""
    box_rows: Ints2
    """For each of those, the rows that give it."""
    box_multipliers: Floats2
    values: Floats
    """By row, at the last point found."""
    best: Ints
    """The best x found."""
    stated: Ints
    """For the proof: the box, and then each coordinate by x."""
    notes: Floats
    n: int
    row_count: int

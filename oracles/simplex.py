"""A small exact simplex for the box, which must not lean on the engine that the oracles are set beside.

Row `i` of the dictionary reads `denominator · basic[i] = row[-1] + Σ row[k] · nonbasic[k]`, all in integers.
Slacks are nonnegative. Bland's rule ends both phases.
"""

from collections.abc import Sequence
from fractions import Fraction

Inequality = tuple[Sequence[int], int]
"""`normal · x ≤ side`."""


class Polyhedron:
    """The points that meet `inequalities`, whose normals must span all `n` dimensions.

    >>> triangle = Polyhedron([([-1, 0], 0), ([0, -1], 0), ([2, 3], 7)], 2)
    >>> triangle.maximum([1, 0]), triangle.vertex()
    (Fraction(7, 2), [Fraction(7, 2), Fraction(0, 1)])
    """

    def __init__(self, inequalities: Sequence[Inequality], n: int) -> None:
        self._denominator = 1
        self._coordinates = [[int(j == k) for k in range(n + 1)] for j in range(n)]
        self._slacks = [[*(-entry for entry in normal), side] for normal, side in inequalities]
        self._basic = list(range(len(inequalities)))
        self._nonbasic = [-1] * n
        for column in range(n):
            row = next(i for i, slack in enumerate(self._slacks) if slack[column])
            self._pivot(row, column)
            del self._slacks[row], self._basic[row]  # It now holds a coordinate, which has no sign to keep.
        self.empty = not self._find_vertex()

    def vertex(self) -> list[Fraction]:
        """Where the last search ended."""
        return [Fraction(row[-1], self._denominator) for row in self._coordinates]

    def maximum(self, direction: Sequence[int]) -> Fraction | None:
        """The greatest value of `direction · x`, or None if there is none. The polyhedron is not empty."""
        while True:
            terms = [
                (weight, row) for weight, row in zip(direction, self._coordinates, strict=True) if weight
            ]
            gains = [sum(weight * row[k] for weight, row in terms) for k in range(len(direction) + 1)]
            column = self._first_rising(gains)
            if column is None:
                return Fraction(gains[-1], self._denominator)
            blocking = [
                (Fraction(slack[-1], -slack[column]), self._basic[i], i)
                for i, slack in enumerate(self._slacks)
                if slack[column] < 0
            ]
            if not blocking:
                return None
            self._pivot(min(blocking)[2], column)

    def _find_vertex(self) -> bool:
        """The dual simplex method on a zero objective."""
        while broken := [i for i, slack in enumerate(self._slacks) if slack[-1] < 0]:
            row = min(broken, key=self._basic.__getitem__)
            column = self._first_rising(self._slacks[row])
            if column is None:
                return False
            self._pivot(row, column)
        return True

    def _first_rising(self, row: Sequence[int]) -> int | None:
        rising = [k for k, entry in enumerate(row[:-1]) if entry > 0]
        return min(rising, key=self._nonbasic.__getitem__, default=None)

    def _pivot(self, row: int, column: int) -> None:
        leaving, old = self._slacks[row], self._denominator
        sign, new = (1 if leaving[column] > 0 else -1), abs(leaving[column])
        for other in (*self._slacks, *self._coordinates):
            factor = sign * other[column]
            if other is not leaving and (factor or new != old):
                # The division is exact: the entries are minors of the first dictionary.
                other[:] = [(new * a - factor * b) // old for a, b in zip(other, leaving, strict=True)]
                other[column] = factor
        leaving[:] = [-sign * entry for entry in leaving]
        leaving[column] = sign * old
        self._denominator = new
        self._basic[row], self._nonbasic[column] = self._nonbasic[column], self._basic[row]

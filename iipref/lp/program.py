"""A sparse linear program in whole numbers, and a basis of it. Variable `n + i` is the value of row i."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from iipref.exact import IntVector
from iipref.problem import Side


@dataclass(frozen=True)
class Program:
    """Minimise `costs · x`. The bounds come apart, as a `Box`, since a search changes only those."""

    costs: Sequence[int]
    rows: Sequence[IntVector]

    @property
    def n(self) -> int:
        return len(self.costs)

    @functools.cached_property
    def columns(self) -> list[list[tuple[int, int]]]:
        """By variable, the variables of its rows, with its entries there."""
        columns: list[list[tuple[int, int]]] = [[] for _ in self.costs]
        for variable, row in enumerate(self.rows, self.n):
            for j, entry in row:
                columns[j].append((variable, entry))
        return columns


class Box(NamedTuple):
    """The bounds of x, and then the sides of the rows."""

    lower: list[Side]
    upper: list[Side]


class Basis(NamedTuple):
    """Only a guess at where to start: it may be singular, of the wrong size, or far from optimal."""

    basic: Sequence[int] = ()
    at_upper: Sequence[int] = ()
    suspect: int = -1
    """A basic variable that seems unable to reach its bounds."""

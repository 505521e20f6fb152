"""A program's copy in floats. Each row is divided by a power of two, its unit, which changes no digit."""

import math
from collections.abc import Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from iipref.exact import IntVector, Number
from iipref.lp.program import Box
from iipref.problem import Side

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

LARGEST_BITS = 300
"""Of an entry. Products of longer ones could overflow a double."""
# A row's entries are centred on 1, so that a big M hides no small entry, as far as this keeps them modest.
_LARGEST_SCALED_BITS = 8


class FloatRows(NamedTuple):
    start: Ints
    column: Ints
    entry: Floats
    unit: Floats

    @classmethod
    def of(cls, rows: Sequence[IntVector]) -> "FloatRows":
        lengths = np.fromiter(map(len, rows), np.int64, len(rows))
        start = np.concatenate([[0], np.cumsum(lengths)])
        pairs = np.fromiter(chain.from_iterable(chain.from_iterable(rows)), float, 2 * start[-1])
        entry = pairs[1::2]
        unit = units(np.abs(entry), start)
        return cls(start, pairs[::2].astype(np.int64), entry / np.repeat(unit, lengths), unit)

    def joined(self, more: "FloatRows") -> "FloatRows":
        start = np.concatenate([self.start, self.start[-1] + more.start[1:]])
        return FloatRows(start, *[np.concatenate(pair) for pair in zip(self[1:], more[1:], strict=True)])

    @property
    def row_of_entry(self) -> Ints:
        return np.repeat(np.arange(len(self.unit)), np.diff(self.start))

    def all_of_row(self, by_column: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """For each row, whether all its variables have the property."""
        lacking = np.bincount(self.row_of_entry, ~by_column[self.column], len(self.unit))
        return np.asarray(lacking == 0)

    def box(self, box: Box) -> tuple[Floats, Floats]:
        divisors = np.concatenate([np.ones(len(box.lower) - len(self.unit)), self.unit])
        return _sides(box.lower, -math.inf) / divisors, _sides(box.upper, math.inf) / divisors


def units(sizes: Floats, start: Ints) -> Floats:
    """No row may be empty."""
    if len(start) == 1:
        return np.empty(0)
    least, most = (np.frexp(pick.reduceat(sizes, start[:-1]))[1] - 1 for pick in (np.minimum, np.maximum))
    return np.asarray(np.ldexp(1.0, np.maximum((least + most + 1) // 2, most - _LARGEST_SCALED_BITS)))


def to_float(value: Number | float, otherwise: float) -> float:
    """`otherwise` stands for a value that is too large to compute with."""
    return float(value) if -(2**600) < value < 2**600 else otherwise


def _sides(sides: Sequence[Side], missing: float) -> Floats:
    return np.array([missing if side is None else side and to_float(side, missing) for side in sides], float)

"""An exact sparse LU factorisation: singletons first, then short columns, and FLINT for a dense rest."""

import heapq
from collections.abc import Callable, Mapping
from typing import Any

from flint import fmpq, fmpq_mat, nmod_mat

Entries = dict[int, Any]
"""Values by index: ints, or FLINT's rationals."""

# FLINT's solver wins once the rest has filled in this much, but cannot be interrupted on a large one.
_DENSE_SHARE, _SMALLEST_DENSE, _LARGEST_DENSE = 0.08, 12, 700
_PRIME = 2**61 - 1


class Factors:
    """Of as large a regular part as the matrix has: `rows` and `columns` say which."""

    def __init__(self, rows: dict[int, Entries], poll: Callable[[], None]) -> None:
        """`rows` is used up."""
        self._rest = rows
        self._holders: dict[int, set[int]] = {}
        for i, row in rows.items():
            for j in row:
                self._holders.setdefault(j, set()).add(i)
        # For each pivot: its row, column and value, the rest of its row, and the multiples taken of that.
        self._pivots: list[tuple[int, int, Any, Entries, list[tuple[int, Any]]]] = []
        self._dense: tuple[list[int], list[int], fmpq_mat] | None = None
        self._size = sum(map(len, rows.values()))
        self._short_rows = [i for i, row in rows.items() if len(row) == 1]
        self._by_length = [(len(holders), j) for j, holders in self._holders.items()]
        heapq.heapify(self._by_length)
        self._may_be_dense = True
        while pivot := self._next_pivot():
            poll()
            self._eliminate(*pivot)
        self.rows = {*(self._rest if self._dense else ()), *[pivot[0] for pivot in self._pivots]}
        self.columns = {*(self._holders if self._dense else ()), *[pivot[1] for pivot in self._pivots]}

    def solve(self, sides: Mapping[int, int]) -> Entries:
        """The x that gives each of `rows` its side."""
        left: Entries = dict(sides)
        for i, _, _, _, multiples in self._pivots:
            if multiples and (value := left.get(i)):
                for other, multiple in multiples:
                    left[other] = left.get(other, 0) - multiple * value
        x = {} if self._dense is None else _solve_dense(self._dense[2], left, *self._dense[:2])
        for i, j, pivot, rest, _ in reversed(self._pivots):
            if value := left.get(i, 0) - sum([entry * x[k] for k, entry in rest.items() if k in x]):
                x[j] = _quotient(value, pivot)
        return x

    def solve_transposed(self, costs: Mapping[int, int]) -> Entries:
        """The weights under which `rows` add up to `costs`, on `columns`."""
        left: Entries = dict(costs)
        y: Entries = {}
        for i, j, pivot, rest, _ in self._pivots:
            if value := left.get(j):
                y[i] = value = _quotient(value, pivot)
                for k, entry in rest.items():
                    left[k] = left.get(k, 0) - entry * value
        if self._dense is not None:
            rows, columns, matrix = self._dense
            y |= _solve_dense(matrix.transpose(), left, columns, rows)
        for i, _, _, _, multiples in reversed(self._pivots):
            if multiples and (taken := sum([multiple * y[k] for k, multiple in multiples if k in y])):
                y[i] = y.get(i, 0) - taken
        return y

    def _next_pivot(self) -> tuple[int, int] | None:
        while self._short_rows:
            if len(row := self._rest.get(i := self._short_rows.pop(), {})) == 1:
                return i, next(iter(row))
        while self._by_length:
            length, j = heapq.heappop(self._by_length)
            if length and length == len(self._holders.get(j, ())):
                if length > 2 and self._take_dense_rest():
                    return None
                return min(self._holders[j], key=lambda i: len(self._rest[i])), j
        return None

    def _eliminate(self, i: int, j: int) -> None:
        rest, holders = self._rest.pop(i), self._holders
        pivot, multiples = rest.pop(j), []
        self._size -= len(rest) + len(holders[j])
        for other in holders.pop(j) - {i}:
            row = self._rest[other]
            multiple = _quotient(row.pop(j), pivot)
            multiples.append((other, multiple))
            self._size -= len(row)
            for k, entry in rest.items():
                if value := row.get(k, 0) - multiple * entry:
                    row[k] = value
                    holders[k].add(other)
                else:
                    del row[k]
                    holders[k].remove(other)
            self._size += len(row)
            if len(row) == 1:
                self._short_rows.append(other)
        for k in rest:
            holders[k].remove(i)
            heapq.heappush(self._by_length, (len(holders[k]), k))
        self._pivots.append((i, j, pivot, rest, multiples))

    def _take_dense_rest(self) -> bool:
        size = len(self._rest)
        fits = _SMALLEST_DENSE <= size == len(self._holders) <= _LARGEST_DENSE
        if not (self._may_be_dense and fits and self._size > _DENSE_SHARE * size * size):
            return False
        self._may_be_dense = False
        rows, columns = list(self._rest), list(self._holders)
        matrix = fmpq_mat(size, size, [self._rest[i].get(j, 0) for i in rows for j in columns])
        if nmod_mat(matrix.numer_denom()[0], _PRIME).rank() == size:
            self._dense = rows, columns, matrix
        return self._dense is not None


def _quotient(value: Any, pivot: Any) -> Any:
    """Ints are several times quicker than rationals, and most pivots are 1 or -1."""
    return value if pivot == 1 else -value if pivot == -1 else fmpq(value) / pivot


def _solve_dense(matrix: fmpq_mat, sides: Entries, rows: list[int], columns: list[int]) -> Entries:
    solution = matrix.solve(fmpq_mat(len(rows), 1, [sides.get(i, 0) for i in rows]))
    return {j: value for j, value in zip(columns, solution.entries(), strict=True) if value}

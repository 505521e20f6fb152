"""The kernel's LP: the program in its arrays, and the state of its simplex method."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from iipref.lp.floats import FloatRows, Floats, Ints
from iipref.lp.program import Basis
from iipref.sparse.kernel import data, simplex
from iipref.sparse.kernel.data import Etas, Lp, Matrix, Sums
from iipref.sparse.relaxation import Relaxation
from iipref.sparse.runner import Runner

# Costs are nudged by about these shares of the largest. More makes leaves surer, and their bounds weaker.
_MARGIN, _TIE_BREAKER = 1e-9, 1e-10
# Of the root's duals as whole weights: more is lost in a double, less weakens the bound.
_DUAL_PRECISION = 2.0**46
_LARGEST_INTEGER = 2.0**51
# A row's slack counts as an integer up to this scale. Past it, one unit nears the LP's tolerance.
_LARGEST_WHOLE_UNIT = 2.0**16


class FloatProgram(NamedTuple):
    """The relaxation and any cuts, as the kernel states them, with the root's bounds."""

    matrix: Matrix
    lower: Floats
    upper: Floats
    has_whole_cost: bool


def float_program(relaxation: Relaxation, cuts: tuple[FloatRows, Floats] | None = None) -> FloatProgram:
    """The cuts come with their lower sides, in their units."""
    rows, sides = (
        (relaxation.rows, np.empty(0)) if cuts is None else (relaxation.rows.joined(cuts[0]), cuts[1])
    )
    n, lower, upper = len(relaxation.costs), relaxation.lower.copy(), relaxation.upper.copy()
    # Past this size a double cannot tell an integer from the next, and the bound is better left out.
    lower[:n][relaxation.integer & (np.abs(lower[:n]) > _LARGEST_INTEGER)] = -math.inf
    upper[:n][relaxation.integer & (np.abs(upper[:n]) > _LARGEST_INTEGER)] = math.inf
    return FloatProgram(
        _matrix(relaxation, rows),
        np.concatenate([lower[:n], -upper[n:], np.full(len(sides), -math.inf)]),
        np.concatenate([upper[:n], -lower[n:], -sides]),
        relaxation.model.has_whole_cost,
    )


def steering_costs(relaxation: Relaxation) -> Floats:
    """A variable with one bound gets a margin, so that a leaf's rounded duals cannot need the other."""
    n, costs = len(relaxation.costs), relaxation.costs
    lower, upper = relaxation.lower[:n], relaxation.upper[:n]
    away = np.where(np.abs(lower) < np.abs(upper), -1.0, np.where(np.abs(lower) > np.abs(upper), 1.0, 0.0))
    share = np.where(upper - lower < data.FAR, _TIE_BREAKER / np.maximum(upper - lower, 1), _MARGIN)
    return np.asarray(costs + away * share * (1 + np.abs(costs)) * (1 + np.arange(n) * 0.6180339887 % 1))


class FloatLp:
    def __init__(self, program: FloatProgram, basis: Basis, runner: Runner) -> None:
        self.program, self.runner = program, runner
        self.matrix = matrix = program.matrix
        n, m = matrix.n, matrix.m
        self.lp = Lp(
            lower=program.lower.copy(),
            upper=program.upper.copy(),
            value=np.zeros(n + m),
            reduced_cost=np.zeros(n + m),
            edge_weight=np.ones(n + m),
            state=_ints(n + m),
            head=np.arange(n, n + m),
            inverse_row=np.zeros(m),
            tableau_row=np.zeros(n + m),
            column=np.zeros(m),
            spare=np.zeros(m),
            candidates=_ints(n + m + 1),
            counters=_ints(data.LP_COUNTERS),
            numbers=np.zeros(data.LP_NUMBERS),
        )
        self._start_from(basis)
        self.etas = _etas(matrix)
        vectors = data.VECTORS, n + m
        constants = np.zeros(data.VECTORS), np.zeros(data.VECTORS)
        self.sums = Sums(
            np.zeros(vectors),
            np.zeros(vectors),
            _ints(vectors),
            _ints(data.VECTORS),
            *constants,
            _ints(data.VECTORS),
        )
        self._solve = runner.bind(simplex.solve, matrix, self.lp, self.etas)

    @property
    def work(self) -> int:
        return int(self.lp.counters[data.WORK])

    @property
    def work_limit(self) -> int:
        """How far the next call may go."""
        return self.work + self.runner.work_at_a_time

    @property
    def pivots_at_a_time(self) -> int:
        work = 10 * (self.matrix.n + self.matrix.m) + len(self.matrix.row_entry)
        return min(self.runner.work_at_a_time // work + 1, 100)

    @property
    def basis(self) -> Basis:
        n, state = self.matrix.n, self.lp.state
        at_upper = np.concatenate([state[:n] == data.AT_UPPER, state[n:] == data.AT_LOWER])
        basic = np.flatnonzero(state == data.BASIC).tolist()
        return Basis(basic, np.flatnonzero(at_upper).tolist(), int(self.lp.counters[data.LEAVING]))

    def dual_weights(self) -> tuple[int, dict[int, int]]:
        """The duals as whole weights on the exact rows, with the weight of the costs."""
        n, lp, unit = self.matrix.n, self.lp, self.matrix.unit
        scale = _DUAL_PRECISION * max(unit.max() / unit[-1], 1)
        weights = np.rint(-lp.reduced_cost[n:] * scale * unit[-1] / unit[:-1])
        usable = np.isfinite(weights) & np.isfinite(np.where(weights > 0, lp.upper[n:], lp.lower[n:]))
        return int(scale), {n + i: int(weights[i]) for i in np.flatnonzero(usable & (weights != 0)).tolist()}

    def _start_from(self, basis: Basis) -> None:
        n, state = self.matrix.n, self.lp.state
        state[:] = data.AT_LOWER
        state[list(basis.at_upper)] = data.AT_UPPER
        state[n:] *= -1
        state[list(basis.basic)] = data.BASIC

    def factor(self) -> bool:
        """Work out the values from the states as they stand. False if those are no basis."""
        return self._solve(1, 0) != data.FAILED

    def solve(self, poll: Callable[[], None]) -> int:
        """From the states as they stand, or if they are no basis, from the slacks."""
        matrix, pivots = self.matrix, self.pivots_at_a_time
        if not self.factor():
            self._start_from(Basis(range(matrix.n, matrix.n + matrix.m)))
            self.factor()
        for _ in range(simplex.most_pivots(matrix) // pivots + 1):
            poll()
            if (status := self._solve(0, pivots)) != data.UNFINISHED:
                return status
        return data.FAILED


def _ints(shape: int | tuple[int, int]) -> Ints:
    return np.zeros(shape, np.int64)


def _matrix(relaxation: Relaxation, rows: FloatRows) -> Matrix:
    n, m = len(relaxation.costs), len(rows.unit)
    by_column = np.argsort(rows.column, kind="stable")
    whole_rows = rows.all_of_row(relaxation.integer) & (rows.unit <= _LARGEST_WHOLE_UNIT)
    return Matrix(
        row_start=rows.start,
        row_column=rows.column,
        row_entry=rows.entry,
        column_start=np.concatenate([[0], np.cumsum(np.bincount(rows.column, minlength=n))]),
        column_row=rows.row_of_entry[by_column],
        column_entry=rows.entry[by_column],
        unit=np.append(rows.unit, relaxation.cost_unit),
        cost=relaxation.costs,
        steering_cost=np.concatenate([steering_costs(relaxation), np.zeros(m)]),
        integer=np.concatenate([relaxation.integer, whole_rows]).astype(np.int64),
        n=n,
        m=m,
        model_rows=len(relaxation.rows.unit),
    )


def _etas(matrix: Matrix) -> Etas:
    m, entries = matrix.m, len(matrix.row_entry)
    count = 2 * m + simplex.MOST_UPDATES + 2
    capacity = min(m * m, 10_000_000) + 2 * entries + (simplex.MOST_UPDATES + 4) * m
    return Etas(
        row=_ints(count),
        inverse_pivot=np.zeros(count),
        begin=_ints(count),
        end=_ints(count),
        position=np.empty(capacity, np.int64),
        entry=np.empty(capacity),
        counts=_ints(matrix.n + m),
        order=_ints((4, matrix.n + m)),
        capacity=capacity,
    )

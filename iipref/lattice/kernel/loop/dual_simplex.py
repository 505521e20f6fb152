"""A dual simplex on a dense tableau, stored by column so that the inner loops vectorise."""

import math

from iipref.compiling.arrays import Ints
from iipref.lattice.kernel.loop.data import PIVOTS, WORK, Model, Tableaus

TOLERANCE = 1e-7
_LEAST_PIVOT = 1e-8
_PIVOTS_AT_A_TIME, _MOST_FLIPS = 50, 20
OPTIMAL, UNFINISHED = -1, -2


def copy_tableau(stack: Tableaus, source: int, target: int) -> None:
    live, height = stack.live[source], stack.height
    stack.live[target] = live
    for c in range(live):
        stack.nonbasic[target][c] = stack.nonbasic[source][c]
        stack.at[target][c] = stack.at[source][c]
        old, new = stack.columns[source][c], stack.columns[target][c]
        for r in range(height):
            new[r] = old[r]
    for r in range(height):
        stack.values[target][r] = stack.values[source][r]
        stack.basic[target][r] = stack.basic[source][r]


def optimise(model: Model, stack: Tableaus, t: int, work_limit: int, counters: Ints) -> int:
    """Solve tableau `t` within the current bounds. Returns a row that cannot be met, or one of two codes."""
    values, basic, lower, upper = stack.values[t], stack.basic[t], model.lower, model.upper
    watched = model.row_count - 1
    _follow_bounds(model, stack, t)
    for _ in range(_PIVOTS_AT_A_TIME):
        if values[watched] < lower[basic[watched]] - TOLERANCE and is_blocked(model, stack, t, watched):
            return watched
        r = _leaving_row(model, stack, t)
        if r < 0:
            return OPTIMAL
        sign = 1.0 if values[r] < lower[basic[r]] else -1.0
        side = lower[basic[r]] if sign > 0 else upper[basic[r]]
        counters[PIVOTS] += 1
        counters[WORK] += (stack.live[t] + 4) * stack.height
        # A column that cannot mend the row on its whole way only changes ends, and the next one is tried.
        for flips in range(_MOST_FLIPS + 1):
            c = _entering_column(model, stack, t, r, sign)
            if c < 0:
                return r
            entry, variable = sign * stack.columns[t][c][r], stack.nonbasic[t][c]
            end = upper[variable] if entry > 0 else lower[variable]
            if flips == _MOST_FLIPS or entry * (end - stack.at[t][c]) > sign * (side - values[r]) - TOLERANCE:
                _pivot(model, stack, t, r, c, side)
                break
            _move(stack, t, c, end)
        if counters[WORK] > work_limit:
            break
    return UNFINISHED


def is_blocked(model: Model, stack: Tableaus, t: int, r: int) -> bool:
    """Whether row `r` stays too low wherever the columns go. The objective is perturbed, so it may not."""
    reach = stack.values[t][r]
    for c in range(stack.live[t]):
        entry, variable = stack.columns[t][c][r], stack.nonbasic[t][c]
        end = model.upper[variable] if entry > 0 else model.lower[variable]
        if math.isfinite(end):
            reach += entry * (end - stack.at[t][c])
    return bool(reach < model.lower[stack.basic[t][r]] - TOLERANCE)


def _follow_bounds(model: Model, stack: Tableaus, t: int) -> None:
    for c in range(stack.live[t]):
        variable = stack.nonbasic[t][c]
        _move(stack, t, c, min(max(stack.at[t][c], model.lower[variable]), model.upper[variable]))


def _move(stack: Tableaus, t: int, c: int, value: float) -> None:
    step, values, column = value - stack.at[t][c], stack.values[t], stack.columns[t][c]
    if step:
        stack.at[t][c] = value
        for r in range(stack.height):
            values[r] += step * column[r]


def _leaving_row(model: Model, stack: Tableaus, t: int) -> int:
    """The row that is farthest outside its sides, by steepest edge."""
    values, basic, norms = stack.values[t], stack.basic[t], stack.norms
    best, best_merit, measured = -1, 0.0, False
    for r in range(model.row_count - 1):
        excess = max(model.lower[basic[r]] - values[r], values[r] - model.upper[basic[r]])
        if excess > TOLERANCE:
            if not measured:
                measured = True
                for i in range(stack.height):
                    norms[i] = 1e-12
                for c in range(stack.live[t]):
                    column = stack.columns[t][c]
                    for i in range(stack.height):
                        norms[i] += column[i] * column[i]
            if excess * excess > best_merit * norms[r]:
                best, best_merit = r, excess * excess / norms[r]
    return best


def _entering_column(model: Model, stack: Tableaus, t: int, r: int, sign: float) -> int:
    """The ratio test, which leans a little towards large pivots."""
    objective = model.row_count
    best, best_cost, best_size = -1, 1.0, 0.0
    for c in range(stack.live[t]):
        entry, variable = sign * stack.columns[t][c][r], stack.nonbasic[t][c]
        end = model.upper[variable] if entry > 0 else model.lower[variable]
        if abs(entry) > _LEAST_PIVOT and end != stack.at[t][c]:
            cost = abs(stack.columns[t][c][objective]) + 1e-12
            if cost * best_size < best_cost * abs(entry):
                best, best_cost, best_size = c, cost, abs(entry)
    return best


def _pivot(model: Model, stack: Tableaus, t: int, r: int, j: int, side: float) -> None:
    values, pivot_column, live = stack.values[t], stack.columns[t][j], stack.live[t]
    height = stack.height
    inverse = 1.0 / pivot_column[r]
    step = (side - values[r]) * inverse
    for i in range(height):
        values[i] += step * pivot_column[i]
        pivot_column[i] *= inverse
    values[r] = stack.at[t][j] + step
    pivot_column[r] = inverse
    for c in range(live):
        column = stack.columns[t][c]
        factor = column[r]
        if c != j and abs(factor) > 1e-14:
            for i in range(height):
                column[i] -= factor * pivot_column[i]
            column[r] = -factor * inverse
    leaving = stack.basic[t][r]
    stack.basic[t][r], stack.nonbasic[t][j], stack.at[t][j] = stack.nonbasic[t][j], leaving, side
    if leaving < model.free and model.lower[leaving] == model.upper[leaving]:
        last = stack.columns[t][live - 1]
        for i in range(height):
            pivot_column[i] = last[i]
        stack.nonbasic[t][j], stack.at[t][j] = stack.nonbasic[t][live - 1], stack.at[t][live - 1]
        stack.live[t] = live - 1

"""A dual simplex on a dense tableau, stored by column so that the inner loops vectorise."""

import math

from iipref.lattice.kernel.data import WORK, Ints, Model, Tableaus

TOLERANCE = 1e-7
_LEAST_PIVOT = 1e-8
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


def optimise(model: Model, stack: Tableaus, t: int, pivots: int, counters: Ints) -> int:
    """Solve tableau `t` within the current bounds. Returns a row that cannot be met, or one of two codes."""
    values, basic, lower, upper = stack.values[t], stack.basic[t], model.lower, model.upper
    watched = model.row_count - 1
    _follow_bounds(model, stack, t)
    for _ in range(pivots):
        if values[watched] < lower[basic[watched]] - TOLERANCE and is_blocked(model, stack, t, watched):
            return watched
        r = _leaving_row(model, stack, t)
        if r < 0:
            return OPTIMAL
        rising = values[r] < lower[basic[r]]
        c = _entering_column(model, stack, t, r, 1.0 if rising else -1.0)
        if c < 0:
            return r
        counters[WORK] += (stack.live[t] + 4) * stack.height
        _pivot(model, stack, t, r, c, lower[basic[r]] if rising else upper[basic[r]])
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
    values = stack.values[t]
    for c in range(stack.live[t]):
        variable, old = stack.nonbasic[t][c], stack.at[t][c]
        new = min(max(old, model.lower[variable]), model.upper[variable])
        if new != old:
            stack.at[t][c] = new
            column = stack.columns[t][c]
            for r in range(stack.height):
                values[r] += (new - old) * column[r]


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

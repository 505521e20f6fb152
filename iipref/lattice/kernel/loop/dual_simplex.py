"""A dual simplex on a dense tableau, stored by column so that the inner loops vectorise."""

import math

from iipref.compiling.arrays import Ints
from iipref.lattice.kernel.loop.data import PIVOTS, WORK, Model, Tableaus

# Smaller, these chase rounding errors. Larger, they hand more nodes to the exact search.
TOLERANCE, _LEAST_PIVOT = 1e-7, 1e-8
# A leaf that barely holds needs long weights, so it is worth a few more pivots, or at worst a split.
_CLEAR_DEPTH, _NARROW_DEPTH = 0.003, 0.0004
_PIVOTS_AT_A_TIME, _MOST_FLIPS = 50, 20  # before the caller, or the next pivot, gets its turn
OPTIMAL, UNFINISHED, NARROWLY_CLOSED = -1, -2, -3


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
    """Solve tableau `t` within the current bounds. Returns a row that cannot be met, or a code."""
    values, basic, lower, upper = stack.values[t], stack.basic[t], model.lower, model.upper
    watched = model.watched
    margin = _CLEAR_DEPTH if watched == model.row_count else TOLERANCE
    _follow_bounds(model, stack, t)
    for _ in range(_PIVOTS_AT_A_TIME):
        shortfall = lower[basic[watched]] - values[watched]
        if shortfall > margin and is_blocked(model, stack, t, watched):
            return watched
        r = _leaving_row(model, stack, t)
        if r < 0:
            if not (shortfall > TOLERANCE and is_blocked(model, stack, t, watched)):
                return OPTIMAL
            return NARROWLY_CLOSED if shortfall < _NARROW_DEPTH else watched
        sign = 1.0 if lower[basic[r]] - values[r] > values[r] - upper[basic[r]] else -1.0
        _add_depth(model, stack, t, r, -sign * model.push[basic[r]])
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
            mends = entry * (end - stack.at[t][c]) > sign * (side - values[r]) - TOLERANCE
            if mends or model.push[variable] or flips == _MOST_FLIPS:
                way = 1.0 if stack.at[t][c] == upper[variable] else -1.0
                pivot(stack, t, r, c, side)
                _add_depth(model, stack, t, r, -way * model.push[variable])
                _drop_if_fixed(model, stack, t, c)
                break
            move(stack, t, c, end)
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
        move(stack, t, c, min(max(stack.at[t][c], model.lower[variable]), model.upper[variable]))


def move(stack: Tableaus, t: int, c: int, value: float) -> None:
    step, values, column = value - stack.at[t][c], stack.values[t], stack.columns[t][c]
    if step:
        stack.at[t][c] = value
        for r in range(stack.height):
            values[r] += step * column[r]


def _add_depth(model: Model, stack: Tableaus, t: int, r: int, multiple: float) -> None:
    if multiple:
        columns, watched = stack.columns[t], model.watched
        stack.values[t][r] += multiple * stack.values[t][watched]
        for c in range(stack.live[t]):
            columns[c][r] += multiple * columns[c][watched]


def _leaving_row(model: Model, stack: Tableaus, t: int) -> int:
    """The row that is farthest outside its sides, by steepest edge."""
    values, basic, columns, live = stack.values[t], stack.basic[t], stack.columns[t], stack.live[t]
    scores, watched = stack.scores, model.watched
    depth, count = values[watched], 0
    for r in range(watched):
        variable, value = basic[r], values[r]
        scores[r] = (
            max(model.lower[variable] - value, value - model.upper[variable]) + model.push[variable] * depth
        )
    for r in range(watched):  # with no branch, as the processor could not predict it
        stack.broken[count] = r
        count += int(scores[r] > TOLERANCE)
    best, best_merit = -1, 0.0
    for k in range(count):
        r = stack.broken[k]
        lean = (model.lower[basic[r]] - values[r]) - (values[r] - model.upper[basic[r]])
        norm, multiple = 1e-12, math.copysign(model.push[basic[r]], lean)
        for c in range(live if count > 1 else 0):
            entry = columns[c][r] - multiple * columns[c][watched]
            norm += entry * entry
        merit = scores[r] * scores[r] / norm
        best, best_merit = best + (r - best) * (merit > best_merit), max(best_merit, merit)
    return best


def _entering_column(model: Model, stack: Tableaus, t: int, r: int, sign: float) -> int:
    """The ratio test, which leans a little towards large pivots. It has no branch either."""
    columns, nonbasic, ats, objective = stack.columns[t], stack.nonbasic[t], stack.at[t], model.watched + 1
    best, best_merit = -1, 0.0
    for c in range(stack.live[t]):
        entry, variable, at = sign * columns[c][r], nonbasic[c], ats[c]
        size = max(entry * (at != model.upper[variable]), -entry * (at != model.lower[variable]))
        merit = size * (size > _LEAST_PIVOT) / (abs(columns[c][objective]) + 1e-12)
        best, best_merit = best + (c - best) * (merit > best_merit), max(best_merit, merit)
    return best


def pivot(stack: Tableaus, t: int, r: int, j: int, side: float) -> None:
    """Exchange row `r`, which comes to rest at `side`, with column `j`."""
    values, columns, live = stack.values[t], stack.columns[t], stack.live[t]
    pivot_column, factors, height = columns[j], stack.scores, stack.height
    inverse = 1.0 / pivot_column[r]
    step = (side - values[r]) * inverse
    for i in range(height):
        values[i] += step * pivot_column[i]
        pivot_column[i] *= inverse
    values[r] = stack.at[t][j] + step
    for c in range(live):
        factors[c] = columns[c][r]
    factors[j] = 0.0
    for c in range(live):
        column, factor = columns[c], factors[c]
        if abs(factor) > 1e-14:
            for i in range(height):
                column[i] -= factor * pivot_column[i]
    for c in range(live):
        columns[c][r] = -factors[c] * inverse
    pivot_column[r] = inverse
    leaving = stack.basic[t][r]
    stack.basic[t][r], stack.nonbasic[t][j], stack.at[t][j] = stack.nonbasic[t][j], leaving, side


def _drop_if_fixed(model: Model, stack: Tableaus, t: int, c: int) -> None:
    variable, last = stack.nonbasic[t][c], stack.live[t] - 1
    if variable < model.free and model.lower[variable] == model.upper[variable]:
        target, source = stack.columns[t][c], stack.columns[t][last]
        for i in range(stack.height):
            target[i] = source[i]
        stack.nonbasic[t][c], stack.at[t][c] = stack.nonbasic[t][last], stack.at[t][last]
        stack.live[t] = last

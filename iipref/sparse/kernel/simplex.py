"""A dual simplex method with steepest edges and a ratio test that flips bounds.

A reduced cost that has the wrong sign, and no other bound to go to, is taken for zero. That only weakens the
leaf that is made from it.
"""

import math

from iipref.sparse.kernel.data import (
    AT_LOWER,
    AT_UPPER,
    BASIC,
    CUT_OFF,
    ETAS,
    FACTORED_ETAS,
    FACTORINGS,
    FAILED,
    FAR,
    FREE,
    INFEASIBLE,
    LEAVING,
    OBJECTIVE,
    OPTIMAL,
    RAY_GAIN,
    UNFINISHED,
    WORK,
    Etas,
    Lp,
    Matrix,
    Saved,
)
from iipref.sparse.kernel.factors import factor, solve_column, solve_row, update

MOST_UPDATES = 60  # more save factorisations, and slow each solve
# Looser tolerances save pivots, but leave more leaves that do not hold, and so more nodes to solve exactly.
_PRIMAL_TOLERANCE, _RELATIVE_TOLERANCE, _DUAL_TOLERANCE = 1e-7, 1e-11, 1e-11
_LEAST_PIVOT = 1e-9  # a smaller one is passed over, as it would spoil the factors
_MOST_FLIP_GROUPS = 100  # in one ratio test: more make a longer step, at a pass over the candidates each


def solve(matrix: Matrix, lp: Lp, etas: Etas, afresh: int, pivots: int) -> int:
    """Solve within `pivots`, from the basis in `lp.state` if `afresh`, and else from where it stopped."""
    if afresh and not refresh(matrix, lp, etas):
        return FAILED
    return optimise(matrix, lp, etas, math.inf, pivots)


def most_pivots(matrix: Matrix) -> int:
    """After so many on one LP, the method is taken to cycle."""
    return 1000 + 10 * matrix.m


def optimise(matrix: Matrix, lp: Lp, etas: Etas, cutoff: float, pivots: int) -> int:
    _follow_bounds(matrix, lp, etas)
    for _ in range(pivots):
        if lp.numbers[OBJECTIVE] > cutoff:
            return CUT_OFF
        updates, used = lp.counters[ETAS] - lp.counters[FACTORED_ETAS], etas.begin[lp.counters[ETAS]]
        if updates >= MOST_UPDATES or used + matrix.m > etas.capacity:
            if not refresh(matrix, lp, etas):
                return FAILED
            updates = 0
        r = _leaving_row(matrix, lp)
        if r < 0:
            return OPTIMAL if math.isfinite(lp.numbers[OBJECTIVE]) else FAILED
        lp.counters[LEAVING] = lp.head[r]
        lp.counters[WORK] += 100 + matrix.n + 4 * matrix.m + 2 * used
        status = _pivot(matrix, lp, etas, r)
        if status == INFEASIBLE or (status == FAILED and not (updates and refresh(matrix, lp, etas))):
            return status
    return UNFINISHED


def refresh(matrix: Matrix, lp: Lp, etas: Etas) -> bool:
    """Factor the basis, and work out all values from it, which sheds the errors of the updates."""
    if not factor(matrix, lp, etas):
        return False
    n, duals = matrix.n, lp.spare
    for i in range(matrix.m):
        duals[i] = matrix.steering_cost[lp.head[i]]
    solve_row(lp, etas, duals)
    for j in range(n):
        lp.reduced_cost[j], lp.value[j] = matrix.steering_cost[j], 0.0
    for i in range(matrix.m):
        lp.reduced_cost[n + i], lp.value[n + i] = -duals[i], 0.0
        if duals[i]:
            for k in range(matrix.row_start[i], matrix.row_start[i + 1]):
                lp.reduced_cost[matrix.row_column[k]] -= duals[i] * matrix.row_entry[k]
    for i in range(matrix.m):
        lp.reduced_cost[lp.head[i]] = 0.0
    for j in range(n + matrix.m):
        if lp.state[j] != BASIC:
            _choose_bound(lp, j)
    _follow_bounds(matrix, lp, etas)
    return True


def _choose_bound(lp: Lp, j: int) -> None:
    cost, lower, upper = lp.reduced_cost[j], lp.lower[j], lp.upper[j]
    if lower == -math.inf or upper == math.inf:
        lp.state[j] = AT_LOWER if lower > -math.inf else AT_UPPER if upper < math.inf else FREE
    elif lp.state[j] == FREE or abs(cost) > _DUAL_TOLERANCE * 10 * (1 + min(upper - lower, FAR) / 1000):
        lp.state[j] = AT_LOWER if cost >= 0 else AT_UPPER
    if lp.state[j] == FREE or (lp.state[j] * cost < 0 and lower < upper):
        lp.reduced_cost[j] = 0.0


def _follow_bounds(matrix: Matrix, lp: Lp, etas: Etas) -> None:
    """Put each variable off the basis at its bound, and move the basic ones to suit."""
    moved, objective = False, 0.0
    for i in range(matrix.m):
        lp.column[i] = 0.0
    for j in range(matrix.n + matrix.m):
        if lp.state[j] == FREE:
            _choose_bound(lp, j)
        if abs(lp.state[j]) == 1:
            bound = lp.lower[j] if lp.state[j] == AT_LOWER else lp.upper[j]
            if bound != lp.value[j]:
                _add_column(matrix, lp, j, bound - lp.value[j])
                lp.value[j], moved = bound, True
    if moved:
        _move_basis(matrix, lp, etas)
    for j in range(matrix.n):
        objective += matrix.steering_cost[j] * lp.value[j]
    lp.numbers[OBJECTIVE] = objective
    lp.counters[WORK] += 2 * (matrix.n + matrix.m)


def _add_column(matrix: Matrix, lp: Lp, j: int, times: float) -> None:
    if j >= matrix.n:
        lp.column[j - matrix.n] += times
    else:
        for k in range(matrix.column_start[j], matrix.column_start[j + 1]):
            lp.column[matrix.column_row[k]] += times * matrix.column_entry[k]


def _move_basis(matrix: Matrix, lp: Lp, etas: Etas) -> None:
    solve_column(lp, etas, lp.column)
    for i in range(matrix.m):
        lp.value[lp.head[i]] -= lp.column[i]
        lp.column[i] = 0.0


def _leaving_row(matrix: Matrix, lp: Lp) -> int:
    best, best_merit = -1, 0.0
    for i in range(matrix.m):
        j = lp.head[i]
        excess = max(lp.lower[j] - lp.value[j], lp.value[j] - lp.upper[j])
        if (
            excess > _PRIMAL_TOLERANCE + _RELATIVE_TOLERANCE * abs(lp.value[j])
            and excess * excess > best_merit * lp.edge_weight[j]
        ):
            best, best_merit = i, excess * excess / lp.edge_weight[j]
    return best


def _pivot(matrix: Matrix, lp: Lp, etas: Etas, r: int) -> int:
    leaving, row = lp.head[r], lp.tableau_row
    way = 1 if lp.value[leaving] < lp.lower[leaving] else -1
    target = lp.lower[leaving] if way > 0 else lp.upper[leaving]
    count = _price(matrix, lp, etas, r, way)
    place = _ratio_test(lp, count, abs(target - lp.value[leaving]))
    if place < 0:
        return INFEASIBLE
    entering = lp.candidates[place]
    for i in range(matrix.m):
        lp.column[i] = 0.0
    for k in range(place):
        j = lp.candidates[k]
        step = lp.state[j] * (lp.upper[j] - lp.lower[j])
        _add_column(matrix, lp, j, step)
        lp.numbers[OBJECTIVE] += step * lp.reduced_cost[j]
        lp.state[j] = -lp.state[j]
        lp.value[j] = lp.lower[j] if lp.state[j] == AT_LOWER else lp.upper[j]
    if place:
        _move_basis(matrix, lp, etas)
    _add_column(matrix, lp, entering, 1.0)
    solve_column(lp, etas, lp.column)
    pivot = lp.column[r]
    if not abs(pivot + way * row[entering]) <= 1e-6 * abs(pivot):
        return FAILED
    dual_step = max(lp.reduced_cost[entering] / row[entering], 0.0)
    step = (lp.value[leaving] - target) / pivot
    lp.numbers[OBJECTIVE] += step * dual_step * row[entering]
    for j in range(matrix.n + matrix.m):
        lp.reduced_cost[j] -= dual_step * row[j]
    lp.reduced_cost[entering], lp.reduced_cost[leaving] = 0.0, way * dual_step
    _update_values_and_weights(matrix, lp, etas, r, way, step)
    lp.edge_weight[entering] = lp.edge_weight[leaving]
    lp.value[entering] += step
    lp.value[leaving], lp.state[leaving], lp.state[entering], lp.head[r] = target, way, BASIC, entering
    update(matrix, lp, etas, r)
    return UNFINISHED


def _price(matrix: Matrix, lp: Lp, etas: Etas, r: int, way: int) -> int:
    """Work out how fast each variable mends row `r`, and list those that have room to."""
    n, row, inverse = matrix.n, lp.tableau_row, lp.inverse_row
    for i in range(matrix.m):
        inverse[i] = 0.0
    inverse[r] = -way
    solve_row(lp, etas, inverse)
    for j in range(n):
        row[j] = 0.0
    for i in range(matrix.m):
        row[n + i] = multiplier = inverse[i]
        if multiplier:
            lp.counters[WORK] += matrix.row_start[i + 1] - matrix.row_start[i]
            for k in range(matrix.row_start[i], matrix.row_start[i + 1]):
                row[matrix.row_column[k]] += multiplier * matrix.row_entry[k]
    for i in range(matrix.m):
        row[lp.head[i]] = 0.0
    count = 0
    for j in range(n + matrix.m):
        rate = abs(row[j]) if lp.state[j] == FREE else lp.state[j] * row[j]
        lp.candidates[count] = j
        count += (rate > _LEAST_PIVOT) & (lp.lower[j] < lp.upper[j])
    return count


def _ratio_test(lp: Lp, count: int, excess: float) -> int:
    """The place of the candidate that enters, or -1. Those that flip are moved in front of it.

    Those whose ratios are nearly equal go as a group, in which the largest pivot wins (Harris).
    """
    row, candidates, flipped = lp.tableau_row, lp.candidates, 0
    for group in range(_MOST_FLIP_GROUPS + 1):
        reach = math.inf
        for k in range(flipped, count):
            j = candidates[k]
            reach = min(reach, max(lp.reduced_cost[j] / row[j], 0.0) + _DUAL_TOLERANCE / abs(row[j]))
        end = best = flipped
        for k in range(flipped, count):
            j = candidates[k]
            if lp.reduced_cost[j] / row[j] <= reach:
                candidates[k], candidates[end] = candidates[end], j
                span = lp.upper[j] - lp.lower[j]
                excess -= abs(row[j]) * span if span < FAR else math.inf
                if abs(row[j]) > abs(row[candidates[best]]):
                    best = end
                end += 1
        if end == flipped:
            lp.numbers[RAY_GAIN] = excess
            return -1
        if excess <= _PRIMAL_TOLERANCE or group == _MOST_FLIP_GROUPS:
            candidates[flipped], candidates[best] = candidates[best], candidates[flipped]
            break
        flipped = end
        lp.counters[WORK] += 4 * count
    return flipped


def _update_values_and_weights(matrix: Matrix, lp: Lp, etas: Etas, r: int, way: int, step: float) -> None:
    norm, products = 0.0, lp.spare
    for i in range(matrix.m):
        products[i] = -way * lp.inverse_row[i]
        norm += products[i] * products[i]
    solve_column(lp, etas, products)
    inverse = 1 / lp.column[r]
    for i in range(matrix.m):
        if lp.column[i]:
            j, ratio = lp.head[i], lp.column[i] * inverse
            lp.value[j] -= step * lp.column[i]
            lp.edge_weight[j] = max(lp.edge_weight[j] + ratio * (ratio * norm - 2 * products[i]), 1e-4)
    lp.edge_weight[lp.head[r]] = max(norm * inverse * inverse, 1e-4)


def save(matrix: Matrix, lp: Lp, saved: Saved, place: int) -> None:
    for j in range(matrix.n + matrix.m):
        saved.value[place][j], saved.reduced_cost[place][j] = lp.value[j], lp.reduced_cost[j]
    for j in range(matrix.n + matrix.m):
        saved.edge_weight[place][j], saved.state[place][j] = lp.edge_weight[j], lp.state[j]
    for i in range(matrix.m):
        saved.head[place][i] = lp.head[i]
    saved.counters[place][ETAS], saved.counters[place][FACTORINGS] = (
        lp.counters[ETAS],
        lp.counters[FACTORINGS],
    )
    saved.objective[place] = lp.numbers[OBJECTIVE]


def restore(matrix: Matrix, lp: Lp, etas: Etas, saved: Saved, place: int) -> bool:
    """Go back to a snapshot. Unless the basis was factored since, its etas are still there."""
    for j in range(matrix.n + matrix.m):
        lp.edge_weight[j], lp.state[j] = saved.edge_weight[place][j], saved.state[place][j]
    if saved.counters[place][FACTORINGS] != lp.counters[FACTORINGS]:
        return refresh(matrix, lp, etas)
    for j in range(matrix.n + matrix.m):
        lp.value[j], lp.reduced_cost[j] = saved.value[place][j], saved.reduced_cost[place][j]
    for i in range(matrix.m):
        lp.head[i] = saved.head[place][i]
    lp.counters[ETAS], lp.numbers[OBJECTIVE] = saved.counters[place][ETAS], saved.objective[place]
    lp.counters[WORK] += 2 * (matrix.n + matrix.m)
    return True

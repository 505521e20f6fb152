"""Sums of rows to round to cuts: rows of the tableau, and paths that cancel continuous variables."""

import math

import numpy as np

from iipref.sparse.kernel import data
from iipref.sparse.kernel.cut_proof import LEAST_EFFICACY, write_cut
from iipref.sparse.kernel.data import AGGREGATE, BASE, RESIDUAL, WHOLE, Cuts, Etas, Lp, Matrix, Sums
from iipref.sparse.kernel.factors import solve_row
from iipref.sparse.kernel.mir import best_divisor
from iipref.sparse.kernel.sums import add, add_row, clear

# Longer paths and more rows find more cuts, which are denser.
_MOST_PATH_ROWS = 6
_MOST_TABLEAU_ROWS = 200
_LARGEST_SLACK = 0.1  # of a row that starts a path: one with more seldom gives a violated cut
_LARGEST_COSINE = 0.9  # between two cuts of a round: nearer ones add rows, and little bound


def separate(matrix: Matrix, lp: Lp, etas: Etas, sums: Sums, cuts: Cuts, work_limit: int) -> int:
    """Look for cuts from each row, and then from each row of the tableau.

    Returns 1 if it must be called again.
    """
    if not cuts.counters[data.NEXT_START]:
        _find_nearest_bounds(matrix, lp, cuts)
    for start in range(cuts.counters[data.NEXT_START], 2 * matrix.m):
        room = cuts.capacity - cuts.counters[data.CUT_TERMS_OUT]
        if cuts.counters[data.CUTS_OUT] + 2 * _MOST_PATH_ROWS > cuts.most or room < 8 * (matrix.n + matrix.m):
            break
        if lp.counters[data.WORK] > work_limit:
            cuts.counters[data.NEXT_START] = start
            return 1
        clear(sums, AGGREGATE)
        if start < matrix.m:
            _follow_path(matrix, lp, sums, cuts, start)
        else:
            _round_tableau_row(matrix, lp, etas, sums, cuts, start - matrix.m)
    return 0


def _distance(lp: Lp, j: int) -> float:
    return float(max(min(lp.value[j] - lp.lower[j], lp.upper[j] - lp.value[j]), 0.0))


def _choose_way(lp: Lp, cuts: Cuts, j: int) -> None:
    cuts.way[j] = 1 if lp.value[j] - lp.lower[j] <= lp.upper[j] - lp.value[j] else -1


def _find_nearest_bounds(matrix: Matrix, lp: Lp, cuts: Cuts) -> None:
    for j in range(matrix.n + matrix.m):
        _choose_way(lp, cuts, j)
        cuts.variable_bound[j], cuts.room[j] = -1, _distance(lp, j)
    for i in range(matrix.model_rows):
        first = matrix.row_start[i]
        if matrix.row_start[i + 1] == first + 2:
            for k in range(first, first + 2):
                j, other = matrix.row_column[k], matrix.row_column[2 * first + 1 - k]
                room = _distance(lp, matrix.n + i) / abs(matrix.row_entry[k])
                if matrix.integer[other] and not matrix.integer[j] and room <= cuts.room[j] + 1e-9:
                    cuts.variable_bound[j], cuts.room[j] = i, room


def _add_equation(matrix: Matrix, lp: Lp, sums: Sums, v: int, i: int, multiplier: float) -> None:
    add_row(matrix, lp, sums, v, i, multiplier)
    add(sums, v, matrix.n + i, multiplier)


def _cancel(matrix: Matrix, lp: Lp, sums: Sums, v: int, j: int, i: int) -> None:
    for k in range(matrix.row_start[i], matrix.row_start[i + 1]):
        if matrix.row_column[k] == j:
            _add_equation(matrix, lp, sums, v, i, -sums.value[v][j] / matrix.row_entry[k])
    sums.value[v][j] = 0.0


def _follow_path(matrix: Matrix, lp: Lp, sums: Sums, cuts: Cuts, start: int) -> None:
    if _distance(lp, matrix.n + start) > _LARGEST_SLACK:
        return
    _add_equation(matrix, lp, sums, AGGREGATE, start, 1.0)
    for _ in range(_MOST_PATH_ROWS):
        if _round(matrix, lp, sums, cuts):
            return
        best, best_row, best_room = -1, -1, WHOLE
        for k in range(sums.size[AGGREGATE]):
            j = sums.position[AGGREGATE][k]
            if (
                j < matrix.n
                and not matrix.integer[j]
                and sums.value[AGGREGATE][j]
                and cuts.room[j] > best_room
            ):
                i = _row_to_cancel(matrix, lp, sums, j)
                if i >= 0:
                    best, best_row, best_room = j, i, cuts.room[j]
        if best < 0:
            return
        _cancel(matrix, lp, sums, AGGREGATE, best, best_row)


def _row_to_cancel(matrix: Matrix, lp: Lp, sums: Sums, j: int) -> int:
    """A tight row of `j` that the sum lacks: one of the model before a cut, and a short one before a long."""
    best, best_cost = -1, math.inf
    for k in range(matrix.column_start[j], matrix.column_start[j + 1]):
        i = matrix.column_row[k]
        is_tight = _distance(lp, matrix.n + i) < WHOLE and abs(matrix.column_entry[k]) > 1e-5
        cost = matrix.row_start[i + 1] - matrix.row_start[i] + (matrix.n if i >= matrix.model_rows else 0)
        if is_tight and not sums.mass[AGGREGATE][matrix.n + i] and cost < best_cost:
            best, best_cost = i, cost
    return best


def _round_tableau_row(matrix: Matrix, lp: Lp, etas: Etas, sums: Sums, cuts: Cuts, r: int) -> None:
    j = lp.head[r]
    if j >= matrix.n or not matrix.integer[j] or abs(lp.value[j] - np.rint(lp.value[j])) < 0.02:
        return
    for i in range(matrix.m):
        lp.inverse_row[i] = 1.0 if i == r else 0.0
    solve_row(lp, etas, lp.inverse_row)
    lp.counters[data.WORK] += 2 * matrix.m + etas.begin[lp.counters[data.ETAS]]
    count = 0
    for i in range(matrix.m):
        count += abs(lp.inverse_row[i]) > 1e-11
    if 1 < count <= _MOST_TABLEAU_ROWS:
        for i in range(matrix.m):
            if abs(lp.inverse_row[i]) > 1e-11:
                _add_equation(matrix, lp, sums, AGGREGATE, i, lp.inverse_row[i])
        _round(matrix, lp, sums, cuts)


def _round(matrix: Matrix, lp: Lp, sums: Sums, cuts: Cuts) -> bool:
    """Round the sum, with each continuous variable at its nearest bound.

    A tie between two is broken both ways.
    """
    found = False
    for sign in (1, -1):
        tied = _substitute_bounds(matrix, lp, sums, cuts, sign)
        divisor = best_divisor(matrix, lp, sums, cuts, LEAST_EFFICACY)
        found |= divisor != 0 and write_cut(matrix, lp, sums, cuts, divisor)
        for k in range(sums.size[BASE]):
            _choose_way(lp, cuts, sums.position[BASE][k])
        if not tied:
            break
    return found


def _substitute_bounds(matrix: Matrix, lp: Lp, sums: Sums, cuts: Cuts, sign: int) -> bool:
    """Copy the sum to the base. True if a variable was as near to a plain bound as to a variable one."""
    clear(sums, BASE)
    for k in range(sums.size[AGGREGATE]):
        j = sums.position[AGGREGATE][k]
        if abs(sums.value[AGGREGATE][j]) > 1e-10 * sums.mass[AGGREGATE][j]:
            add(sums, BASE, j, sums.value[AGGREGATE][j])
    tied = False
    for k in range(sums.size[BASE]):
        j = sums.position[BASE][k]
        if cuts.variable_bound[j] >= 0 and sums.value[BASE][j]:
            is_tie = _distance(lp, j) <= cuts.room[j] + 1e-9
            tied |= is_tie
            if not is_tie or sign * sums.value[BASE][j] > 0:
                _cancel(matrix, lp, sums, BASE, j, cuts.variable_bound[j])
    return tied


def select(sums: Sums, cuts: Cuts, most: int) -> int:
    """Go through `cuts.order`, and move to its front those that are not nearly parallel to an earlier one."""
    chosen = 0
    for place in range(cuts.counters[data.CUTS_OUT]):
        fields = cuts.fields[cuts.order[place]]
        first = int(fields[data.FIRST_TERM])
        clear(sums, RESIDUAL)
        for k in range(first, first + int(fields[data.COEFFICIENTS])):
            add(sums, RESIDUAL, cuts.position[k], cuts.first[k] / fields[data.NORM])
        earlier = 0
        while earlier < chosen and _cosine(sums, cuts, cuts.order[earlier]) < _LARGEST_COSINE:
            earlier += 1
        if earlier == chosen:
            cuts.order[chosen] = cuts.order[place]
            chosen += 1
            if chosen == most:
                break
    return chosen


def _cosine(sums: Sums, cuts: Cuts, cut: int) -> float:
    fields, product = cuts.fields[cut], 0.0
    first = int(fields[data.FIRST_TERM])
    for k in range(first, first + int(fields[data.COEFFICIENTS])):
        product += cuts.first[k] * sums.value[RESIDUAL][cuts.position[k]]
    return float(product / fields[data.NORM])

"""From float multipliers to a sum in the proof, which closes the node or narrows its bounds.

A sum is drafted at the end of the proof's arrays, and is kept only once it is sure to hold.
"""

import math

import numpy as np

from iipref.sparse.kernel.bounds import narrow, write_record
from iipref.sparse.kernel.data import (
    CUTOFF,
    FAR,
    INFEASIBLE,
    OBJECTIVE,
    RAY_GAIN,
    RECORDING,
    RESIDUAL,
    SMALL_MULTIPLE,
    TERMS_OUT,
    Lp,
    Matrix,
    Sums,
    Tree,
)
from iipref.sparse.kernel.sums import EPSILON, add, clear, error_of, least, power_above, side_of, take_row

# Weights of the first size are quick to check. The second is tried where those do not close the node.
_SHORT, _LONG = 2.0**18, 2.0**46
_MOST_KEPT = 0.9  # of its range, by a variable that is narrowed: else bounds could creep for ever


def close_by_lp(matrix: Matrix, lp: Lp, sums: Sums, tree: Tree, status: int) -> bool:
    """Close the node by the LP's duals, or by its proof of infeasibility.

    False if that may not hold exactly.
    """
    if not tree.counters[RECORDING]:
        return True
    if status == INFEASIBLE:
        if _close(matrix, lp, sums, tree, 0.0, 1.0):
            return True
        # The ray has no margin on unbounded variables, but the duals do, so enough of it is added to them.
        missing = max(tree.numbers[CUTOFF] - lp.numbers[OBJECTIVE], 0.0) + 1e-4 * (
            1 + abs(lp.numbers[OBJECTIVE])
        )
        return missing < math.inf and _close(matrix, lp, sums, tree, 1.0, 2 * missing / lp.numbers[RAY_GAIN])
    return _close(matrix, lp, sums, tree, 1.0, 0.0)


def _close(matrix: Matrix, lp: Lp, sums: Sums, tree: Tree, of_duals: float, of_ray: float) -> bool:
    for precision in (_SHORT, _LONG):
        if _draft(matrix, lp, sums, tree, of_duals, of_ray, precision) < 0:
            keep(sums, tree, 0)
            return True
    return False


def narrow_by_duals(matrix: Matrix, lp: Lp, sums: Sums, tree: Tree, fewest: int) -> bool:
    """Reduced-cost fixing, if it narrows enough variables to be worth a sum that the checker must repeat."""
    gap, count = tree.numbers[CUTOFF] - lp.numbers[OBJECTIVE], 0
    for j in range(matrix.n):
        count += matrix.integer[j] & (abs(lp.reduced_cost[j]) > gap) & (lp.lower[j] < lp.upper[j])
    if count < fewest:
        return False
    gap = _draft(matrix, lp, sums, tree, 1.0, 0.0, _SHORT * 256)
    if gap == math.inf:
        gap = _draft(matrix, lp, sums, tree, 1.0, 0.0, _LONG)
    return gap >= 0 and narrow_by_sum(matrix, lp, sums, tree, gap)


def _draft(
    matrix: Matrix, lp: Lp, sums: Sums, tree: Tree, of_duals: float, of_ray: float, precision: float
) -> float:
    """Round a blend of the duals and the ray to a sum.

    Returns more than it falls short of closing the node.
    """
    largest, largest_unit = of_duals, 1.0
    for i in range(matrix.m):
        multiplier = -of_duals * lp.reduced_cost[matrix.n + i] + (
            of_ray * lp.inverse_row[i] if of_ray else 0.0
        )
        if not (abs(multiplier) > 1e-14 and abs(side_of(matrix, lp, i, multiplier)) < math.inf):
            multiplier = 0.0
        else:
            largest, largest_unit = max(largest, abs(multiplier)), max(largest_unit, matrix.unit[i])
        tree.multipliers[i] = multiplier
    if not 0 < largest < 1e100:
        return math.inf
    cost_unit = matrix.unit[matrix.m] if of_duals else 1.0
    weight = SMALL_MULTIPLE * power_above(
        precision * largest_unit / (min(largest, 1.0) * cost_unit * SMALL_MULTIPLE)
    )
    scale = weight * cost_unit
    begin(sums, tree, weight * of_duals)
    for j in range(matrix.n if of_duals else 0):
        add(sums, RESIDUAL, j, scale * matrix.cost[j])
    for i in range(matrix.m):
        if tree.multipliers[i]:
            cite(matrix, lp, sums, tree, i, np.rint(tree.multipliers[i] * scale / matrix.unit[i]))
    needed = scale * tree.numbers[CUTOFF] if of_duals else 0.0
    return float(needed + 4 * EPSILON * abs(needed) - least(lp, sums, RESIDUAL))


def begin(sums: Sums, tree: Tree, goal_weight: float) -> None:
    clear(sums, RESIDUAL)
    tree.cited[tree.counters[TERMS_OUT]], tree.weights[tree.counters[TERMS_OUT]] = 0, goal_weight


def cite(matrix: Matrix, lp: Lp, sums: Sums, tree: Tree, i: int, weight: float) -> None:
    if weight:
        take_row(matrix, lp, sums, RESIDUAL, i, weight)
        place = tree.counters[TERMS_OUT] + sums.terms[RESIDUAL]
        tree.cited[place], tree.weights[place] = i, weight


def keep(sums: Sums, tree: Tree, narrowed: int) -> None:
    write_record(tree, -1 - narrowed, sums.terms[RESIDUAL])
    if tree.counters[RECORDING]:
        tree.counters[TERMS_OUT] += 1 + sums.terms[RESIDUAL] + narrowed


def narrow_by_sum(matrix: Matrix, lp: Lp, sums: Sums, tree: Tree, gap: float) -> bool:
    """Keep each integer from moving so far off its bound that the drafted sum would gain more than `gap`."""
    first, narrowed = tree.counters[TERMS_OUT] + 1 + sums.terms[RESIDUAL], 0
    for k in range(sums.size[RESIDUAL]):
        j = sums.position[RESIDUAL][k]
        value = sums.value[RESIDUAL][j]
        rate, span = abs(value) - error_of(sums, RESIDUAL, j), lp.upper[j] - lp.lower[j]
        if matrix.integer[j] and rate > 0 and gap < rate * span:
            reach = np.floor(gap / rate * (1 + 16 * EPSILON))
            # A wide variable's bound is worth its check only if it cuts the LP's point off.
            off_bound = lp.value[j] - lp.lower[j] if value > 0 else lp.upper[j] - lp.value[j]
            if reach < min(span, FAR) and (reach == 0 or reach < min(off_bound - 0.5, _MOST_KEPT * span)):
                slot, side = 2 * j + (value < 0), reach + (lp.lower[j] if value > 0 else -lp.upper[j])
                narrow(matrix, lp, tree, slot, side)
                tree.cited[first + narrowed], tree.weights[first + narrowed] = slot, side
                narrowed += 1
    if narrowed:
        keep(sums, tree, narrowed)
    return narrowed > 0

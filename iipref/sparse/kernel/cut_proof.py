"""A cut in whole numbers, with the weights that prove it. The terms are those of `mir`.

Let π be a rounded down if `frac a ≤ f` and else up, and 0 for a continuous variable. Split on `π t ≤ ⌊β⌋`.
On that side the cut is the assumption, with `π - F` of each t. On the other it is `f / (1 - f)` of the
assumption, with `(a - f π) / (1 - f) - F` of each t. The weights are rounded first, and the cut then to suit
both sums.
"""

import math

import numpy as np

from iipref.sparse.kernel import data
from iipref.sparse.kernel.data import BASE, DIRECTION, FAR, RESIDUAL, SECOND_RESIDUAL, Cuts, Lp, Matrix, Sums
from iipref.sparse.kernel.mir import bound_of, rounded, side_of_base, term_of
from iipref.sparse.kernel.sums import (
    add,
    add_constant,
    add_row,
    clear,
    error_of,
    least,
    power_above,
    take_row,
)

LEAST_EFFICACY = 1e-5  # the distance by which a cut must pass the LP's point: less is not worth a row
# Of a proof's weights and a cut's coefficients. More loses less to rounding, and lengthens the check.
_WEIGHT_PRECISION, _CUT_PRECISION = 2.0**44, 2.0**30
_LARGEST_SPLIT = 2.0**45  # of a split's numbers, which must stay exact in doubles
_MOST_MULTIPLES = 32  # tried to make a coefficient whole: more finds few short cuts, and takes time


def write_cut(matrix: Matrix, lp: Lp, sums: Sums, cuts: Cuts, divisor: float) -> bool:
    """Add the cut to `cuts`, unless rounding spoils it."""
    fields, first = cuts.fields[cuts.counters[data.CUTS_OUT]], cuts.counters[data.CUT_TERMS_OUT]
    beta = side_of_base(lp, sums, cuts) / divisor
    f = beta - np.floor(beta)
    fields[data.FIRST_TERM] = first
    fields[data.SPLIT_SIDE] = np.floor(beta) + _make_direction(matrix, lp, sums, cuts, divisor, f)
    if not abs(fields[data.SPLIT_SIDE]) < _LARGEST_SPLIT:
        return False
    multiple = _small_multiple(matrix, lp, sums, cuts, divisor, f)
    if not (multiple and _try_scale(matrix, lp, sums, cuts, divisor, f, multiple)) and not _try_scale(
        matrix, lp, sums, cuts, divisor, f, 0.0
    ):
        return False
    cuts.counters[data.CUT_TERMS_OUT] += int(
        fields[data.COEFFICIENTS] + fields[data.DIRECTION_TERMS] + fields[data.ROW_TERMS]
    )
    cuts.counters[data.CUTS_OUT] += 1
    return True


def _split_term(matrix: Matrix, lp: Lp, j: int, a: float, f: float) -> float:
    if not matrix.integer[j] or lp.lower[j] == lp.upper[j]:
        return 0.0
    whole = np.floor(a + 1e-10)
    return float(whole + (a - whole > f))


def _make_direction(matrix: Matrix, lp: Lp, sums: Sums, cuts: Cuts, divisor: float, f: float) -> float:
    """Write `π t` in x, and return the constant that this moves to the side: infinite if it is not exact."""
    clear(sums, DIRECTION)
    constant = 0.0
    for k in range(sums.size[BASE]):
        j = sums.position[BASE][k]
        term = _split_term(matrix, lp, j, term_of(matrix, sums, cuts, j, divisor), f) * cuts.way[j]
        if term and j < matrix.n:
            add(sums, DIRECTION, j, term)
        elif term:
            term *= matrix.unit[j - matrix.n]
            add_row(matrix, lp, sums, DIRECTION, j - matrix.n, -term)
        constant += term * bound_of(lp, cuts, j) if term else 0.0
    for k in range(sums.size[DIRECTION]):
        if not sums.mass[DIRECTION][sums.position[DIRECTION][k]] < _LARGEST_SPLIT:
            return math.inf
    return float(np.rint(constant))


def _small_multiple(matrix: Matrix, lp: Lp, sums: Sums, cuts: Cuts, divisor: float, f: float) -> float:
    """A small factor that makes the cut whole, so that its side can be rounded too. 0 if there is none."""
    multiple = 1.0
    for k in range(sums.size[BASE]):
        j = sums.position[BASE][k]
        coefficient = rounded(matrix, lp, j, term_of(matrix, sums, cuts, j, divisor), f)
        if abs(coefficient) > 1e-9 and not matrix.integer[j]:
            return 0.0
        more = 1
        while abs(more * multiple * coefficient - np.rint(more * multiple * coefficient)) > 1e-7:
            more += 1
            if more > _MOST_MULTIPLES:
                return 0.0
        multiple *= more
    return multiple if multiple < 1000 else 0.0


def _try_scale(
    matrix: Matrix, lp: Lp, sums: Sums, cuts: Cuts, divisor: float, f: float, multiple: float
) -> bool:
    """Make the cut as `multiple` times the formula's, or with long coefficients if that is 0."""
    fields, first = cuts.fields[cuts.counters[data.CUTS_OUT]], cuts.counters[data.CUT_TERMS_OUT]
    largest_unit = 1.0
    for k in range(sums.size[BASE]):
        if sums.position[BASE][k] >= matrix.n:
            largest_unit = max(largest_unit, matrix.unit[sums.position[BASE][k] - matrix.n])
    scale = _WEIGHT_PRECISION * largest_unit * data.SMALL_MULTIPLE / 4096
    if multiple:
        scale *= multiple
    rows_at = first + 2 * matrix.n  # until it is known how long the cut and its split are
    rows = _sum_both_sides(matrix, lp, sums, cuts, divisor, f, scale, rows_at)
    largest = 0.0
    for v in (RESIDUAL, SECOND_RESIDUAL):
        for k in range(sums.size[v]):
            largest = max(largest, abs(sums.value[v][sums.position[v][k]]))
    if not 0 < largest < 1e200:
        return False
    goal_weight = scale / multiple if multiple else power_above(largest / _CUT_PRECISION)
    count = _round_coefficients(matrix, lp, sums, cuts, goal_weight, multiple > 0)
    side = min(least(lp, sums, RESIDUAL), least(lp, sums, SECOND_RESIDUAL)) / goal_weight
    whole, activity, squares = True, 0.0, 0.0
    for k in range(first, first + count):
        whole = whole and matrix.integer[cuts.position[k]] > 0
        activity += cuts.first[k] * lp.value[cuts.position[k]]
        squares += cuts.first[k] * cuts.first[k]
    side -= 1e-15 * abs(side)
    side = np.floor(side) + 1 if whole and side != np.floor(side) else np.floor(side)
    if not (count and side - activity > LEAST_EFFICACY * squares**0.5 and abs(side) < 2.0**52):
        return False
    fields[data.COEFFICIENTS], fields[data.CUT_SIDE], fields[data.GOAL_WEIGHT] = count, side, goal_weight
    fields[data.NORM], fields[data.EFFICACY] = squares**0.5, (side - activity) / squares**0.5
    end = first + count
    for k in range(sums.size[DIRECTION]):
        j = sums.position[DIRECTION][k]
        if sums.value[DIRECTION][j]:
            cuts.position[end], cuts.first[end] = j, sums.value[DIRECTION][j]
            end += 1
    fields[data.DIRECTION_TERMS], fields[data.ROW_TERMS] = end - first - count, rows
    for k in range(rows):
        cuts.position[end + k] = cuts.position[rows_at + k]
        cuts.first[end + k], cuts.second[end + k] = cuts.first[rows_at + k], cuts.second[rows_at + k]
    return bool(end > first + count)


def _sum_both_sides(
    matrix: Matrix, lp: Lp, sums: Sums, cuts: Cuts, divisor: float, f: float, scale: float, rows_at: int
) -> int:
    """Take each side's rows and assumption from an empty residual. Lists the rows, and counts them."""
    fields, end = cuts.fields[cuts.counters[data.CUTS_OUT]], rows_at
    fields[data.FIRST_WEIGHT], fields[data.SECOND_WEIGHT] = -scale, np.rint(scale * f / (1 - f))
    for v in (RESIDUAL, SECOND_RESIDUAL):
        clear(sums, v)
        weight = fields[data.FIRST_WEIGHT if v == RESIDUAL else data.SECOND_WEIGHT]
        add_constant(sums, v, weight * (fields[data.SPLIT_SIDE] + (v == SECOND_RESIDUAL)))
        for k in range(sums.size[DIRECTION]):
            add(
                sums,
                v,
                sums.position[DIRECTION][k],
                -weight * sums.value[DIRECTION][sums.position[DIRECTION][k]],
            )
    for k in range(sums.size[BASE]):
        j = sums.position[BASE][k]
        if j >= matrix.n and sums.value[BASE][j]:
            a, i = term_of(matrix, sums, cuts, j, divisor), j - matrix.n
            split, cut = _split_term(matrix, lp, j, a, f), rounded(matrix, lp, j, a, f)
            below, above = max(split - cut, 0.0), (a - f * split) / (1 - f) - cut
            if lp.lower[j] < lp.upper[j] and above < 1e-13 * abs(a):
                above = 0.0
            per_unit = -cuts.way[j] * scale / (1.0 if matrix.integer[j] else matrix.unit[i])
            cuts.position[end], cuts.first[end], cuts.second[end] = (
                i,
                np.rint(below * per_unit),
                np.rint(above * per_unit),
            )
            if cuts.first[end]:
                take_row(matrix, lp, sums, RESIDUAL, i, cuts.first[end])
            if cuts.second[end]:
                take_row(matrix, lp, sums, SECOND_RESIDUAL, i, cuts.second[end])
            end += 1
    return end - rows_at


def _round_coefficients(
    matrix: Matrix, lp: Lp, sums: Sums, cuts: Cuts, goal_weight: float, small: bool
) -> int:
    """Give each variable the coefficient that both sums allow, and add it to both.

    Returns how many there are.
    """
    for k in range(sums.size[SECOND_RESIDUAL]):  # so that the first lists every variable of either
        j = sums.position[SECOND_RESIDUAL][k]
        if not sums.mass[RESIDUAL][j]:
            add(sums, RESIDUAL, j, 1.0)
            sums.value[RESIDUAL][j] = 0.0
    end = first = cuts.counters[data.CUT_TERMS_OUT]
    for k in range(sums.size[RESIDUAL]):
        j = sums.position[RESIDUAL][k]
        way, span = cuts.way[j], lp.upper[j] - lp.lower[j]
        needed = -math.inf
        for v in (RESIDUAL, SECOND_RESIDUAL):
            needed = max(needed, (4 * error_of(sums, v, j) - way * sums.value[v][j]) / goal_weight)
        coefficient = way * np.ceil(needed)
        if span < FAR and (small or span <= 1 or abs(needed) * span < 100):
            coefficient = way * np.rint(needed) if small or abs(needed) * span >= 100 else 0.0
        if coefficient:
            cuts.position[end], cuts.first[end] = j, coefficient
            end += 1
            add(sums, RESIDUAL, j, coefficient * goal_weight)
            add(sums, SECOND_RESIDUAL, j, coefficient * goal_weight)
    return int(end - first)

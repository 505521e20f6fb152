"""Mixed-integer rounding: from a sum of rows to the best cut that it gives.

Measure each variable, slacks too, by its distance t ≥ 0 from a bound, and divide the sum to `Σ a t = β`. With
f the fractional part of β, the cut is `Σ F t ≤ ⌊β⌋`, where F is `⌊a⌋ + max(frac a - f, 0) / (1 - f)` for an
integer, and `min(a, 0) / (1 - f)` otherwise. `cut_proof` then proves it by a split.
"""

import numpy as np

from iipref.sparse.kernel.data import BASE, WHOLE, WORK, Cuts, Lp, Matrix, Sums

# Divisors, and variables to measure from their other bound. Trying more finds deeper cuts, more slowly.
MOST_DIVISORS = 8
_LEAST_FRACTION = 1e-5  # a big M makes small fractions, but nearer still, rounding errors outweigh the cut
_MOST_COMPLEMENTS = 12
_LARGEST_SIDE = 1e10  # over the divisor: the fractional part of a larger one is mostly rounding error


def term_of(matrix: Matrix, sums: Sums, cuts: Cuts, j: int, divisor: float) -> float:
    """The coefficient a of variable `j`. An integer slack is counted in the exact row's units."""
    a = sums.value[BASE][j] * cuts.way[j] / divisor
    return float(a / matrix.unit[j - matrix.n] if j >= matrix.n and matrix.integer[j] else a)


def bound_of(lp: Lp, cuts: Cuts, j: int) -> float:
    return float(lp.lower[j] if cuts.way[j] > 0 else lp.upper[j])


def side_of_base(lp: Lp, sums: Sums, cuts: Cuts) -> float:
    side = 0.0
    for k in range(sums.size[BASE]):
        j = sums.position[BASE][k]
        if sums.value[BASE][j]:
            side -= sums.value[BASE][j] * bound_of(lp, cuts, j)
    return side


def rounded(matrix: Matrix, lp: Lp, j: int, a: float, f: float) -> float:
    """The coefficient F. A variable that cannot move needs none."""
    if lp.lower[j] == lp.upper[j]:
        return 0.0
    if not matrix.integer[j]:
        return min(a, 0.0) / (1 - f)
    whole = np.floor(a + 1e-10)
    return float(whole + max(a - whole - f, 0.0) / (1 - f))


def best_divisor(matrix: Matrix, lp: Lp, sums: Sums, cuts: Cuts, least_efficacy: float) -> float:
    """The divisor that gives the deepest cut, or 0. It leaves `cuts.way` as that cut needs it."""
    side, best, best_efficacy = side_of_base(lp, sums, cuts), 0.0, least_efficacy
    for k in range(2 * _list_divisors(matrix, lp, sums, cuts)):
        divisor = -cuts.divisors[k >> 1] if k & 1 else cuts.divisors[k >> 1]
        efficacy = _efficacy(matrix, lp, sums, cuts, side, divisor)
        if efficacy > best_efficacy:
            best, best_efficacy = divisor, efficacy
    if not best:
        return 0.0
    for divisor in (best / 2, best / 4, best / 8):
        efficacy = _efficacy(matrix, lp, sums, cuts, side, divisor)
        if efficacy > best_efficacy:
            best, best_efficacy = divisor, efficacy
    tries = 0
    for k in range(sums.size[BASE]):
        j = sums.position[BASE][k]
        if tries < _MOST_COMPLEMENTS and _is_inside(matrix, lp, sums, j) and lp.upper[j] - lp.lower[j] < 1e4:
            tries += 1
            other_side = side - sums.value[BASE][j] * cuts.way[j] * (lp.upper[j] - lp.lower[j])
            cuts.way[j] = -cuts.way[j]
            efficacy = _efficacy(matrix, lp, sums, cuts, other_side, best)
            if efficacy > best_efficacy:
                side, best_efficacy = other_side, efficacy
            else:
                cuts.way[j] = -cuts.way[j]
    return best


def _is_inside(matrix: Matrix, lp: Lp, sums: Sums, j: int) -> bool:
    """Whether `j` is an integer variable of the sum that is off its bounds."""
    return bool(
        j < matrix.n
        and matrix.integer[j]
        and abs(sums.value[BASE][j]) > 1e-6
        and lp.lower[j] + WHOLE < lp.value[j] < lp.upper[j] - WHOLE
    )


def _list_divisors(matrix: Matrix, lp: Lp, sums: Sums, cuts: Cuts) -> int:
    count, largest = 0, 0.0
    for k in range(sums.size[BASE]):
        j = sums.position[BASE][k]
        size = abs(sums.value[BASE][j])
        if j < matrix.n and matrix.integer[j]:
            largest = max(largest, size)
        if count < MOST_DIVISORS - 1 and _is_inside(matrix, lp, sums, j):
            count = _add_divisor(cuts, count, size)
    return _add_divisor(cuts, count, largest) if count else 0


def _add_divisor(cuts: Cuts, count: int, size: float) -> int:
    for k in range(count):
        if abs(cuts.divisors[k] - size) < 1e-6 * size:
            return count
    cuts.divisors[count] = size
    return count + 1


def _efficacy(matrix: Matrix, lp: Lp, sums: Sums, cuts: Cuts, side: float, divisor: float) -> float:
    """About how far the LP's point lies outside the cut."""
    beta = side / divisor
    f = beta - np.floor(beta)
    if not (min(f, 1 - f) > _LEAST_FRACTION + abs(beta) / _LARGEST_SIDE):
        return 0.0
    excess, squares = f - beta, 1e-12
    for k in range(sums.size[BASE]):
        j = sums.position[BASE][k]
        if sums.value[BASE][j]:
            coefficient = rounded(matrix, lp, j, term_of(matrix, sums, cuts, j, divisor), f)
            if j >= matrix.n and matrix.integer[j]:
                coefficient *= matrix.unit[j - matrix.n]
            excess += coefficient * abs(lp.value[j] - bound_of(lp, cuts, j))
            squares += coefficient * coefficient
    lp.counters[WORK] += 8 * sums.size[BASE]
    return float(excess / squares**0.5)

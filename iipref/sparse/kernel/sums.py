"""Sums of rows in floats, with a bound on their error, so that the checker's exact sum is sure to agree.

The weights are whole and so are the exact rows. While a coefficient's terms stay below 2**53, it has no
error.
"""

import math

from iipref.sparse.kernel.data import WORK, Lp, Matrix, Sums

EPSILON = 2.0**-52
_EXACT_BELOW = 2.0**53


def clear(sums: Sums, v: int) -> None:
    for k in range(sums.size[v]):
        sums.value[v][sums.position[v][k]] = sums.mass[v][sums.position[v][k]] = 0.0
    sums.size[v] = sums.terms[v] = 0
    sums.constant[v] = sums.constant_mass[v] = 0.0


def add(sums: Sums, v: int, j: int, term: float) -> None:
    if term:
        if not sums.mass[v][j]:
            sums.position[v][sums.size[v]] = j
            sums.size[v] += 1
        sums.value[v][j] += term
        sums.mass[v][j] += abs(term)


def add_constant(sums: Sums, v: int, term: float) -> None:
    sums.constant[v] += term
    sums.constant_mass[v] += abs(term)
    sums.terms[v] += 1


def add_row(matrix: Matrix, lp: Lp, sums: Sums, v: int, i: int, multiplier: float) -> None:
    for k in range(matrix.row_start[i], matrix.row_start[i + 1]):
        add(sums, v, matrix.row_column[k], multiplier * matrix.row_entry[k])
    lp.counters[WORK] += 2 * (matrix.row_start[i + 1] - matrix.row_start[i])


def side_of(matrix: Matrix, lp: Lp, i: int, sign: float) -> float:
    """The side of row `i` that a weight of this sign cites."""
    return -float(lp.upper[matrix.n + i] if sign > 0 else lp.lower[matrix.n + i])


def take_row(matrix: Matrix, lp: Lp, sums: Sums, v: int, i: int, weight: float) -> None:
    """Take the exact row, times a whole weight, from the residual, and credit its side."""
    add_row(matrix, lp, sums, v, i, -weight * matrix.unit[i])
    add_constant(sums, v, weight * matrix.unit[i] * side_of(matrix, lp, i, weight))


def error_of(sums: Sums, v: int, j: int) -> float:
    mass = sums.mass[v][j]
    return 0.0 if mass < _EXACT_BELOW else float(mass * EPSILON * (sums.terms[v] + 4))


def least(lp: Lp, sums: Sums, v: int) -> float:
    """Strictly less than the constant plus the residual's least value in the box, unless both are 0."""
    total, mass = sums.constant[v], sums.constant_mass[v]
    for k in range(sums.size[v]):
        j = sums.position[v][k]
        value, error = sums.value[v][j], error_of(sums, v, j)
        if value or error:
            bound = lp.lower[j] if value > 0 else lp.upper[j]
            reach = abs(bound) if abs(value) > error else max(abs(lp.lower[j]), abs(lp.upper[j]))
            if not reach < math.inf:
                return -math.inf
            total += value * bound - (error if abs(value) > error else 3 * error) * reach
            mass += (abs(value) + error) * reach
    lp.counters[WORK] += 4 * sums.size[v]
    total -= mass * EPSILON * (sums.size[v] + sums.terms[v] + 8)
    return float(total) if math.isfinite(total) else -math.inf


def power_above(value: float) -> float:
    """The least power of two, from 1 on, that is at least `value`."""
    power = 1.0
    while power * 1024 < value:
        power *= 1024
    while power < value:
        power *= 2
    return power

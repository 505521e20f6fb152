"""BKZ: each vector in turn becomes the shortest that its block allows, with LLL in between.

Every change is a swap of neighbours or adds a multiple of an earlier vector, so the basis stays one.
"""

import math

import numpy as np

from iipref.compiling.arrays import Floats
from iipref.lattice.kernel.finding.loop.data import FOUND, WORK, Ball, Basis
from iipref.lattice.kernel.finding.loop.enumeration import start, walk

_WORTH_A_CHANGE = 0.98  # LLL's δ. Nearer to 1, the basis is a little better, and takes longer.
# A block's walk is pruned linearly, with this share of the radius to spare. More finds little more.
_SPARE = 0.15
# Rounding errors could keep a loop going, and a tour must stay short enough for the time limit.
_MOST_SWAPS, _MOST_BLOCK_WORK = 200_000, 300_000


def reduce_blocks(basis: Basis, ball: Ball, block: int) -> int:
    """One tour. Returns how many vectors it replaced."""
    replaced = 0
    for first in range(basis.size - 1):
        last = min(first + block, basis.size)
        lll(basis, ball, max(first - 1, 0), last)
        if _find_shorter(basis, ball, first, last):
            _insert(basis, ball, first, last)
            replaced += 1
    lll(basis, ball, 0, basis.size)
    return replaced


def _find_shorter(basis: Basis, ball: Ball, first: int, last: int) -> bool:
    for k in range(first, last):
        ball.centres[k][last] = 0.0
    ball.distances[last] = 0.0
    start(basis, ball, first, last)
    radius, is_found = ball.norms[first], False
    work_limit = ball.counters[WORK] + _MOST_BLOCK_WORK
    while True:
        for k in range(first, last):
            ball.bounds[k] = _WORTH_A_CHANGE * radius * min((last - k) / (last - first) + _SPARE, 1.0)
        if walk(ball, first, last, work_limit) != FOUND:
            return is_found
        if ball.found[last] > 0:
            radius, is_found = ball.found[last], True
            for k in range(first, last):
                ball.shortest[k] = ball.found[k]


def _insert(basis: Basis, ball: Ball, first: int, last: int) -> None:
    """Euclid's algorithm on neighbouring coefficients moves the shortest vector to the front."""
    x, k = ball.shortest, last - 1
    while k > first:
        if x[k] == 0:
            k -= 1
            continue
        multiple = np.rint(x[k - 1] / x[k])
        _add(basis, k, k - 1, multiple)
        _swap(basis, k)
        x[k - 1], x[k] = x[k], x[k - 1] - multiple * x[k]
        ball.counters[WORK] += basis.size // 8


def lll(basis: Basis, ball: Ball, k: int, last: int) -> int:
    """The vectors before k must be reduced already. Returns the number of swaps."""
    vectors, swaps = basis.vectors, 0
    while k < last and swaps < _MOST_SWAPS:
        j = k - 1
        while j >= 0:
            if 2 * abs(vectors[k][j]) > abs(vectors[j][j]):
                _add(basis, k, j, -np.rint(vectors[k][j] / vectors[j][j]))
            j -= 1
        ball.counters[WORK] += basis.size // 4
        if k and vectors[k][k] ** 2 + vectors[k][k - 1] ** 2 < _WORTH_A_CHANGE * vectors[k - 1][k - 1] ** 2:
            _swap(basis, k)
            swaps += 1
            k -= 1
        else:
            k += 1
    return swaps


def _add(basis: Basis, k: int, j: int, multiple: float) -> None:
    target, source = basis.vectors[k], basis.vectors[j]
    for i in range(j + 1):
        target[i] += multiple * source[i]
    target, source = basis.transform[k], basis.transform[j]
    for i in range(basis.width):
        target[i] += multiple * source[i]
    target, source = basis.duals[j], basis.duals[k]
    for i in range(basis.width):
        target[i] -= multiple * source[i]


def _swap(basis: Basis, k: int) -> None:
    """Exchange vectors k - 1 and k, and turn the frame so that the matrix is triangular again."""
    vectors = basis.vectors
    _exchange(vectors[k - 1], vectors[k], k + 1)
    _exchange(basis.transform[k - 1], basis.transform[k], basis.width)
    _exchange(basis.duals[k - 1], basis.duals[k], basis.width)
    cosine, sine = vectors[k - 1][k - 1], vectors[k - 1][k]
    length = math.sqrt(abs(cosine * cosine + sine * sine))  # `abs` spares a call to the C library
    cosine, sine = cosine / length, sine / length
    for i in range(k - 1, basis.size):
        row = vectors[i]
        row[k - 1], row[k] = cosine * row[k - 1] + sine * row[k], cosine * row[k] - sine * row[k - 1]
    vectors[k - 1][k] = 0.0


def _exchange(first: Floats, second: Floats, length: int) -> None:
    for i in range(length):
        first[i], second[i] = second[i], first[i]

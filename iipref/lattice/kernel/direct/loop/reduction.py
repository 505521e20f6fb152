"""Lattice reduction in floats, on a basis that stays exact.

Each pass takes its Gram-Schmidt frame afresh from the exact rows, so it mends the rounding errors of the
last.
"""

import math

from iipref.compiling.arrays import Floats, Ints
from iipref.lattice.kernel.direct.loop.data import FAILED, Program
from iipref.lattice.kernel.finding.loop.data import Ball, Basis
from iipref.lattice.kernel.finding.loop.reduction import lll, reduce_blocks

EQUATION_WEIGHT = 2.0**12  # enough to put the moves that change an equation last
_LIGHT = 2.0**-26  # The weight of x beside the lightest row: the moves that change no row then come first.
# Larger numbers would fail at a later step, and this one is the cheapest.
_LARGEST_ENTRY, _LARGEST_SIDE = 2.0**40, 2.0**50
_MOST_PASSES = 8  # Two or three do, unless rounding errors keep them going.
# From this dimension on, block reduction saves more nodes than it costs.
_BLOCKS_FROM, _BLOCK, _TOURS = 12, 12, 2


def begin(program: Program, basis: Basis, ball: Ball) -> int:
    """Reduce by the widths alone, and drop the moves that change no row. Returns how many are left."""
    n, lightest, place = program.n, 1.0, program.row_count
    for i in range(program.row_count):
        largest = 1.0
        for j in range(n):
            program.given[i][j] = 0
        for _ in range(program.pairs[i]):
            program.given[i][program.pairs[place]] = entry = program.pairs[place + 1]
            largest, place = max(largest, abs(float(entry))), place + 2
        low, high = program.sides[0][i], program.sides[1][i]
        too_far = _LARGEST_SIDE < abs(low) < math.inf or _LARGEST_SIDE < abs(high) < math.inf
        if largest > _LARGEST_ENTRY or too_far or low > high:
            return FAILED
        width = high - low if high - low < math.inf else largest
        program.weights[i] = 1 / width if width else EQUATION_WEIGHT
        lightest = min(lightest, program.weights[i])
    for k in range(n):
        program.origin[k] = 0
        for j in range(n):
            basis.transform[k][j] = basis.duals[k][j] = 1.0 if j == k else 0.0
    _reduce(program, basis, ball, _LIGHT * lightest)
    idle = 0
    while idle < n and _is_idle(program, idle):
        idle += 1
    for k in range(n - idle):
        for j in range(n):
            basis.transform[k][j], basis.duals[k][j] = basis.transform[k + idle][j], basis.duals[k + idle][j]
        for i in range(program.row_count):
            program.images[k][i] = program.images[k + idle][i]
    return n - idle if idle < n else FAILED


def reduce_again(program: Program, basis: Basis, ball: Ball) -> int:
    """Follow the weights, once they have changed."""
    _reduce(program, basis, ball, 0.0)
    if basis.size >= _BLOCKS_FROM:
        for _ in range(_TOURS):
            if not reduce_blocks(basis, ball, _BLOCK):
                break
        _take_images(program, basis)
    return 0


def _reduce(program: Program, basis: Basis, ball: Ball, weight_of_x: float) -> None:
    _take_images(program, basis)
    for _ in range(_MOST_PASSES):
        _orthogonalise(program, basis, ball.steps, weight_of_x)
        swaps = lll(basis, ball, 0, basis.size)
        _take_images(program, basis)
        if not swaps:
            break


def _take_images(program: Program, basis: Basis) -> None:
    """A product may pass 64 bits, and the sum is still right if it does not. `hand_over` makes sure."""
    vector = program.shift
    for k in range(basis.size):
        for j in range(program.n):
            vector[j] = whole(basis.transform[k][j])
        for i in range(program.row_count):
            program.images[k][i] = dot(program.given[i], vector, program.n)


def _orthogonalise(program: Program, basis: Basis, shares: Floats, weight_of_x: float) -> None:
    rows = program.row_count - (program.sides[0][program.row_count - 1] == -math.inf)  # the gain, if cut off
    length = rows + (program.n if weight_of_x else 0)
    for k in range(basis.size):
        vector = program.orthogonal[k]
        for i in range(rows):
            vector[i] = program.images[k][i] * program.weights[i]
        for i in range(rows, length):
            vector[i] = basis.transform[k][i - rows] * weight_of_x
    for k in range(basis.size):
        unit, square = program.orthogonal[k], 1e-200
        for i in range(length):
            square += unit[i] * unit[i]
        basis.vectors[k][k] = norm = math.sqrt(abs(square))
        for later in range(k + 1, basis.size):
            vector, product = program.orthogonal[later], 0.0
            for i in range(length):
                product += unit[i] * vector[i]
            basis.vectors[later][k], basis.vectors[k][later] = product / norm, 0.0
            shares[later] = product / square
        for later in range(k + 1, basis.size):
            vector, share = program.orthogonal[later], shares[later]
            for i in range(length):
                vector[i] -= share * unit[i]


def _is_idle(program: Program, k: int) -> bool:
    moved = 0
    for i in range(program.row_count):
        moved += program.images[k][i] != 0
    return not moved


def whole(value: float) -> int:
    """A whole float as an int. One that is out of range, or not a number, becomes 0."""
    return int(value) if abs(value) < 2.0**62 else 0


def dot(first: Ints, second: Ints, length: int) -> int:
    total = 0
    for j in range(length):
        total += first[j] * second[j]
    return total

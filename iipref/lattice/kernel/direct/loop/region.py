"""What the LP shows of the region: the range of the gain, a first cutoff, and each row's extent."""

import math

import numpy as np

from iipref.lattice.kernel.direct.loop.data import (
    BOTTOM,
    CORNER_DETERMINANT,
    DETERMINANT,
    FAILED,
    TOP,
    Program,
)
from iipref.lattice.kernel.direct.loop.primal_simplex import find_vertex, maximise
from iipref.lattice.kernel.direct.loop.reduction import dot, whole
from iipref.lattice.kernel.finding.loop.data import Basis
from iipref.lattice.kernel.loop.data import Tableaus

_LARGEST_GAIN = 2.0**50  # so that a double holds each cutoff exactly
_FREE_CHOICES = 1000.0  # supposed of a row with one side, if it costs nothing
_HALVINGS = 14  # of the tilt's range, which leaves the gap right to about a percent


def relax(program: Program, basis: Basis, stack: Tableaus) -> int:
    """Note the range of the gain and the corner at its optimum, and move the origin there."""
    size, gain, notes = basis.size, program.row_count - 1, program.notes
    notes[TOP] = math.inf
    if not find_vertex(program, stack, size):
        return FAILED
    at_origin, weight = dot(program.given[gain], program.origin, program.n), program.weights[gain]
    notes[BOTTOM] = at_origin - maximise(program, stack, size + gain, -1.0) / weight
    notes[TOP] = at_origin + maximise(program, stack, size + gain, 1.0) / weight
    if not abs(notes[TOP]) + abs(notes[BOTTOM]) < _LARGEST_GAIN:
        return FAILED
    notes[CORNER_DETERMINANT] = notes[DETERMINANT]
    for c in range(size):
        i = stack.nonbasic[0][c] - size
        notes[CORNER_DETERMINANT] /= program.weights[i]
        program.costs[c] = abs(stack.columns[0][c][gain + 1]) * program.weights[i] / weight
        program.choices[c] = program.sides[1][i] - program.sides[0][i] + 1
    for r in range(program.row_count):
        if stack.basic[0][r] < size:
            move_origin(program, basis, stack.basic[0][r], np.rint(stack.values[0][r]))
    return 0


def move_origin(program: Program, basis: Basis, k: int, steps: float) -> None:
    for j in range(program.n):
        program.origin[j] += whole(steps) * whole(basis.transform[k][j])


def guess_gap(program: Program, basis: Basis, points: float) -> int:
    """The loss of gain within which to expect that many points, or -1 if it takes most of the region.

    This is the estimate of `lattice.corner`, for numbers that need no logarithms.
    """
    spread = program.notes[TOP] - program.notes[BOTTOM] + 1
    low, high, gap = 0.5 / spread, 8.0 * basis.size, spread
    for _ in range(_HALVINGS):
        tilt, count, loss, variance = math.sqrt(abs(low * high)), 1.0, 0.0, 0.0
        for c in range(basis.size):
            choices = program.choices[c]
            if program.costs[c] * spread * tilt < 1e-9 * spread or choices == 1:
                count *= choices if choices < math.inf else _FREE_CHOICES
                continue
            one, past = tilt * program.costs[c], min(tilt * program.costs[c] * choices, 50.0)
            one = min(one, past)
            mean_one, mean_past = one / _expm1(one), past / _expm1(past)
            count *= (one + mean_one) / one * past / (past + mean_past)
            loss += mean_one - mean_past
            variance += mean_one * (mean_one + one) - mean_past * (mean_past + past)
        count *= (1 + _expm1(abs(loss))) / math.sqrt(abs(1 + 2 * math.pi * variance))
        if count < points * program.notes[CORNER_DETERMINANT]:
            high = tilt
        else:
            low, gap = tilt, abs(loss) / tilt
    return int(gap) if gap < spread else -1


def _expm1(x: float) -> float:
    """`math.expm1`, closely enough, with no call to the C library."""
    small = x / 256
    grown = small * (1 + small / 2)
    for _ in range(8):
        grown *= 2 + grown
    return grown


def weigh(program: Program, basis: Basis, stack: Tableaus) -> int:
    """Give each row the inverse of its extent under the cutoff. The LP's own weights change last."""
    size, extents = basis.size, program.box
    if not find_vertex(program, stack, size):
        return FAILED
    for i in range(program.row_count):
        extents[i] = program.sides[1][i] - program.sides[0][i]
        if extents[i] > 1:  # The sides of a 0/1 variable say all that is worth knowing.
            most = maximise(program, stack, size + i, 1.0) + maximise(program, stack, size + i, -1.0)
            extents[i] = max(most / program.weights[i], 0.5)
        if not extents[i] < math.inf:
            return FAILED
    for i in range(program.row_count):
        if extents[i]:
            program.weights[i] = 1 / extents[i]
    return 0

"""A round as the compiled search needs it: exact rows in the coordinates, and a box with its proof."""

import math

import numpy as np

from iipref.lattice.kernel.direct.loop.climbing import climb
from iipref.lattice.kernel.direct.loop.data import BEST, FAILED, Program
from iipref.lattice.kernel.direct.loop.primal_simplex import find_vertex, maximise
from iipref.lattice.kernel.direct.loop.reduction import dot, whole
from iipref.lattice.kernel.direct.loop.region import move_origin
from iipref.lattice.kernel.finding.loop.data import Basis
from iipref.lattice.kernel.loop.data import CLOSED, COUNTERS, LEVEL, NODES_OUT, Model, Tableaus, Walk
from iipref.lattice.kernel.loop.leaves import write_sum
from iipref.lattice.kernel.loop.search import PLACE
from iipref.lattice.kernel.loop.setting_up import measure_rows

# The room left in a side for the errors of its leaf: some always, and a share of the coordinate's range.
_MARGIN, _MARGIN_SHARE = 0.03, 1e-4
# Past these, a leaf's weights would have too few bits, and a double would round a sum.
_WIDEST_BOX, _LARGEST_SUM = 2.0**24, 2.0**52


def hand_over(program: Program, basis: Basis, stack: Tableaus, model: Model, walk: Walk) -> int:
    """Fill the model, and write the plain leaves of its box. Returns how many coordinates are free.

    The tree's directions are the coordinates, and then the rows.
    """
    size, box = basis.size, program.box
    if not (find_vertex(program, stack, size) and _find_box(program, basis, stack)):
        return FAILED
    if not _state_rows(program, basis, model):
        return FAILED
    for place in range(COUNTERS):
        walk.counters[place] = 0
    for i in range(program.row_count):
        walk.citations[i][0] = walk.citations[i][1] = walk.citations[i][2] = 0
        model.row_slots[i] = 2 * (size + i)
    for k in range(size):
        model.coordinate_slots[k] = 2 * k
        model.lower[k], model.upper[k] = -box[2 * k + 1] - 1, box[2 * k] + 1
    measure_rows(model)
    for slot in range(2 * size):
        if not _prove_side(program, model, walk, slot):
            return FAILED
    free = 1
    for k in range(size):
        model.lower[k], model.upper[k] = -box[2 * k + 1], box[2 * k]
        free = k + 1 if model.lower[k] < model.upper[k] else free
    walk.counters[LEVEL] = -1
    return free


def _find_box(program: Program, basis: Basis, stack: Tableaus) -> bool:
    """Bound each coordinate by the LP, and move the origin to the middle."""
    size, box = basis.size, program.box
    for slot in range(2 * size):
        box[slot] = maximise(program, stack, slot // 2, -1.0 if slot % 2 else 1.0)
        for c in range(size):
            i = stack.nonbasic[0][c] - size
            program.box_rows[slot][c] = i
            program.box_multipliers[slot][c] = stack.columns[0][c][program.row_count] * program.weights[i]
    for k in range(size):
        width = box[2 * k] + box[2 * k + 1]
        if not abs(width) < _WIDEST_BOX:
            return False
        margin = _MARGIN + _MARGIN_SHARE * width
        low = -np.floor(box[2 * k + 1] + margin)
        high = max(np.floor(box[2 * k] + margin), low)  # If they cross, the search refutes what is left.
        middle = np.floor((low + high) / 2)
        box[2 * k], box[2 * k + 1] = high - middle, middle - low
        move_origin(program, basis, k, middle)
    return True


def _state_rows(program: Program, basis: Basis, model: Model) -> bool:
    """False unless the rows are exactly those sums of the coordinates, with no number too long to be sure."""
    size, n, longest = basis.size, program.n, 0.0
    duals, sums = basis.duals, program.orthogonal[0]
    for k in range(size):
        program.shift[k] = 0
        for j in range(n):
            program.shift[k] += whole(duals[k][j]) * program.origin[j]
            longest = max(longest, abs(duals[k][j]))
    for i in range(program.row_count):
        mass, farthest = 0.0, 0.0
        for j in range(n):
            sums[j] = program.given[i][j]
        for k in range(size):
            model.rows[i][k] = program.images[k][i]
            entry, dual = float(model.rows[i][k]), duals[k]
            mass, farthest = mass + abs(entry), farthest + abs(entry * program.shift[k])
            for j in range(n):
                sums[j] -= entry * dual[j]
        error = 0.0
        for j in range(n):
            error += abs(sums[j])
        if not (error == 0 and max(mass, 1.0) * longest < _LARGEST_SUM and farthest < _LARGEST_SUM):
            return False
        at_origin = dot(model.rows[i], program.shift, size)
        model.sides[0][i], model.sides[1][i] = (
            program.sides[0][i] - at_origin,
            program.sides[1][i] - at_origin,
        )
        model.extents[i] = 1 / program.weights[i] if program.sides[0][i] < program.sides[1][i] else 0.0
    return True


def _prove_side(program: Program, model: Model, walk: Walk, slot: int) -> bool:
    """The model's bounds are 1 wider than the box. The leaf refutes their face at this slot."""
    k, count = slot // 2, 0
    for c in range(model.coordinates):
        i, multiplier = program.box_rows[slot][c], program.box_multipliers[slot][c]
        if multiplier and math.isfinite(model.sides[int(multiplier > 0)][i]):
            walk.used_rows[count], walk.multipliers[count] = i, multiplier
            count += 1
    low, high = model.lower[k], model.upper[k]
    model.lower[k] = model.upper[k] = low if slot % 2 else high
    is_proved = write_sum(model, walk, count, k) and (walk.residual[k] < 0) == (slot % 2 == 1)
    model.lower[k], model.upper[k] = low, high
    return is_proved


def close_stuck_node(model: Model, walk: Walk) -> int:
    """Close the node by one row that its box misses by less than the LP's tolerance."""
    for place in range(2 * model.row_count):
        i, is_lower = place // 2, place % 2
        walk.used_rows[0], walk.multipliers[0] = i, 1.0 - 2 * is_lower
        if math.isfinite(model.sides[1 - is_lower][i]) and write_sum(model, walk, 1, -1):
            walk.counters[CLOSED] = 1
            return 0
    return FAILED


def take_point(program: Program, basis: Basis, model: Model, walk: Walk) -> int:
    """Climb from the point at which the search has stopped, and raise the cutoff. 0 if it breaks a row."""
    y, values, gain = walk.point, program.values, model.row_count - 1
    for k in range(model.free):
        y[k] = walk.refused[k] = np.rint(y[k])
        if not model.lower[k] <= y[k] <= model.upper[k]:
            return FAILED
    for i in range(model.row_count):
        values[i] = 0.0
        for k in range(model.free):
            values[i] += model.rows[i][k] * y[k]
        if not model.sides[0][i] <= values[i] <= model.sides[1][i]:
            return 0
    climb(program, model, y)
    model.sides[0][gain] = values[gain] + 1
    program.notes[BEST] = values[gain] + dot(model.rows[gain], program.shift, model.coordinates)
    for j in range(program.n):
        program.best[j] = program.origin[j]
        for k in range(model.free):
            program.best[j] += whole(y[k]) * whole(basis.transform[k][j])
    return 1


def state_plain_nodes(program: Program, basis: Basis, walk: Walk) -> int:
    """Measure the box and the splits from x = 0, as the tree does. Returns how many nodes there are."""
    size, count = basis.size, walk.counters[NODES_OUT]
    for k in range(size):
        program.stated[2 * k] = whole(program.box[2 * k]) + program.shift[k]
        program.stated[2 * k + 1] = whole(program.box[2 * k + 1]) - program.shift[k]
        for j in range(program.n):
            program.stated[2 * size + k * program.n + j] = whole(basis.duals[k][j])
    for place in range(count):
        slot = walk.slots[place]
        if slot >= 0:
            walk.values[place] += program.shift[slot // 2] * (1 - 2 * (slot % 2))
    for level in range(walk.counters[LEVEL]):  # Dense leaves may follow, in a batch of their own.
        walk.path[level][PLACE] = -1
    walk.counters[NODES_OUT] = 0
    return int(count)

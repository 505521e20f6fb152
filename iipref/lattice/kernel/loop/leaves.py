"""From a row of the float tableau to an exact leaf.

The row's multipliers are rounded to integers. What the exact rows then leave on each coordinate is
cancelled with that coordinate's bound, so no rational solve is needed.
"""

import math

from iipref.lattice.kernel.loop.data import MOST_DENSE_TERM, NODES_OUT, TERMS_OUT, Model, Tableaus, Walk
from iipref.proof.checker.certificate import LEAF

# Short multipliers make a short proof and a quick check, so longer ones are only a second try.
_FIRST_PRECISION, _MORE_PRECISION, _QUICKENING = 2.0**12, 2.0, 1.1
_INT64_ROOM = 2.0**61
_ROUNDING = 2.0**-52


def write_leaf(model: Model, stack: Tableaus, t: int, r: int, walk: Walk) -> bool:
    """Close the node by the row `r` that cannot be met. False if that does not hold exactly."""
    first_row, live = model.free + 1, stack.live[t]
    sign = 1.0 if stack.values[t][r] < model.lower[stack.basic[t][r]] else -1.0
    count = 0
    for c in range(live + 1):
        i = (stack.nonbasic[t][c] if c < live else stack.basic[t][r]) - first_row
        multiplier = sign * (stack.columns[t][c][r] if c < live else -1.0)
        is_row = 0 <= i < model.row_count
        if is_row and abs(multiplier) > 1e-13 and math.isfinite(model.sides[int(multiplier > 0)][i]):
            walk.used_rows[count], walk.multipliers[count] = i, multiplier * model.scale[i]
            count += 1
    return write_sum(model, walk, count, -1)


def write_sum(model: Model, walk: Walk, count: int, own: int) -> bool:
    """Write a leaf of the first `count` multipliers, rounded so as to refute the box. False if none does.

    For a leaf that proves a side of the box, the residual on the coordinate `own` must outweigh the others.
    """
    mass, largest = 0.0, 0.0
    for k in range(count):
        mass += abs(walk.multipliers[k]) * model.largest[walk.used_rows[k]]
        largest = max(largest, model.largest[walk.used_rows[k]])
    if not 0 < mass < math.inf:
        return False
    budget, step = _FIRST_PRECISION * largest, _MORE_PRECISION
    while not _is_absurd(model, walk, count, budget / mass, own):
        if budget == _INT64_ROOM:
            return False
        budget, step = min(budget * step, _INT64_ROOM), step * _QUICKENING
    start = walk.counters[TERMS_OUT]
    if not walk.is_dense:
        _write_plain(model, walk, count)
    elif not _write_dense(model, walk, count):
        return False
    write_node(walk, LEAF, walk.counters[TERMS_OUT] - start)
    return True


def _is_absurd(model: Model, walk: Walk, count: int, factor: float, own: int) -> bool:
    residual, total, size, norm = walk.residual, 0.0, 0.0, 0.0
    for j in range(model.coordinates):
        residual[j] = 0
    for k in range(count):
        i = walk.used_rows[k]
        # Each is kept, as the compiler may round the same product differently in another place.
        walk.rounded[k] = weight = round(walk.multipliers[k] * factor) if model.largest[i] else 0
        if weight:
            term, row = weight * model.sides[int(weight > 0)][i], model.rows[i]
            total, size = total + term, size + abs(term)
            for j in range(model.coordinates):
                residual[j] += weight * row[j]
    for j in range(model.free):
        term = -residual[j] * (model.lower[j] if residual[j] > 0 else model.upper[j])
        total, size, norm = total + term, size + abs(term), norm + abs(residual[j])
    is_dominant = own < 0 or 1.9 * abs(residual[own]) > norm
    return bool(is_dominant and total < -size * _ROUNDING * (count + model.free + 4))


def _write_plain(model: Model, walk: Walk, count: int) -> None:
    end = walk.counters[TERMS_OUT]
    for k in range(count):
        weight = walk.rounded[k]
        if weight:
            walk.cited[end] = model.row_slots[walk.used_rows[k]] + (weight < 0)
            walk.weights[end] = abs(weight)
            end += 1
    for j in range(model.coordinates):
        if walk.residual[j]:
            walk.cited[end] = model.coordinate_slots[j] + (walk.residual[j] > 0)
            walk.weights[end] = abs(walk.residual[j])
            end += 1
    walk.counters[TERMS_OUT] = end


def _write_dense(model: Model, walk: Walk, count: int) -> bool:
    start = walk.counters[TERMS_OUT]
    for i in range(model.row_count):
        walk.weights[start + i] = 0
    for k in range(count):
        i, weight = walk.used_rows[k], walk.rounded[k]
        if weight:
            is_lower, side = int(weight < 0), model.sides[int(weight > 0)][i]
            if abs(side) > model.magnitude[i] + 2 or abs(weight) * model.magnitude[i] > MOST_DENSE_TERM:
                return False
            walk.weights[start + i] = weight
            walk.citations[i][is_lower] = -side if is_lower else side
            walk.citations[i][2] = max(walk.citations[i][2], abs(weight))
    walk.counters[TERMS_OUT] = start + model.row_count
    return True


def write_node(walk: Walk, slot: int, value: int) -> None:
    position = walk.counters[NODES_OUT]
    walk.slots[position], walk.values[position] = slot, value
    walk.counters[NODES_OUT] = position + 1

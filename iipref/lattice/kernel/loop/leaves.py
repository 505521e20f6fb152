"""From a row of the float tableau to an exact leaf.

The row's multipliers are rounded to integers. What the exact rows then leave on each coordinate is
cancelled with that coordinate's bound, so no rational solve is needed.
"""

import math

from iipref.lattice.kernel.loop.data import NODES_OUT, TERMS_OUT, Model, Tableaus, Walk
from iipref.proof.checker.certificate import LEAF

# Short multipliers make a short proof and a quick check, so longer ones are only a second try.
_FIRST_PRECISION, _MORE_PRECISION = 2.0**13, 2.0**4
_INT64_ROOM = 2.0**61
_ROUNDING = 2.0**-52


def write_leaf(model: Model, stack: Tableaus, t: int, r: int, walk: Walk) -> bool:
    """Close the node by the row `r` that cannot be met. False if that does not hold exactly."""
    first_row, live = model.free + 1, stack.live[t]
    sign = 1.0 if stack.values[t][r] < model.lower[stack.basic[t][r]] else -1.0
    count, mass, largest = 0, 0.0, 0.0
    for c in range(live + 1):
        i = (stack.nonbasic[t][c] if c < live else stack.basic[t][r]) - first_row
        multiplier = sign * (stack.columns[t][c][r] if c < live else -1.0)
        if i >= 0 and abs(multiplier) > 1e-13 and math.isfinite(model.sides[int(multiplier > 0)][i]):
            walk.used_rows[count], walk.multipliers[count] = i, multiplier * model.scale[i]
            mass += abs(walk.multipliers[count]) * model.largest[i]
            largest = max(largest, model.largest[i])
            count += 1
    if not 0 < mass < math.inf:
        return False
    budget = _FIRST_PRECISION * largest
    while not _try_leaf(model, walk, count, budget / mass):
        if budget == _INT64_ROOM:
            return False
        budget = min(budget * _MORE_PRECISION, _INT64_ROOM)
    return True


def _try_leaf(model: Model, walk: Walk, count: int, factor: float) -> bool:
    residual, start = walk.residual, walk.counters[TERMS_OUT]
    end, total, size = start, 0.0, 0.0
    for j in range(model.coordinates):
        residual[j] = 0
    for k in range(count):
        i = walk.used_rows[k]
        weight = round(walk.multipliers[k] * factor) if model.largest[i] else 0
        if weight:
            term = weight * model.sides[int(weight > 0)][i]
            total, size = total + term, size + abs(term)
            walk.cited[end], walk.weights[end] = model.row_slots[i] + (weight < 0), abs(weight)
            end += 1
            row = model.rows[i]
            for j in range(model.coordinates):
                residual[j] += weight * row[j]
    for j in range(model.coordinates):
        if residual[j]:
            if j < model.free:
                term = -residual[j] * (model.lower[j] if residual[j] > 0 else model.upper[j])
                total, size = total + term, size + abs(term)
            walk.cited[end] = model.coordinate_slots[j] + (residual[j] > 0)
            walk.weights[end] = abs(residual[j])
            end += 1
    if not total < -size * _ROUNDING * (end - start + 4):
        return False
    walk.counters[TERMS_OUT] = end
    write_node(walk, LEAF, end - start)
    return True


def write_node(walk: Walk, slot: int, value: int) -> None:
    position = walk.counters[NODES_OUT]
    walk.slots[position], walk.values[position] = slot, value
    walk.counters[NODES_OUT] = position + 1

"""From the exact rows to the first tableau.

In the original variables, the LP maximises the gain. In reduced coordinates the cutoff is just one more
row, and the LP maximises the depth inside all rows: a central point shows better where a node is thin.
"""

import math

from iipref.lattice.kernel.loop.data import LEVEL, Model, Tableaus, Walk
from iipref.lattice.kernel.loop.dual_simplex import copy_tableau

# Tiny unequal costs break the ties on which a dual simplex stalls. Larger ones would lead it astray.
_NOISE_ON_DEPTH, _NOISE_ON_GAIN = 1e-7, 0.01
_GOLDEN = 0.6180339887
_DEEPEST = 0.5  # from both sides of a row at once


def measure_rows(model: Model) -> None:
    """Find how large each row's entries are, and its values within the box."""
    for i in range(model.row_count):
        row, largest, magnitude = model.rows[i], 0.0, 1.0
        for j in range(model.coordinates):
            size = float(abs(row[j]))
            largest = max(largest, size)
            magnitude += size * (max(-model.lower[j], model.upper[j], 1.0) if j < model.free else 1.0)
        model.largest[i], model.magnitude[i] = largest, magnitude


def set_up(model: Model, stack: Tableaus, walk: Walk) -> None:
    """Scale the rows, fill tableaus 0 and 1, and start the walk. The box must be in the model's bounds."""
    measure_rows(model)
    free, objective, first = model.free, model.watched + 1, stack.columns[0]
    central = model.watched == model.row_count
    spread = 1.0
    for c in range(free + 1):
        for r in range(stack.height):
            first[c][r] = 0.0
        if c == free:
            model.lower[c], model.upper[c] = -1.0 if central else 0.0, _DEEPEST if central else 0.0
        model.reach[c], model.push[c] = model.upper[c] - model.lower[c], 0.0
        spread += model.reach[c]
    for i in range(model.row_count):
        _load_row(model, stack, i, central)
    if central:
        depth = free + 1 + model.watched
        model.lower[depth], model.upper[depth], model.push[depth] = 0.0, math.inf, 0.0
        first[free][model.watched] = first[free][objective] = 1.0
    for c in range(free):
        turn = (c + 1) * _GOLDEN
        noise, cost = (1 + turn - math.floor(turn)) / spread, first[c][model.watched]
        if central:
            first[c][objective] = noise * _NOISE_ON_DEPTH
        else:
            noise *= _NOISE_ON_GAIN * model.scale[model.watched]
            first[c][objective] = cost + (noise if cost > 0 else -noise)
        walk.refused[c] = math.inf
    for r in range(stack.height):
        stack.values[0][r], stack.basic[0][r] = 0.0, free + 1 + r
    for c in range(free + 1):
        at = model.upper[c] if first[c][objective] > 0 else model.lower[c]
        stack.nonbasic[0][c], stack.at[0][c] = c, at
        for r in range(stack.height):
            stack.values[0][r] += at * first[c][r]
    stack.live[0], walk.counters[LEVEL] = free + 1, 0
    copy_tableau(stack, 0, 1)


def _load_row(model: Model, stack: Tableaus, i: int, central: bool) -> None:
    row, largest, reach = model.rows[i], 1.0, 0.0
    for j in range(model.free):
        largest = max(largest, float(abs(row[j])))
        reach = max(reach, abs(row[j]) * model.reach[j])
    is_pushed, variable = central and model.extents[i] > 0, model.free + 1 + i
    model.scale[i] = scale = 1 / (max(model.extents[i], 1.0) if is_pushed else largest)
    model.push[variable] = model.extents[i] * scale if is_pushed else 0.0
    model.reach[variable] = 1.0 if central else reach * scale
    model.lower[variable], model.upper[variable] = model.sides[0][i] * scale, model.sides[1][i] * scale
    for j in range(model.free):
        stack.columns[0][j][i] = row[j] * scale

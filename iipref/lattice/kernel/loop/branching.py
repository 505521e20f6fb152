"""Which coordinate to split: one along which the node is thin, and whose value is far from whole.

Each nonbasic variable can retreat until its other bound, or until the objective has lost all that it has
to spare. Taking the retreats as independent gives every coordinate a spread, from the tableau alone.
"""

import math

from iipref.lattice.kernel.loop.data import Model, Tableaus, Walk

_WHOLE = 1e-6  # A value so near an integer is tried as one. The exact rows then decide.
# About how many retreats share the spare. Trees hardly change between 1 and 10.
_SHARES = 3.0
# A reduced basis is thinnest along its last coordinates. Leaning to them saves a tenth of the nodes.
_LEAN = 4


def choose_split(model: Model, stack: Tableaus, t: int, walk: Walk) -> int:
    """A fractional coordinate, or -1 if there is none. Leaves the LP's point in `walk.point`."""
    point, variances = walk.point, stack.scores
    objective, lean = model.watched + 1, _LEAN if model.watched == model.row_count else 0
    spare = stack.values[t][objective - 1] - model.lower[stack.basic[t][objective - 1]]
    spare = min(max(spare, 1e-9), 1.0)
    for j in range(model.free):
        point[j] = model.lower[j]
    for r in range(stack.height):
        variances[r] = 1e-18
    columns, live, squares = stack.columns[t], stack.live[t], walk.multipliers
    for c in range(live):
        variable = stack.nonbasic[t][c]
        if variable < model.free:
            point[variable] = stack.at[t][c]
        width = min(model.upper[variable] - model.lower[variable], model.reach[variable])
        retreat = width * spare / (spare + _SHARES * width * abs(columns[c][objective]))
        squares[c] = retreat * retreat
    for c in range(live):
        column, square = columns[c], squares[c]
        for r in range(stack.height):
            variances[r] += square * column[r] * column[r]
    best, best_score = -1, -1.0
    for r in range(objective):
        j = stack.basic[t][r]
        if j < model.free:
            point[j] = stack.values[t][r]
            part = point[j] - math.floor(point[j])
            score = part * (1 - part) * (model.free + lean * j) / variances[r]
            if _WHOLE < part < 1 - _WHOLE and score > best_score:
                best, best_score = j, score
    return best


def is_refused(model: Model, walk: Walk) -> bool:
    distance = 0.0
    for j in range(model.free):
        distance += abs(walk.point[j] - walk.refused[j])
    return distance < 0.25


def isolating_split(model: Model, walk: Walk) -> int:
    """A coordinate along which to narrow in on the refused point, or -1 if nothing else is left."""
    for j in range(model.free):
        if model.lower[j] < model.upper[j]:
            walk.point[j] = min(walk.refused[j], model.upper[j] - 1)
            return j
    return -1

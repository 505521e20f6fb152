"""A primal simplex, which needs no bounds on the coordinates, and moves from one objective to the next.

It works on tableau 0. The objective is the row after the program's.
"""

import math

from iipref.lattice.kernel.direct.loop.data import DETERMINANT, TOP, Program
from iipref.lattice.kernel.direct.loop.reduction import dot
from iipref.lattice.kernel.loop.data import Tableaus
from iipref.lattice.kernel.loop.dual_simplex import TOLERANCE, move, pivot

_LEAST_PIVOT, _LEAST_COST = 1e-9, 1e-10  # the second beside the objective's largest entry
_STEPS_FOR_EACH_ROW = 6  # Only a run that stalls needs more, and the exact simplex then does better.


def find_vertex(program: Program, stack: Tableaus, size: int) -> bool:
    """Set the LP up on `size` coordinates, and move to a feasible vertex. False if there seems to be none."""
    _load(program, stack, size)
    columns, basic, values = stack.columns[0], stack.basic[0], stack.values[0]
    for k in range(size):
        c, r, largest = size - 1 - k, -1, _LEAST_PIVOT  # The last coordinates take the equations.
        for i in range(program.row_count - 1):
            if basic[i] >= size and abs(columns[c][i]) > largest:
                r, largest = i, abs(columns[c][i])
        if r < 0:
            return False
        low, high = program.lower[basic[r]], program.upper[basic[r]]
        _pivot(program, stack, r, c, low if values[r] - low < high - values[r] else high)
    for r in range(program.row_count):
        variable = basic[r]
        low, high = program.lower[variable], program.upper[variable]
        if not low - TOLERANCE <= values[r] <= high + TOLERANCE:
            # The row climbs to the side that it misses, which for the while is the only one that it has.
            sign, side = (1.0, low) if values[r] < low else (-1.0, -high)
            program.lower[variable] = -math.inf if sign > 0 else high
            program.upper[variable] = low if sign > 0 else math.inf
            if not side - TOLERANCE <= maximise(program, stack, variable, sign) < math.inf:
                return False
            program.lower[variable], program.upper[variable] = low, high
    return True


def maximise(program: Program, stack: Tableaus, variable: int, sign: float) -> float:
    """The greatest value of `sign * variable`. It is infinite if there is none, or the steps run out."""
    columns, nonbasic, at, objective = stack.columns[0], stack.nonbasic[0], stack.at[0], program.row_count
    _aim(program, stack, variable, sign)
    for _ in range(_STEPS_FOR_EACH_ROW * (program.row_count + 4)):
        entering, steepest, largest = -1, 0.0, 0.0
        for c in range(stack.live[0]):
            cost, low, high = columns[c][objective], program.lower[nonbasic[c]], program.upper[nonbasic[c]]
            rise = max(cost * (at[c] != high), -cost * (at[c] != low))
            entering += (c - entering) * (rise > steepest)
            steepest, largest = max(steepest, rise), max(largest, abs(cost) * (low != high))
        if steepest <= _LEAST_COST * largest:
            return float(stack.values[0][objective])
        if not (entering >= 0 and _advance(program, stack, entering)):
            break
    return math.inf


def _load(program: Program, stack: Tableaus, size: int) -> None:
    for r in range(stack.height):
        stack.values[0][r], stack.basic[0][r] = 0.0, size + r
    for c in range(size):
        stack.nonbasic[0][c], stack.at[0][c] = c, 0.0
        program.lower[c], program.upper[c] = -math.inf, math.inf
        for r in range(stack.height):
            stack.columns[0][c][r] = (
                program.images[c][r] * program.weights[r] if r < program.row_count else 0.0
            )
    for i in range(program.row_count):
        value, low = dot(program.given[i], program.origin, program.n), program.sides[0][i]
        if i == program.row_count - 1:  # A cutoff past the LP's bound still leaves something to enclose.
            low = min(low, program.notes[TOP] - 0.5)
        program.lower[size + i] = (low - value) * program.weights[i]
        program.upper[size + i] = (program.sides[1][i] - value) * program.weights[i]
    stack.live[0], program.notes[DETERMINANT] = size, 1.0


def _aim(program: Program, stack: Tableaus, variable: int, sign: float) -> None:
    columns, values, objective, row = stack.columns[0], stack.values[0], program.row_count, -1
    for r in range(objective):
        row += (r + 1) * (stack.basic[0][r] == variable)
    values[objective] = sign * values[row] if row >= 0 else 0.0
    for c in range(stack.live[0]):
        columns[c][objective] = sign * columns[c][row] if row >= 0 else 0.0
        if stack.nonbasic[0][c] == variable:
            columns[c][objective], values[objective] = sign, sign * stack.at[0][c]


def _advance(program: Program, stack: Tableaus, c: int) -> bool:
    """Move column `c` uphill until a side stops it. False if none does."""
    column, basic, values, own = stack.columns[0][c], stack.basic[0], stack.values[0], stack.nonbasic[0][c]
    way = math.copysign(1.0, column[program.row_count])
    end = program.upper[own] if way > 0 else program.lower[own]
    blocker, room, stop = -1, abs(end - stack.at[0][c]), end
    for r in range(program.row_count):
        rate = way * column[r]
        side = program.upper[basic[r]] if rate > 0 else program.lower[basic[r]]
        # A row that is past its side already is left for its own turn. The tolerance favours large pivots.
        slack = (side - values[r]) * math.copysign(1.0, rate) + TOLERANCE / 100
        if abs(rate) > _LEAST_PIVOT and -TOLERANCE <= slack < room * abs(rate):
            blocker, room, stop = r, slack / abs(rate), side
    if blocker >= 0:
        _pivot(program, stack, blocker, c, stop)
    elif room < math.inf:
        move(stack, 0, c, stop)
    return bool(room < math.inf)


def _pivot(program: Program, stack: Tableaus, r: int, c: int, side: float) -> None:
    program.notes[DETERMINANT] *= abs(stack.columns[0][c][r])
    pivot(stack, 0, r, c, side)

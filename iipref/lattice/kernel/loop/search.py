"""Depth-first branch and bound, which writes the proof's tree as it goes."""

import math

from iipref.compiling.arrays import Floats
from iipref.lattice.kernel.loop.branching import choose_split, is_refused, isolating_split
from iipref.lattice.kernel.loop.data import (
    BATCH_NODES,
    BATCH_TERMS,
    CLOSED,
    DONE,
    FOUND_POINT,
    LAST_DETOUR,
    LEVEL,
    NODES,
    NODES_OUT,
    PAUSED,
    PENDING,
    PIVOTS,
    RETRIED,
    STUCK,
    TERMS_OUT,
    TOO_DEEP,
    WORK,
    Model,
    Tableaus,
    Walk,
)
from iipref.lattice.kernel.loop.dual_simplex import (
    NARROWLY_CLOSED,
    OPTIMAL,
    UNFINISHED,
    copy_tableau,
    optimise,
)
from iipref.lattice.kernel.loop.leaves import write_leaf, write_node
from iipref.lattice.kernel.loop.setting_up import set_up

# The fields of a split: its coordinate, that one's bounds before, the floor of its value, whether the child
# now being searched is the upper one, whether the other still waits, and its place in this batch or -1.
COORDINATE, OLD_LOWER, OLD_UPPER, FLOOR, UPWARD, WAITING, PLACE, FIELDS = range(8)
_NODES_BETWEEN_DETOURS = 8  # Where all leaves are narrow, splits would not help.


def search(model: Model, stack: Tableaus, walk: Walk, work_limit: int, node_limit: int) -> int:
    """Search on from the current node, or from the next if `counters[CLOSED]` is set, and say why it stops.

    Tableau 0 is the initial one. The others keep the LP of each waiting child, as far as there is room.
    """
    counters, path = walk.counters, walk.path
    deepest, most_pivots = stack.size - 1, 20 * (model.coordinates + model.row_count)
    if counters[LEVEL] < 0:
        set_up(model, stack, walk)
    gain = model.row_count - 1  # The caller may have raised its side.
    model.lower[model.free + 1 + gain] = model.sides[0][gain] * model.scale[gain]
    while True:
        if counters[CLOSED]:
            if not _backtrack(model, walk):
                return DONE
            counters[CLOSED] = 0
            if counters[PENDING] + 1 >= deepest:  # its tableau was not kept
                copy_tableau(stack, 0, deepest)
        if counters[WORK] > work_limit or counters[NODES] >= node_limit or is_batch_full(walk):
            return PAUSED
        level, t = counters[LEVEL], min(counters[PENDING] + 1, deepest)
        status = optimise(model, stack, t, work_limit, counters)
        if status == UNFINISHED and counters[PIVOTS] < most_pivots:
            continue
        if status == NARROWLY_CLOSED:
            status = _split_or_close(model, walk)
        counters[CLOSED] = status >= 0 and write_leaf(model, stack, t, status, walk)
        counters[PIVOTS] = 0
        if not (status == OPTIMAL or counters[CLOSED] or counters[RETRIED]):
            counters[RETRIED] = 1
            copy_tableau(stack, 0, t)  # errors may have built up along the path
            continue
        counters[RETRIED] = 0
        counters[NODES] += 1
        if counters[CLOSED]:
            continue
        if status != OPTIMAL:
            return STUCK
        j = choose_split(model, stack, t, walk)
        if j < 0:
            if not is_refused(model, walk):
                return FOUND_POINT
            j = isolating_split(model, walk)
        if j < 0:
            return STUCK
        if level == walk.depth_limit:
            return TOO_DEEP
        split = path[level]
        split[COORDINATE], split[OLD_LOWER], split[OLD_UPPER] = j, model.lower[j], model.upper[j]
        floor = math.floor(walk.point[j])
        upward = walk.point[j] - floor > 0.5
        split[FLOOR], split[UPWARD], split[WAITING], split[PLACE] = floor, upward, 1, counters[NODES_OUT]
        _enter(model, split)
        side = -model.lower[j] if upward else model.upper[j]
        write_node(walk, 2 * j + upward, int(side))
        counters[LEVEL] += 1
        counters[PENDING] += 1
        if t < deepest:
            copy_tableau(stack, t, t + 1)


def is_batch_full(walk: Walk) -> bool:
    return bool(walk.counters[NODES_OUT] == BATCH_NODES or walk.counters[TERMS_OUT] >= BATCH_TERMS)


def _split_or_close(model: Model, walk: Walk) -> int:
    """One leaf with long weights slows the check of its whole batch, and a split costs only one more leaf."""
    counters = walk.counters
    if walk.is_dense and abs(counters[NODES_OUT] - counters[LAST_DETOUR]) > _NODES_BETWEEN_DETOURS:
        counters[LAST_DETOUR] = counters[NODES_OUT]
        return OPTIMAL
    return model.watched


def _enter(model: Model, split: Floats) -> None:
    j, floor = int(split[COORDINATE]), split[FLOOR]
    model.lower[j] = floor + 1 if split[UPWARD] else split[OLD_LOWER]
    model.upper[j] = split[OLD_UPPER] if split[UPWARD] else floor


def _backtrack(model: Model, walk: Walk) -> bool:
    """Move to the next child that waits. False if there is none."""
    counters = walk.counters
    while counters[LEVEL]:
        split = walk.path[counters[LEVEL] - 1]
        if split[WAITING]:
            split[UPWARD], split[WAITING] = 1 - split[UPWARD], 0
            _enter(model, split)
            counters[PENDING] -= 1
            return True
        j = int(split[COORDINATE])
        model.lower[j], model.upper[j] = split[OLD_LOWER], split[OLD_UPPER]
        counters[LEVEL] -= 1
    return False

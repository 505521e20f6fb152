"""Depth-first branch and bound, which writes the proof's tree as it goes, if it is recording."""

import math

import numpy as np

from iipref.sparse.kernel import data
from iipref.sparse.kernel.bounds import has_room, narrow, undo, write_record
from iipref.sparse.kernel.branching import INTEGRAL, LOST, NARROWED, choose_variable, observe
from iipref.sparse.kernel.data import Etas, Lp, Matrix, Saved, Sums, Tree
from iipref.sparse.kernel.leaves import close_by_lp, narrow_by_duals
from iipref.sparse.kernel.propagation import propagate
from iipref.sparse.kernel.simplex import most_pivots, optimise, refresh, restore, save

_GO_ON = -1
# Below the root, reduced costs must narrow one free variable in so many: more sums slow the check.
_NARROWED_ONE_IN = 10


def search(matrix: Matrix, lp: Lp, etas: Etas, sums: Sums, saved: Saved, tree: Tree, work_limit: int) -> int:
    """Search on from the current node, and say why it stops.

    The caller may have closed it, or ordered a split.
    """
    counters = tree.counters
    if counters[data.ORDERED_SLOT] >= 0:
        _split(matrix, lp, saved, tree, counters[data.ORDERED_SLOT], float(counters[data.ORDERED_SIDE]))
        counters[data.ORDERED_SLOT] = -1
    while True:
        if counters[data.CLOSED] and not _backtrack(matrix, lp, etas, saved, tree):
            return data.DONE
        if counters[data.DEPTH] >= tree.depth_limit or 2 * counters[data.TRAIL] > tree.capacity:
            return data.TOO_DEEP
        if lp.counters[data.WORK] > work_limit or not has_room(matrix, tree):
            return data.PAUSED
        if propagate(matrix, lp, sums, tree):
            counters[data.CLOSED] = 1
        elif has_room(matrix, tree):
            outcome = _visit(matrix, lp, etas, sums, saved, tree)
            if outcome != _GO_ON:
                return outcome


def _visit(matrix: Matrix, lp: Lp, etas: Etas, sums: Sums, saved: Saved, tree: Tree) -> int:
    """Take the node one step further: solve its LP, and then close it, narrow it or split it."""
    counters, numbers = tree.counters, tree.numbers
    cutoff = math.inf if counters[data.TO_THE_END] else numbers[data.CUTOFF]
    status = counters[data.STATUS] = optimise(matrix, lp, etas, cutoff, counters[data.PIVOTS_AT_A_TIME])
    if status == data.UNFINISHED:
        counters[data.NODE_PIVOTS] += counters[data.PIVOTS_AT_A_TIME]
        if counters[data.NODE_PIVOTS] < most_pivots(matrix):
            return _GO_ON
    if status in (data.UNFINISHED, data.FAILED):
        return _start_over(matrix, lp, etas, saved, tree)
    objective = lp.numbers[data.OBJECTIVE]
    reached = max(objective, numbers[data.CUTOFF]) if status == data.INFEASIBLE else objective
    observe(
        matrix,
        tree,
        int(numbers[data.MOVED_SLOT]),
        reached - numbers[data.PARENT_OBJECTIVE],
        numbers[data.MOVED],
    )
    numbers[data.MOVED] = 0.0
    if status != data.OPTIMAL or _true_objective(matrix, lp) > numbers[data.TIE]:
        if close_by_lp(matrix, lp, sums, tree, status):
            counters[data.CLOSED] = 1
        elif counters[data.TO_THE_END]:
            return data.STUCK
        else:
            counters[data.TO_THE_END] = 1
            if not refresh(matrix, lp, etas):
                return _start_over(matrix, lp, etas, saved, tree)
        return _GO_ON
    narrowed = narrow_by_duals(matrix, lp, sums, tree, _fewest_to_narrow(matrix, lp, tree))
    if narrowed and propagate(matrix, lp, sums, tree):
        counters[data.CLOSED] = 1
        return _GO_ON
    if narrowed and not (has_room(matrix, tree) and _is_within_bounds(matrix, lp)):
        return _GO_ON
    j = choose_variable(matrix, lp, etas, sums, saved, tree)
    if j == LOST:
        return _start_over(matrix, lp, etas, saved, tree)
    if j == INTEGRAL:
        return data.FOUND_POINT
    if j != NARROWED:
        value = lp.value[j]
        if abs(value) > data.LARGEST_SPLIT_SIDE:
            return data.TOO_DEEP
        # In most models, up settles more than down. A best point's side is likelier to hold a better one.
        upward = value - np.floor(value) > 0.3 if math.isnan(tree.guide[j]) else tree.guide[j] > value
        _split(matrix, lp, saved, tree, 2 * j + upward, np.floor(-value if upward else value))
    return _GO_ON


def _true_objective(matrix: Matrix, lp: Lp) -> float:
    objective = 0.0
    for j in range(matrix.n):
        objective += matrix.cost[j] * lp.value[j]
    return objective


def _is_within_bounds(matrix: Matrix, lp: Lp) -> bool:
    """Whether the LP's point is still good for the integers, after propagation narrowed them."""
    outside = False
    for j in range(matrix.n):
        outside |= (matrix.integer[j] > 0) & (
            max(lp.lower[j] - lp.value[j], lp.value[j] - lp.upper[j]) > 0.01
        )
    return not outside


def _fewest_to_narrow(matrix: Matrix, lp: Lp, tree: Tree) -> int:
    free = 0
    if tree.counters[data.DEPTH] and tree.counters[data.RECORDING]:
        for j in range(matrix.n):
            free += matrix.integer[j] & (lp.lower[j] < lp.upper[j])
    return 1 + free // _NARROWED_ONE_IN


def _start_over(matrix: Matrix, lp: Lp, etas: Etas, saved: Saved, tree: Tree) -> int:
    """The simplex method is lost. It gets one more try, from the root's basis."""
    saved.counters[data.ROOT][data.FACTORINGS] = -1
    restore(matrix, lp, etas, saved, data.ROOT)
    tree.counters[data.NODE_PIVOTS], tree.counters[data.STATUS] = 0, data.FAILED
    tree.counters[data.RETRIED] += 1
    return _GO_ON if tree.counters[data.RETRIED] == 1 else data.STUCK


def _split(matrix: Matrix, lp: Lp, saved: Saved, tree: Tree, slot: int, side: float) -> None:
    counters, numbers = tree.counters, tree.numbers
    level, split = counters[data.LEVEL], tree.path[counters[data.LEVEL]]
    counters[data.LEVEL], counters[data.SPLITS] = level + 1, counters[data.SPLITS] + 1
    split[data.SLOT], split[data.SIDE], split[data.TRAIL_BEFORE] = slot, side, counters[data.TRAIL]
    split[data.SPLIT_DEPTH], split[data.SPLIT_NUMBER] = counters[data.DEPTH], counters[data.SPLITS]
    split[data.SPLIT_SHARE], split[data.SPLIT_OBJECTIVE] = numbers[data.SHARE], lp.numbers[data.OBJECTIVE]
    split[data.SPLIT_VALUE] = lp.value[slot >> 1]
    save(matrix, lp, saved, place_of(saved, level))
    saved.owner[place_of(saved, level)] = counters[data.SPLITS]
    write_record(tree, slot, side)
    _enter(matrix, lp, tree, level, slot, side)


def place_of(saved: Saved, level: int) -> int:
    return data.FIRST_SPLIT + level % (saved.places - data.FIRST_SPLIT)


def _enter(matrix: Matrix, lp: Lp, tree: Tree, level: int, slot: int, side: float) -> None:
    counters, numbers, split = tree.counters, tree.numbers, tree.path[level]
    narrow(matrix, lp, tree, slot, side)
    numbers[data.MOVED] = (-split[data.SPLIT_VALUE] if slot & 1 else split[data.SPLIT_VALUE]) - side
    numbers[data.MOVED_SLOT], numbers[data.PARENT_OBJECTIVE] = slot, split[data.SPLIT_OBJECTIVE]
    numbers[data.SHARE], counters[data.DEPTH] = split[data.SPLIT_SHARE] / 2, int(split[data.SPLIT_DEPTH]) + 1
    counters[data.CLOSED] = counters[data.TO_THE_END] = 0
    counters[data.RETRIED] = counters[data.NODE_PIVOTS] = 0
    counters[data.NODES] += 1


def _backtrack(matrix: Matrix, lp: Lp, etas: Etas, saved: Saved, tree: Tree) -> bool:
    """Move to the next child that waits. False if there is none."""
    tree.numbers[data.CLOSED_SHARE] += tree.numbers[data.SHARE]
    if not tree.counters[data.LEVEL]:
        return False
    tree.counters[data.LEVEL] -= 1
    level = tree.counters[data.LEVEL]
    split, place = tree.path[level], place_of(saved, level)
    undo(lp, tree, int(split[data.TRAIL_BEFORE]))
    if not (saved.owner[place] == split[data.SPLIT_NUMBER] and restore(matrix, lp, etas, saved, place)):
        _start_over(matrix, lp, etas, saved, tree)
    _enter(matrix, lp, tree, level, int(split[data.SLOT]) ^ 1, -split[data.SIDE] - 1)
    return True

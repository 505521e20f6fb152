"""Reliability branching: choose by pseudocosts, and by strong branching where those have little history."""

import math

import numpy as np

from iipref.sparse.kernel.bounds import narrow, set_side, undo, write_record
from iipref.sparse.kernel.data import (
    CUT_OFF,
    CUTOFF,
    DEPTH,
    ETAS,
    FACTORED_ETAS,
    FACTORINGS,
    FAILED,
    INFEASIBLE,
    OBJECTIVE,
    RECORDING,
    RECORDS_OUT,
    STRONG,
    STRONG_WORK,
    TRAIL,
    WHOLE,
    WORK,
    Etas,
    Lp,
    Matrix,
    Saved,
    Sums,
    Tree,
)
from iipref.sparse.kernel.leaves import close_by_lp
from iipref.sparse.kernel.simplex import MOST_UPDATES, optimise, refresh, restore, save

INTEGRAL, NARROWED, LOST = -1, -2, -3
# The splits on which a pseudocost must rest, the variables tried in vain before the best is taken, and the
# pivots for each try. More of each makes a smaller tree, of dearer nodes.
_RELIABLE = 4
_LOOKAHEAD, _ROOT_LOOKAHEAD, _STRONG_PIVOTS = 8, 100, 30


def choose_variable(matrix: Matrix, lp: Lp, etas: Etas, sums: Sums, saved: Saved, tree: Tree) -> int:
    """The variable to split, or one of three codes.

    Strong branching that closes one side narrows the node to the other.
    """
    count = _score_fractional(matrix, lp, tree)
    best, best_score, idle, is_saved = INTEGRAL, -1.0, 0, False
    work_limit = lp.counters[WORK] + tree.counters[STRONG_WORK]
    while count and idle < (_LOOKAHEAD if tree.counters[DEPTH] else _ROOT_LOOKAHEAD):
        j, count = _take_best(tree), count - 1
        score = -tree.scores[j]
        is_reliable = min(tree.observations[2 * j], tree.observations[2 * j + 1]) >= _RELIABLE
        if not is_reliable and lp.counters[WORK] < work_limit:
            if not is_saved:
                aged = lp.counters[ETAS] - lp.counters[FACTORED_ETAS] > MOST_UPDATES // 2
                if aged and not refresh(matrix, lp, etas):
                    return LOST
                save(matrix, lp, saved, STRONG)
                is_saved = True
            if not _can_split(lp, j):
                return LOST
            score = _strong_branch(matrix, lp, etas, sums, saved, tree, j)
            if score < 0:
                return int(score)
        idle += 1
        if score > best_score:
            best, best_score, idle = j, score, 0
    return best if best == INTEGRAL or _can_split(lp, best) else LOST


def _can_split(lp: Lp, j: int) -> bool:
    """Fresh factors may move a value far. A split outside the bounds would widen the node."""
    return bool(lp.lower[j] < lp.value[j] < lp.upper[j])


def observe(matrix: Matrix, tree: Tree, slot: int, gain: float, moved: float) -> None:
    """Note what a branch gained. The last slot gathers all, and serves a variable never split on."""
    if moved > WHOLE and gain < math.inf:
        for place in (slot, 2 * matrix.n):
            tree.gains[place] += max(gain, 0.0) / moved
            tree.observations[place] += 1


def _score_fractional(matrix: Matrix, lp: Lp, tree: Tree) -> int:
    """List the fractional variables, with -1 after the last, and count them."""
    count = 0
    for i in range(matrix.m):
        j = lp.head[i]
        if j < matrix.n and matrix.integer[j] and _can_split(lp, j):
            part = lp.value[j] - np.floor(lp.value[j])
            if WHOLE + 1e-13 * abs(lp.value[j]) < min(part, 1 - part):
                down, up = _pseudocost(matrix, tree, 2 * j), _pseudocost(matrix, tree, 2 * j + 1)
                tree.scores[j] = _score(matrix, tree, down * part, up * (1 - part))
                tree.fractional[count] = j
                count += 1
    tree.fractional[count] = -1
    return count


def _pseudocost(matrix: Matrix, tree: Tree, slot: int) -> float:
    place = slot if tree.observations[slot] else 2 * matrix.n
    return float(tree.gains[place] / tree.observations[place]) if tree.observations[place] else 1.0


def _score(matrix: Matrix, tree: Tree, down: float, up: float) -> float:
    least = 1e-4 * _pseudocost(matrix, tree, 2 * matrix.n) + 1e-30
    return (max(down, 0.0) + least) * (max(up, 0.0) + least)


def _take_best(tree: Tree) -> int:
    """The best variable not yet taken. Taking it negates its score."""
    best, k = tree.fractional[0], 1
    while tree.fractional[k] >= 0:
        if tree.scores[tree.fractional[k]] > tree.scores[best]:
            best = tree.fractional[k]
        k += 1
    tree.scores[best] = -tree.scores[best]
    return int(best)


def _strong_branch(matrix: Matrix, lp: Lp, etas: Etas, sums: Sums, saved: Saved, tree: Tree, j: int) -> float:
    """The score of `j` after a few pivots on each side, or `NARROWED` or `LOST`."""
    value, objective, length = lp.value[j], lp.numbers[OBJECTIVE], tree.counters[TRAIL]
    down = gain = 0.0
    for slot in (2 * j, 2 * j + 1):
        reached = -value if slot & 1 else value
        side = np.floor(reached)
        write_record(tree, slot, side)
        set_side(lp, tree, slot, side)
        status = optimise(matrix, lp, etas, tree.numbers[CUTOFF], _STRONG_PIVOTS)
        down, gain = gain, 0.0 if status == FAILED else lp.numbers[OBJECTIVE] - objective
        closed = status in (INFEASIBLE, CUT_OFF) and close_by_lp(matrix, lp, sums, tree, status)
        if status == INFEASIBLE:
            gain = max(gain, tree.numbers[CUTOFF] - objective)
        observe(matrix, tree, slot, gain, reached - side)
        undo(lp, tree, length)
        if not closed:
            tree.counters[RECORDS_OUT] -= tree.counters[RECORDING]
        if not restore(matrix, lp, etas, saved, STRONG):
            return LOST
        if saved.counters[STRONG][FACTORINGS] != lp.counters[FACTORINGS]:
            save(matrix, lp, saved, STRONG)
        if closed:
            narrow(matrix, lp, tree, slot ^ 1, -side - 1)
            return NARROWED
    return _score(matrix, tree, down, gain)

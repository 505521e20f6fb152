"""The node's bounds, and the trail that undoes them.

Slot `2j` holds `x[j] ≤ side`, and `2j + 1` `-x[j] ≤ side`.
"""

from iipref.sparse.kernel.data import QUEUED, RECORDING, RECORDS_OUT, TERMS_OUT, TRAIL, Lp, Matrix, Tree


def set_side(lp: Lp, tree: Tree, slot: int, side: float) -> None:
    top, j = tree.counters[TRAIL], slot >> 1
    tree.trail_slot[top], tree.trail_side[top] = slot, lp.lower[j] if slot & 1 else lp.upper[j]
    tree.counters[TRAIL] = top + 1
    if slot & 1:
        lp.lower[j] = -side
    else:
        lp.upper[j] = side


def narrow(matrix: Matrix, lp: Lp, tree: Tree, slot: int, side: float) -> None:
    """Set a side, and queue the model's rows that it leaves less room."""
    set_side(lp, tree, slot, side)
    for k in range(matrix.column_start[slot >> 1], matrix.column_start[(slot >> 1) + 1]):
        i = matrix.column_row[k]
        if i < matrix.model_rows and not tree.is_queued[i]:
            tree.is_queued[i], tree.queue[tree.counters[QUEUED]] = 1, i
            tree.counters[QUEUED] += 1


def undo(lp: Lp, tree: Tree, length: int) -> None:
    for top in range(tree.counters[TRAIL] - 1, length - 1, -1):
        slot = tree.trail_slot[top]
        if slot & 1:
            lp.lower[slot >> 1] = tree.trail_side[top]
        else:
            lp.upper[slot >> 1] = tree.trail_side[top]
    tree.counters[TRAIL] = length
    for k in range(tree.counters[QUEUED]):
        tree.is_queued[tree.queue[k]] = 0
    tree.counters[QUEUED] = 0


def has_room(matrix: Matrix, tree: Tree) -> bool:
    """Whether two more sums are sure to fit in the proof's arrays, and their bounds on the trail."""
    used = max(tree.counters[TERMS_OUT], tree.counters[RECORDS_OUT], tree.counters[TRAIL])
    return bool(used + 2 * (matrix.n + matrix.m + 4) < tree.capacity)


def write_record(tree: Tree, slot: int, value: float) -> None:
    if tree.counters[RECORDING]:
        place = tree.counters[RECORDS_OUT]
        tree.slots[place], tree.values[place] = slot, value
        tree.counters[RECORDS_OUT] = place + 1

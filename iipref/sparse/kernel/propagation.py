"""Bound propagation at a node: each queued row narrows the bounds of its integer variables."""

from iipref.sparse.kernel.bounds import has_room
from iipref.sparse.kernel.data import QUEUED, RESIDUAL, WORK, Lp, Matrix, Sums, Tree
from iipref.sparse.kernel.leaves import begin, cite, keep, narrow_by_sum
from iipref.sparse.kernel.sums import least


def propagate(matrix: Matrix, lp: Lp, sums: Sums, tree: Tree) -> bool:
    """Empty the queue, as far as the proof has room. True if a row closes the node."""
    while tree.counters[QUEUED] and has_room(matrix, tree):
        tree.counters[QUEUED] -= 1
        i = tree.queue[tree.counters[QUEUED]]
        tree.is_queued[i] = 0
        sign = _pressed_side(matrix, lp, i)
        if sign:
            begin(sums, tree, 0.0)
            cite(matrix, lp, sums, tree, i, sign)
            gap = -least(lp, sums, RESIDUAL)
            if gap < 0:
                keep(sums, tree, 0)
                return True
            narrow_by_sum(matrix, lp, sums, tree, gap)
    return False


def _pressed_side(matrix: Matrix, lp: Lp, i: int) -> float:
    """1 if the row's lower side leaves some integer less than its range, -1 if the upper does, and else 0."""
    lowest = highest = widest = 0.0
    for k in range(matrix.row_start[i], matrix.row_start[i + 1]):
        j, entry = matrix.row_column[k], matrix.row_entry[k]
        at_lower, at_upper = entry * lp.lower[j], entry * lp.upper[j]
        lowest, highest = lowest + min(at_lower, at_upper), highest + max(at_lower, at_upper)
        if matrix.integer[j]:
            widest = max(widest, abs(at_upper - at_lower))
    lp.counters[WORK] += 2 * (matrix.row_start[i + 1] - matrix.row_start[i])
    above, below = highest + lp.upper[matrix.n + i], -lp.lower[matrix.n + i] - lowest
    if not min(above, below) < widest * (1 - 1e-9) - 1e-12:
        return 0.0
    return 1.0 if above < below else -1.0

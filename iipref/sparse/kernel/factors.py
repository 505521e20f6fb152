"""A sparse LU factorisation of the basis, held in one list of etas together with its updates.

The order of the pivots is: row singletons, then the bump that is left, then column singletons, then slacks.
Outside the bump the basis is thus triangular, and each column is its own eta.
"""

from iipref.compiling.arrays import Floats
from iipref.sparse.kernel.data import BASIC, ETAS, FACTORED_ETAS, FACTORINGS, WORK, Etas, Lp, Matrix

_TINY = 1e-14  # a smaller value is dropped: dropping more is sparser, and less exact
_LEAST_PIVOT = 1e-11  # below this, the basis is taken for singular
_THRESHOLD = 0.1  # of its column's largest entry, for a pivot: less is sparser, and less stable
_STACK, _LAST, _BUMP_COLUMNS, _BUMP_ROWS = range(4)


def solve_column(lp: Lp, etas: Etas, vector: Floats) -> None:
    """Multiply by the inverse from the left."""
    index, entry = etas.position, etas.entry
    for e in range(lp.counters[ETAS]):
        value = vector[etas.row[e]]
        if abs(value) > _TINY:
            value *= etas.inverse_pivot[e]
            vector[etas.row[e]] = value
            for k in range(etas.begin[e], etas.end[e]):
                vector[index[k]] -= entry[k] * value


def solve_row(lp: Lp, etas: Etas, vector: Floats) -> None:
    """Multiply by the inverse from the right."""
    index, entry = etas.position, etas.entry
    for e in range(lp.counters[ETAS] - 1, -1, -1):
        value = vector[etas.row[e]]
        for k in range(etas.begin[e], etas.end[e]):
            value -= entry[k] * vector[index[k]]
        vector[etas.row[e]] = value * etas.inverse_pivot[e] if abs(value) > _TINY else 0.0


def update(matrix: Matrix, lp: Lp, etas: Etas, r: int) -> None:
    """`lp.column`, already solved, replaces the basis's column in row `r`."""
    e = lp.counters[ETAS]
    end = etas.begin[e]
    for i in range(matrix.m):
        if i != r and abs(lp.column[i]) > _TINY:
            etas.position[end], etas.entry[end] = i, lp.column[i]
            end += 1
    etas.row[e], etas.inverse_pivot[e], etas.end[e], etas.begin[e + 1] = r, 1 / lp.column[r], end, end
    lp.counters[ETAS] = e + 1


def factor(matrix: Matrix, lp: Lp, etas: Etas) -> bool:
    """Factor the basis that `lp.state` gives, and set `lp.head`. False if it is singular, or out of room."""
    lp.counters[FACTORINGS] += 1
    lp.counters[ETAS] = etas.begin[0] = 0
    _count_entries(matrix, lp, etas)
    last = _find_column_singletons(matrix, lp, etas)
    if not (_add_row_singletons(matrix, lp, etas) and _add_bump(matrix, lp, etas)):
        return False
    for k in range(last - 1, -1, -1):
        if not _add_column(matrix, lp, etas, etas.order[_LAST][k]):
            return False
    lp.counters[FACTORED_ETAS] = lp.counters[ETAS]
    lp.counters[WORK] += 4 * (matrix.n + matrix.m + etas.begin[lp.counters[ETAS]])
    return True


def _count_entries(matrix: Matrix, lp: Lp, etas: Etas) -> None:
    n, counts = matrix.n, etas.counts
    for i in range(matrix.m):
        counts[n + i] = -1 if lp.state[n + i] == BASIC else 0
        lp.head[i] = n + i
    for j in range(n):
        counts[j] = -1
        if lp.state[j] == BASIC:
            counts[j] = 0
            for k in range(matrix.column_start[j], matrix.column_start[j + 1]):
                if counts[n + matrix.column_row[k]] >= 0:
                    counts[n + matrix.column_row[k]] += 1
                    counts[j] += 1


def _find_column_singletons(matrix: Matrix, lp: Lp, etas: Etas) -> int:
    """List their rows in `etas.order`, and count them."""
    n, counts, stack = matrix.n, etas.counts, etas.order[_STACK]
    top = found = 0
    for j in range(n):
        if counts[j] == 1:
            stack[top] = j
            top += 1
    while top:
        top -= 1
        j, r = stack[top], -1
        for k in range(matrix.column_start[j], matrix.column_start[j + 1]):
            if counts[n + matrix.column_row[k]] >= 0:
                r = matrix.column_row[k]
        if r < 0:
            continue
        lp.head[r], counts[j], counts[n + r], etas.order[_LAST][found] = j, -1, -1, r
        found += 1
        for k in range(matrix.row_start[r], matrix.row_start[r + 1]):
            other = matrix.row_column[k]
            if counts[other] > 0:
                counts[other] -= 1
                if counts[other] == 1:
                    stack[top] = other
                    top += 1
    return found


def _add_row_singletons(matrix: Matrix, lp: Lp, etas: Etas) -> bool:
    n, counts, stack = matrix.n, etas.counts, etas.order[_STACK]
    top = 0
    for i in range(matrix.m):
        if counts[n + i] == 1:
            stack[top] = i
            top += 1
    while top:
        top -= 1
        r, j = stack[top], -1
        for k in range(matrix.row_start[r], matrix.row_start[r + 1]):
            if counts[matrix.row_column[k]] >= 0:
                j = matrix.row_column[k]
        if j < 0:
            return False
        lp.head[r], counts[j], counts[n + r] = j, -1, -1
        if not _add_column(matrix, lp, etas, r):
            return False
        for k in range(matrix.column_start[j], matrix.column_start[j + 1]):
            i = matrix.column_row[k]
            if counts[n + i] > 0:
                counts[n + i] -= 1
                if counts[n + i] == 1:
                    stack[top] = i
                    top += 1
    return True


def _add_column(matrix: Matrix, lp: Lp, etas: Etas, r: int) -> bool:
    e, j, pivot = lp.counters[ETAS], lp.head[r], 0.0
    end = etas.begin[e]
    for k in range(matrix.column_start[j], matrix.column_start[j + 1]):
        if matrix.column_row[k] == r:
            pivot = matrix.column_entry[k]
        else:
            etas.position[end], etas.entry[end] = matrix.column_row[k], matrix.column_entry[k]
            end += 1
    etas.row[e], etas.inverse_pivot[e], etas.end[e], etas.begin[e + 1] = r, 1 / pivot, end, end
    lp.counters[ETAS] = e + 1
    return abs(pivot) > _LEAST_PIVOT


def _add_bump(matrix: Matrix, lp: Lp, etas: Etas) -> bool:
    """Eliminate column by column, shortest first. L's etas come in that order, and U's in the reverse."""
    n, counts = matrix.n, etas.counts
    columns, rows = etas.order[_BUMP_COLUMNS], etas.order[_BUMP_ROWS]
    size = height = 0
    for j in range(n):
        if counts[j] >= 0:
            place = size
            while place and counts[columns[place - 1]] > counts[j]:
                columns[place] = columns[place - 1]
                place -= 1
            columns[place] = j
            size += 1
    for i in range(matrix.m):
        lp.spare[i] = 0.0
        if counts[n + i] >= 0:
            rows[height] = i
            height += 1
    if size != height:
        return False
    first = lp.counters[ETAS]
    end = etas.begin[first]
    for p in range(size):
        if end + 2 * matrix.m + matrix.row_start[matrix.m] > etas.capacity:
            return False
        end = _eliminate(matrix, lp, etas, p, size, end)
        if end < 0:
            return False
    lp.counters[ETAS] = first + 2 * size
    etas.begin[first + 2 * size] = end
    lp.counters[WORK] += size * size
    return True


def _eliminate(matrix: Matrix, lp: Lp, etas: Etas, p: int, size: int, end: int) -> int:
    """Make the two etas of the bump's column `p`, with their entries from `end` on. Returns the new end."""
    n, counts, work, rows = matrix.n, etas.counts, lp.spare, etas.order[_BUMP_ROWS]
    first, j = lp.counters[ETAS], etas.order[_BUMP_COLUMNS][p]
    for k in range(matrix.column_start[j], matrix.column_start[j + 1]):
        work[matrix.column_row[k]] = matrix.column_entry[k]
        if counts[n + matrix.column_row[k]] > 0:
            counts[n + matrix.column_row[k]] -= 1
    upper, lower = first + 2 * size - 1 - p, first + p
    etas.begin[upper] = end
    for e in range(first, lower):
        value = work[etas.row[e]]
        if value:
            work[etas.row[e]] = 0.0
            if abs(value) > _TINY:
                etas.position[end], etas.entry[end] = etas.row[e], value
                end += 1
                for k in range(etas.begin[e], etas.end[e]):
                    work[etas.position[k]] -= etas.entry[k] * value
    for k in range(matrix.column_start[j], matrix.column_start[j + 1]):
        i = matrix.column_row[k]
        if counts[n + i] < 0 and work[i]:
            etas.position[end], etas.entry[end], work[i] = i, work[i], 0.0
            end += 1
    etas.end[upper] = etas.begin[lower] = end
    largest, best = 0.0, -1
    for q in range(p, size):
        largest = max(largest, abs(work[rows[q]]))
    if not largest > _LEAST_PIVOT:
        return -1
    for q in range(p, size):
        if abs(work[rows[q]]) >= _THRESHOLD * largest and (
            best < 0 or counts[n + rows[q]] < counts[n + rows[best]]
        ):
            best = q
    r = rows[best]
    rows[best], rows[p] = rows[p], r
    inverse, work[r] = 1 / work[r], 0.0
    for q in range(p + 1, size):
        if abs(work[rows[q]]) > _TINY:
            etas.position[end], etas.entry[end] = rows[q], work[rows[q]] * inverse
            end += 1
        work[rows[q]] = 0.0
    etas.row[lower] = etas.row[upper] = r
    etas.inverse_pivot[lower], etas.inverse_pivot[upper], etas.end[lower] = 1.0, inverse, end
    lp.head[r], counts[n + r] = j, -1
    return end

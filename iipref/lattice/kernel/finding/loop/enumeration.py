"""Schnorr and Euchner's walk through the lattice points near a target, nearest first at each level."""

import numpy as np

from iipref.lattice.kernel.finding.loop.data import EXHAUSTED, FOUND, LEVEL, PAUSED, WORK, Ball, Basis, Rows


def find_point(basis: Basis, ball: Ball, rows: Rows, work_limit: int) -> int:
    """Go on to the next lattice point that meets the rows. A level of -1 starts the walk."""
    if ball.counters[LEVEL] < 0:
        start(basis, ball, 0, basis.size)
    while True:
        status = walk(ball, 0, basis.size, work_limit)
        if status != FOUND:
            return status
        i = 0
        while i < rows.height:
            entries, value = rows.entries[i], 0.0
            for j in range(basis.size):
                value += entries[j] * ball.found[j]
            if not rows.lower[i] <= value <= rows.upper[i]:
                break
            i += 1
        ball.counters[WORK] += i + 1
        if i == rows.height:
            return FOUND


def start(basis: Basis, ball: Ball, first: int, last: int) -> None:
    """Begin on the levels from `first` to before `last`. `centres[k][last]` must hold the target."""
    for k in range(first, last):
        length = basis.vectors[k][k]
        ball.norms[k], ball.stale[k] = length * length, last - 1
        for j in range(k + 1, last):
            ball.slopes[k][j] = basis.vectors[j][k] / length
    top, centre = last - 1, ball.centres[last - 1][last]
    ball.counters[LEVEL], ball.coefficients[top] = top, np.rint(centre)
    ball.steps[top] = 1.0 if centre >= ball.coefficients[top] else -1.0


def walk(ball: Ball, first: int, last: int, work_limit: int) -> int:
    """Go on to the next lattice point within the bounds.

    If `distances[last]` is exactly 0, the target is the origin, and one of each opposite pair is visited.
    """
    x, steps, distances, stale = ball.coefficients, ball.steps, ball.distances, ball.stale
    k, work, status = ball.counters[LEVEL], ball.counters[WORK], PAUSED
    while status == PAUSED and work < work_limit:
        offset = x[k] - ball.centres[k][k + 1]
        distance = distances[k + 1] + offset * offset * ball.norms[k]
        if not distance <= ball.bounds[k]:
            k += 1
            if k == last:
                status = EXHAUSTED
                break
        elif k == first:
            for j in range(first, last):
                ball.found[j] = x[j]
            ball.found[last], status = distance, FOUND
            work += 1
        else:
            distances[k] = distance
            changed, centres, slopes = stale[k], ball.centres[k - 1], ball.slopes[k - 1]
            centre, j = centres[changed + 1], changed
            while j >= k:
                centre -= x[j] * slopes[j]
                centres[j] = centre
                j -= 1
            stale[k] = k
            k -= 1
            stale[k] = max(stale[k], changed)
            x[k] = np.rint(centre)
            steps[k] = 1.0 if centre >= x[k] else -1.0
            work += 1
            continue
        if distances[k + 1] == 0:
            x[k] += 1
        else:
            step = steps[k]
            x[k] += step
            steps[k] = -step - (1.0 if step > 0 else -1.0)
    ball.counters[LEVEL], ball.counters[WORK] = k, work
    return status

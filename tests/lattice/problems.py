"""Seeded problems for the engine's tests."""

import random
from fractions import Fraction

from iipref import Problem


def boxed(seed):
    """Small enough for brute force, with any shape, and entries up to beyond a double."""
    rng = random.Random(seed)
    n, size = rng.randint(1, 5), rng.choice([1, 3, 30, 10**6, 10**12, 10**40])
    bounds = [(low := rng.choice([0, 0, -2, 10**20]), low + rng.randint(0, 3)) for _ in range(n)]
    inside = [rng.randint(*pair) for pair in bounds]
    rows, lower, upper = [], [], []
    for _ in range(rng.randint(0, 5)):
        rows.append(
            [
                rng.choice([0, 1, 1]) * Fraction(rng.randint(-size, size), rng.choice([1, 1, 3]))
                for _ in range(n)
            ]
        )
        centre = sum(a * x for a, x in zip(rows[-1], inside, strict=True)) + rng.choice([0, 0, 0, 1])
        lower.append(rng.choice([None, centre, centre - rng.randint(0, 2 * size)]))
        upper.append(rng.choice([None, centre, centre + rng.randint(0, 2 * size)]))
    costs = [rng.randint(-size, size) for _ in range(n)]
    return Problem(
        costs, rows, lower, upper, rng.choice(["max", "min"]), offset=rng.randint(0, 2), bounds=bounds
    )


def half_open(seed):
    """A sparse model with some bounds missing."""
    rng = random.Random(seed)
    n, m = rng.randint(2, 9), rng.randint(1, 6)
    rows = [[rng.choice([0, 0, 1, 1, 2, -1, 7, 40]) for _ in range(n)] for _ in range(m)]
    lower = [rng.choice([None, rng.randint(-5, 20)]) for _ in range(m)]
    upper = [rng.choice([None, None, (low or 0) + rng.randint(0, 30)]) for low in lower]
    bounds = [rng.choice([(0, None), (0, None), (0, 1), (0, 9), (None, 3), (None, None)]) for _ in range(n)]
    return Problem(
        [rng.choice([0, 0, 1, 3, 8, -1]) for _ in range(n)], rows, lower, upper, "min", bounds=bounds
    )


def knapsacks(seed, m, n, costs=1):
    rng = random.Random(seed)
    rows = [[rng.randint(1, 1000) for _ in range(n)] for _ in range(m)]
    gains = [
        (sum(column) // m + rng.randint(1, 500)) * costs + rng.randrange(costs)
        for column in zip(*rows, strict=True)
    ]
    return Problem(gains, rows, None, [sum(row) // 2 for row in rows], bounds=[(0, 1)] * n)


def mixed(seed):
    """A few integers in a small box, and continuous variables of every kind, in no order."""
    rng = random.Random(seed)
    integer = [True] * rng.randint(1, 3) + [False] * rng.randint(1, 3)
    rng.shuffle(integer)
    size = rng.choice([2, 5, 40, 10**20])

    def number(limit):
        return Fraction(rng.randint(-limit, limit), rng.choice([1, 1, 1, 2, 7]))

    def around(centre, reach):
        low, high = (centre + sign * abs(number(reach)) for sign in (-1, 1))
        return rng.choice(
            [(low, high), (low, high), (low, None), (None, high), (centre, centre), (None, None)]
        )

    inside = [rng.randint(-2, 2) if whole else number(3) for whole in integer]
    bounds = [(x - 1, x + 2) if whole else around(x, 3) for x, whole in zip(inside, integer, strict=True)]
    rows = [[rng.choice([0, 1, 1]) * number(size) for _ in integer] for _ in range(rng.randint(1, 5))]
    rows += [[-2 * a for a in rows[0]]] * (rng.random() < 0.3)
    values = [sum(a * x for a, x in zip(row, inside, strict=True)) + rng.choice([0, 0, 0, 1]) for row in rows]
    lower, upper = zip(*[around(value, size) for value in values], strict=True)
    costs = [rng.choice([0, 1, 1]) * number(size) for _ in integer]
    sense = rng.choice(["max", "min"])
    return Problem(costs, rows, lower, upper, sense, offset=number(2), bounds=bounds, integer=integer)


def polytope(seed, vast=False):
    """Mostly bounded and feasible, with equations, one-sided and dependent rows, and a null space."""
    rng = random.Random(seed)
    if vast:  # Its numbers reach past a machine word.
        n, size = rng.randint(3, 12), rng.choice([1, 2, 9, 100, 10**4, 10**6, 10**8, 10**9, 10**11])
        places, reaches = [1, 1, 10**4, rng.choice([1, 10**6, 10**9, 10**13])], [1, 2, 5, 300, 10**5, 10**7]
    else:
        n, size = rng.randint(2, 7), rng.choice([1, 3, 20, 1000, 10**6])
        places, reaches = [1, 1, 10**4], [1, 2, 5, 300]
    inside = [rng.randint(-5, 5) * rng.choice(places) for _ in range(n)]
    rows = [[rng.randint(-size, size) for _ in range(n)] for _ in range(n + rng.choice([-1, 0, 0, 1, 3]))]
    rows += [[a + 2 * b for a, b in zip(rows[0], rows[-1], strict=True)]] * (rng.random() < 0.3)
    lower, upper, reach = [], [], rng.choice(reaches) * size
    for k, row in enumerate(rows):
        value = sum(a * x for a, x in zip(row, inside, strict=True)) + rng.choice([0] * 9 + [size])
        low, high = value - rng.randint(0, reach), value + rng.randint(0, reach)
        kinds = [(low, high)] * 6 + [(value, value)] + [(low, None), (None, high)] * 3 * (k >= n)
        lower[k:], upper[k:] = zip(rng.choice(kinds), strict=True)
    shares = [rng.choice([0, 1, 1]) * rng.randint(-9, 9) for _ in rows]
    costs = [sum(s * a for s, a in zip(shares, column, strict=True)) for column in zip(*rows, strict=True)]
    costs[0] += rng.random() < 0.3
    bounds = [rng.choice([(None, None)] * 5 + [(x, None), (x - 1, x + 3), (x, x)]) for x in inside]
    return Problem(costs, rows, lower, upper, rng.choice(["max", "min"]), bounds=bounds)

"""The problems of the race, made from a seed."""

import heapq
import math
import random
from collections.abc import Callable

from flint import fmpz_mat

from iipref import Problem

Matrix = list[list[int]]


def corner(rng: random.Random, m: int) -> Problem:
    """Wide intervals, so that the optimum hides in the corner at the LP optimum."""
    lower = _vector(rng, m, 10_000)
    return Problem(
        _vector(rng, m, 100), _nonsingular(rng, m), lower, [b + rng.randint(5000, 10_000) for b in lower]
    )


def narrow(rng: random.Random, m: int) -> Problem:
    """Equal widths that hold about one lattice point."""
    return _holding(rng, m, 1, _identity(m))


def skew(rng: random.Random, m: int) -> Problem:
    """About 20 points, seen through 4m unimodular column steps."""
    change = _identity(m)
    for _ in range(4 * m):
        (i, j), multiple = rng.sample(range(m), 2), rng.choice([-2, -1, 1, 2])
        for row in change:
            row[i] += multiple * row[j]
    return _holding(rng, m, 20, change)


def flat(rng: random.Random, m: int) -> Problem:
    """About 50 points, with two variables too many: the thesis's singular case."""
    while fmpz_mat(change := [_vector(rng, m + 2, 9) for _ in range(m)]).rank() < m:
        pass
    return _holding(rng, m, 50, change)


def lcg(rng: random.Random, m: int) -> Problem:
    """Recover a congruential generator's first state from the top five bits of m states."""
    modulus, unknown = 2 ** (4 * m), 2 ** (4 * m - 5)
    multiplier, state = rng.randrange(5, modulus, 8), rng.randrange(modulus)
    powers = [pow(multiplier, i, modulus) for i in range(m)]
    rows = [[power] + [modulus * (i == j) for j in range(1, m)] for i, power in enumerate(powers)]
    lower = [power * state % modulus // unknown * unknown for power in powers]
    return Problem(_identity(m)[0], rows, lower, [b + unknown - 1 for b in lower])


def knapsack(rng: random.Random, n: int) -> Problem:
    """One equation over x ≥ 0, at the largest sum that its weights cannot make, or one above."""
    weights = [0]
    while math.gcd(*weights) != 1:
        unit = rng.randint(10_000, 20_000)
        weights = [unit * rng.randint(1, 10) + rng.randint(-10, 10) for _ in range(n)]
    side = _frobenius(weights) + n // 2 % 2
    return Problem(_vector(rng, n, 100), [weights, *_identity(n)], [side] + [0] * n, [side] + [None] * n)


def split(rng: random.Random, n: int) -> Problem:
    """Market split: binary x, with each row held at half its sum."""
    rows = [[rng.randint(0, 99) for _ in range(n)] for _ in range(n // 10 + 1)]
    halves = [sum(row) // 2 for row in rows]
    return Problem([0] * n, rows + _identity(n), halves + [0] * n, halves + [1] * n)


def assignment(rng: random.Random, k: int) -> Problem:
    """Match k workers to k jobs: k² variables, and an LP optimum that is whole."""
    rows = [dict.fromkeys(range(i * k, (i + 1) * k), 1) for i in range(k)]
    rows += [dict.fromkeys(range(j, k * k, k), 1) for j in range(k)]
    costs = [rng.randint(1, 1000) for _ in range(k * k)]
    return Problem(costs, rows, [1] * 2 * k, [1] * 2 * k, "min", bounds=[(0, 1)] * k * k)


def lots(rng: random.Random, periods: int) -> Problem:
    """Lot sizing: in each period an amount made, a stock, and a set-up. It wants cutting planes."""
    demands = [rng.randint(10, 100) for _ in range(periods)]
    balances = [{3 * t: 1, 3 * t + 1: -1} | ({3 * t - 2: 1} if t else {}) for t in range(periods)]
    set_ups = [{3 * t: 1, 3 * t + 2: -sum(demands[t:])} for t in range(periods)]
    costs = [cost for _ in demands for cost in (rng.randint(3, 5), 1, rng.randint(200, 400))]
    lower, upper = demands + [None] * periods, demands + [0] * periods
    bounds = [(0, sum(demands)), (0, sum(demands)), (0, 1)] * periods
    return Problem(costs, balances + set_ups, lower, upper, "min", bounds=bounds)


def facility(rng: random.Random, sites: int) -> Problem:
    """Open some sites, and serve each of twice as many customers from an open one."""
    served = [range(sites * (k + 1), sites * (k + 2)) for k in range(2 * sites)]
    once = [dict.fromkeys(columns, 1) for columns in served]
    if_open = [{j: 1, j % sites: -1} for columns in served for j in columns]
    costs = [rng.randint(100, 200) for _ in range(sites)] + [rng.randint(1, 100) for _ in if_open]
    lower, upper = [1] * len(once) + [None] * len(if_open), [1] * len(once) + [0] * len(if_open)
    return Problem(costs, once + if_open, lower, upper, "min", bounds=[(0, 1)] * len(costs))


Sizes = dict[Callable[[random.Random, int], Problem], tuple[int, ...]]

FAMILIES: Sizes = {
    corner: (10, 12, 14, 16, 18),
    narrow: (14, 16, 18, 20, 22),
    skew: (8, 10, 12, 14, 16),
    flat: (2, 3, 4, 6, 8),
    lcg: (6, 8, 12, 16, 20),
    knapsack: (6, 8, 10, 12, 14),
    split: (20, 24, 30, 34, 40),
}
SETS: dict[str, Sizes] = {
    "main": FAMILIES,
    "sparse": {facility: (10, 20), assignment: (40, 120), lots: (20, 60)},
    "large": {
        corner: (20, 22),
        narrow: (24, 26),
        skew: (20, 24),
        flat: (14, 20),
        lcg: (26, 32),
        knapsack: (20, 30),
        split: (44, 50),
    },
    "long": {narrow: (24, 26, 28)},
}


def generate(seed: int, families: Sizes = FAMILIES) -> list[Problem]:
    """They are named like `corner-10`."""
    named = [(f"{make.__name__}-{size:02}", make, size) for make, sizes in families.items() for size in sizes]
    return [make(random.Random(f"{seed} {name}"), size).replace(name=name) for name, make, size in named]


def _vector(rng: random.Random, length: int, size: int) -> list[int]:
    return [rng.randint(-size, size) for _ in range(length)]


def _identity(n: int) -> Matrix:
    return [[int(i == j) for j in range(n)] for i in range(n)]


def _nonsingular(rng: random.Random, m: int) -> Matrix:
    while not fmpz_mat(rows := [_vector(rng, m, 100) for _ in range(m)]).det():
        pass
    return rows


def _holding(rng: random.Random, m: int, points: int, change: Matrix) -> Problem:
    """A cube with room for about that many points, in the variables that `change` maps to its own."""
    rows, costs, lower = _nonsingular(rng, m), _vector(rng, m, 100), _vector(rng, m, 10_000)
    width = round(math.exp(math.log(points * abs(int(fmpz_mat(rows).det()))) / m))
    c, *A = [list(map(int, row)) for row in (fmpz_mat([costs, *rows]) * fmpz_mat(change)).tolist()]
    return Problem(c, A, lower, [b + width for b in lower])


def _frobenius(weights: list[int]) -> int:
    """By shortest paths over the residues of the least weight."""
    least = min(weights)
    smallest: dict[int, int] = {}
    heap = [0]
    while len(smallest) < least:
        total = heapq.heappop(heap)
        if total % least not in smallest:
            smallest[total % least] = total
            for weight in weights:
                if (total + weight) % least not in smallest:
                    heapq.heappush(heap, total + weight)
    return max(smallest.values()) - least

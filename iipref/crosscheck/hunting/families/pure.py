"""Small pure integer problems, each family aimed at a numerical weak spot of solvers."""

from collections.abc import Sequence
from fractions import Fraction
from random import Random

from iipref.exact import Number
from iipref.problem import Problem, Side

_Rows = Sequence[Sequence[Number]]


def small(rng: Random) -> Problem:
    """A bit of everything in small numbers: decimals, equations, repeated rows, odd bounds, an offset."""
    n = rng.randint(1, 4)
    point = _vector(rng, n, 5)
    unit = Fraction(1, rng.choice([1, 1, 1, 2, 10]))
    rows = [[unit * entry for entry in _sparse(rng, n, 12)] for _ in range(rng.randint(1, 4))]
    if rng.random() < 0.2:
        rows.append([rng.choice([1, -1, 2]) * entry for entry in rows[0]])
    lower, upper = _opened(rng, *_around(rng, rows, point, rng.choice([0, 3, 12])))
    slack = Fraction(rng.choice([0, 0, 0, 1]), 2)
    bounds = [(x - rng.randint(0, 6) - slack, x + rng.randint(0, 6) + slack) for x in point]
    offset = rng.choice([0, 0, 0, rng.randint(-9, 9)])
    return Problem(
        [unit * cost for cost in _vector(rng, n, 9)], rows, lower, upper, bounds=bounds, offset=offset
    )


def binary(rng: Random) -> Problem:
    """Sparse 0/1 rows, for presolve, probing and clique cuts."""
    n = rng.randint(3, 8)
    point = [rng.randint(0, 1) for _ in range(n)]
    rows = [_sparse(rng, n, rng.choice([1, 1, 9, 10**4])) for _ in range(rng.randint(2, 6))]
    lower, upper = _opened(rng, *_around(rng, rows, point, rng.choice([0, 1, 4])))
    return Problem(_vector(rng, n, 20), rows, lower, upper, bounds=[(0, 1)] * n)


def wide(rng: Random) -> Problem:
    """Free variables in a square matrix, with intervals about as wide as the entries."""
    n, size = rng.randint(2, 4), _size(rng)
    rows = [_vector(rng, n, size) for _ in range(n)]
    return Problem(_vector(rng, n, 10), rows, *_around(rng, rows, _vector(rng, n, 20), size))


def narrow(rng: Random) -> Problem:
    """The same, with intervals a few units wide."""
    n, size = rng.randint(2, 4), _size(rng)
    rows = [_vector(rng, n, size) for _ in range(n)]
    return Problem(_vector(rng, n, 10), rows, *_around(rng, rows, _vector(rng, n, 20), 3))


def parallel(rng: Random) -> Problem:
    """Narrow intervals on rows that differ by a few units."""
    n = rng.randint(2, 3)
    base = _vector(rng, n, _size(rng))
    rows = [[entry + rng.randint(-3, 3) for entry in base] for _ in range(n)]
    return Problem(_vector(rng, n, 10), rows, *_around(rng, rows, _vector(rng, n, 20), rng.choice([3, 10])))


def free(rng: Random) -> Problem:
    """More free variables than rows, and an objective that the rows bound."""
    m = rng.randint(1, 2)
    rows = [_vector(rng, m + 1, 9) for _ in range(m)]
    weights = _vector(rng, m, 3)
    costs = [_dot(weights, column) for column in zip(*rows, strict=True)]
    return Problem(costs, rows, *_around(rng, rows, _vector(rng, m + 1, 9), 5))


def big_m(rng: Random) -> Problem:
    """Quantities that a binary switches on through a large constant, and a demand to meet."""
    k, large = rng.randint(1, 3), 10 ** rng.randint(3, 9)
    rows = [{j: 1, k + j: -large * rng.randint(1, 3)} for j in range(k)]
    rows.append({j: rng.randint(1, 9) for j in range(k)})
    costs = [-rng.randint(0, 5) for _ in range(k)] + [
        -rng.randint(1, 10 ** rng.randint(1, 4)) for _ in range(k)
    ]
    bounds = [(0, rng.choice([None, large, 100]))] * k + [(0, 1)] * k
    return Problem(costs, rows, [None] * k + [rng.randint(1, 60)], [0] * k + [None], bounds=bounds)


def knapsack(rng: Random) -> Problem:
    """One equation over nonnegative variables, with large weights that lie close together."""
    n, base = rng.randint(2, 4), _size(rng)
    weights = [base * rng.randint(1, 4) + rng.randint(-9, 9) + 10 for _ in range(n)]
    total = _dot(weights, [rng.randint(0, 9) for _ in range(n)]) + rng.choice([0, 0, 1, -1])
    return Problem(_vector(rng, n, 20), [weights], [total], [total], bounds=[(0, None)] * n)


def parity(rng: Random) -> Problem:
    """Equations whose sum hides a common divisor, which the side may or may not share."""
    n, divisor = rng.randint(2, 4), rng.choice([2, 2, 3, 5, 7])
    first = _vector(rng, n, 6)
    second = [divisor * rng.randint(-4, 4) - entry for entry in first]
    rows = [first, second] if n > 2 else [[a + b for a, b in zip(first, second, strict=True)]]
    point = _vector(rng, n, 9)
    sides = [_dot(row, point) for row in rows]
    sides[-1] += rng.randint(0, 1)
    reach = rng.choice([10, 10, 30, 100])
    return Problem(_vector(rng, n, 5), rows, sides, sides, bounds=[(-reach, reach)] * n)


def large(rng: Random) -> Problem:
    """Small rows far from the origin, or large costs that differ by a few units."""
    n = rng.randint(1, 3)
    point = _vector(rng, n, 10 ** rng.choice([1, 4, 6, 7, 9, 12]))
    rows = [_vector(rng, n, 9) for _ in range(rng.randint(1, n))]
    base, reach = rng.choice([0, 10**4, 10**7, 10**10]), rng.choice([5, 50])
    costs = [base * rng.choice([1, 1, -1]) + rng.randint(-9, 9) for _ in range(n)]
    bounds = [(x - rng.randint(0, reach), x + rng.randint(0, reach)) for x in point]
    return Problem(costs, rows, *_opened(rng, *_around(rng, rows, point, 20)), bounds=bounds)


def unbounded(rng: Random) -> Problem:
    """Open regions, with an objective that may or may not run off along them."""
    n = rng.randint(1, 3)
    rows = [_vector(rng, n, rng.choice([3, 9, 100])) for _ in range(rng.randint(1, n + 1))]
    upper = [_dot(row, [1] * n) + rng.randint(-9, 9) for row in rows]
    weights = [rng.randint(0, 3) for _ in rows]
    bounded = [_dot(weights, column) for column in zip(*rows, strict=True)]
    costs = bounded if rng.random() < 0.5 else _vector(rng, n, 5)
    return Problem(costs, rows, None, upper, bounds=[(rng.choice([None, 0]), None) for _ in range(n)])


FAMILIES = (small, binary, wide, narrow, parallel, free, big_m, knapsack, parity, large, unbounded)


def _size(rng: Random) -> int:
    return rng.choice([10, 10, 10, 100, 10**3, 10**4, 10**5, 10**6, 10**7, 10**9])


def _vector(rng: Random, n: int, size: int) -> list[int]:
    return [rng.randint(-size, size) for _ in range(n)]


def _sparse(rng: Random, n: int, size: int) -> list[int]:
    return [entry if rng.random() < 0.7 else 0 for entry in _vector(rng, n, size)]


def _dot(first: Sequence[Number], second: Sequence[Number]) -> Number:
    return sum(a * b for a, b in zip(first, second, strict=True))


def _around(rng: Random, rows: _Rows, point: Sequence[int], reach: int) -> tuple[list[Side], list[Side]]:
    """Sides on either hand of the point. One time in six they are pushed a little off it."""
    miss = rng.randrange(6) == 0
    centres = [_dot(row, point) + miss * rng.randint(-reach - 2, reach + 2) for row in rows]
    return [at - rng.randint(0, reach) for at in centres], [at + rng.randint(0, reach) for at in centres]


def _opened(rng: Random, lower: list[Side], upper: list[Side]) -> tuple[list[Side], list[Side]]:
    """Two rows in three lose one side."""
    for i in range(len(lower)):
        lower[i], upper[i] = rng.choice([(lower[i], upper[i]), (None, upper[i]), (lower[i], None)])
    return lower, upper

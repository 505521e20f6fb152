"""The true answer by exhaustion, from textbook facts alone. It shares no code or idea with any method."""

import math
from fractions import Fraction
from itertools import combinations, product


def determinant(rows):
    if not rows:
        return 1
    return sum(
        (-1) ** j * value * determinant([row[:j] + row[j + 1 :] for row in rows[1:]])
        for j, value in enumerate(rows[0])
        if value
    )


def minors(rows):
    """Those of full height, by the columns that they take."""
    chosen = combinations(range(len(rows[0]) if rows else 0), len(rows))
    return {columns: determinant([[row[j] for j in columns] for row in rows]) for columns in chosen}


def brute_force(problem):
    """The status and the optimum, for bounded variables, or else for free ones and rows of full rank."""
    bounded = all(None not in pair for pair in problem.bounds)
    values = _over_x(problem) if bounded else _over_z(problem)
    if not values:
        return "infeasible", None
    if None in values:
        return "unbounded", None
    return "optimal", (max if problem.sense == "max" else min)(values) + problem.offset


def _dot(row, x):
    return sum(a * value for a, value in zip(row, x, strict=True))


def _integers(lower, upper):
    return range(math.ceil(lower), math.floor(upper) + 1)


def _over_x(problem):
    rows = list(zip(problem.A, problem.lower, problem.upper, strict=True))
    return [
        _dot(problem.c, x)
        for x in product(*[_integers(*pair) for pair in problem.bounds])
        if all(
            (low is None or low <= _dot(a, x)) and (high is None or _dot(a, x) <= high)
            for a, low, high in rows
        )
    ]


def _over_z(problem):
    """A x = z has an integer solution just when appending z leaves the gcd of the minors as it is (Heger)."""
    scales = [math.lcm(*[value.denominator for value in row]) for row in problem.A]
    A = [[int(value * scale) for value in row] for row, scale in zip(problem.A, scales, strict=True)]
    sides = zip(problem.lower, problem.upper, scales, strict=True)
    of_A = minors(A)
    basis = next(columns for columns, minor in of_A.items() if minor)
    endless = any(minors([*A, list(problem.c)]).values())
    values = []
    for z in product(*[_integers(low * scale, high * scale) for low, high, scale in sides]):
        appended = [[*row, side] for row, side in zip(A, z, strict=True)]
        if math.gcd(*minors(appended).values()) == math.gcd(*of_A.values()):
            # Cramer's rule gives one solution, and with c in the row space all are worth the same.
            x = [determinant([[row[-1 if k == j else k] for k in basis] for row in appended]) for j in basis]
            values.append(None if endless else Fraction(_dot([problem.c[j] for j in basis], x), of_A[basis]))
    return values

"""Bounds on the variables that provably keep an optimum, for solvers that need or like them.

1. A direction along which no constraint and no cost changes is a period of the problem. Whole steps along
   a reduced basis of the periods bring any feasible point into a slab around the origin.
2. The extents of the relaxation, within those slabs, bound the variables.
3. Where an extent is infinite, proximity bounds it: some integer optimum differs from an optimum of the
   relaxation by less than one of each of n circuits (Cook, Gerards, Schrijver and Tardos, 1986).

Periods and circuits are integer vectors, so whole steps along them keep any mix of variables integer.
"""

import dataclasses
import itertools
import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from iipref.crosscheck.protocol import Answer
from iipref.exact import Vector, dense, primitive, sparse
from iipref.problem import Problem, Side
from iipref.proof.checker.statement import intervals
from oracles.inputs import on_integers
from oracles.simplex import Inequality, Polyhedron

_MOST_CIRCUITS = 2000
"""Listing the circuits gives a far smaller box than Hadamard's bound, at one null space for each."""

_Interval = tuple[Vector, Side, Side]


def boxed(problem: Problem) -> Problem:
    """The problem with its missing bounds filled in, and with the same status and optimal value.

    If the relaxation is unbounded, no box would keep the status, and the problem comes back as it is.

    >>> boxed(Problem(c=[1, -1], A=[[1, 2], [4, 3]], lower=[-3, 2], upper=[8, 15])).bounds
    ((-4, 7), (-5, 6))
    """
    if has_box(problem):
        return problem
    inequalities, periods = _within_slabs(problem)
    costs = _whole(sparse(problem.c), problem.n, 1 if problem.sense == "max" else -1)
    region = Polyhedron(inequalities, problem.n)
    if region.empty:
        return problem.replace(bounds=[_filled(given, 0, 0) for given in problem.bounds])
    if any(_dot(costs, period) for period in periods) or region.maximum(costs) is None:
        return problem
    centre = region.vertex()
    radii: list[int] = []
    bounds = []
    for j, given in enumerate(problem.bounds):
        ends = []
        for sign, side in zip((-1, 1), given, strict=True):
            reach = sign * side if side is not None else region.maximum(_whole(((j, sign),), problem.n))
            if reach is None:
                radii = radii or _proximity([normal for normal, _ in inequalities], problem.n)
                reach = sign * centre[j] + radii[j]
            ends.append(sign * (math.floor(reach) if problem.integer[j] else math.ceil(reach)))
        bounds.append(_filled(given, *ends))
    return problem.replace(bounds=bounds)


def has_box(problem: Problem) -> bool:
    return all(None not in pair for pair in problem.bounds)


def solve_in_box(problem: Problem, solve: Callable[[Problem], Answer]) -> Answer:
    """Answer for any problem, by a function that takes only boxed ones."""
    inside = boxed(problem)
    if has_box(inside):
        return solve(inside)
    # The relaxation is unbounded and the data are rational, so one feasible point makes the problem so.
    answer = solve(boxed(problem.replace(c=[0] * problem.n)))
    if answer.status not in ("optimal", "feasible"):
        return answer
    if answer.x is not None and not _has_point_with(problem, answer.x):
        return dataclasses.replace(answer, status="feasible")  # That point is all that the solver claimed.
    return dataclasses.replace(answer, status="unbounded", x=None)


def _has_point_with(problem: Problem, x: Sequence[float]) -> bool:
    """Whether the integer variables of `x`, once rounded, are those of a feasible point."""
    pinned = [(((j, 1),), round(x[j]), round(x[j])) for j in range(problem.n) if problem.integer[j]]
    return not Polyhedron(_within_slabs(problem, pinned)[0], problem.n).empty


def _filled(given: tuple[Side, Side], low: int, high: int) -> tuple[Side, Side]:
    """Crossed ends mean that there is no integer point. They are widened, for the solver to find that out."""
    lower, upper = given
    if lower is None:
        lower = min(low, high if upper is None else math.floor(upper))
    return lower, max(high, math.ceil(lower)) if upper is None else upper


def _whole(vector: Vector, n: int, sign: int = 1) -> list[int]:
    return [sign * int(entry) for entry in dense(primitive(vector)[0], n)]


def _dot(first: Sequence[int], second: Sequence[int]) -> int:
    return sum(a * b for a, b in zip(first, second, strict=True))


def _within_slabs(
    problem: Problem, more: Sequence[_Interval] = ()
) -> tuple[list[Inequality], list[list[int]]]:
    """The relaxation with its periods cut short, and the periods."""
    # Bounds first, as they make the cheapest start for the simplex method.
    inequalities = _inequalities(problem, [*more, *reversed(intervals(problem))])
    periods = _periods([normal for normal, _ in inequalities], problem.n)
    return inequalities + _inequalities(problem, _slabs(periods)), periods


def _inequalities(problem: Problem, rows: Sequence[_Interval]) -> list[Inequality]:
    inequalities: list[Inequality] = []
    for vector, *sides in rows:
        entries, factor = primitive(vector)
        for sign, side in zip((-1, 1), sides, strict=True):
            if side is not None:
                limit = sign * factor * side
                scale = 1 if on_integers(vector, problem) else limit.denominator
                inequalities.append((_whole(entries, problem.n, sign * scale), math.floor(scale * limit)))
    return inequalities


def _periods(normals: Sequence[Sequence[int]], n: int) -> list[list[int]]:
    """Short integer vectors that span the null space of the normals."""
    from flint import fmpz_mat

    matrix = fmpz_mat(len(normals), n, [entry for normal in normals for entry in normal])
    if matrix.rank() == n:
        return []
    # Reducing dependent vectors leaves zero rows, and the transform's rows for those are the relations.
    reduced, transform = (matrix.transpose() * matrix).lll(True)
    relations = [
        row for row, image in zip(transform.tolist(), reduced.tolist(), strict=True) if not any(image)
    ]
    return [[int(entry) for entry in row] for row in fmpz_mat(relations).lll().tolist()]


def _slabs(periods: Sequence[Sequence[int]]) -> list[_Interval]:
    """Each coordinate of x along the periods is at most 1/2 in size."""
    if not periods:
        return []
    from flint import fmpq_mat

    basis = fmpq_mat([list(period) for period in periods])
    return [
        (sparse([Fraction(int(entry.p), int(entry.q)) for entry in row]), Fraction(-1, 2), Fraction(1, 2))
        for row in (basis * basis.transpose()).solve(basis).tolist()
    ]


def _proximity(normals: Sequence[Sequence[int]], n: int) -> list[int]:
    """For each variable, a bound on its entry in any sum of n different circuits."""
    from flint import fmpz_mat

    lines = {_line(normal) for normal in normals if any(normal)}
    if math.comb(len(lines), n - 1) > _MOST_CIRCUITS:
        return [n * _hadamard(list(lines), n - 1)] * n
    circuits = set()
    for chosen in itertools.combinations(lines, n - 1):
        kernel, nullity = fmpz_mat(n - 1, n, [entry for line in chosen for entry in line]).nullspace()
        if nullity == 1:
            circuits.add(_line([int(kernel[j, 0]) for j in range(n)]))
    return [sum(sorted(abs(circuit[j]) for circuit in circuits)[-n:]) for j in range(n)]


def _line(direction: Sequence[int]) -> tuple[int, ...]:
    """The same for every multiple of `direction`."""
    return max(tuple(_whole(sparse(direction), len(direction), sign)) for sign in (-1, 1))


def _hadamard(rows: Sequence[Sequence[int]], size: int) -> int:
    """A bound on every minor of up to `size` rows."""
    squares = sorted((_dot(row, row) for row in rows), reverse=True)
    return math.isqrt(math.prod(squares[:size]))

"""What can be said of a point with no proof of the optimum: what it breaks, and its best continuous part.

A solver in floats never meets a row exactly. So a point with continuous values may break rows by a
tolerance, and then stands for its *completion*: the same integers, and the rest solved exactly.
"""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from iipref.crosscheck.protocol import Answer, Precision, printing_error
from iipref.errors import InputError
from iipref.exact import Number, Vector, magnitude, to_number
from iipref.problem import Problem, Side, Violation
from iipref.result import Result
from iipref.solving import solve

FLOAT_NOISE = Fraction(1, 2**50)
"""Relative to its terms, how far a short sum in doubles is off: a few units in the last place."""
# No well-known solver's default integrality tolerance is looser than this.
_NEARLY_WHOLE = Fraction(1, 10**5)


@dataclass(frozen=True)
class Point:
    x: tuple[Number, ...]
    value: Number
    tolerance: Number
    """By how much it may break a row. It is 0 if all variables are integers."""
    errors: Sequence[Number]
    """For each value, the most that printing moved it."""
    violations: tuple[Violation, ...]
    """What it breaks by more than the tolerance and the errors explain."""
    slight: tuple[Violation, ...] = ()
    """What it breaks by less."""
    completion: tuple[Number, ...] | None = None
    """An exactly feasible point with the same integers, if one is known. After `complete`, the best one."""
    has_no_completion: bool = False
    unstated: bool = False
    """Whether some continuous values are yet to be solved for, so that `value` means nothing."""

    @property
    def broken(self) -> bool:
        return bool(self.violations) or self.has_no_completion


def rounded(x: Sequence[Any], problem: Problem, precision: Precision) -> tuple[Number, ...]:
    """The point in exact numbers, with each integer variable rounded if it is whole up to a solver's noise.

    >>> rounded([2.9999999, 0.5, 1e-7], Problem(c=[1, 1, 1], integer=[1, 1, 0]), Precision(integrality=1e-6))
    (3, Fraction(1, 2), Fraction(1, 10000000))
    """
    if len(x) != problem.n:
        raise InputError(f"the point has {len(x)} values, but the problem has {problem.n} variables")
    point = []
    for given, integer in zip(x, problem.integer, strict=True):
        value = int(given) if isinstance(given, float) and given.is_integer() else to_number(given)
        if integer and precision.integrality and value.denominator != 1:
            noise = min(Fraction(magnitude(value), 10**12), Fraction(1, 100))
            if magnitude(value - round(value)) <= max(_NEARLY_WHOLE, Fraction(precision.integrality), noise):
                value = round(value)
        point.append(value)
    return tuple(point)


def with_rounded_point(answer: Answer, problem: Problem, precision: Precision) -> Answer:
    if answer.x is None:
        return answer
    if len(answer.x) == problem.n and all(type(value) is int for value in answer.x):
        return dataclasses.replace(answer, x=tuple(answer.x))
    given = rounded(answer.x, problem, Precision())
    x = rounded(given, problem, answer.precision or precision)
    return dataclasses.replace(answer, x=x, unrounded=None if x == given else given)


def examine(problem: Problem, answer: Answer, precision: Precision, tolerance: float) -> Point | None:
    """Evaluate every row at the answer's point, if it has one. Nothing is solved."""
    if answer.x is None:
        return None
    x = tuple(answer.x)
    found = tuple(problem.violations(x))
    if unstated := set(answer.unstated):
        pairs = zip(found, vectors_of(problem, found), strict=True)
        found = tuple(each for each, vector in pairs if unstated.isdisjoint(j for j, _ in vector))
    allowed = 0 if all(problem.integer) or precision.exact else to_number(tolerance)
    errors = _printing_errors(problem, answer, precision) if answer.errors is None else answer.errors
    completion = None if found or unstated else x
    point = Point(x, problem.value(x), allowed, errors, found, completion=completion, unstated=bool(unstated))
    if not (found and allowed):
        return point
    violations: list[Violation] = []
    slight: list[Violation] = []
    blurs = _blurs(problem, point)
    for violation, vector in zip(found, vectors_of(problem, found), strict=True):
        excess = violation.amount - allowed
        within = violation.kind != "integrality" and (
            excess <= 0
            or excess <= sum([_size(entry) * blurs[j] for j, entry in vector if blurs[j]]) < math.inf
        )
        (slight if within else violations).append(violation)
    return dataclasses.replace(point, violations=tuple(violations), slight=tuple(slight))


def vectors_of(problem: Problem, violations: Sequence[Violation]) -> list[Vector]:
    rows = dict(zip(problem.row_names, problem.rows, strict=True))
    columns = {name: j for j, name in enumerate(problem.variables)}
    return [rows[each.name] if each.kind == "row" else ((columns[each.name], 1),) for each in violations]


def _blurs(problem: Problem, point: Point) -> list[float]:
    """For each value, what printing and being held as a double can have moved it.

    This is only an allowance, so it can be in floats, which are ten times as fast.
    """
    noise, triples = float(FLOAT_NOISE), zip(point.x, point.errors, problem.integer, strict=True)
    return [_size(error) + (0 if integer else noise * _size(value)) for value, error, integer in triples]


def _size(value: Number) -> float:
    try:
        return abs(value.numerator / value.denominator)
    except OverflowError:
        return 0  # No solver in floats has met this number, so it excuses nothing.


def _printing_errors(problem: Problem, answer: Answer, precision: Precision) -> Sequence[Number]:
    digits = precision.digits_printed
    if not digits or answer.x is None:
        return [0] * problem.n
    return [
        printing_error(value, digits, whole) for value, whole in zip(answer.x, problem.integer, strict=True)
    ]


def complete(problem: Problem, point: Point, time_limit: float, truth: Result | None = None) -> Point:
    """Fix the integers, and solve the rest exactly. A `truth` often spares that."""
    if point.broken or all(problem.integer):
        return point
    if truth is not None and truth.status == "infeasible":
        return dataclasses.replace(point, has_no_completion=point.completion is None)
    if truth is not None and truth.status == "optimal" and truth.x is not None:
        pairs = zip(problem.integer, point.x, truth.x, strict=True)
        if all(mine == best for integer, mine, best in pairs if integer):
            return _with_completion(problem, point, truth.x)
    rest = solve_lp(_with_integers_fixed(problem, point.x), time_limit)
    if rest.x is None:
        return dataclasses.replace(point, has_no_completion=rest.status == "infeasible")
    values = iter(rest.x)
    merged = [
        value if integer else next(values) for value, integer in zip(point.x, problem.integer, strict=True)
    ]
    return _with_completion(problem, point, tuple(merged))


def _with_completion(problem: Problem, point: Point, x: tuple[Number, ...]) -> Point:
    if point.unstated:
        return dataclasses.replace(
            point, x=x, value=problem.value(x), slight=(), completion=x, unstated=False
        )
    return dataclasses.replace(point, completion=x)


def fits_within(problem: Problem, point: Point, room: Number, time_limit: float) -> bool:
    """Whether the point's integers may have a completion once every side gives way by the share `room`."""

    def eased(sides: Sequence[Side], way: int) -> list[Side]:
        return [None if side is None else side + way * room * max(1, magnitude(side)) for side in sides]

    lower, upper = zip(*problem.bounds, strict=True)
    loose = problem.replace(
        c=[0] * problem.n,
        lower=eased(problem.lower, -1),
        upper=eased(problem.upper, 1),
        bounds=zip(eased(lower, -1), eased(upper, 1), strict=True),
    )
    return solve_lp(_with_integers_fixed(loose, point.x), time_limit).status != "infeasible"


def solve_lp(problem: Problem, time_limit: float) -> Result:
    """The relaxation. One that is past an engine's size is a `limit`, and Ctrl-C stops the caller too."""
    try:
        result = solve(problem.relaxed(), "auto", time_limit)
    except InputError:
        return Result("limit")
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def _with_integers_fixed(problem: Problem, x: Sequence[Number]) -> Problem:
    """The linear program in the continuous variables alone."""
    kept = {j: new for new, j in enumerate(j for j in range(problem.n) if not problem.integer[j])}
    rows, lower, upper = [], [], []
    intervals = list(zip(problem.rows, problem.lower, problem.upper, strict=True))
    intervals += [(((j, 1),), *problem.bounds[j]) for j in range(problem.n) if j not in kept]
    for vector, *sides in intervals:
        shift = sum([entry * x[j] for j, entry in vector if j not in kept and x[j]])
        low, high = (None if side is None else side - shift for side in sides)
        row = {kept[j]: entry for j, entry in vector if j in kept}
        if row or (low or 0) > 0 or (high or 0) < 0:  # A row of integers matters only if it is broken.
            rows.append(row)
            lower.append(low)
            upper.append(high)
    costs, bounds = [problem.c[j] for j in kept], [problem.bounds[j] for j in kept]
    return Problem(costs, rows, lower, upper, problem.sense, bounds=bounds, integer=[False] * len(kept))

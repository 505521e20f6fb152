"""Every number of a problem by its place, for the code that mutates and shrinks problems."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Literal, NamedTuple

from iipref.exact import Number, divide
from iipref.problem import Problem, Side


class Place(NamedTuple):
    """`position` is the row or, for a cost or a bound, the variable. Only an entry has a `column`."""

    part: Literal["entry", "cost", "lower", "upper", "lower bound", "upper bound", "offset"]
    position: int = 0
    column: int = 0

    @property
    def absent(self) -> Side:
        """What stands here when the number is taken out."""
        return 0 if self.part in ("entry", "cost", "offset") else None


def numbers(problem: Problem) -> dict[Place, Number]:
    """All that is there: no zero coefficient and no missing side."""
    found: dict[Place, Side] = {Place("offset"): problem.offset}
    for j, (cost, (lower, upper)) in enumerate(zip(problem.c, problem.bounds, strict=True)):
        found |= {Place("cost", j): cost, Place("lower bound", j): lower, Place("upper bound", j): upper}
    for i, row in enumerate(problem.rows):
        found |= {Place("entry", i, j): value for j, value in row}
        found |= {Place("lower", i): problem.lower[i], Place("upper", i): problem.upper[i]}
    return {place: value for place, value in found.items() if value is not None and value != place.absent}


def with_numbers(problem: Problem, changes: Mapping[Place, Side]) -> Problem:
    def at(place: Place, old: Side) -> Side:
        return changes.get(place, old)

    rows: list[dict[int, Side]] = [dict(row) for row in problem.rows]
    for place, value in changes.items():
        if place.part == "entry":
            rows[place.position][place.column] = value
    return problem.replace(
        c=[at(Place("cost", j), cost) for j, cost in enumerate(problem.c)],
        A=rows,
        lower=[at(Place("lower", i), side) for i, side in enumerate(problem.lower)],
        upper=[at(Place("upper", i), side) for i, side in enumerate(problem.upper)],
        bounds=[
            (at(Place("lower bound", j), lower), at(Place("upper bound", j), upper))
            for j, (lower, upper) in enumerate(problem.bounds)
        ],
        offset=at(Place("offset"), problem.offset),
    )


def largest(problem: Problem) -> int:
    """The largest numerator or denominator."""
    return max(
        (max(abs(value.numerator), value.denominator) for value in numbers(problem).values()), default=0
    )


def has_plain_names(problem: Problem) -> bool:
    plain = Problem([0] * problem.n, [{}] * problem.m)
    return (problem.variables, problem.row_names) == (plain.variables, plain.row_names)


def without(
    problem: Problem, rows: Collection[int] = (), fixed: Mapping[int, Number] | None = None
) -> Problem:
    """The problem less some rows, and with some variables replaced by values."""
    fixed = fixed or {}
    kept_rows = [i for i in range(problem.m) if i not in rows]
    kept = {j: new for new, j in enumerate(j for j in range(problem.n) if j not in fixed)}
    shifts = [sum(value * fixed.get(j, 0) for j, value in row) for row in problem.rows]
    named = not has_plain_names(problem)
    return problem.replace(
        c=[problem.c[j] for j in kept],
        A=[{kept[j]: value for j, value in problem.rows[i] if j in kept} for i in kept_rows],
        lower=[moved(problem.lower[i], -shifts[i]) for i in kept_rows],
        upper=[moved(problem.upper[i], -shifts[i]) for i in kept_rows],
        bounds=[problem.bounds[j] for j in kept],
        integer=[problem.integer[j] for j in kept],
        variables=[problem.variables[j] for j in kept] if named else None,
        row_names=[problem.row_names[i] for i in kept_rows] if named else None,
    )


def substituted(problem: Problem, i: int, side: Number, j: int) -> Problem:
    """The problem where row `i` equals `side`, less variable `j`, whose bounds take that row's place.

    The offset is not kept.
    """
    equation = dict(problem.rows[i])
    changes: dict[Place, Side] = {}
    for k, row in enumerate(problem.rows):
        entries, sides = (
            ({j: 1}, problem.bounds[j]) if k == i else (dict(row), (problem.lower[k], problem.upper[k]))
        )
        if factor := divide(entries.get(j, 0), equation[j]):
            changes |= {Place("entry", k, h): entries.get(h, 0) - factor * a for h, a in equation.items()}
            changes[Place("lower", k)], changes[Place("upper", k)] = (
                moved(end, -factor * side) for end in sides
            )
    factor = divide(problem.c[j], equation[j])
    changes |= {Place("cost", h): problem.c[h] - factor * a for h, a in equation.items()}
    return without(with_numbers(problem, changes), fixed={j: 0})


def moved(side: Side, by: Number) -> Side:
    return None if side is None else side + by


def row_times(problem: Problem, i: int, factor: Number) -> Problem:
    """The same problem, with row `i` multiplied through."""
    sides = [None if side is None else factor * side for side in (problem.lower[i], problem.upper[i])]
    lower, upper = sides if factor > 0 else reversed(sides)
    changes: dict[Place, Side] = {Place("entry", i, j): factor * value for j, value in problem.rows[i]}
    return with_numbers(problem, changes | {Place("lower", i): lower, Place("upper", i): upper})


def is_decimal(problem: Problem) -> bool:
    """Whether MPS and LP files can spell each of its numbers."""
    return _awkward_factor(numbers(problem).values()) == 1


def without_thirds(problem: Problem) -> Problem:
    """The same optimal points, with each row and the objective scaled just enough to be in decimals."""
    for i, row in enumerate(problem.rows):
        sides = [side for side in (problem.lower[i], problem.upper[i]) if side is not None]
        if (factor := _awkward_factor([*dict(row).values(), *sides])) > 1:
            problem = row_times(problem, i, factor)
    factor = _awkward_factor([*problem.c, problem.offset])
    return problem.replace(c=[factor * cost for cost in problem.c], offset=factor * problem.offset)


def _awkward_factor(values: Iterable[Number]) -> int:
    """Their common denominator, less its twos and fives."""
    common = math.lcm(*[value.denominator for value in values])
    return common // math.gcd(common, 10 ** common.bit_length())


def translated(problem: Problem, origin: Mapping[int, Number]) -> Problem:
    """The same problem, but for its offset, in variables that are zero at `origin`."""
    changes: dict[Place, Side] = {}
    for i, row in enumerate(problem.rows):
        shift = -sum(value * origin.get(j, 0) for j, value in row)
        changes[Place("lower", i)] = moved(problem.lower[i], shift)
        changes[Place("upper", i)] = moved(problem.upper[i], shift)
    for j, value in origin.items():
        changes[Place("lower bound", j)] = moved(problem.bounds[j][0], -value)
        changes[Place("upper bound", j)] = moved(problem.bounds[j][1], -value)
    return with_numbers(problem, changes)


def in_units(problem: Problem, j: int, unit: Number) -> Problem:
    """The problem in variable `j` over `unit`. It is the same one if `j` is continuous, or `unit` is ±1."""
    sides = [None if side is None else divide(side, unit) for side in problem.bounds[j]]
    lower, upper = sides if unit > 0 else reversed(sides)
    changes: dict[Place, Side] = {Place("lower bound", j): lower, Place("upper bound", j): upper}
    changes[Place("cost", j)] = unit * problem.c[j]
    for i, row in enumerate(problem.rows):
        changes |= {Place("entry", i, j): unit * value for column, value in row if column == j}
    return with_numbers(problem, changes)


def mirrored(problem: Problem, j: int) -> Problem:
    """The same problem in the negative of variable `j`."""
    return in_units(problem, j, -1)


def retyped(problem: Problem, j: int) -> Problem:
    """The problem with variable `j` continuous if it was integer, and the other way round."""
    return problem.replace(integer=[integer != (k == j) for k, integer in enumerate(problem.integer)])


def opposite_sense(problem: Problem) -> Problem:
    """The same optimal points, as a minimisation instead of a maximisation or the other way round."""
    sense = "min" if problem.sense == "max" else "max"
    return problem.replace(c=[-cost for cost in problem.c], offset=-problem.offset, sense=sense)

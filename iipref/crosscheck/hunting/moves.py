"""The shrinker's passes. Each proposes problems, and none runs to its own fixed point.

Many moves keep an anchor, the true optimum or the solver's point, as feasible as it was, since a fault
seldom outlives the point that shows it.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import Protocol

from iipref.crosscheck import edits
from iipref.crosscheck.edits import Place, moved, numbers, with_numbers, without
from iipref.exact import Number, divide, dot, magnitude, primitive, sparse
from iipref.problem import Problem, Side

_SMALL = 16
_MOST_FOR_PAIRS = 40
_PLACES = (1, 2, 3, 5, 8, 12)


class Search(Protocol):
    @property
    def problem(self) -> Problem:
        """The simplest so far."""

    @property
    def anchors(self) -> list[tuple[Number, ...]]:
        """The true optimum and the solver's point, where there are such."""

    def consider(self, candidate: Problem) -> bool:
        """Keep `candidate` if it is simpler and shows the same fault."""


def _first(search: Search, candidates: Iterable[Problem]) -> bool:
    return any(search.consider(candidate) for candidate in candidates)


def _chunks(count: Callable[[], int]) -> Iterator[range]:
    """Runs of indices, long ones first and from the end, so that a deletion does not shift those to come."""
    size = max(count() // 2, 1)
    while size:
        for end in range(count(), 0, -size):
            yield range(max(end - size, 0), end)
        size //= 2


def drop_rows(search: Search) -> None:
    for rows in _chunks(lambda: search.problem.m):
        search.consider(without(search.problem, rows))


def fix_variables(search: Search) -> None:
    for columns in _chunks(lambda: search.problem.n):
        _first(search, _fixings(search, columns))


def _fixings(search: Search, columns: Sequence[int], rows: Sequence[int] = ()) -> list[Problem]:
    problem = search.problem
    return [without(problem, rows, {j: x[j] for j in columns}) for x in [*search.anchors, (0,) * problem.n]]


def drop_row_and_variable(search: Search) -> None:
    """In a square system, neither can go alone without the optimum running off."""
    problem = search.problem
    if problem.m * problem.n <= _MOST_FOR_PAIRS:
        pairs = itertools.product(range(problem.m), range(problem.n))
        _first(search, [each for i, j in pairs for each in _fixings(search, [j], [i])])


def substitute_variables(search: Search) -> None:
    """Solve a row for one of its variables, at a side, and put that into the rest, as presolve would."""
    for i in reversed(range(search.problem.m)):
        problem = search.problem
        sides = [side for side in (problem.lower[i], problem.upper[i]) if side is not None]
        tight = [side for side in sides if any(dot(problem.rows[i], x) == side for x in search.anchors)]
        # A variable that must be whole can go only where the others keep it so.
        columns = [j for j, a in problem.rows[i] if not problem.integer[j] or magnitude(a) == 1]
        pairs = itertools.product(dict.fromkeys(tight or sides[:1]), columns[: _SMALL // 4])
        _first(search, (each for side, j in pairs for each in _substitutions(problem, i, side, j)))


def _substitutions(problem: Problem, i: int, side: Number, j: int) -> list[Problem]:
    """Without the variable's bounds, and then with them as a row."""
    rewritten = edits.substituted(problem, i, side, j)
    return [without(rewritten, [i]), rewritten]


def rows_to_bounds(search: Search) -> None:
    for i in reversed(range(search.problem.m)):
        if len(search.problem.rows[i]) == 1:
            ((j, entry),) = search.problem.rows[i]
            unit = edits.row_times(search.problem, i, divide(1, entry))
            sides = {Place("lower bound", j): unit.lower[i], Place("upper bound", j): unit.upper[i]}
            present = {place: side for place, side in sides.items() if side is not None}
            search.consider(without(with_numbers(unit, present), [i]))


def relax_integers(search: Search) -> None:
    """A pure problem stays pure, since its solver may take no other."""
    for j in range(search.problem.n):
        if search.problem.integer[j] and not all(search.problem.integer):
            search.consider(edits.retyped(search.problem, j))


def change_units(search: Search) -> None:
    """Measure a continuous variable in a unit that makes its column coprime, or one of its bounds 1."""
    for j in range(search.problem.n):
        problem = search.problem
        if not problem.integer[j]:
            column = sparse([*(dict(row).get(j, 0) for row in problem.rows), problem.c[j]])
            units = [primitive(column)[1], *(magnitude(side) for side in problem.bounds[j] if side)]
            _first(search, (edits.in_units(problem, j, unit) for unit in units))


def isolate_row(search: Search) -> None:
    """One row alone, with itself as the objective, which it therefore bounds."""
    problem = search.problem
    alone = [without(problem, set(range(problem.m)) - {i}) for i in range(min(problem.m, _MOST_FOR_PAIRS))]
    _first(search, (row.replace(c=[sign * a for a in row.A[0]]) for row in alone for sign in (1, -1)))


def isolate_coefficient(search: Search) -> None:
    """Each coefficient alone, in the few 1 × 1 problems on which a misread coefficient shows."""
    problem = search.problem
    entries = sorted(
        {value for row in problem.rows for _, value in row}, key=lambda value: (-magnitude(value), value)
    )
    _first(search, (each for value in entries[:_MOST_FOR_PAIRS] for each in _around(value, problem)))


def _around(a: Number, problem: Problem) -> Iterator[Problem]:
    up = 1 if (a > 0) == (problem.sense == "max") else -1
    shapes: list[tuple[int, Side, Side]] = [(0, a, a), (up, None, a), (-up, a, None)]
    shapes += [(up, None, math.ceil(a) - 1), (-up, math.floor(a) + 1, None)]
    for integer in dict.fromkeys(problem.integer):
        for cost, lower, upper in shapes:
            yield Problem([cost], [[a]], [lower], [upper], problem.sense, integer=[integer])


def forget_names(search: Search) -> None:
    search.consider(search.problem.replace(variables=None, row_names=None))


def drop_numbers(search: Search) -> None:
    """The whole objective, then all bounds, then runs of numbers down to single ones."""
    search.consider(search.problem.replace(c=[0] * search.problem.n, offset=0))
    search.consider(search.problem.replace(bounds=None))
    for chunk in _chunks(lambda: len(numbers(search.problem))):
        chosen = list(numbers(search.problem))[chunk.start : chunk.stop]
        _first(search, _variants(search, {place: place.absent for place in chosen}))


def move_origin(search: Search) -> None:
    """Put the origin at an anchor, or next to it, which makes the sides small."""
    problem = search.problem
    origins = [
        {j: value - near * _sign(value) for j, value in enumerate(x)}
        for near in (0, 1)
        for x in search.anchors
    ]
    if not _first(search, (edits.translated(problem, origin) for origin in origins)):
        singles = ({j: origin[j]} for origin in origins for j in origin)
        _first(search, (edits.translated(problem, single) for single in singles))


def scale_down(search: Search) -> None:
    """Whole rows and the objective: exactly where they have a common factor, else roughly."""
    for i in range(search.problem.m):
        problem = search.problem
        sides = [side for side in (problem.lower[i], problem.upper[i]) if side]
        with_sides = sparse([*(value for _, value in problem.rows[i]), *sides])
        _first(
            search,
            (edits.row_times(problem, i, primitive(each)[1]) for each in (problem.rows[i], with_sides)),
        )
    factor = primitive(sparse(search.problem.c))[1]
    search.consider(search.problem.replace(c=[factor * cost for cost in search.problem.c]))
    parts: list[Callable[[Place], bool]] = [
        lambda place: place.part == "entry",
        lambda place: place.part == "cost",
    ]
    parts += [partial(_is_in_row, i) for i in range(search.problem.m)]
    for belongs, divisor in itertools.product(parts, (1000, 10, 2)):
        while _first(search, _divided(search, belongs, divisor)):
            pass


def _is_in_row(i: int, place: Place) -> bool:
    return place.part == "entry" and place.position == i


def _divided(search: Search, belongs: Callable[[Place], bool], divisor: int) -> list[Problem]:
    chosen = {place: value for place, value in numbers(search.problem).items() if belongs(place)}
    if all(magnitude(value) < divisor for value in chosen.values()):
        return []
    changes = {place: int(Fraction(value, divisor)) for place, value in chosen.items()}
    return [
        _anchored(search.problem, changes, x, divisor) for x in search.anchors or [(0,) * search.problem.n]
    ]


def shear(search: Search) -> None:
    """Take a multiple of one free variable's column from another's: the same lattice in a shorter basis."""
    free = [j for j, pair in enumerate(search.problem.bounds) if pair == (None, None)]
    for j, k in itertools.permutations(free[: _SMALL // 2], 2):
        problem = search.problem
        matrix = [*problem.A, problem.c]
        if norm := sum(row[k] * row[k] for row in matrix):
            times = round(Fraction(sum(row[j] * row[k] for row in matrix), norm))
            *rows, costs = [[*row[:j], row[j] - times * row[k], *row[j + 1 :]] for row in matrix]
            search.consider(problem.replace(c=costs, A=rows))


def flip_signs(search: Search) -> None:
    search.consider(edits.opposite_sense(search.problem))
    search.consider(search.problem.replace(sense="max"))
    for i in range(search.problem.m):
        search.consider(edits.row_times(search.problem, i, -1))
    for j in range(search.problem.n):
        mirrored = edits.mirrored(search.problem, j)
        rows_too = (edits.row_times(mirrored, i, -1) for i in range(min(mirrored.m, _SMALL)))
        _first(search, [mirrored, edits.opposite_sense(mirrored), *rows_too])
    for place, value in numbers(search.problem).items():
        if value < 0:
            search.consider(with_numbers(search.problem, {place: -value}))


def lower_numbers(search: Search) -> None:
    """Bisect each number toward zero, if a half or a single step shows that it can move at all."""
    for group in _groups(search):
        size = _size_at(search, group)
        attempt = partial(_resize, search, group)
        if size.denominator != 1:
            whole = math.floor(size)
            halves = [Fraction(odd, 2) for odd in (1, 3, 2 * whole + 1)]
            any(map(attempt, (whole, whole + 1, *halves, *(round(size, places) for places in _PLACES))))
        elif size and not attempt(0) and size > 1 and not attempt(1):
            high = next((each for each in (size // 2, int(size) - 1) if attempt(each)), 0)
            low = 1
            while high - low > 1:
                middle = math.isqrt(low * high) if high > 4 * low else (low + high) // 2
                low, high = (low, middle) if attempt(middle) else (middle, high)


def scan_small_numbers(search: Search) -> None:
    """A fault that depends on a remainder escapes bisection."""
    for group in _groups(search):
        size = _size_at(search, group)
        steps = [size - step for step in (2, 10, 100) if size > step]
        any(_resize(search, group, each) for each in [*range(2, min(math.ceil(size), _SMALL + 1)), *steps])


def _groups(search: Search) -> list[list[Place]]:
    """The places that hold equal sizes, which may have to move together, and then each place alone."""
    by_size = defaultdict(list)
    for place, value in numbers(search.problem).items():
        by_size[magnitude(value)].append(place)
    groups = [by_size[size] for size in sorted(by_size, reverse=True)]
    return [group for group in groups if group[1:]] + [[place] for group in groups for place in group]


def _size_at(search: Search, group: Sequence[Place]) -> Number:
    return magnitude(numbers(search.problem).get(group[0], 0))


def _resize(search: Search, group: Sequence[Place], size: Number) -> bool:
    present = numbers(search.problem)
    changes = {place: size * _sign(present[place]) for place in group if place in present}
    return _first(search, _variants(search, changes))


def _variants(search: Search, changes: Mapping[Place, Side]) -> list[Problem]:
    anchored = [_anchored(search.problem, changes, x) for x in search.anchors]
    return [with_numbers(search.problem, changes), *anchored]


def _anchored(
    problem: Problem, changes: Mapping[Place, Side], x: Sequence[Number], divisor: int = 1
) -> Problem:
    """The changed problem, where each changed row's sides keep their distance from `x`, over `divisor`."""
    changed = with_numbers(problem, changes)
    sides: dict[Place, Side] = {}
    for i in {place.position for place in changes if place.part == "entry"}:
        before, after = dot(problem.rows[i], x), dot(changed.rows[i], x)
        for place, side in ((Place("lower", i), problem.lower[i]), (Place("upper", i), problem.upper[i])):
            distance = moved(side, -before)
            if distance is not None and place not in changes:
                sides[place] = after + (distance if divisor == 1 else int(Fraction(distance, divisor)))
    return with_numbers(changed, sides)


def _sign(value: Number) -> int:
    return (value > 0) - (value < 0)


_STRUCTURE = (drop_rows, fix_variables, drop_row_and_variable, substitute_variables, rows_to_bounds)
_SCALE = (move_origin, scale_down, change_units, shear)
OPENING = (forget_names, *_STRUCTURE, isolate_coefficient)
MAIN = (*_STRUCTURE, *_SCALE, drop_numbers, lower_numbers, relax_integers, flip_signs, forget_names)
LAST_RESORT = (isolate_coefficient, isolate_row, scan_small_numbers)

"""Passes that state much the same problem in smaller numbers: by another origin, scale, basis or sign."""

import itertools
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from iipref.crosscheck import edits
from iipref.crosscheck.edits import Place, numbers, with_numbers
from iipref.crosscheck.hunting.moves.search import FEW, Search, anchored, sign_of, try_each
from iipref.exact import magnitude, primitive, sparse
from iipref.problem import Problem


def move_origin(search: Search) -> None:
    """Put the origin at an anchor, or next to it, which makes the sides small."""
    problem = search.problem
    origins = [
        {j: value - near * sign_of(value) for j, value in enumerate(x)}
        for near in (0, 1)
        for x in search.anchors
    ]
    if not try_each(search, (edits.translated(problem, origin) for origin in origins)):
        singles = ({j: origin[j]} for origin in origins for j in origin)
        try_each(search, (edits.translated(problem, single) for single in singles))


def scale_down(search: Search) -> None:
    """Whole rows and the objective: exactly where they have a common factor, else roughly."""
    for i in range(search.problem.m):
        problem = search.problem
        sides = [side for side in (problem.lower[i], problem.upper[i]) if side]
        with_sides = sparse([*(value for _, value in problem.rows[i]), *sides])
        try_each(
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
        while try_each(search, _divided(search, belongs, divisor)):
            pass


def _is_in_row(i: int, place: Place) -> bool:
    return place.part == "entry" and place.position == i


def _divided(search: Search, belongs: Callable[[Place], bool], divisor: int) -> list[Problem]:
    chosen = {place: value for place, value in numbers(search.problem).items() if belongs(place)}
    if all(magnitude(value) < divisor for value in chosen.values()):
        return []
    changes = {place: int(Fraction(value, divisor)) for place, value in chosen.items()}
    return [
        anchored(search.problem, changes, x, divisor) for x in search.anchors or [(0,) * search.problem.n]
    ]


def change_units(search: Search) -> None:
    """Measure a continuous variable in a unit that makes its column coprime, or one of its bounds 1."""
    for j in range(search.problem.n):
        problem = search.problem
        if not problem.integer[j]:
            column = sparse([*(dict(row).get(j, 0) for row in problem.rows), problem.c[j]])
            units = [primitive(column)[1], *(magnitude(side) for side in problem.bounds[j] if side)]
            try_each(search, (edits.in_units(problem, j, unit) for unit in units))


def shear(search: Search) -> None:
    """Take a multiple of one free variable's column from another's: the same lattice in a shorter basis."""
    free = [j for j, pair in enumerate(search.problem.bounds) if pair == (None, None)]
    for j, k in itertools.permutations(free[: FEW // 2], 2):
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
        rows_too = (edits.row_times(mirrored, i, -1) for i in range(min(mirrored.m, FEW)))
        try_each(search, [mirrored, edits.opposite_sense(mirrored), *rows_too])
    for place, value in numbers(search.problem).items():
        if value < 0:
            search.consider(with_numbers(search.problem, {place: -value}))

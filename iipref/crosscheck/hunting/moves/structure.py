"""Passes that take rows and variables away."""

import itertools
import math
from collections.abc import Iterator, Sequence

from iipref.crosscheck import edits
from iipref.crosscheck.edits import Place, with_numbers, without
from iipref.crosscheck.hunting.moves.search import FEW, Search, chunks, try_each
from iipref.exact import Number, divide, dot, magnitude
from iipref.problem import Problem, Side

_MOST_FOR_PAIRS = 40  # pairs, rows or entries that are tried one by one, each at a run of the solver


def drop_rows(search: Search) -> None:
    for rows in chunks(lambda: search.problem.m):
        search.consider(without(search.problem, rows))


def fix_variables(search: Search) -> None:
    for columns in chunks(lambda: search.problem.n):
        try_each(search, _fixings(search, columns))


def _fixings(search: Search, columns: Sequence[int], rows: Sequence[int] = ()) -> list[Problem]:
    problem = search.problem
    return [without(problem, rows, {j: x[j] for j in columns}) for x in [*search.anchors, (0,) * problem.n]]


def drop_row_and_variable(search: Search) -> None:
    """In a square system, neither can go alone without the optimum running off."""
    problem = search.problem
    if problem.m * problem.n <= _MOST_FOR_PAIRS:
        pairs = itertools.product(range(problem.m), range(problem.n))
        try_each(search, [each for i, j in pairs for each in _fixings(search, [j], [i])])


def substitute_variables(search: Search) -> None:
    """Solve a row for one of its variables, at a side, and put that into the rest, as presolve would."""
    for i in reversed(range(search.problem.m)):
        problem = search.problem
        sides = [side for side in (problem.lower[i], problem.upper[i]) if side is not None]
        tight = [side for side in sides if any(dot(problem.rows[i], x) == side for x in search.anchors)]
        # A variable that must be whole can go only where the others keep it so.
        columns = [j for j, a in problem.rows[i] if not problem.integer[j] or magnitude(a) == 1]
        pairs = itertools.product(dict.fromkeys(tight or sides[:1]), columns[: FEW // 4])
        try_each(search, (each for side, j in pairs for each in _substitutions(problem, i, side, j)))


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


def isolate_row(search: Search) -> None:
    """One row alone, with itself as the objective, which it therefore bounds."""
    problem = search.problem
    alone = [without(problem, set(range(problem.m)) - {i}) for i in range(min(problem.m, _MOST_FOR_PAIRS))]
    try_each(search, (row.replace(c=[sign * a for a in row.A[0]]) for row in alone for sign in (1, -1)))


def isolate_coefficient(search: Search) -> None:
    """Each coefficient alone, in the few 1 × 1 problems on which a misread coefficient shows."""
    problem = search.problem
    entries = sorted(
        {value for row in problem.rows for _, value in row}, key=lambda value: (-magnitude(value), value)
    )
    try_each(search, (each for value in entries[:_MOST_FOR_PAIRS] for each in _around(value, problem)))


def _around(a: Number, problem: Problem) -> Iterator[Problem]:
    up = 1 if (a > 0) == (problem.sense == "max") else -1
    shapes: list[tuple[int, Side, Side]] = [(0, a, a), (up, None, a), (-up, a, None)]
    shapes += [(up, None, math.ceil(a) - 1), (-up, math.floor(a) + 1, None)]
    for integer in dict.fromkeys(problem.integer):
        for cost, lower, upper in shapes:
            yield Problem([cost], [[a]], [lower], [upper], problem.sense, integer=[integer])


def forget_names(search: Search) -> None:
    search.consider(search.problem.replace(variables=None, row_names=None))

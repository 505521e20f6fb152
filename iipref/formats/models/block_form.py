"""The thesis's four-block form (2.3), in which every variable is nonnegative and every row an equation."""

import math

from iipref.exact import Number
from iipref.formats.models.names import fresh
from iipref.problem import Problem


def four_block(problem: Problem) -> Problem:
    """Optimise `c x - c z` subject to `A x - A z + s1 = upper` and `s1 + s2 = upper - lower`.

    The original point is `x - z`, from the first 2n variables. Bounds count as rows. A row on integers is
    first scaled to whole numbers, with its sides rounded inward, so that its slacks are integers too. A row
    with one side has only that side's slack.

    >>> form = four_block(Problem(c=[1], A=[[2]], lower=[-3], upper=[8]))
    >>> form.variables, form.A, form.upper
    (('x1_pos', 'x1_neg', 'r1_s1', 'r1_s2'), ((2, -2, 1, 0), (0, 0, 1, 1)), (8, 11))
    """
    n = problem.n
    taken = set(problem.row_names)
    intervals = list(zip(problem.row_names, problem.rows, problem.lower, problem.upper, strict=True))
    for j, (name, bounds) in enumerate(zip(problem.variables, problem.bounds, strict=True)):
        intervals.append((fresh(f"{name}_bounds", taken), ((j, 1),), *bounds))
    slacks: dict[str, dict[str, bool]] = {"s1": {}, "s2": {}}
    # Each equation: its name, its terms in x and z, its terms in named slacks, and its side.
    equations: list[tuple[str, dict[int, Number], dict[str, int], Number]] = []
    widths = equations.copy()
    for name, vector, lower, upper in intervals:
        whole = all(problem.integer[j] for j, _ in vector)
        if whole:
            scale = math.lcm(*[value.denominator for _, value in vector])
            vector = tuple((j, value * scale) for j, value in vector)
            lower = None if lower is None else math.ceil(lower * scale)
            upper = None if upper is None else math.floor(upper * scale)
        terms = dict(vector) | {n + j: -value for j, value in vector}
        s1, s2 = f"{name}_s1", f"{name}_s2"
        if upper is not None:
            slacks["s1"][s1] = whole
            equations.append((name, terms, {s1: 1}, upper))
        if lower is not None:
            slacks["s2"][s2] = whole
            if upper is None:
                equations.append((name, terms, {s2: -1}, lower))
            else:
                widths.append((fresh(f"{name}_width", taken), {}, {s1: 1, s2: 1}, upper - lower))
    equations += widths
    is_whole = slacks["s1"] | slacks["s2"]
    column = {name: j for j, name in enumerate(is_whole, 2 * n)}
    sides = [side for *_, side in equations]
    return Problem(
        [*problem.c, *(-cost for cost in problem.c), *[0] * len(column)],
        [terms | {column[name]: sign for name, sign in signs.items()} for _, terms, signs, _ in equations],
        sides,
        sides,
        problem.sense,
        offset=problem.offset,
        bounds=[(0, None)] * (2 * n + len(column)),
        integer=[*problem.integer * 2, *is_whole.values()],
        variables=[*(f"{name}_{part}" for part in ("pos", "neg") for name in problem.variables), *column],
        row_names=[name for name, *_ in equations],
        name=problem.name,
    )

"""Sparse problems of 3 to 30 variables in short numbers, made of the shapes that presolve works on.

No tolerance comes into play on these, so a wrong answer is a fault in the solver's logic.
"""

import math
from fractions import Fraction
from random import Random

from iipref.crosscheck.hunting.families.sketch import Sides, Sketch
from iipref.exact import Number
from iipref.problem import Problem

_MOST_VARIABLES = 30


def presolve(rng: Random) -> Problem:
    """Integer and continuous variables."""
    sketch = Sketch(rng, continuous=rng.choice([0.2, 0.5, 0.7]))
    sketch.add_variable(integer=True)
    sketch.add_variable(integer=False)
    return _grown(sketch)


def presolve_pure(rng: Random) -> Problem:
    """The same shapes, on integers alone."""
    return _grown(Sketch(rng, continuous=0))


def presolve_lp(rng: Random) -> Problem:
    """The same shapes, as a linear program."""
    return _grown(Sketch(rng, continuous=1))


def fixed_charge(rng: Random) -> Problem:
    """Flows in a network, on arcs that a binary opens or whose capacity is bought in whole units."""
    sketch, nodes = Sketch(rng, continuous=0.5), rng.randint(2, 6)
    balances: list[dict[int, Number]] = [{} for _ in range(nodes)]
    for _ in range(rng.randint(2, 2 * nodes)):
        flow = rng.choice([0, 1, 2]) * Fraction(rng.randint(1, 20), 2)
        capacity = math.ceil(flow) + rng.choice([1, 5, 30, 100])
        arc = sketch.add_planted(flow, False, 0, rng.choice([None, capacity]))
        tail, head = rng.sample(balances, 2)
        tail[arc], head[arc] = -1, Fraction(rng.choice([2, 2, 2, 4, 1]), 2)
        if rng.random() < 0.7:
            sketch.add_row({arc: 1, sketch.add_binary(int(flow > 0)): -capacity}, "upper", at=0)
        else:
            size = rng.randint(2, 9)
            units = sketch.add_planted(math.ceil(flow / size), True, 0, None)
            sketch.add_row({arc: 1, units: -size}, "upper", at=0)
    for balance in filter(None, balances):
        sketch.add_row(balance, rng.choice(["equal", "equal", "lower"]))
    for _ in range(rng.randint(0, 2)):
        rng.choice(_SHAPES)(sketch)
    return sketch.finished()


def degenerate(rng: Random) -> Problem:
    """A linear program in which many rows meet at one vertex, and some are sums of others."""
    sketch = Sketch(rng, continuous=1)
    for _ in range(rng.randint(3, 10)):
        sketch.add_variable()
    for _ in range(rng.randint(sketch.n, 2 * sketch.n)):
        terms = sketch.terms(2, 5)
        sides: Sides = "equal" if rng.random() < 0.15 else rng.choice(["lower", "upper"])
        sketch.add_row(terms, sides, at=sketch.activity(terms))
    for _ in range(rng.randint(0, 3)):
        _sum_of_rows(sketch)
    return sketch.finished()


FAMILIES = (presolve, presolve_pure, presolve_lp, fixed_charge, degenerate)


def _grown(sketch: Sketch) -> Problem:
    """A few random rows, and then shapes of a few kinds."""
    rng = sketch.rng
    size = rng.choice([4, 6, 10, 14, 14, 20, _MOST_VARIABLES - 2])
    while sketch.n < 3 or (sketch.n < size / 2 and rng.random() < 0.9):
        sketch.add_variable()
    for _ in range(rng.randint(1, rng.choice([2, sketch.n // 2, sketch.n]))):
        _plain_row(sketch)
    shapes = rng.sample(_SHAPES, rng.randint(2, len(_SHAPES)))
    for _ in range(rng.randint(1, size)):
        if sketch.n < size:
            rng.choice(shapes)(sketch)
    return sketch.finished()


def _plain_row(sketch: Sketch) -> None:
    sketch.add_row(sketch.terms(2, 5))


def _plain_column(sketch: Sketch) -> None:
    rows = sketch.rng.sample(range(len(sketch.rows)), min(len(sketch.rows), sketch.rng.randint(2, 3)))
    sketch.plant_column(sketch.add_variable(), {i: sketch.entry() for i in rows})


def _singleton_columns(sketch: Sketch) -> None:
    """Slacks, with or without a cost."""
    i = sketch.rng.randrange(len(sketch.rows))
    for _ in range(sketch.rng.randint(1, 2)):
        sketch.plant_column(sketch.add_variable(), {i: sketch.rng.choice([1, -1, sketch.entry()])})


def _singleton_row(sketch: Sketch) -> None:
    sketch.add_row(sketch.terms(1, 1))


def _parallel_column(sketch: Sketch) -> None:
    """A multiple of a column, at that multiple of its cost or not, and sometimes with one entry off."""
    rng, (model,), ratio = sketch.rng, sketch.some(1, 1), _ratio(sketch.rng)
    entries = {i: ratio * row[model] for i, row in enumerate(sketch.rows) if model in row}
    if entries and rng.random() < 0.3:
        entries[rng.choice(list(entries))] += rng.choice([-1, 1])
    j = sketch.add_variable()
    sketch.plant_column(j, entries)
    if rng.random() < 0.4:
        sketch.cost_ratios[j] = model, ratio


def _parallel_row(sketch: Sketch) -> None:
    """A multiple of a row, sometimes but for one more variable."""
    rng, ratio = sketch.rng, _ratio(sketch.rng)
    terms = {j: ratio * value for j, value in rng.choice(sketch.rows).items()}
    if rng.random() < 0.5:
        terms[rng.choice([*sketch.some(1, 1), sketch.add_variable()])] = sketch.entry()
    sketch.add_row(terms)


def _sum_of_rows(sketch: Sketch) -> None:
    first, second = sketch.rng.choices(sketch.rows, k=2)
    sign = sketch.rng.choice([-1, 1])
    sketch.add_row({j: first.get(j, 0) + sign * second.get(j, 0) for j in first | second})


def _doubleton_equation(sketch: Sketch) -> None:
    if sketch.rng.random() < 0.5:
        sketch.add_row(sketch.terms(2, 2), "equal")
    else:
        sketch.add_row(sketch.terms(1, 1) | {sketch.add_variable(): sketch.entry()}, "equal")


def _defined_variable(sketch: Sketch) -> None:
    """An equation defines it, and so may imply its bounds, or that it is whole."""
    terms = sketch.terms(1, 3)
    j = sketch.add_variable(sides=sketch.rng.choice(["none", "lower", "both"]))
    sketch.plant_column(j, {sketch.rng.randrange(len(sketch.rows)): sketch.entry()})
    sketch.add_row(terms | {j: sketch.rng.choice([1, -1, sketch.entry()])}, "equal")


def _implied_bound(sketch: Sketch) -> None:
    """A bound gives way to a row that holds the variable by others."""
    (j,), side = sketch.some(1, 1), sketch.rng.randrange(2)
    lower, upper = sketch.bounds[j]
    sketch.bounds[j] = (lower, None) if side else (None, upper)
    sketch.add_row(sketch.terms(1, 2) | {j: abs(sketch.entry())}, "upper" if side else "lower")


def _big_m_link(sketch: Sketch) -> None:
    """A binary that lifts a row when it is 1."""
    rng, terms = sketch.rng, sketch.terms(1, 2)
    large, on = rng.choice([5, 10, 20, 100]), rng.randint(0, 1)
    side = math.ceil(sketch.activity(terms)) - on * rng.randint(0, large)
    sketch.add_row(terms | {sketch.add_binary(on): -large}, "upper", at=side)


def _choice(sketch: Sketch) -> None:
    """At most one, exactly one or at least one of some binaries."""
    rng = sketch.rng
    binaries = [j for j in range(sketch.n) if sketch.bounds[j] == (0, 1) and not sketch.point[j]]
    chosen = rng.sample(binaries, min(len(binaries), rng.randint(1, 3))) or [sketch.add_binary(0)]
    ones = [j for j in range(sketch.n) if sketch.bounds[j] == (0, 1) and sketch.point[j] == 1]
    chosen.append(rng.choice(ones) if ones else sketch.add_binary(1))
    sketch.add_row(dict.fromkeys(chosen, 1), rng.choice(["upper", "upper", "equal", "lower"]), at=1)


def _ratio(rng: Random) -> Number:
    return Fraction(rng.choice([2, 2, -2, -2, 4, -4, 6, 1, -3]), 2)


_SHAPES = (
    _plain_row,
    _plain_column,
    _singleton_columns,
    _singleton_row,
    _parallel_column,
    _parallel_row,
    _sum_of_rows,
    _doubleton_equation,
    _defined_variable,
    _implied_bound,
    _big_m_link,
    _choice,
)

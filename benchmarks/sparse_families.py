"""Seeded models of the kinds that people bring, at any size."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from random import Random

from iipref.exact import Number
from iipref.problem import Problem, Side

_Row = tuple[Mapping[int, Number], Side, Side]


def _problem(
    costs: list[Number], rows: list[_Row], bounds: list[tuple[Side, Side]], integers: int
) -> Problem:
    """A minimisation whose first variables are the integers."""
    entries, lower, upper = zip(*rows, strict=True)
    flags = [j < integers for j in range(len(costs))]
    return Problem(costs, entries, lower, upper, "min", bounds=bounds, integer=flags)


def _price(rng: Random, most: int) -> Number:
    return Fraction(rng.randint(1, 100 * most), 100)


def lot_sizing(rng: Random, size: int) -> Problem:
    """Set-ups, production and stock of two items that share a capacity."""
    periods = size // 6 + 2
    n, demands = 2 * periods, [rng.choice([0, rng.randint(1, 90)]) for _ in range(2 * periods)]
    rows: list[_Row] = []
    for k, demand in enumerate(demands):
        rows.append(({n + k: 1, 2 * n + k: -1} | ({2 * n + k - 1: 1} if k % periods else {}), demand, demand))
        rows.append(({n + k: 1, k: -rng.choice([1000, 10**6])}, None, 0))
    rows += [({n + t: 1, n + periods + t: Fraction(3, 2)}, None, 240) for t in range(periods)]
    costs = [_price(rng, most) for most in (300, 3, 2) for _ in range(n)]
    return _problem(costs, rows, [*[(0, 1)] * n, *[(0, None)] * 2 * n], n)


def facilities(rng: Random, size: int) -> Problem:
    sites = clients = int(size**0.5) + 1
    demands = [rng.randint(1, 20) for _ in range(clients)]
    rows: list[_Row] = [({sites + s * clients + c: 1 for s in range(sites)}, 1, 1) for c in range(clients)]
    for s in range(sites):
        served: dict[int, Number] = {sites + s * clients + c: demand for c, demand in enumerate(demands)}
        rows.append((served | {s: -rng.randint(10, 60)}, None, 0))
    costs = [_price(rng, 100) for _ in range(sites)] + [_price(rng, 30) for _ in range(sites * clients)]
    return _problem(costs, rows, [*[(0, 1)] * sites, *[(0, None)] * sites * clients], sites)


def covering(rng: Random, size: int) -> Problem:
    """Each row is covered, or partitioned."""
    rows: list[_Row] = [
        (dict.fromkeys(rng.sample(range(size), size // 6 + 2), 1), 1, rng.choice([None, None, 1]))
        for _ in range(size // 2)
    ]
    return _problem([rng.randint(1, 30) for _ in range(size)], rows, [(0, 1)] * size, size)


def knapsacks(rng: Random, size: int) -> Problem:
    weights = [[rng.randint(1, 1000) for _ in range(size)] for _ in range(rng.randint(1, 3))]
    rows: list[_Row] = [(dict(enumerate(row)), None, sum(row) // 3) for row in weights]
    costs: list[Number] = [-rng.randint(1, 1000) for _ in range(size)]
    return _problem(costs, rows, [(0, rng.choice([1, 1, 3, None])) for _ in range(size)], size)


def flow_counts(rng: Random, size: int) -> Problem:
    """The longest run through a program with loops, as an execution-time analysis states it."""
    nodes = size // 2
    edges = [(a, a + 1) for a in range(nodes)]
    edges += [(a := rng.randrange(nodes - 1), rng.randint(a + 1, nodes)) for _ in range(nodes // 2)]
    loops = [(rng.randint(a := rng.randrange(1, nodes), nodes - 1), a) for _ in range(3)]
    edges += [(a, b) for a, b in loops if a != b]
    rows: list[_Row] = [
        ({j: (a == v) - (b == v) for j, (a, b) in enumerate(edges)}, int(v == 0), int(v == 0))
        for v in range(nodes)
    ]
    for j, (a, b) in enumerate(edges):
        if a > b:
            rows.append(({j: rng.randint(1, 3), 0: -rng.randint(2, 10**4)}, None, 0))
    rows += [
        ({rng.randrange(nodes): 2} | {rng.randrange(nodes, len(edges)): -7}, None, 500) for _ in range(3)
    ]
    return _problem([-rng.randint(0, 40) for _ in edges], rows, [(0, None)] * len(edges), len(edges))


def best_fit(rng: Random, size: int) -> Problem:
    """Free continuous variables, in inequalities alone: the least greatest error of a fit in few terms."""
    terms = size // 8 + 2
    rows: list[_Row] = [(dict.fromkeys(range(terms), 1), None, terms // 2)]
    for j in range(terms):
        rows += [({terms + j: sign, j: -50}, None, 0) for sign in (1, -1)]
    for _ in range(2 * terms):
        sample: dict[int, Number] = {terms + j: _price(rng, 4) - 2 for j in range(terms + 1)}
        target = _price(rng, 20)
        rows += [(sample | {2 * terms + 1: 1}, target, None), (sample | {2 * terms + 1: -1}, None, target)]
    return _problem(
        [*[0] * (2 * terms + 1), 1], rows, [*[(0, 1)] * terms, *[(None, None)] * (terms + 2)], terms
    )


FAMILIES: dict[str, Callable[[Random, int], Problem]] = {
    family.__name__: family for family in (lot_sizing, facilities, covering, knapsacks, flow_counts, best_fit)
}


def make(family: str, size: int, seed: int) -> Problem:
    """About `size` variables. Every other seed maximises, with an offset."""
    problem = FAMILIES[family](Random(f"{family}/{size}/{seed}"), size).replace(
        name=f"{family}-{size}-{seed}"
    )
    return (
        problem.replace(c=[-cost for cost in problem.c], sense="max", offset="7/3") if seed % 2 else problem
    )

"""Certificates written by hand or by a naive search, so that the checker is tested apart from any method."""

import dataclasses
import itertools
from fractions import Fraction

from iipref import Problem
from iipref.exact import dot, sparse
from iipref.proof.checker.certificate import (
    ABSURDITY,
    LEAF,
    Assume,
    Batch,
    Certificate,
    Claim,
    Combine,
    Constraint,
    Join,
    Round,
    SplitTree,
)
from iipref.proof.checker.statement import statement_of


def constraint(values, relation, side):
    return Constraint(sparse(values), relation, side)


def with_steps(certificate, steps):
    return dataclasses.replace(certificate, steps=tuple(steps))


# max x, 1 <= 3x - 5y <= 2, x + y <= 9. The proof uses each of the four plain rules.
PROBLEM = Problem([1, 0], [[3, -5], [1, 1]], [1, None], [2, 9], variables=["x", "y"])
OPTIMUM = Certificate(
    statement_of(PROBLEM),
    Claim("range", 4, 4),
    (sparse([4, 2]),),
    (
        Assume(constraint([1, 0], "<=", 4)),
        Assume(constraint([1, 0], ">=", 5)),
        Round(constraint([1, 0], "<=", 5), [(1, Fraction(1, 8)), (2, Fraction(5, 8))]),
        Assume(constraint([1, -2], "<=", -1)),
        Assume(constraint([1, -2], ">=", 0)),
        Combine(ABSURDITY, [(0, 2), (5, -1), (6, -5)]),
        Combine(ABSURDITY, [(1, -2), (4, 1), (7, 5)]),
        Join(ABSURDITY, 8, 6, 9, 7),
        Join(constraint([1, 0], "<=", 4), 3, 3, 10, 4),
    ),
)

OPEN_PROBLEM = Problem([1, 1], [[1, -2], [1, 0]], [1, 0], [1, None])
UNBOUNDED = Certificate(statement_of(OPEN_PROBLEM), Claim("unbounded"), (sparse([3, 1]),), (), sparse([2, 1]))

REACH = 2


def random_problem(generator):
    """Boxed, so that `feasible_points` is the whole truth."""
    n, m = generator.randint(1, 3), generator.randint(1, 3)
    lower = [generator.randint(-6, 4) for _ in range(m)]
    return Problem(
        [generator.randint(-3, 3) for _ in range(n)],
        [[generator.randint(-4, 4) for _ in range(n)] for _ in range(m)],
        lower,
        [side + generator.randint(0, 3) for side in lower],
        generator.choice(["max", "min"]),
        bounds=[(-generator.randint(0, REACH), generator.randint(1, REACH)) for _ in range(n)],
    )


def feasible_points(problem):
    box = itertools.product(*(range(lower, upper + 1) for lower, upper in problem.bounds))
    return [point for point in box if not problem.violations(point)]


def naive_certificate(problem, batch_size=5):
    """Split on the variables until some row, or the demand for a better value, is out of reach."""
    statement = statement_of(problem)
    steps, first = [], len(statement.constraints)
    known = list(statement.constraints)
    points = feasible_points(problem)
    sign = 1 if problem.sense == "max" else -1
    if points:
        best = max(points, key=lambda point: sign * problem.value(point))
        value = dot(statement.objective, best)
        bound = Constraint(statement.objective, "<=" if sign > 0 else ">=", value)
        better = Constraint(statement.objective, ">=" if sign > 0 else "<=", value + sign)
        steps += [Assume(bound), Assume(better)]
        known += [None, better]
    directions = [((j, 1),) for j in range(problem.n)]
    premises, halves = [], []
    for number, each in enumerate(known):
        if each is not None:
            is_bound = first - 2 * problem.n <= number < first
            directions += [] if is_bound else [each.vector]
            slot = 2 * (each.vector[0][0] if is_bound else len(directions) - 1)
            for odd in {"<=": [0], ">=": [1], "=": [0, 1]}[each.relation]:
                premises.append((slot + odd, number))
                flip = -1 if odd else 1
                halves.append((slot + odd, [(j, flip * a) for j, a in each.vector], flip * each.side))
    nodes = list(_search(halves, list(problem.bounds)))
    batches = [_batch(nodes[start : start + batch_size]) for start in range(0, len(nodes), batch_size)]
    steps.append(SplitTree(directions, premises, batches))
    if not points:
        return Certificate(statement, Claim("infeasible"), (), tuple(steps))
    steps.append(Join(bound, first, first, first + 2, first + 1))
    return Certificate(statement, Claim("range", value, value), (sparse(best),), tuple(steps))


def _search(halves, box):
    for slot, terms, side in halves:
        if sum(a * box[j][a < 0] for j, a in terms) > side:
            cited = [(slot, 1), *((2 * j + (a > 0), abs(a)) for j, a in terms)]
            yield LEAF, len(cited), cited
            return
    j, (lower, upper) = next((j, ends) for j, ends in enumerate(box) if ends[0] < ends[1])
    middle = (lower + upper) // 2
    parts = [(lower, middle), (middle + 1, upper)]
    odd = (lower + j) % 2
    yield 2 * j + odd, -middle - 1 if odd else middle, []
    for part in parts[::-1] if odd else parts:
        yield from _search(halves, [*box[:j], part, *box[j + 1 :]])


def _batch(nodes):
    terms = [term for *_, cited in nodes for term in cited]
    slots, values, _ = zip(*nodes, strict=True)
    return Batch(list(slots), list(values), [slot for slot, _ in terms], [weight for _, weight in terms])


def mutated(value, generator):
    """`value` with one number, relation or entry changed, somewhere within it."""
    if isinstance(value, int | Fraction):
        return generator.choice([value + 1, value - 1, -value, 0, 2 * value, value + Fraction(1, 2)])
    if isinstance(value, str):
        return generator.choice(["<=", ">=", "="]) if value in ("<=", ">=", "=") else value
    if not value:
        return value
    entries = list(value)
    k = generator.randrange(len(entries))
    is_list = isinstance(value, list) or (type(value) is tuple and isinstance(entries[0], tuple))
    if is_list and generator.random() < 0.15:
        entries[k : k + 1] = [entries[k]] * generator.choice([0, 2])
    else:
        entries[k] = mutated(entries[k], generator)
    return type(value)(*entries) if hasattr(value, "_fields") else type(value)(entries)

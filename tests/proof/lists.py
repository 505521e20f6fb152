"""Lists of points, proved by hand or by a naive search, so that the rule is tested apart from any method."""

import itertools

from iipref import Problem
from iipref.proof.checker.certificate import LEAF, Batch, Certificate, Claim, SplitTree
from iipref.proof.checker.counting_tree import CountingTree
from iipref.proof.checker.points_rule import PointsCertificate
from iipref.proof.checker.statement import statement_of
from tests.proof.examples import feasible_points

POINT = LEAF, 0, []


def claiming_nothing(problem, steps=()):
    return Certificate(statement_of(problem), Claim("range"), (), steps)


def leaf(*terms):
    return LEAF, len(terms), list(terms)


def split(slot, side):
    return slot, side, []


def batches(nodes, size):
    for start in range(0, len(nodes), size):
        slots, values, terms = zip(*nodes[start : start + size], strict=True)
        pairs = list(itertools.chain(*terms))
        yield Batch(list(slots), list(values), [slot for slot, _ in pairs], [weight for _, weight in pairs])


def naive_tree(problem: Problem, batch_size=5):
    """Try each value of each variable in turn, and then look for a row that the point breaks."""
    directions = [*[((j, 1),) for j in range(problem.n)], *problem.rows]
    sides = [*zip(problem.lower, problem.upper, strict=True), *problem.bounds]
    premises, number = [], 0
    for d, (lower, upper) in zip([*range(problem.n, len(directions)), *range(problem.n)], sides, strict=True):
        premises += [(2 * d + 1, number), (2 * d, number + (lower != upper))]
        number += 1 + (lower != upper)
    nodes = list(_nodes(problem, ()))
    tree = SplitTree(directions, premises, list(batches(nodes, batch_size)))
    return CountingTree(claiming_nothing(problem), tree, [[(j, 1)] for j in range(problem.n)])


def _nodes(problem, fixed):
    if (j := len(fixed)) < problem.n:
        lower, upper = problem.bounds[j]
        crossed = leaf((2 * j, 1), (2 * j + 1, 1))
        yield from (split(2 * j, lower - 1), crossed)
        for value in range(lower, upper + 1):
            yield split(2 * j, value)
            yield from _nodes(problem, (*fixed, value))
        yield crossed
    elif broken := problem.violations(fixed):
        i, sign = problem.row_names.index(broken[0].name), 1 if broken[0].value > broken[0].limit else -1
        row = 2 * (problem.n + i) + (sign < 0)
        yield leaf((row, 1), *[(2 * k + (sign * a > 0), abs(a)) for k, a in problem.rows[i]])
    else:
        yield POINT


def naive_list(problem):
    return PointsCertificate(
        claiming_nothing(problem), False, feasible_points(problem), [naive_tree(problem)]
    )

"""Whether a region goes on for ever in a way that moves its integer variables."""

import math
import random

from iipref.deadline import Deadline
from iipref.exact import Number, dense, divide, primitive
from iipref.problem import Problem, Side
from iipref.questions.asking import ask

_COST_BITS = 30  # more make it rarer that a ray is missed, and the LP's numbers longer


def integer_ray(problem: Problem, deadline: Deadline) -> tuple[Number, ...] | None:
    """A step that keeps any point feasible, is whole on the integer variables, and moves one of them.

    Such a step makes a linear program over the region's rays unbounded, if it changes the objective. A
    variable with one bound can move only one way. The free ones get arbitrary costs, tried with both signs.
    A ray that those miss, at odds of one in a billion, leads to an error or a limit, and never to an answer.
    """
    draw = random.Random(0)
    one_way, free = [0] * problem.n, [0] * problem.n
    for j, (lower, upper) in enumerate(problem.bounds):
        if problem.integer[j]:
            one_way[j] = (upper is None) - (lower is None)
            free[j] = draw.getrandbits(_COST_BITS) + 1 if lower is None is upper else 0
    for costs in filter(any, (one_way, free, [-cost for cost in free])):
        cone = problem.replace(
            c=costs,
            sense="max",
            lower=map(_at_zero, problem.lower),
            upper=map(_at_zero, problem.upper),
            bounds=[[*map(_at_zero, pair)] for pair in problem.bounds],
        )
        result = ask(cone.relaxed(), deadline)
        if result.status == "unbounded" and result.certificate:
            ray = primitive(result.certificate.ray)[0]
            divisor = math.gcd(*[step for j, step in ray if problem.integer[j]])
            return dense(tuple([(j, divide(step, divisor)) for j, step in ray]), problem.n)
    return None


def _at_zero(side: Side) -> Side:
    return None if side is None else 0

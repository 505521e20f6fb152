"""The exact optimum of the linear relaxation, with its dual proof."""

import math

from iipref.deadline import Deadline, LimitReached
from iipref.exact import Number, divide
from iipref.lattice.reduction.extents import ray_in_x
from iipref.lattice.region import require_room
from iipref.lp.dense_simplex import Sides, Simplex
from iipref.problem import Problem
from iipref.proof.builder import Interval, ProofBuilder
from iipref.proof.checker.certificate import Terms
from iipref.proof.outcome import Outcome


def solve_relaxation(problem: Problem, deadline: Deadline) -> Outcome:
    n, builder = problem.n, ProofBuilder(problem)
    require_room(problem.m, n)
    intervals = _as_variables(builder)
    for interval in intervals:
        if interval.lower is not None and interval.upper is not None and interval.lower > interval.upper:
            crossed = [_side_term(interval, -1, 1), _side_term(interval, 1, 1)]
            return Outcome("infeasible", None, builder.infeasible(crossed))
    # The simplex wants whole sides, so it works on a multiple of x.
    scale = math.lcm(*[side.denominator for each in intervals for side in each[1:3] if side is not None])
    lower: Sides = [None if each.lower is None else int(each.lower * scale) for each in intervals]
    upper: Sides = [None if each.upper is None else int(each.upper * scale) for each in intervals]
    lp = Simplex(n, [each.vector for each in intervals[n:]], lower, upper, deadline.check)

    def limiting_terms(variable: int, sign: int) -> Terms:
        sides = lp.limiting_sides(variable, sign)
        return [_side_term(intervals[v], way, divide(int(weight), int(lp.det))) for v, way, weight in sides]

    def values() -> list[Number]:
        return [divide(int(lp.value(variable)), int(lp.det) * scale) for variable in range(n + 1)]

    if blocked := lp.restore():
        terms = [*limiting_terms(*blocked), _side_term(intervals[blocked[0]], -blocked[1], 1)]
        return Outcome("infeasible", None, builder.infeasible(terms))
    try:
        ray = lp.maximise(n, 1)
    except LimitReached:  # It comes between pivots, so the point is feasible.
        return Outcome("limit", None, builder.bounded(values()[:n], None))
    *x, gain = values()
    if ray:
        return Outcome("unbounded", None, builder.unbounded(x, ray_in_x(ray, n)))
    return Outcome("optimal", tuple(x), builder.bounded(x, gain, limiting_terms(n, 1)))


def _as_variables(builder: ProofBuilder) -> list[Interval]:
    """An interval for each variable of the simplex: x, the gain, then the other rows."""
    n = builder.problem.n
    intervals = [Interval(((j, 1),), None, None, None, None) for j in range(n)]
    intervals.append(Interval(builder.gain, None, None, None, None))
    for interval in reversed(builder.whole_intervals()):
        j = interval.vector[0][0] if interval.vector else n
        if j < n and intervals[j] == (interval.vector, None, None, None, None):
            intervals[j] = interval
        else:
            intervals.append(interval)
    return intervals


def _side_term(interval: Interval, sign: int, weight: Number) -> tuple[int, Number]:
    """The term that adds `weight * sign * row ≤ weight * sign * side`."""
    proof = interval.upper_proof if sign > 0 else interval.lower_proof
    assert proof is not None
    return proof, sign * weight

"""How far each row varies over a region, and which rows it does not bound.

An integer point that meets the bounded rows can be moved along one integer ray until it meets the rest
(Bromberger, IJCAR 2018). So a search needs only the bounded rows, and therefore ends.
"""

import math
from collections import Counter
from collections.abc import Mapping
from operator import mul
from typing import NamedTuple

from iipref.exact import Number, divide
from iipref.lattice.region import Region

# An extent only weighs its row in the reduction, so it need not be exact.
_CLOSE = 2


class Extents(NamedTuple):
    bounded: dict[int, Number]
    """For each bounded variable that has a side, the width of the range of values that it may take."""
    unbounded: list[int]
    ray: list[int]
    """A direction in x that keeps each bounded row as it is, and leaves the side of every other one."""


def measure(region: Region) -> Extents:
    """The LP must be at its optimum. Rows that can take only one whole value become equations."""
    bounded: dict[int, Number] = {}
    unbounded = []
    ray: Counter[int] = Counter()
    at_most, at_least = _limits_at_vertex(region)
    for variable in region.constrained():
        extent, width = at_most.get(variable), region.width(variable)
        # The sides of a 0/1 variable say all that is worth knowing. The gain only echoes the other rows.
        if region.is_whole(variable):
            is_known = variable == region.gain_row or (width is not None and width <= 1 and extent == width)
        else:
            is_known = variable == region.gain_row and extent != 0
        if extent is not None and (is_known or 0 < extent <= _CLOSE * at_least[variable]):
            bounded[variable] = extent
        elif ray[variable] or (measured := _measure_one(region, variable, ray)) is None:
            unbounded.append(variable)
        else:
            bounded[variable] = measured
    return Extents(bounded, unbounded, ray_in_x(ray, region.n))


def _limits_at_vertex(region: Region) -> tuple[dict[int, int], Counter[int]]:
    """Limits on the extents that need no pivot. They meet for a parallelepiped, a corner, and a simplex.

    A row that is farthest from its side at this vertex has only that slack to give. Walking each edge from
    the vertex shows how far the variables do move.
    """
    lp = region.lp
    at_most = {v: width for v in region.constrained() if (width := region.width(v)) is not None}
    ways = [
        (value != region.upper[v]) - (value != region.lower[v])
        for v, value in zip(lp.nonbasic, lp.at, strict=True)
    ]
    steps = [at_most.get(variable) for variable in lp.nonbasic]
    rows = [
        (v, row, value) for v, row, value in zip(lp.basic, lp.rows, lp.values, strict=True) if lp.has_sides(v)
    ]
    for variable, row, value in rows:
        for sign in (1, -1):
            if (side := region.side(variable, sign)) is None:
                continue
            slack, farthest = side * lp.det - sign * value, not lp.helpful_columns(row, -sign)
            limits = [(variable, int(slack // lp.det))]
            for j, (entry, way, step) in enumerate(zip(row, ways, steps, strict=True)):
                if sign * entry * way > 0:
                    limits.append((lp.nonbasic[j], room := int(slack // abs(entry))))
                    steps[j] = room if step is None else min(step, room)
            for other, limit in limits if farthest else ():
                at_most[other] = min(limit, at_most.get(other, limit))
    moves = [(step or 0) * abs(way) for step, way in zip(steps, ways, strict=True)]
    at_least = Counter(dict(zip(lp.nonbasic, moves, strict=True)))
    for variable, row, _ in rows:
        at_least[variable] = int(max(map(abs, map(mul, row, moves)), default=0) // lp.det)
    return at_most, at_least


def _measure_one(region: Region, variable: int, ray: Counter[int]) -> Number | None:
    """The variable's extent. If it has none, `ray` gains a direction that shows so."""
    lp, is_whole = region.lp, region.is_whole(variable)
    width: Number = 0
    region.make_feasible()
    for sign in (1, -1):
        if found := lp.maximise(variable, sign):
            ray.update(found)
            return None
        most, det = int(sign * lp.value(variable)), int(lp.det)
        width += most // det if is_whole else divide(most, det)
    if width <= 0 and is_whole and variable != region.gain_row:
        region.deduce_from_lp(variable, -1)
        region.deduce_from_lp(variable, 1)
    return max(width, 0)


def enclose_in_box(region: Region) -> Extents | None:
    """Bound each integer that can be. None unless the others occur only in rows that a ray leaves."""
    if region.is_boxed():
        return Extents({}, [], [])
    if region.is_mixed:
        sides = [(j, sign) for j in range(region.integers) for sign in (1, -1)]
        boxed = all(region.side(*side) is not None or region.deduce_from_lp(*side) for side in sides)
        return Extents({}, [], []) if boxed else None
    ray = _plain_ray(region)
    for j in range(region.n):
        for sign in (1, -1):
            if region.side(j, sign) is None and not ray[j] and not region.deduce_from_lp(j, sign):
                ray.update(region.lp.maximise(j, sign))
    touched = [v for v in region.constrained() if any(region.width(j) is None for j, _ in region.vector(v))]
    if all(ray[variable] for variable in touched) and all(
        region.width(j) is not None for j, _ in region.vector(region.gain_row)
    ):
        return Extents({}, touched, ray_in_x(ray, region.n))
    return None


def _plain_ray(region: Region) -> Counter[int]:
    """The sum of the moves of one variable that no side ever stops."""
    rows = region.constrained()
    stopped = {
        (j, sign if entry > 0 else -sign)
        for row in rows
        for sign in (1, -1)
        if region.side(row, sign) is not None
        for j, entry in region.vector(row)
    }
    steps = [((j, 1) not in stopped) - ((j, -1) not in stopped) for j in range(region.n)]
    moved = {*range(region.n), *rows}
    return Counter({v: sum([entry * steps[j] for j, entry in region.vector(v)]) for v in moved})


def ray_in_x(ray: Mapping[int, int], n: int) -> list[int]:
    steps = [int(ray.get(j, 0)) for j in range(n)]
    divisor = math.gcd(*steps) or 1
    return [step // divisor for step in steps]

"""How far each row varies over a region, and which rows it does not bound.

An integer point that meets the bounded rows can be moved along one integer ray until it meets the rest
(Bromberger, IJCAR 2018). So a search needs only the bounded rows, and therefore ends.
"""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from iipref.lattice.region import Region


class Extents(NamedTuple):
    bounded: dict[int, int]
    """For each bounded variable that has a side, the width of the range of whole values it may take."""
    unbounded: list[int]
    ray: list[int]
    """A direction in x that keeps each bounded row as it is, and leaves the side of every other one."""


def measure(region: Region) -> Extents:
    """The LP must be at its optimum. Rows that can take only one whole value become equations."""
    return _of_parallelepiped(region) or _by_lp(region)


def _of_parallelepiped(region: Region) -> Extents | None:
    """The thesis's case: the rows move independently, each until its own side or the cutoff stops it."""
    lp, cutoff = region.lp, region.lower[region.gain]
    if any(lp.has_sides(variable) for variable in lp.basic if variable != region.gain):
        return None
    gap = None if cutoff is None else lp.value(region.gain) - cutoff * lp.det
    bounded = {} if gap is None else {region.gain: int(gap // lp.det)}
    for variable, cost in zip(lp.nonbasic, lp.row(region.gain), strict=True):
        if lp.has_sides(variable):
            limits = [region.width(variable), int(gap // abs(cost)) if cost and gap is not None else None]
            if limits == [None, None]:
                return None
            bounded[variable] = min(limit for limit in limits if limit is not None)
    return Extents(bounded, [], [0] * region.n)


def _by_lp(region: Region) -> Extents:
    bounded: dict[int, int] = {}
    unbounded = []
    ray: Counter[int] = Counter()
    for variable in region.constrained():
        # The sides of a 0/1 variable say all that is worth knowing.
        if (width := region.width(variable)) is not None and width <= 1:
            bounded[variable] = width
        elif ray.get(variable) or (width := _measure_one(region, variable, ray)) is None:
            unbounded.append(variable)
        else:
            bounded[variable] = width
    return Extents(bounded, unbounded, ray_in_x(ray, region.n))


def _measure_one(region: Region, variable: int, ray: Counter[int]) -> int | None:
    """The variable's extent. If it has none, `ray` gains a direction that shows so."""
    lp, width = region.lp, 0
    region.make_feasible()
    for sign in (1, -1):
        if found := lp.maximise(variable, sign):
            ray.update(found)
            return None
        width += int(sign * lp.value(variable) // lp.det)
    if width <= 0 and variable != region.gain:
        region.deduce_from_lp(variable, -1)
        region.deduce_from_lp(variable, 1)
    return max(width, 0)


def enclose_in_box(region: Region) -> Extents | None:
    """Bound each variable that can be. None unless the others occur only in rows that a ray leaves."""
    ray: Counter[int] = Counter()
    for j in range(region.n):
        for sign in (1, -1):
            if region.side(j, sign) is None and not ray[j] and not region.deduce_from_lp(j, sign):
                ray.update(region.lp.maximise(j, sign))
    touched = [v for v in region.constrained() if any(region.width(j) is None for j, _ in region.vector(v))]
    if all(ray[variable] for variable in touched) and all(
        region.width(j) is not None for j, _ in region.vector(region.gain)
    ):
        return Extents({}, touched, ray_in_x(ray, region.n))
    return None


def ray_in_x(ray: Mapping[int, int], n: int) -> list[int]:
    steps = [int(ray.get(j, 0)) for j in range(n)]
    divisor = math.gcd(*steps) or 1
    return [step // divisor for step in steps]

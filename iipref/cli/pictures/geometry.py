"""Exact geometry in the plane, for regions that may be empty, flat, endless or astronomically large."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, product
from typing import NamedTuple

from iipref.exact import Number, dense, divide, magnitude, simplest
from iipref.problem import Problem
from iipref.proof.checker.statement import intervals

Point = tuple[Number, Number]
_LINES_CROSSED = 8  # of an empty region: more crossings widen the window, and show no more


class Half(NamedTuple):
    """The half-plane `a·x + b·y ≤ side`."""

    a: Number
    b: Number
    side: Number

    def excess(self, point: Point) -> Number:
        return self.a * point[0] + self.b * point[1] - self.side

    def opposite(self) -> "Half":
        return Half(-self.a, -self.b, -self.side)

    def foot(self, point: Point) -> Point:
        """The nearest point on the boundary."""
        distance = divide(self.excess(point), self.a * self.a + self.b * self.b)
        return point[0] - distance * self.a, point[1] - distance * self.b


class Window(NamedTuple):
    left: Number
    right: Number
    bottom: Number
    top: Number

    @classmethod
    def around(cls, points: Iterable[Point], least_margins: Point) -> "Window":
        """With a margin on each axis, and sides that are multiples of 1 over the margin's denominator."""
        sides: list[Number] = []
        for values, least_margin in zip(zip(*points, strict=True), least_margins, strict=True):
            grid = least_margin.denominator
            low, high = math.floor(min(values) * grid), math.ceil(max(values) * grid)
            margin = max(least_margin.numerator, (high - low) // 12)
            sides += [divide(low - margin, grid), divide(high + margin, grid)]
        return cls(*sides)

    @property
    def width(self) -> Number:
        return self.right - self.left

    @property
    def height(self) -> Number:
        return self.top - self.bottom

    @property
    def span(self) -> Number:
        return max(self.width, self.height)

    @property
    def corners(self) -> list[Point]:
        left, right, bottom, top = self
        return [(left, bottom), (right, bottom), (right, top), (left, top)]

    def holds(self, point: Point) -> bool:
        return self.left <= point[0] <= self.right and self.bottom <= point[1] <= self.top

    def integer_points(self) -> Iterator[Point]:
        across = range(math.ceil(self.left), math.floor(self.right) + 1)
        return product(across, range(math.ceil(self.bottom), math.floor(self.top) + 1))


def halves_of(problem: Problem) -> list[Half]:
    halves = []
    for vector, lower, upper in intervals(problem):
        a, b = dense(vector, 2)
        halves += [] if lower is None else [Half(a, b, lower).opposite()]
        halves += [] if upper is None else [Half(a, b, upper)]
    return halves


def along(p: Point, q: Point, share: Number) -> Point:
    """The point that is `share` of the way from p to q."""
    return simplest(p[0] + share * (q[0] - p[0])), simplest(p[1] + share * (q[1] - p[1]))


def clip(polygon: Sequence[Point], halves: Iterable[Half]) -> list[Point]:
    """The part of a convex polygon within the half-planes. It may be a segment, a point or nothing.

    >>> clip([(0, 0), (2, 0), (0, 2)], [Half(1, 0, 1)])
    [(0, 0), (1, 0), (1, 1), (0, 2)]
    """
    kept = list(polygon)
    for half in halves:
        corners, kept = [(point, half.excess(point)) for point in kept], []
        for (p, here), (q, there) in zip(corners, corners[1:] + corners[:1], strict=True):
            if here <= 0:
                kept.append(p)
            if min(here, there) < 0 < max(here, there):
                share = divide(here, here - there)
                kept.append(along(p, q, share))
        kept = list(dict.fromkeys(kept))
    return kept


def chord(polygon: Sequence[Point], half: Half) -> list[Point]:
    """Where the boundary of `half` crosses a convex polygon."""
    return clip(polygon, [half, half.opposite()]) if half.a or half.b else []


def landmarks(halves: Sequence[Half], near: Point) -> tuple[list[Point], bool]:
    """The points that show the region's shape, and whether the region goes on for ever.

    They are its vertices. An empty region has where its first lines cross instead, and a strip or a
    half-plane has the points of its edges that are closest to `near`.
    """
    # By Cramer's rule, no vertex is as far out as this, and a region that is not empty has a point within it.
    whole = [value * math.lcm(*[each.denominator for each in half]) for half in halves for value in half]
    reach = 2 * int(max(map(magnitude, whole), default=0)) ** 2 + 1
    polygon = clip(Window(-reach, reach, -reach, reach).corners, halves)
    vertices = [point for point in polygon if not {reach, -reach} & set(point)]
    endless = len(vertices) < len(polygon)
    if vertices:
        return vertices, endless
    lines = [half for half in halves if chord(polygon, half)] if polygon else list(halves)
    lines = [half for half in lines if half.a or half.b][:_LINES_CROSSED]
    crossings = [
        (divide(g.side * h.b - g.b * h.side, det), divide(g.a * h.side - g.side * h.a, det))
        for g, h in combinations(lines, 2)
        if (det := g.a * h.b - g.b * h.a)
    ]
    return crossings or [half.foot(near) for half in lines] or [near], endless

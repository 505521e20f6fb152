"""Which plane is drawn, that of x or of z = A x, and which parts of it."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from iipref.cli.answers.trace import linear
from iipref.cli.pictures.geometry import Half, Point, Window, halves_of, landmarks
from iipref.cli.pictures.scene import Scene, name
from iipref.exact import Number, dense, divide, primitive
from iipref.problem import Problem
from iipref.proof.checker.statement import intervals
from iipref.thesis.steps import Correction

MAX_LATTICE_SPAN = 70
"""In a wider window, the integer points would run together."""
_CROWD_MARGINS = (Fraction(1, 50), Fraction(1, 50))
_FINEST_GRID = 10**4  # a finer margin would need tick labels too long for the axis


class View(NamedTuple):
    """The plane of `(a x₁ + b x₂, c x₁ + d x₂)`, for integers a, b, c and d, with a label for each axis."""

    a: Number
    b: Number
    c: Number
    d: Number
    labels: tuple[str, ...]
    integer: tuple[bool, ...]
    """Whether x₁ and x₂ are integer variables."""

    @property
    def determinant(self) -> Number:
        return self.a * self.d - self.b * self.c

    def point(self, x: Sequence[Number]) -> Point:
        return self.a * x[0] + self.b * x[1], self.c * x[0] + self.d * x[1]

    def half(self, half: Half) -> Half:
        a, b = half.a * self.d - half.b * self.c, half.b * self.a - half.a * self.b
        return Half(divide(a, self.determinant), divide(b, self.determinant), half.side)

    def source(self, z: Point) -> Point:
        """The x whose image is z."""
        x = self.d * z[0] - self.b * z[1], self.a * z[1] - self.c * z[0]
        return divide(x[0], self.determinant), divide(x[1], self.determinant)

    def is_lattice_point(self, z: Point) -> bool:
        return all(value.denominator == 1 for value in self.source(z))

    @property
    def whole_axes(self) -> tuple[bool, ...]:
        """Whether each axis takes only whole values."""
        rows = (self.a, self.b), (self.c, self.d)
        return tuple(all(self.integer[j] or not row[j] for j in range(2)) for row in rows)

    def whole_values(self, window: Window) -> range:
        """With one integer variable, the values that it takes in the window."""
        values = [self.source(corner)[self.integer.index(True)] for corner in window.corners]
        return range(math.ceil(min(values)), math.floor(max(values)) + 1)

    def shows_lattice(self, window: Window) -> bool:
        """Whether the integer points, or the lines where the one integer variable is whole, stand apart."""
        if all(self.integer):
            return window.span <= MAX_LATTICE_SPAN
        return not (any(self.integer) and self.whole_values(window)[MAX_LATTICE_SPAN:])


def x_view(problem: Problem) -> View:
    return View(1, 0, 0, 1, tuple(map(name, problem.variables)), problem.integer)


def z_view(problem: Problem) -> View | None:
    """None unless the rows, or else the rows and the bounds, are two and independent."""
    limited = [(row, lower is not None or upper is not None) for row, lower, upper in intervals(problem)]
    for counted in (limited[: problem.m], limited):
        # A row with fractions is scaled, so that every integer x has an integer z.
        rows = [
            dense(row if all(value.denominator == 1 for _, value in row) else primitive(row)[0], 2)
            for row, has_a_side in counted
            if has_a_side
        ]
        if len(rows) == 2:
            labels = [name(f"z{i + 1} = {linear(row, problem.variables)}") for i, row in enumerate(rows)]
            (a, b), (c, d) = rows
            view = View(a, b, c, d, tuple(labels), problem.integer)
            return view if view.determinant else None
    return None


def windows(scene: Scene, view: View) -> list[Window]:
    """One window on everything; and a close-up, if the integer points or the corrections crowd in it."""
    ours = [view.point(x) for x in (scene.x, scene.relaxation.x) if x is not None]
    theirs = [view.point(opinion.x) for opinion in scene.opinions if opinion.x is not None]
    tried = [view.point(step.x) for step in scene.steps if isinstance(step, Correction)]
    halves = [view.half(half) for half in halves_of(scene.problem)]
    shape, endless = landmarks(halves, ours[0] if ours else (0, 0))
    points = [*shape, *ours, *theirs]
    whole = Window.around(points, (5, 5) if endless else _margins(points, view))
    if tried[1:] and (crowd := Window.around(tried, _CROWD_MARGINS)).span < min(1, divide(whole.span, 8)):
        return [whole, crowd]
    if view.shows_lattice(whole):
        return [whole]
    focus = (ours or shape)[:1]
    choices = [shape + ours, focus + ours + tried + theirs, focus + ours + tried, focus + ours, focus]
    return [whole, *list(filter(view.shows_lattice, (Window.around(each, (4, 4)) for each in choices)))[:1]]


def _margins(points: Sequence[Point], view: View) -> Point:
    """A unit, but less on a continuous axis along which the points lie close together."""
    margins: list[Number] = []
    for values, whole in zip(zip(*points, strict=True), view.whole_axes, strict=True):
        extent = max(values) - min(values)
        margins.append(1 if whole or not extent else divide(1, min(-(-12 // extent), _FINEST_GRID)))
    return margins[0], margins[1]

"""A problem in two variables, as in Figures 6 to 8 of the thesis."""

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from iipref.cli.pictures.geometry import Half, Point, Window, along, chord, clip, halves_of
from iipref.cli.pictures.scene import BLUE, GREEN, GREY, ORANGE, Scene, name
from iipref.cli.pictures.view import View, windows
from iipref.exact import Number, divide, shorten, to_text
from iipref.thesis.steps import Correction, Cut

_PLAIN_DIGITS = 6


def draw_plane(scene: Scene, view: View) -> Figure:
    shown = windows(scene, view)
    figure = Figure(figsize=(6.4 if len(shown) == 1 else 11, 7), layout="constrained")
    for k, window in enumerate(shown):
        panel = _Panel(figure.add_subplot(1, len(shown), k + 1), window, scene, view)
        panel.draw()
        if len(shown) > 1:
            panel.axes.set_title("close-up" if k else "the whole picture", fontsize="medium")
    return figure


class _Axis:
    """Far or huge coordinates are drawn as `(value − origin) / 10^power`, which a float can hold."""

    def __init__(self, low: Number, high: Number) -> None:
        far = max(-low, high) >= 10**_PLAIN_DIGITS and max(-low, high) > 1000 * (high - low)
        self.origin = (low + high) // 2 if far else 0
        digits = len(to_text(max(self.origin - low, high - self.origin) // 1))
        self.power = digits - 2 if digits > _PLAIN_DIGITS else 0
        self._unit: int = 10**self.power

    def place(self, value: Number) -> float:
        return float(divide(value - self.origin, self._unit))

    def label(self, text: str) -> str:
        if self.origin:
            digits = to_text(self.origin)
            length = f" ({len(digits.lstrip('-')):,} digits)" if len(digits) > 20 else ""
            text += f", counted from {shorten(digits, 20)}{length}"
        return f"{text}, in units of 1e{self.power}" if self.power else text


class _Panel:
    def __init__(self, axes: Axes, window: Window, scene: Scene, view: View) -> None:
        self.axes, self.window, self.scene, self.view = axes, window, scene, view
        self.across, self.up = _Axis(window.left, window.right), _Axis(window.bottom, window.top)
        self.halves = [view.half(half) for half in halves_of(scene.problem)]
        self.region = clip(window.corners, self.halves)

    def draw(self) -> None:
        self._frame()
        self._region()
        if self.view.shows_lattice(self.window):
            if all(self.view.integer):
                self._lattice()
            elif any(self.view.integer):
                self._segments()
        self._objective()
        self._cuts()
        self._corrections()
        for mark in self.scene.marks:
            points = [] if mark.x is None else [self.view.point(mark.x)]
            self._dots(points, mark.label, zorder=6, **mark.style)

    def _place(self, points: Sequence[Point]) -> tuple[list[float], list[float]]:
        return [self.across.place(x) for x, _ in points], [self.up.place(y) for _, y in points]

    def _dots(self, points: Sequence[Point], label: str, **style: Any) -> None:
        visible = [point for point in points if self.window.holds(point)]
        self.axes.plot(*self._place(visible), linestyle="none", label=label, **style)

    def _number(self, text: str, point: Point) -> None:
        (x,), (y,) = self._place([point])
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": ORANGE, "linewidth": 0.6}
        self.axes.text(x, y, text, fontsize=7, color=ORANGE, ha="center", va="center", bbox=box, zorder=5)

    def _frame(self) -> None:
        window, axes = self.window, self.axes
        (left, right), (bottom, top) = self._place(window.corners[::2])
        axes.set(xlim=(left, right), ylim=(bottom, top))
        axes.set(xlabel=self.across.label(self.view.labels[0]), ylabel=self.up.label(self.view.labels[1]))
        for axis, whole in zip((axes.xaxis, axes.yaxis), self.view.whole_axes, strict=True):
            axis.set_major_locator(MaxNLocator(nbins=7, steps=[1, 2, 5, 10], integer=whole))
        axes.ticklabel_format(style="plain", useOffset=False)
        if window.width <= 2 * window.height <= 4 * window.width:
            axes.set_box_aspect(float(divide(window.height, window.width)))

    def _region(self) -> None:
        for half in self.halves:
            edge = chord(self.window.corners, half)
            self.axes.plot(*self._place(edge), color=GREY, linewidth=0.6)
            self.axes.plot(*self._place(chord(self.region, half)), color=BLUE, linewidth=1.4, zorder=2.1)
            if self.scene.relaxation.status == "infeasible":
                excluded = clip(self.window.corners, [half.opposite()] if half.a or half.b else [])
                self.axes.fill(
                    *self._place(excluded), color=GREY, alpha=0.15, lw=0, label="excluded by a row"
                )
        if self.region:
            self.axes.fill(*self._place(self.region), color=BLUE, alpha=0.14, lw=0, label="region")

    def _lattice(self) -> None:
        # Within the window, only the sides that touch the region can exclude anything.
        edges = [half for half in self.halves if any(half.excess(point) == 0 for point in self.region)]
        inside: list[Point] = []
        outside: list[Point] = []
        between: list[Point] = []
        for point in self.window.integer_points():
            feasible = bool(self.region) and all(half.excess(point) <= 0 for half in edges)
            if self.view.is_lattice_point(point):
                (inside if feasible else outside).append(point)
            elif feasible:
                between.append(point)
        size = min(5.0, 130 / float(self.window.span))
        self._dots(outside, "_", marker="o", markersize=size / 2, color="#bbbbbb", zorder=1)
        if between:
            hollow = {"markerfacecolor": "none", "markeredgewidth": 0.6}
            self._dots(
                between, "integer z, fractional x", marker="o", markersize=size * 0.6, color=BLUE, **hollow
            )
        if inside:
            self._dots(
                inside, "feasible integer points", marker="o", markersize=size, color="#222222", zorder=3
            )

    def _segments(self) -> None:
        """With one integer variable, the feasible points are where its whole values cross the region."""
        j = self.view.integer.index(True)
        label = f"feasible points, with {name(self.scene.problem.variables[j], 20)} whole"
        for value in self.view.whole_values(self.window):
            line = self.view.half(Half(1 - j, j, value))
            self.axes.plot(*self._place(chord(self.window.corners, line)), color="#dddddd", lw=0.6, zorder=1)
            if segment := chord(self.region, line):
                style: dict[str, Any] = {"marker": "o", "markersize": 3, "color": "#222222", "zorder": 3}
                self.axes.plot(*self._place(segment), linewidth=1.8, label=label, **style)

    def _objective(self) -> None:
        """The level line through the best point, with an arrow to the better side; or the endless ray."""
        scene = self.scene
        x = scene.x if scene.x is not None else scene.relaxation.x
        if x is None or not any(scene.problem.c):
            return
        point = self.view.point(x)
        if scene.ray:
            self._arrow(point, self.view.point(scene.ray[1]), 0.3, "better for ever, along the arrow")
            return
        sign = 1 if scene.problem.sense == "max" else -1
        a, b, _ = self.view.half(Half(sign * scene.problem.c[0], sign * scene.problem.c[1], 0))
        level = chord(self.window.corners, Half(a, b, a * point[0] + b * point[1]))
        label = "equal objective (arrow: better)"
        self.axes.plot(*self._place(level), color=GREEN, linewidth=1, linestyle="--", label=label)
        if level:
            # The arrow stands toward the end that is further from the LP optimum, where there is room.
            near = point if self.window.holds(point) else level[0]
            busy = near if scene.relaxation.x is None else self.view.point(scene.relaxation.x)
            end = max(level, key=lambda end: (end[0] - busy[0]) ** 2 + (end[1] - busy[1]) ** 2)
            start = along(near, end, divide(1, 2))
            square = self.axes.get_box_aspect() is None
            self._arrow(
                start, (a * self.window.width**2, b * self.window.height**2) if square else (a, b), 0.06
            )

    def _arrow(self, start: Point, direction: Point, length: float, label: str = "_") -> None:
        """`length` is a share of the window."""
        if not self.window.holds(start):
            return
        left, _, bottom, _ = window = self.window
        x, y = float(divide(start[0] - left, window.width)), float(divide(start[1] - bottom, window.height))
        dx, dy = divide(direction[0], window.width), divide(direction[1], window.height)
        across, up = (float(divide(step, max(dx, -dx, dy, -dy))) for step in (dx, dy))
        length /= math.hypot(across, up)
        room = [((step > 0) - at) / step for at, step in ((x, across), (y, up)) if step]
        length = min(length, *room)
        tip = x + length * across, y + length * up
        style = {"arrowstyle": "-|>", "color": GREEN, "shrinkA": 0, "linewidth": 1.3}
        self.axes.annotate("", tip, (x, y), xycoords="axes fraction", arrowprops=style, zorder=4)
        self.axes.plot([], [], color=GREEN, label=label)

    def _apart(self, p: Point, q: Point) -> bool:
        """Whether there is room for a number beside each."""
        return (
            divide(p[0] - q[0], self.window.width) ** 2 + divide(p[1] - q[1], self.window.height) ** 2 > 0.001
        )

    def _steps_label(self, what: str) -> str:
        return f"{what}, in order" if self.scene.all_steps else f"the first {len(self.scene.steps)} {what}"

    def _cuts(self) -> None:
        left = self.region
        cuts = [step for step in self.scene.steps if isinstance(step, Cut)]
        for k, cut in enumerate(cuts, 1):
            if cut.coefficients is None or cut.at_most is None:
                self._dots([], "a cut that is not an inequality in x is not drawn")
                continue
            half = self.view.half(Half(cut.coefficients[0], cut.coefficients[1], cut.at_most))
            self.axes.fill(*self._place(clip(left, [half.opposite()])), color=ORANGE, alpha=0.25, lw=0)
            left = clip(left, [half])
            line = chord(self.window.corners, half)
            self.axes.plot(*self._place(line), color=ORANGE, linewidth=1.1, label=self._steps_label("cuts"))
            if line and self.view.shows_lattice(self.window):
                # Cuts crowd together at the optimum, so each is numbered further along its line.
                p, q = min(line), max(line)
                share = divide(2 + 7 * k % 20, 60)
                share = share if k % 2 else 1 - share
                self._number(str(k), along(p, q, share))

    def _corrections(self) -> None:
        tried = [step for step in self.scene.steps if isinstance(step, Correction)]
        points = [self.view.point(step.x) for step in tried]
        if not tried:
            return
        self._dots(points, self._steps_label("corrections"), marker="D", markersize=4, color=ORANGE, zorder=7)
        numbered: list[Point] = []
        for step, point in zip(tried, points, strict=True):
            if self.window.holds(point) and all(self._apart(point, other) for other in numbered):
                numbered.append(point)
                (x,), (y,) = self._place([point])
                style: dict[str, Any] = {"textcoords": "offset points", "fontsize": 8, "color": ORANGE}
                self.axes.annotate(str(step.k), (x, y), (5, 4), zorder=7, **style)

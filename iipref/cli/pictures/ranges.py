"""A problem of any size: where the answers lie within each row's interval, which is z = A x, row by row."""

from collections.abc import Sequence
from typing import NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from iipref.cli.pictures.scene import BLUE, Mark, Scene, name, number
from iipref.exact import Number, Vector, divide, dot
from iipref.problem import Side
from iipref.proof.checker.statement import intervals

MAX_ROWS = 40
_BEYOND = 0.12
"""How far outside its bar a point is drawn that breaks a side, by however much."""


class _Range(NamedTuple):
    label: str
    vector: Vector
    lower: Side
    upper: Side

    def places(self, marks: Sequence[Mark]) -> list[float]:
        """From 0 at the lower side to 1 at the upper. With no side there, the furthest point is at 0.7."""
        values = [dot(self.vector, mark.x or ()) for mark in marks]
        low, high = self.lower, self.upper
        if low is None:
            assert high is not None
            low = high - divide(10 * max([high - value for value in values] + [1]), 7)
        if high is None:
            high = low + divide(10 * max([value - low for value in values] + [1]), 7)
        return [
            _place(min(max(value, low), high) if mark.tolerated else value, low, high)
            for value, mark in zip(values, marks, strict=True)
        ]


def _place(value: Number, low: Number, high: Number) -> float:
    if not low <= value <= high:
        return -_BEYOND if value < low else 1 + _BEYOND
    return 0.5 if low == high else float(divide(value - low, high - low))


def draw_ranges(scene: Scene) -> Figure:
    problem = scene.problem
    labels = (*problem.row_names, *problem.variables)
    ranges = [_Range(label, *interval) for label, interval in zip(labels, intervals(problem), strict=True)]
    marks = [mark for mark in scene.marks if mark.x is not None]
    placed = [(each, each.places(marks)) for each in ranges if (each.lower, each.upper) != (None, None)]

    # Where not all fit, those are kept in which a point is outside its interval, or nearest to a side.
    nearness = [min([min(place, 1 - place) for place in places], default=0) for _, places in placed]
    shown = [placed[i] for i in sorted(sorted(range(len(placed)), key=nearness.__getitem__)[:MAX_ROWS])]

    entries = len({mark.label for mark in scene.marks})
    figure = Figure(figsize=(8, 2 + 0.34 * len(shown) + 0.1 * entries), layout="constrained")
    axes = figure.add_subplot()
    for y, (each, _) in enumerate(shown):
        _draw_bar(axes, y, each)
    for k, mark in enumerate(marks):
        across = [places[k] for _, places in shown]
        axes.plot(across, range(len(shown)), linestyle="none", label=mark.label, **mark.style)
    for mark in scene.marks:
        if mark.x is None:
            axes.plot([], [], linestyle="none", label=mark.label, **mark.style)

    axes.set(xlim=(-0.42, 1.42), ylim=(max(len(shown), 1) - 0.4, -0.6), xticks=[], frame_on=False)
    x = scene.x
    values = ["" if x is None else f" = {number(dot(each.vector, x))}" for each, _ in shown]
    axes.set_yticks(
        range(len(shown)), [name(row.label, 24) + text for (row, _), text in zip(shown, values, strict=True)]
    )
    axes.tick_params(length=0)
    caption = (
        "each row's interval, from its lower side to its upper" if placed else "nothing has a side or a bound"
    )
    if len(shown) < len(placed):
        caption += f"; the tightest {len(shown)} of {len(placed):,}"
    axes.set_xlabel(caption)
    return figure


def _draw_bar(axes: Axes, y: int, shown: _Range) -> None:
    """An equation is a single stroke in the middle, and a missing side is an arrow."""
    equation = shown.lower == shown.upper
    axes.plot(
        [0, 1], [y, y], color=BLUE, alpha=0.25, lw=1 if equation else 7, solid_capstyle="butt", zorder=1
    )
    for end, side, arrow, align in ((0, shown.lower, "<", "right"), (1, shown.upper, ">", "left")):
        axes.plot(
            0.5 if equation else end, y, marker=arrow if side is None else "|", markersize=11, color=BLUE
        )
        text = ("∞" if end else "-∞") if side is None else number(side)
        axes.text(1.05 + _BEYOND if end else -0.05 - _BEYOND, y, text, ha=align, va="center", fontsize=9)

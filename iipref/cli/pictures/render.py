"""A scene as the bytes of an image file."""

import io
import warnings
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from iipref.cli.pictures.plane import draw_plane
from iipref.cli.pictures.ranges import draw_ranges
from iipref.cli.pictures.scene import Scene
from iipref.cli.pictures.view import View


def figure_of(scene: Scene, view: View | None) -> Figure:
    """The plane of `view`, or with none, the rows' intervals."""
    figure = draw_ranges(scene) if view is None else draw_plane(scene, view)
    figure.suptitle(scene.title)
    entries: dict[str, Artist] = {}
    for axes in figure.axes:
        handles, labels = axes.get_legend_handles_labels()
        entries.update(zip(labels, handles, strict=True))
    if entries:
        fits_twice = 2 * max(map(len, entries)) <= 12 * figure.get_figwidth()
        figure.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=1 + fits_twice,
            frameon=False,
            fontsize=9,
        )
    return figure


def render(scene: Scene, view: View | None, kind: str) -> bytes:
    """The same scene gives the same bytes. Users' names are never read as TeX."""
    settings: Any = {
        "text.parse_math": False,
        "text.usetex": False,
        "svg.hashsalt": "iipref",
        "svg.fonttype": "none",
    }
    image = io.BytesIO()
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        # A letter that the font lacks is drawn as a box, which is warning enough.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure_of(scene, view).savefig(image, format=kind, dpi=120, metadata={"Date": None})
    return image.getvalue()

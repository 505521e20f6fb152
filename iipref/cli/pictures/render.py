"""A scene as the bytes of an image file."""

import io
import re
import warnings
from typing import Any

import matplotlib
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from iipref.cli.pictures.fonts import fonts_with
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
    """On one machine, the same scene gives the same bytes."""
    image, missing = _drawn(scene, view, kind, [])
    if missing and (fonts := fonts_with(missing)):
        image, missing = _drawn(scene, view, kind, fonts)
    if missing and kind != "svg":  # That keeps text as text, for its viewer's fonts.
        warnings.warn(
            f"no font here has the letters {''.join(sorted(missing)[:10])}, so they show as boxes; "
            "install one that has, or write an .svg",
            stacklevel=1,
        )
    return image


def _drawn(scene: Scene, view: View | None, kind: str, fallbacks: list[str]) -> tuple[bytes, set[str]]:
    """The image, and the letters that no font had. Users' names are never read as TeX."""
    settings: Any = {
        "font.family": [*matplotlib.rcParams["font.family"], *fallbacks],
        "text.parse_math": False,
        "text.usetex": False,
        "svg.hashsalt": "iipref",
        "svg.fonttype": "none",
    }
    image = io.BytesIO()
    with matplotlib.rc_context(settings), warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        figure_of(scene, view).savefig(image, format=kind, dpi=120, metadata={"Date": None})
    missing = set()
    for each in caught:
        if glyph := re.match(r"Glyph (\d+)", str(each.message)):
            missing.add(chr(int(glyph[1])))
        else:
            warnings.warn(each.message, stacklevel=1)
    return image.getvalue(), missing

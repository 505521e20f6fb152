"""Fonts for the letters that Matplotlib's own font lacks."""

import contextlib
from collections.abc import Set

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font


def fonts_with(letters: Set[str]) -> list[str]:
    """The names of a few installed fonts that have, between them, as many of the letters as can be had."""
    manager = font_manager.fontManager
    # Matplotlib lists the fonts once, and would miss one that was installed on our advice.
    for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}):
        with contextlib.suppress(Exception):  # It refuses bitmap fonts and damaged ones in many ways.
            manager.addfont(path)
    covered: dict[str, set[str]] = {}
    for font in sorted(manager.ttflist, key=lambda font: font.name):
        regular = font.style == "normal" and font.weight in (400, "normal")
        # A font of last resort has a box for every letter.
        if regular and font.name not in covered and "lastresort" not in font.name.lower().replace(" ", ""):
            with contextlib.suppress(OSError, RuntimeError):
                face = FT2Font(font.fname)
                covered[font.name] = {letter for letter in letters if face.get_char_index(ord(letter))}
    chosen, left = [], set(letters)
    while covered and covered[best := max(covered, key=lambda name: len(covered[name] & left))] & left:
        chosen.append(best)
        left -= covered[best]
    return chosen

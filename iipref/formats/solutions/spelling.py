"""Numbers as spreadsheets spell them: with decimal commas, grouped thousands, typeset signs or TRUE."""

import re
from collections.abc import Iterable

from iipref.errors import InputError
from iipref.formats.solutions.draft import Draft
from iipref.formats.source import quoted

_TYPESET = str.maketrans({"−": "-", "–": "-", "\u00a0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_WORDS = {"true": "1", "false": "0"}
_USUAL = re.compile(r"[-+.0-9eE]+").fullmatch
_EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_SPACED = re.compile(r"[+-]?[0-9]{1,3}([ '][0-9]{3})+([.,][0-9]*)?")
_WITH_POINT = re.compile(r"[+-]?([1-9][0-9]{0,2}(,[0-9]{3})+|[0-9]*)(\.[0-9]*)?([eE][+-]?[0-9]+)?")
_WITH_COMMA = re.compile(r"[+-]?([1-9][0-9]{0,2}(\.[0-9]{3})+|[0-9]*)(,[0-9]*)?([eE][+-]?[0-9]+)?")


class Spelling:
    """Whether 1,234 is about one or about a thousand is settled by the other numbers of the file."""

    def __init__(self, draft: Draft, texts: Iterable[str], semicolons: bool = False) -> None:
        self._draft, self._semicolons = draft, semicolons
        texts = set(texts)
        self._plain = not (semicolons or any("," in text for text in texts))
        marks = set() if self._plain else {_mark(_tidied(text)) for text in texts} - {""}
        self._mark = marks.pop() if len(marks) == 1 else ""

    def usual(self, text: str) -> str:
        """The number with a decimal point and no grouping. What is no number is left as it is."""
        if self._plain and _USUAL(text):
            return text
        text = _tidied(text)
        mark = _mark(text)
        if _EITHER.fullmatch(text):
            mark = self._mark
            if not mark and "," in text:
                raise InputError(
                    f"the comma in {quoted(text)} may mark decimals or thousands; write it without one"
                )
            if not mark and self._semicolons:
                self._draft.warn("the point in {} is read as a decimal point, not for thousands", text)
        if mark == ",":
            return text.replace(".", "").replace(",", ".")
        return text.replace(",", "") if mark else text


def is_number(text: str) -> bool:
    text = _tidied(text)
    fits = _WITH_POINT.fullmatch(text) or _WITH_COMMA.fullmatch(text) or re.fullmatch(r"-?\d+/\d+", text)
    return bool(fits and re.match(r"[+-]?[.,]?[0-9]", text))


def _tidied(text: str) -> str:
    text = text.translate(_TYPESET).strip().removeprefix("'")
    if text.startswith("(") and text.endswith(")"):  # As accountants write a negative number
        text = f"-{text[1:-1]}"
    return re.sub("[ ']", "", text) if _SPACED.fullmatch(text) else _WORDS.get(text.lower(), text)


def _mark(text: str) -> str:
    """The decimal mark that the text has to be read with, if it leaves no choice."""
    with_point, with_comma = bool(_WITH_POINT.fullmatch(text)), bool(_WITH_COMMA.fullmatch(text))
    return "" if with_point == with_comma else "." if with_point else ","

"""A file that is being read: its text, and the errors and warnings that name its lines."""

import warnings
from collections.abc import Iterable, Iterator

from iipref.errors import InputError, InputWarning
from iipref.exact import shorten
from iipref.files import MIB
from iipref.numerals import Numerals

LP_SOLVE = (
    "this is lp_solve's LP format, and only CPLEX's is read. Convert it with "
    "`lp_solve -S0 model.lp -wfmps model.mps`"
)


class Source:
    def __init__(self, name: str, text: str) -> None:
        self.name = name
        self.text = text
        self.numerals = Numerals()
        self._warnings: dict[str, tuple[int, str, int]] = {}

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line with its number. Splitting a block at a time keeps a second copy out of memory."""
        start, number = 0, 1
        while start < len(self.text):
            end = self.text.find("\n", start + MIB)
            end = len(self.text) if end < 0 else end
            block = self.text[start:end].split("\n")
            yield from enumerate(block, number)
            start, number = end + 1, number + len(block)

    def line_at(self, position: int) -> int:
        return self.text.count("\n", 0, position) + 1

    @property
    def last_line(self) -> int:
        return self.line_at(len(self.text.rstrip()))

    def error(self, line: int, cause: object) -> InputError:
        return InputError(f"{self.name}, line {line}: {cause}")

    def warn(self, line: int, template: str, *subjects: str) -> None:
        """Keep a warning. Of those with one template, the first is shown and the rest are counted."""
        first, message, count = self._warnings.get(template, (line, "", 0))
        self._warnings[template] = first, message or template.format(*map(quoted, subjects)), count + 1

    def forget_warnings(self) -> None:
        self._warnings.clear()

    def show_warnings(self) -> None:
        for line, message, count in sorted(self._warnings.values()):
            more = f" ({count - 1:,} more like it)" if count > 1 else ""
            warnings.warn(f"{self.name}, line {line}: {message}{more}", InputWarning, stacklevel=4)


def quoted(text: str) -> str:
    return repr(shorten(text))


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message that offers the nearest known word, if one is near."""
    import difflib

    spellings = {each.lower(): each for each in known}
    nearest = difflib.get_close_matches(word[:100].lower(), list(spellings)[:10_000], n=1, cutoff=0.55)
    return f"; did you mean {quoted(spellings[nearest[0]])}?" if nearest else ""


def unsupported(what: str) -> InputError:
    return InputError(f"{what} are not supported, and leaving them out would change the model")

"""A certificate's text as words, numbers and counts, within their limits, each of which knows its line."""

import itertools
from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

from iipref.errors import InputError, ProofError
from iipref.exact import Number, PastLimitError, shorten
from iipref.numerals import Numerals

# Multipliers are like determinants, so they are many times longer than the problem's own numbers.
MAX_DIGITS = 1_000_000
MAX_COUNT = 100_000_000
MAX_LINE = 64 << 20

_Choice = TypeVar("_Choice")


def numbered_lines(pieces: Iterable[str], name: str) -> Iterator[tuple[int, str]]:
    """A line past the limit is refused before all of it is in memory."""
    begun: list[str] = []
    number = 1
    for piece in itertools.chain(pieces, ["\n"]):
        first, *others = piece.split("\n")
        begun.append(first)
        if sum(map(len, begun)) > MAX_LINE:
            raise InputError(
                f"{name}, line {number}: the line is longer than the limit of {MAX_LINE >> 20} MiB"
            )
        if others:
            yield from enumerate(["".join(begun), *others[:-1]], number)
            begun, number = others[-1:], number + len(others)


class Words:
    """The base of a parser. `words` is the current line, and `at` the next word in it."""

    def __init__(self, pieces: Iterable[str], name: str) -> None:
        self.name = name
        self.line = 0
        self.lines = self._split(pieces)
        self.words: list[str] = []
        self.at = 0
        self.numerals = Numerals(MAX_DIGITS)

    def _place(self, cause: object) -> str:
        return f"{self.name}, line {max(self.line, 1)}: {cause}"

    def _refusal(self, cause: object) -> ProofError:
        return ProofError(self._place(cause))

    def _split(self, pieces: Iterable[str]) -> Iterator[list[str]]:
        """The words of each line that is neither blank nor a comment."""
        for number, text in numbered_lines(pieces, self.name):
            if (words := text.split()) and words[0][0] != "%":
                self.line = number
                yield words

    def _at_end(self) -> bool:
        if self.at == len(self.words):
            self.words, self.at = next(self.lines, []), 0
        return not self.words

    def _take(self, count: int) -> list[str]:
        taken: list[str] = []
        while len(taken) < count:
            if self._at_end():
                raise self._refusal("the certificate is cut short")
            more = self.words[self.at : self.at + count - len(taken)]
            self.at += len(more)
            taken += more
        return taken

    def _word(self) -> str:
        if self.at == len(self.words):
            return self._take(1)[0]
        self.at += 1
        return self.words[self.at - 1]

    def _accept(self, word: str) -> bool:
        found = not self._at_end() and self.words[self.at] == word
        self.at += found
        return found

    def _expect(self, wanted: str) -> None:
        if (word := self._word()) != wanted:
            raise self._refusal(f"expected {wanted}, not {shorten(word)!r}")

    def _choose(self, choices: Mapping[str, _Choice]) -> _Choice:
        if (word := self._word()) not in choices:
            raise self._refusal(f"expected {' or '.join(choices)}, not {shorten(word)!r}")
        return choices[word]

    def _numbers(self, words: Iterable[str]) -> list[Number]:
        try:
            return list(map(self.numerals.__getitem__, words))
        except PastLimitError as error:
            raise InputError(self._place(error)) from None
        except InputError as error:
            raise self._refusal(error) from None

    def _indices(self, words: list[str], limit: int = MAX_COUNT) -> list[int]:
        digits = "".join(words)
        if words and not (digits.isascii() and digits.isdigit()):
            word = next(word for word in words if not (word.isascii() and word.isdigit()))
            raise self._refusal(f"expected a count or an index, not {shorten(word)!r}")
        if words and (max(map(len, words)) > 20 or max(indices := list(map(int, words))) > limit):
            raise InputError(self._place(f"a count or an index is past the limit of {limit:,}"))
        return indices if words else []

    def _count(self, limit: int = MAX_COUNT) -> int:
        return self._indices([self._word()], limit)[0]

    def _pairs(self, words: list[str]) -> list[tuple[int, Number]]:
        indices = self._indices(words[::2])
        if len(set(indices)) < len(indices):
            raise self._refusal("an index is given twice in one list")
        return list(zip(indices, self._numbers(words[1::2]), strict=True))

"""The words of a CPLEX LP file, each of which knows its line."""

import re
from bisect import bisect_right
from typing import Literal

from iipref.formats.models.draft import Draft

# A name is made of all that has no other use. Typeset signs are kept out, so that they cause an error.
_NEVER_IN_NAME = r"\s\x00-\x1f+\-*^<>=:\\×·\u200b-\u2015−≤≥∞\ufeff"
_NAME_PART = f"[^{_NEVER_IN_NAME}]"
_NAME_START = rf"[^{_NEVER_IN_NAME}\d.,;/\[\]]"
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_TOKEN = re.compile(rf"\s*(\+|{_NUMBER}|{_NAME_START}{_NAME_PART}*|<?->|[<>=]=|=[<>]|::|\S)")
# Programs write lines like these, which need only be split on blanks.
_SPACED = re.compile(r"(?: +(?:[+-]|[0-9]+(?:\.[0-9]*)?|[A-Za-z_][A-Za-z0-9_]*|[<>]?=))+")
_GLUED = re.compile(rf"[0-9.](?<!{_NAME_PART}.)(?=([0-9.]*(?:[eE][+-]?[0-9]+)?))\1{_NAME_START}")

END = ""
"""The token past the last."""

is_name = re.compile(_NAME_START).match

Direction = Literal[-1, 0, 1]
"""The end of an interval that a relation sets: -1 the lower, 1 the upper, 0 both."""

RELATIONS: dict[str, Direction] = {"<=": 1, "<": 1, "=<": 1, ">=": -1, ">": -1, "=>": -1, "=": 0, "==": 0}
SIGNS = {"+", "-"}


class Tokens:
    def __init__(self, draft: Draft) -> None:
        self.words: list[str] = []
        # For each line with a token: the index of its first, its number, and its indentation.
        self._starts: list[int] = []
        self._lines: list[int] = []
        self._indents: list[int] = []
        for number, line in draft.source.lines():
            code, _, comment = line.partition("\\")
            if comment:
                draft.comment(number, comment)
                if constant := re.match(r"\* constant term = (\S+) \*", comment):
                    template = "the objective's constant {} is left out, as GLPK gives it only in a comment"
                    draft.source.warn(number, template, constant[1])
                if not self.words and (named := re.match(r"(?i)\s*problem name\s*:(.*)|\*(.*)\*\\", comment)):
                    draft.name = named[named.lastindex or 0].strip()
            is_spaced = len(code) < 10_000 and _SPACED.fullmatch(code)
            if words := code.split() if is_spaced else _TOKEN.findall(code.rstrip()):
                self._starts.append(len(self.words))
                self._lines.append(number)
                self._indents.append(len(code) - len(code.lstrip()))
                self.words += words
                if not is_spaced and _GLUED.search(code):
                    draft.source.warn(number, "a number touches a name, as in 2x, which CBC refuses")
        self.words += [END] * 4

    def line(self, index: int) -> int:
        return self._lines[bisect_right(self._starts, index) - 1] if self._lines else 1

    def starts_line(self, index: int) -> bool:
        return self.words[index] == END or self._starts[self._row(index)] == index

    def indent(self, index: int) -> int:
        return self._indents[self._row(index)]

    def _row(self, index: int) -> int:
        return bisect_right(self._starts, index) - 1

"""A problem while its MPS or LP file is being read, and the rules that those two formats share."""

import re
from typing import Literal

from iipref.errors import InputError
from iipref.exact import Number, magnitude
from iipref.formats.infinity import INFINITY, stands_for_infinity
from iipref.formats.models.model import Model
from iipref.formats.models.names import PLACEHOLDERS
from iipref.formats.models.notes import NOTE_MARK, restore
from iipref.formats.source import Source, quoted
from iipref.problem import Problem, Sense, Side

INFINITY_WORDS = ("inf", "infinity")


class Draft:
    def __init__(self, source: Source) -> None:
        self.source = source
        self.name = ""
        self.sense: Sense = "min"
        self.sense_in_doubt = ""
        self.offset: Number = 0
        self.costs: dict[int, Number] = {}
        self.columns: dict[str, int] = {}
        self.integers: set[int] = set()
        self.lower_bounds: dict[int, Side] = {}
        self.upper_bounds: dict[int, Side] = {}
        self.row_names: list[str] = []
        self.rows: list[dict[int, Number]] = []
        self.lower: list[Side] = []
        self.upper: list[Side] = []
        self.notes: list[tuple[int, str]] = []

    def column(self, name: str) -> int:
        return self.columns.setdefault(name, len(self.columns))

    def comment(self, line: int, text: str) -> None:
        """Keep the comments in which our own writers say how to get the original problem back."""
        if text.startswith((f" {NOTE_MARK}: ", f" {NOTE_MARK}+ ")):
            self.notes.append((line, text[len(NOTE_MARK) + 1 :].rstrip()))

    def number(self, text: str, line: int) -> Number:
        """A decimal, exactly."""
        if "/" in text:
            raise InputError(f"{quoted(text)} is a fraction, which only JSON files can hold")
        if ("D" in text or "d" in text) and re.fullmatch(r"[+-]?[0-9.]+[Dd][+-]?[0-9]+", text):
            self.source.warn(line, "the D in {} is read as an exponent; few readers accept it", text)
            text = text.lower().replace("d", "e")
        return self.source.numerals[text]

    def side(self, text: str, line: int, open_end: Literal[-1, 0, 1]) -> Side:
        """A bound or right-hand side. It is None if it is infinite toward `open_end`."""
        if text[-1] in "fFyY" and text.lower().removeprefix("+").removeprefix("-") in INFINITY_WORDS:
            if open_end != (-1 if text[0] == "-" else 1):
                raise InputError(f"no point can meet a side or bound of {quoted(text)} here")
            return None
        value = self.number(text, line)
        if -INFINITY < value < INFINITY:
            return value
        if value * open_end > 0 and stands_for_infinity(magnitude(value), "e" in text.lower()):
            self.source.warn(line, "{} is read as infinite, as most readers do", text)
            return None
        self.source.warn(line, "{} is read as it stands, though HiGHS and SCIP take it for infinite", text)
        return value

    def model(self) -> Model:
        self._warn_of_printed_doubles()
        columns = range(len(self.columns))
        self.integers.update(self.columns[name] for name in PLACEHOLDERS if self._is_fixed_whole(name))
        problem = Problem(
            [self.costs.get(j, 0) for j in columns],
            self.rows,
            self.lower,
            self.upper,
            self.sense,
            offset=self.offset,
            bounds=[(self.lower_bounds.get(j, 0), self.upper_bounds.get(j)) for j in columns],
            integer=[j in self.integers for j in columns],
            variables=list(self.columns),
            row_names=self.row_names,
            name=self.name,
        )
        if not self.notes:
            return Model(problem, sense_in_doubt=self.sense_in_doubt)
        return restore(problem, self.notes, self.source)

    def _warn_of_printed_doubles(self) -> None:
        """HiGHS writes 0.1 as 0.10000000000000001, which other readers round back to what was meant."""
        for text in self.source.numerals:
            if len(text) > 16 and re.search(r"\.[0-9]*?(0{9}|9{9})[0-9]{0,2}[1-9]([eE]|$)", text):
                meant = repr(float(text))
                if len(meant) + 5 < len(text):
                    line = self.source.line_at(self.source.text.find(text.lstrip("-")))
                    self.source.warn(line, "{} is read exactly, though it may be a rounded {}", text, meant)
                    return

    def _is_fixed_whole(self, name: str) -> bool:
        """Modellers leave their placeholder continuous, which must not make a pure program a mixed one."""
        if name not in self.columns:
            return False
        j = self.columns[name]
        intervals = [(self.lower[i], self.upper[i]) for i, row in enumerate(self.rows) if row == {j: 1}]
        intervals.append((self.lower_bounds.get(j, 0), self.upper_bounds.get(j)))
        return (0, 0) in intervals or (1, 1) in intervals

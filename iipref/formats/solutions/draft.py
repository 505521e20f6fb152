"""A solution while its file is being read."""

import functools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from iipref.errors import InputError
from iipref.exact import Number
from iipref.formats.models.json import reader as json_reader
from iipref.formats.solutions.columns import Columns
from iipref.formats.solutions.printing import FEWEST_DIGITS, Style, style_of, without_end_zeros
from iipref.formats.solutions.solution import Solution, Status, Stop, Tolerances, Writer
from iipref.formats.solutions.statuses import claim_of
from iipref.formats.source import Source, quoted
from iipref.problem import Problem, Sense

Lines = Sequence[tuple[int, str]]


class Draft:
    def __init__(self, source: Source, problem: Problem) -> None:
        self.source, self.problem, self.columns = source, problem, Columns(problem)
        self.lines: Lines = [(number, text) for number, line in source.lines() if (text := line.strip())]
        self.line = 1
        """Where an error is reported; 0 if that is no one line."""
        self.writer: Writer = ""
        self.form = ""
        self.style: Style | None = None
        """How the values are printed. With None, they have to show it themselves."""
        self.exact = False
        self.status: Status = "feasible"
        self.stopped: Stop = ""
        self.has_point = True
        self.may_be_iterate = False
        self.integers_only = False
        self.lists_all = False
        """Whether the program writes even zeros, so that a missing variable is a sign of another model."""
        self.values: dict[int, Number] = {}
        self.texts: dict[int, str] = {}
        self.objective: Number | None = None
        self.objective_error: Number = 0
        self.sense: Sense | None = None
        self.gap: float | None = None
        self.tolerances = Tolerances()

    def written_by(self, writer: Writer, form: str, style: Style | None) -> None:
        self.writer, self.form, self.style = writer, form, style

    @functools.cached_property
    def document(self) -> Any:
        """The file as JSON, with each number left as its text."""
        self.line = 0
        with json_reader.located_errors(self.source):
            return json_reader.load(self.source, self.source.text, as_written=True)

    def each(self, lines: Iterable[tuple[int, str]]) -> Iterator[str]:
        for self.line, text in lines:
            yield text

    def cut_off(self, before: str) -> InputError:
        self.line = self.source.last_line
        return InputError(f"{self.form} is cut off before {before}")

    def warn(self, template: str, *subjects: str) -> None:
        self.source.warn(self.line or 1, template, *subjects)

    @property
    def claims_point(self) -> bool:
        return self.status in ("optimal", "feasible")

    def claim(self, words: str, has_point: bool, vouched: bool = True) -> None:
        """`vouched` is whether the program gives values after a limit only if it takes them for feasible."""
        self.status, self.stopped = claim_of(words, has_point)
        self.may_be_iterate = self.stopped == "limit" and not vouched

    def put(self, j: int, text: str) -> None:
        self.values[j], self.texts[j] = self.source.numerals[text], text

    def assign(self, name: str, text: str) -> None:
        j = self.columns.find(name)
        if j in self.values:
            raise InputError(f"{quoted(name)} is given twice")
        self.put(j, text)

    def assign_all(self, records: Iterable[tuple[int, str, str]]) -> None:
        """Each record is a line's number, a name and a value."""
        for self.line, name, text in records:
            self.assign(name, text)

    def assign_line(self, text: str, spelling: Callable[[str], str] = str) -> None:
        """A line of a name and a value, with blanks between them, or a sign of equality, or a colon."""
        *names, value = text.rsplit(maxsplit=1) or [""]
        j = self.columns.own.get(names[0]) if names else None
        if j is not None and j not in self.values:  # Nearly all lines of a large file
            self.put(j, spelling(value))
            return
        sign = max(text.rfind("="), text.rfind(":"))
        if sign > 0 and len(text[sign + 1 :].split()) == 1 and not (names and names[0] in self.columns):
            names, value = [text[:sign].rstrip()], text[sign + 1 :].strip()
        if not names:
            raise InputError(f"expected a name and a value, not {quoted(text)}")
        self.columns.find(names[0])  # An unknown name says more than the bad number beside it.
        self.assign(names[0], spelling(value))

    def state_objective(self, text: str, style: Style | None = None) -> None:
        """Solvers state an infinity, or nothing, when they have no value."""
        text = text.strip()
        if re.search(r"\d", text):
            self.objective = self.source.numerals[text]
            if style is None:  # Anyone might have rounded it to its last place.
                text = without_end_zeros(text)
                places = re.search(r"\.([0-9]*[1-9])0*$", text)
                style = Style(FEWEST_DIGITS, len(places[1]) if places else None)
            self.objective_error = 0 if self.exact else style.at_least([text]).error(text)

    def printed_style(self) -> Style:
        texts = set(self.texts.values())
        return style_of(texts) if self.style is None else self.style.at_least(texts)

    def errors(self, style: Style) -> list[Number]:
        integer = self.problem.integer
        errors: list[Number] = [0] * self.problem.n
        error_of = functools.cache(
            lambda text, whole: style.error_of_value(text, self.source.numerals[text], whole)
        )
        for j, text in self.texts.items():
            if j < len(errors):
                errors[j] = error_of(text, integer[j])
        return errors

    def solution(self) -> Solution:
        if not self.claims_point:
            return Solution(self.status, writer=self.writer, form=self.form, sense=self.sense)
        style = self.printed_style()
        errors = [] if self.exact else self.errors(style)
        unstated = []
        for j in self.columns.open_ones(self.values) if self.lists_all or self.integers_only else ():
            if self.integers_only and not self.problem.integer[j]:
                unstated.append(j)
            elif self.lists_all and j not in self.columns.range_slacks:
                template = "{} is missing and is taken as 0, though this program writes every variable"
                self.source.warn(self.lines[-1][0], template, self.problem.variables[j])
        return Solution(
            self.status,
            self.columns.completed(self.values) if self.has_point else None,
            self.objective,
            bare=self.status == "feasible" and not self.stopped,
            stopped=self.stopped,
            writer=self.writer,
            form=self.form,
            digits=None if self.exact else style.digits,
            errors=tuple(errors) if any(errors) else None,
            objective_error=self.objective_error,
            unstated=tuple(unstated),
            may_be_iterate=self.may_be_iterate,
            sense=self.sense,
            gap=self.gap,
            tolerances=self.tolerances,
        )


def setting(text: object) -> float | None:
    """A gap or tolerance that a file states, if it is a finite number."""
    try:
        value = float(str(text))
    except ValueError:
        return None
    return value if 0 <= value < 1e30 else None

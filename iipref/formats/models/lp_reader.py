"""CPLEX LP files. A keyword opens a section only where it cannot be a name."""

from typing import Literal

from iipref.errors import InputError
from iipref.exact import Number
from iipref.formats.models.draft import INFINITY_WORDS, Draft
from iipref.formats.models.lp_tokens import END, Tokens, is_name
from iipref.formats.models.model import Model
from iipref.formats.models.names import fresh
from iipref.formats.source import LP_SOLVE, Source, quoted, unsupported
from iipref.problem import Side

MAX_NAME = 10_000

_Direction = Literal[-1, 0, 1]
"""The end of an interval that a relation sets: -1 the lower, 1 the upper, 0 both."""

_RELATIONS: dict[str, _Direction] = {"<=": 1, "<": 1, "=<": 1, ">=": -1, ">": -1, "=>": -1, "=": 0, "==": 0}
_MIRRORED: dict[_Direction, _Direction] = {1: -1, 0: 0, -1: 1}
_SIGNS = {"+", "-"}
_AFTER_A_TERM = {*_SIGNS, *_RELATIONS}
_NUMBER_STARTS = set(".0123456789")
_SENSES = [word + ending for word in ("max", "min") for ending in ("", "imize", "imise", "imum")]
# Longer phrases come before their beginnings. A section that is not handled below may only be empty.
_PHRASES = {
    tuple(phrase.split()): section
    for section, phrases in {
        "general constraints": "general constraints",
        "rows": "subject to,such that,st,s.t.,st.",
        "bounds": "bounds,bound",
        "general": "general,generals,gen,integer,integers,int",
        "binary": "binary,binaries,bin",
        "semi-continuous variables": "semi - continuous,semis,semi",
        "SOS constraints": "sos",
        "lazy constraints": "lazy constraints",
        "user cuts": "user cuts",
        "piecewise-linear terms": "pwlobj,pwl",
        "end": "end",
    }.items()
    for phrase in phrases.split(",")
}
_KEYWORDS = {phrase[0] for phrase in _PHRASES}
_UNSUPPORTED = {
    **dict.fromkeys(("[", "^"), "quadratic terms"),
    **dict.fromkeys(("->", "<->"), "indicator constraints"),
    "::": "SOS constraints",
}
_ADVICE = {
    "/": "; write a fraction as a decimal, or use JSON",
    ",": "; numbers take a decimal point, and no separators",
    "*": "; write 3 x for a multiple, and quadratic terms are not supported",
    ";": f"; {LP_SOLVE}",
}


def parse(source: Source, sense_given: bool = False) -> Model:
    reader = _Reader(source)
    try:
        return reader.read()
    except InputError as error:
        raise source.error(reader.line, error) from None


class _Reader:
    def __init__(self, source: Source) -> None:
        self.draft = Draft(source)
        self.tokens = Tokens(self.draft)
        self.words = self.tokens.words
        self.at = 0
        self.section, self.header_at = "objective", 0
        self.labels: list[tuple[str, int]] = []
        self.binaries: set[int] = set()
        self.bound_lines: dict[int, int] = {}

    @property
    def line(self) -> int:
        return self.tokens.line(self.at)

    def read(self) -> Model:
        self._objective()
        statements = {
            "rows": self._row,
            "bounds": self._bound,
            "general": self._listed,
            "binary": self._listed,
        }
        while self.section != "end":
            if header := self._header():
                self.header_at = self.at
                self.section, self.at = header
            elif self.section in statements or self.words[self.at] == END:
                statements.get(self.section, self._row)()
            elif self.section == "objective":
                raise self._unexpected("a sign, or the next section")
            else:
                raise unsupported(self.section)
        if self.words[self.at] != END:
            raise InputError(f"{quoted(self.words[self.at])} follows End")
        self._name_rows()
        self._settle_bounds()
        return self.draft.model()

    def _warn(self, template: str, *subjects: str) -> None:
        self.draft.source.warn(self.line, template, *subjects)

    def _unexpected(self, wanted: str) -> InputError:
        word = self.words[self.at]
        if word == END:
            return InputError("the file is cut off: it ends without End")
        if word in _UNSUPPORTED:
            return unsupported(_UNSUPPORTED[word])
        return InputError(f"expected {wanted}, not {quoted(word)}{_ADVICE.get(word, '')}")

    def _header(self) -> tuple[str, int] | None:
        """The section that begins here, if one does, and the index of its first token."""
        word = self.words[self.at]
        if word.lower() not in _KEYWORDS:
            return None
        ahead = tuple(each.lower() for each in self.words[self.at : self.at + 3])
        phrase = next((phrase for phrase in _PHRASES if ahead[: len(phrase)] == phrase), ())
        if not phrase or (_PHRASES[phrase] == "rows" and self.section != "objective"):
            return None
        section, after = _PHRASES[phrase], self.at + len(phrase)
        following = "" if self.tokens.starts_line(after) else self.words[after].lower()
        if following == ":":  # A label, unless it is a header that someone has punctuated.
            return (section, after + 1) if section == "rows" else None
        if len(phrase) > 1 or (section == "end" and self.words[after] == END):
            return section, after
        starts_row = following in _SIGNS and self.section == "rows" and self.tokens.starts_line(self.at)
        if starts_row or following in (*_RELATIONS, "free"):
            return None
        if word in self.draft.columns and self.section != "objective":
            # Only the layout can tell a variable from the keyword that it is named after.
            self._warn("{} is both a variable and a keyword; it is a variable where it is indented", word)
            if not self.tokens.starts_line(self.at):
                return None
            if self.tokens.indent(self.at) > self.tokens.indent(self.header_at):
                return None
        return section, after

    def _label(self) -> str:
        if self.words[self.at + 1] != ":":
            return ""
        self.at += 2
        return self.words[self.at - 2]

    def _objective(self) -> None:
        word = self.words[0].lower()
        if word not in _SENSES:
            raise self._unexpected("Minimize or Maximize")
        if self.words[1] == ":":
            raise InputError(f"a colon follows {quoted(self.words[0])}; only lp_solve's format has one there")
        self.draft.sense, self.at = "max" if word.startswith("max") else "min", 1
        if not self._header():
            self._label()
        if not self._header():
            self.draft.costs, self.draft.offset = self._expression()
        if self.draft.offset and self.draft.sense == "max":
            line = self.tokens.line(self.at - 1)
            self.draft.source.warn(
                line, "the objective's constant is added; CBC subtracts it when maximising"
            )

    def _expression(self) -> tuple[dict[int, Number], Number]:
        """The terms and the constant. This loop reads most of a file, so it keeps to local names."""
        words, columns, numerals = self.words, self.draft.columns, self.draft.source.numerals
        terms: dict[int, Number] = {}
        constant: Number = 0
        at = self.at
        while True:
            sign, word = "", words[at]
            while word in _SIGNS:
                if word == "-":
                    sign = "" if sign else "-"
                at += 1
                word = words[at]
            self.at = at
            if has_number := word[:1] in _NUMBER_STARTS:
                value = numerals[sign + word]
                self.at = at = at + 1
                word = words[at]
            else:
                value = -1 if sign else 1
            j = columns.get(word)
            if j is None or words[at + 1] not in _AFTER_A_TERM:
                j = self._variable(required=not has_number)
            if j is None:
                constant += value
            else:
                if j in terms:
                    self._warn("{} stands twice in one expression and is summed; CBC refuses that", word)
                    value += terms[j]
                terms[j] = value
                at += 1
            if words[at] not in _SIGNS:
                self.at = at
                return terms, constant

    def _variable(self, required: bool) -> int | None:
        """The column of the name here, which may be new."""
        word = self.words[self.at]
        if not is_name(word) or self.words[self.at + 1] == ":":
            if required:
                raise self._unexpected("a variable")
            return None
        # After a sign or within a line, even a keyword is a name.
        if (header := self._header()) and (self.tokens.starts_line(self.at) or header[1] > self.at + 1):
            if required:
                raise self._unexpected("a variable")
            return None
        if word.lower() in (*INFINITY_WORDS, "nan"):
            raise InputError(f"{quoted(word)} cannot be a coefficient or a variable")
        if len(word) > MAX_NAME:
            raise InputError(f"the name {quoted(word)} is longer than the limit of {MAX_NAME:,} characters")
        if word not in self.draft.columns and "/" in word and word.rpartition("/")[2].isdigit():
            self._warn("{} is one variable's name, and not a division", word)
        return self.draft.column(word)

    def _signed_length(self, start: int) -> int:
        """How many tokens the number at `start` has, signs included; 0 if there is none."""
        at = start
        while self.words[at] in _SIGNS:
            at += 1
        word = self.words[at]
        return at + 1 - start if word[:1] in _NUMBER_STARTS or word.lower() in INFINITY_WORDS else 0

    def _side(self, direction: _Direction) -> Side:
        length = self._signed_length(self.at)
        if not length:
            raise self._unexpected("a number (variables belong on the left)")
        words = self.words[self.at : self.at + length]
        side = self.draft.side("-" * (words.count("-") % 2) + words[-1], self.line, direction)
        self.at += length
        return side

    def _relation(self) -> _Direction:
        word = self.words[self.at]
        if word not in _RELATIONS:
            raise self._unexpected("a sign, <=, >= or =")
        if word not in ("<=", ">=", "="):
            usual = ("=", "<=", ">=")[_RELATIONS[word]]
            self._warn("{} is read as {}; CBC refuses it", word, usual)
        self.at += 1
        return _RELATIONS[word]

    def _leading_side(self) -> dict[_Direction, Side]:
        """The side in "2 <= ...", if there is one."""
        length = self._signed_length(self.at)
        if not length or self.words[self.at + length] not in _RELATIONS:
            return {}
        direction = _MIRRORED[_RELATIONS[self.words[self.at + length]]]
        side = self._side(direction)
        self._relation()
        return {direction: side}

    def _interval(self, sides: dict[_Direction, Side]) -> dict[_Direction, Side]:
        """The ends that `sides` and the trailing side, if any, set."""
        if not sides or self.words[self.at] in _RELATIONS:
            direction = self._relation()
            if sides and (not direction or _MIRRORED[direction] not in sides):
                raise InputError("a range needs two relations that point the same way")
            sides = {**sides, direction: self._side(direction)}
        return {-1: sides[0], 1: sides[0]} if 0 in sides else sides

    def _compares_two_numbers(self) -> bool:
        """Whether the row is like "0 >= -5", which is how some programs write one with no variable."""
        relation = self.at + self._signed_length(self.at)
        if self.words[relation] not in _RELATIONS or not (length := self._signed_length(relation + 1)):
            return False
        return self.tokens.starts_line(relation + 1 + length)

    def _row(self) -> None:
        self.labels.append((self._label(), self.line))
        leading = {} if self._compares_two_numbers() else self._leading_side()
        if leading:
            self._warn("a side stands left of its expression and is read as meant; other readers fail on it")
        terms, constant = ({}, 0) if self.words[self.at] in _RELATIONS else self._expression()
        if constant:
            self._warn("a constant on the left is moved to the right; HiGHS drops it, and others refuse it")
        ends = self._interval(leading)
        if not (self.tokens.starts_line(self.at) or self.words[self.at + 1] == ":" or self._header()):
            raise self._unexpected("the row to end with one number on the right")
        lower, upper = (None if side is None else side - constant for side in (ends.get(-1), ends.get(1)))
        self.draft.rows.append(terms)
        self.draft.lower.append(lower)
        self.draft.upper.append(upper)

    def _named_column(self) -> int:
        j = self.draft.columns.get(self.words[self.at])
        if j is None and (j := self._variable(required=False)) is None:
            raise self._unexpected("a variable")
        self.at += 1
        return j

    def _bound(self) -> None:
        line, leading = self.line, self._leading_side()
        j = self._named_column()
        ends: dict[_Direction, Side] = {-1: None, 1: None}
        if not leading and self.words[self.at].lower() == "free":
            self.at += 1
            ends = self._freed(j, line)
        else:
            ends = self._interval(leading)
        for direction, side in ends.items():
            (self.draft.lower_bounds if direction < 0 else self.draft.upper_bounds)[j] = side
        self.bound_lines[j] = line

    def _freed(self, j: int, line: int) -> dict[_Direction, Side]:
        """CBC and python-mip write (-∞, 4] as "x <= 4" and then "x Free"; others have no cause to."""
        draft, name = self.draft, self.words[self.at - 2]
        if draft.upper_bounds.get(j) is None:
            return {-1: None, 1: None}
        if j in draft.lower_bounds:
            draft.source.warn(line, "{} is freed of both its bounds; CBC keeps the upper one", name)
            return {-1: None, 1: None}
        draft.source.warn(line, "the free {} keeps its upper bound, as CBC means it; others drop it", name)
        return {-1: None}

    def _listed(self) -> None:
        word = self.words[self.at]
        if word not in self.draft.columns and is_name(word):
            self._warn("{} appears nowhere before this list and is a new variable; SCIP refuses that", word)
        j = self._named_column()
        self.draft.integers.add(j)
        if self.section == "binary":
            self.binaries.add(j)

    def _name_rows(self) -> None:
        taken, used = {label for label, _ in self.labels}, set()
        for number, (label, line) in enumerate(self.labels, 1):
            name = label if label and label not in used else fresh(label or f"r{number}", taken)
            if label in used:
                self.draft.source.warn(line, "a second row is labelled {}, so it is called {}", label, name)
            used.add(name)
            self.draft.row_names.append(name)

    def _settle_bounds(self) -> None:
        draft, warn = self.draft, self.draft.source.warn
        # OR-Tools spells out a lower bound of 0, and leaves out one of minus infinity.
        is_from_ortools = draft.source.text.startswith("\\ Generated by MPModelProtoExporter")
        for name, j in draft.columns.items():
            if is_from_ortools and j not in draft.lower_bounds and draft.upper_bounds.get(j) is not None:
                draft.lower_bounds[j] = None
                warn(
                    self.bound_lines[j], "{} has no lower bound, as OR-Tools means it; others give it 0", name
                )
            lower, upper = draft.lower_bounds.get(j, 0), draft.upper_bounds.get(j, 1)
            if j not in draft.lower_bounds and upper is not None and upper < 0:
                warn(
                    self.bound_lines[j],
                    "{} keeps its lower bound of 0 above this one: nothing is feasible",
                    name,
                )
            if j in self.binaries:
                if lower is None or upper is None or lower < 0 or upper > 1:
                    warn(
                        self.bound_lines[j],
                        "the binary {} stays within 0 and 1; HiGHS lets this bound win",
                        name,
                    )
                draft.lower_bounds[j] = 0 if lower is None else max(lower, 0)
                draft.upper_bounds[j] = 1 if upper is None else min(upper, 1)

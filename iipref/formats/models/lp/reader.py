"""The grammar of a CPLEX LP file: its objective, rows, bounds and lists of integers."""

from iipref.errors import InputError
from iipref.exact import Number
from iipref.formats.models.draft import INFINITY_WORDS, Draft
from iipref.formats.models.lp.bounds import Bounds
from iipref.formats.models.lp.sections import Sections
from iipref.formats.models.lp.tokens import END, RELATIONS, SIGNS, Direction, Tokens, is_name
from iipref.formats.models.model import Model
from iipref.formats.models.names import fresh
from iipref.formats.source import LP_SOLVE, Source, quoted, unsupported
from iipref.problem import Side

MAX_NAME = 10_000

_MIRRORED: dict[Direction, Direction] = {1: -1, 0: 0, -1: 1}
_AFTER_A_TERM = {*SIGNS, *RELATIONS}
_NUMBER_STARTS = set(".0123456789")
_SENSES = [word + ending for word in ("max", "min") for ending in ("", "imize", "imise", "imum")]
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
        self.sections, self.bounds = Sections(self.tokens, self.draft), Bounds(self.draft)
        self.labels: list[tuple[str, int]] = []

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
        while self.sections.current != "end":
            if header := self._header():
                self.sections.enter(header[0], self.at)
                self.at = header[1]
            elif self.sections.current in statements or self.words[self.at] == END:
                statements.get(self.sections.current, self._row)()
            elif self.sections.current == "objective":
                raise self._unexpected("a sign, or the next section")
            else:
                raise unsupported(self.sections.current)
        if self.words[self.at] != END:
            raise InputError(f"{quoted(self.words[self.at])} follows End")
        self._name_rows()
        self.bounds.fill_in_defaults()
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
        return self.sections.header_at(self.at)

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
            while word in SIGNS:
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
            if words[at] not in SIGNS:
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
        while self.words[at] in SIGNS:
            at += 1
        word = self.words[at]
        return at + 1 - start if word[:1] in _NUMBER_STARTS or word.lower() in INFINITY_WORDS else 0

    def _side(self, direction: Direction) -> Side:
        length = self._signed_length(self.at)
        if not length:
            raise self._unexpected("a number (variables belong on the left)")
        words = self.words[self.at : self.at + length]
        side = self.draft.side("-" * (words.count("-") % 2) + words[-1], self.line, direction)
        self.at += length
        return side

    def _relation(self) -> Direction:
        word = self.words[self.at]
        if word not in RELATIONS:
            raise self._unexpected("a sign, <=, >= or =")
        if word not in ("<=", ">=", "="):
            usual = ("=", "<=", ">=")[RELATIONS[word]]
            self._warn("{} is read as {}; CBC refuses it", word, usual)
        self.at += 1
        return RELATIONS[word]

    def _leading_side(self) -> dict[Direction, Side]:
        """The side in "2 <= ...", if there is one."""
        length = self._signed_length(self.at)
        if not length or self.words[self.at + length] not in RELATIONS:
            return {}
        direction = _MIRRORED[RELATIONS[self.words[self.at + length]]]
        side = self._side(direction)
        self._relation()
        return {direction: side}

    def _interval(self, sides: dict[Direction, Side]) -> dict[Direction, Side]:
        """The ends that `sides` and the trailing side, if any, set."""
        if not sides or self.words[self.at] in RELATIONS:
            direction = self._relation()
            if sides and (not direction or _MIRRORED[direction] not in sides):
                raise InputError("a range needs two relations that point the same way")
            sides = {**sides, direction: self._side(direction)}
        return {-1: sides[0], 1: sides[0]} if 0 in sides else sides

    def _compares_two_numbers(self) -> bool:
        """Whether the row is like "0 >= -5", which is how some programs write one with no variable."""
        relation = self.at + self._signed_length(self.at)
        if self.words[relation] not in RELATIONS or not (length := self._signed_length(relation + 1)):
            return False
        return self.tokens.starts_line(relation + 1 + length)

    def _row(self) -> None:
        self.labels.append((self._label(), self.line))
        leading = {} if self._compares_two_numbers() else self._leading_side()
        if leading:
            self._warn("a side stands left of its expression and is read as meant; other readers fail on it")
        terms, constant = ({}, 0) if self.words[self.at] in RELATIONS else self._expression()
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
        name, j = self.words[self.at], self._named_column()
        if not leading and self.words[self.at].lower() == "free":
            self.at += 1
            self.bounds.free(j, name, line)
        else:
            self.bounds.assign(j, self._interval(leading), line)

    def _listed(self) -> None:
        word = self.words[self.at]
        if word not in self.draft.columns and is_name(word):
            self._warn("{} appears nowhere before this list and is a new variable; SCIP refuses that", word)
        j = self._named_column()
        self.draft.integers.add(j)
        if self.sections.current == "binary":
            self.bounds.binaries.add(j)

    def _name_rows(self) -> None:
        taken, used = {label for label, _ in self.labels}, set()
        for number, (label, line) in enumerate(self.labels, 1):
            name = label if label and label not in used else fresh(label or f"r{number}", taken)
            if label in used:
                self.draft.source.warn(line, "a second row is labelled {}, so it is called {}", label, name)
            used.add(name)
            self.draft.row_names.append(name)

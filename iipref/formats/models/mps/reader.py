"""MPS files. Lines are split on blanks; if that fails, the file is read again by its fixed columns."""

import math
import re
from collections.abc import Callable

from iipref.errors import InputError
from iipref.exact import Number, magnitude
from iipref.formats.models.draft import Draft
from iipref.formats.models.model import Model
from iipref.formats.models.mps.bounds import Bounds
from iipref.formats.source import Source, quoted, suggestion, unsupported
from iipref.problem import Sense, Side

_SENSES: dict[str, Sense] = {
    word + ending: "max" if word == "MAX" else "min"
    for word in ("MAX", "MIN")
    for ending in ("", "IMIZE", "IMISE")
}
_PREAMBLE = ("NAME", "OBJSENSE", "OBJSENCE", "OBJSENS", "OBJNAME")
_BODY = ("ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA")
_UNSUPPORTED = {
    **dict.fromkeys(("QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"), "quadratic terms"),
    **dict.fromkeys(("SOS", "SETS"), "SOS constraints"),
    **dict.fromkeys(("LAZYCONS", "DELAYEDROWS"), "lazy constraints"),
    **dict.fromkeys(("USERCUTS", "MODELCUTS"), "user cuts"),
    **dict.fromkeys(("PWLOBJ", "PWLNAM", "PWLCON"), "piecewise-linear terms"),
    "INDICATORS": "indicator constraints",
    "CSECTION": "cones",
    "GENCONS": "general constraints",
}
_SECTIONS = {*_PREAMBLE, *_BODY, *_UNSUPPORTED}
_FIXED_LINE = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.{12}) *")


def parse(source: Source, sense_given: bool = False) -> Model:
    failures = []
    for fixed in (False, True):
        reader = _Reader(source, fixed, sense_given)
        try:
            return reader.read()
        except InputError as error:
            failures.append((reader.line, str(error)))
            source.forget_warnings()
        if not re.search(r"\S \S", reader.text):  # Only a name with a blank in it could be to blame.
            break
    raise source.error(*max(failures, key=lambda failure: failure[0]))


class _Reader:
    def __init__(self, source: Source, fixed: bool, sense_given: bool) -> None:
        self.source, self.fixed = source, fixed
        self.draft = Draft(source)
        self.line, self.text = 1, ""
        self.section = ""
        self.seen: set[str] = set()
        self.sense_given, self.sense_stated = sense_given, False
        self.sense_comment_line = 0
        self.objective = ""
        self.kinds: dict[str, str] = {}
        self.entries: dict[str, dict[int, Number]] = {}
        self.sides: dict[str, Side] = {}
        self.ranges: dict[str, Number | float] = {}
        self.set_names: dict[str, str] = {}
        self.in_marker = False
        self.marked: set[int] = set()
        self.last_column = ""
        self.bounds = Bounds(self.draft)

    def read(self) -> Model:
        handle: Callable[[list[str]], None] = self._outside
        for number, text in self.source.lines():
            self.line, self.text, fields = number, text, text.split()
            if not fields:
                continue
            if text[0] == "*" or (fields[0] == "*" and "*" not in self.entries):
                self._comment()
            elif (len(fields) == 1 or not text[0].isspace() or self.section not in _BODY) and self._is_header(
                fields
            ):
                handle = self._header(fields)
            else:
                handle(self._fixed_fields(fields) if self.fixed else fields)
        if self.section != "ENDATA":
            self.line, self.text = self.source.last_line, ""
            raise InputError("the file is cut off: it ends without ENDATA")
        return self._finish()

    def _warn(self, template: str, *subjects: str) -> None:
        self.source.warn(self.line, template, *subjects)

    def _comment(self) -> None:
        if re.match(r"(?i)\*\s*SENSE:\s*MAX", self.text):
            self.sense_comment_line = self.line
        self.draft.comment(self.line, self.text[1:])

    def _fixed_fields(self, fields: list[str]) -> list[str]:
        match = _FIXED_LINE.fullmatch(self.text.ljust(61))
        if match is None or "'MARKER'" in fields:
            return fields
        columns = [field.strip() for field in match.groups() if not field.isspace()]
        if columns != fields:
            self._warn("a name holds a blank, so the file is read by fixed columns; SCIP may misread it")
        return columns

    def _is_header(self, fields: list[str]) -> bool:
        word = fields[0].upper()
        if word not in _SECTIONS or (self.section == "OBJNAME" and not self.objective):
            if len(fields) == 1 and self.section in _BODY[:-1] and not self.text[0].isspace():
                raise InputError(f"unknown section {quoted(fields[0])}{suggestion(word, _SECTIONS)}")
            return False
        # In free form, a record too may start in column 1, as with "RHS row 5".
        return self.section not in _BODY or len(fields) <= (1 if word == self.section else 2)

    def _header(self, fields: list[str]) -> Callable[[list[str]], None]:
        word = fields[0].upper()
        if word in _UNSUPPORTED:
            raise unsupported(f"{_UNSUPPORTED[word]} (section {word})")
        if self.section == "ENDATA":
            self._outside(fields)
            return self._outside
        if word in self.seen:
            raise InputError(f"there is a second {word} section")
        if word in _BODY[1:] and "ROWS" not in self.seen:
            raise InputError(f"the ROWS section must come before {word}")
        if self.section.startswith("OBJSEN") and not self.sense_stated:
            raise InputError("OBJSENSE is not followed by MAX or MIN")
        if word == "NAME" and self.sense_stated:
            self._warn("the OBJSENSE before NAME is obeyed, though only HiGHS accepts it there")
        self.section = word
        self.seen.add(word)
        handlers = {"ROWS": self._row, "COLUMNS": self._column, "RHS": self._side, "RANGES": self._range}
        handlers |= {"BOUNDS": self._bound, "OBJNAME": self._objective_name}
        handle = self._sense if word.startswith("OBJSEN") else handlers.get(word, self._outside)
        if word == "NAME":
            self.draft.name = " ".join(fields[1:]).removesuffix(" FREE")
        elif fields[1:] and word in _PREAMBLE:
            handle(fields[1:])
        elif fields[1:]:
            raise InputError(f"{quoted(fields[1])} follows {word} on its line")
        return handle

    def _outside(self, fields: list[str]) -> None:
        if self.section != "ENDATA":
            raise InputError(f"expected an MPS section such as NAME or ROWS, not {quoted(fields[0])}")
        self._warn("what follows ENDATA is not read")

    def _sense(self, fields: list[str]) -> None:
        word = fields[0]
        if len(fields) > 1 or word.upper() not in _SENSES or self.sense_stated:
            raise InputError(f"OBJSENSE takes one word, MAX or MIN, not {quoted(' '.join(fields))}")
        self.draft.sense, self.sense_stated = _SENSES[word.upper()], True
        on_header_line = self.text.upper().startswith("OBJSEN")
        is_usual = word == "MAX" if on_header_line else word.isupper() and self.text[0].isspace()
        if self.draft.sense == "max" and not is_usual:
            self._warn("{} is read as maximise; some readers need an indented MAX on a line of its own", word)

    def _objective_name(self, fields: list[str]) -> None:
        if "ROWS" in self.seen or len(fields) > 1:
            raise InputError("OBJNAME takes one name, and must come before ROWS")
        self.objective = fields[0]

    def _row(self, fields: list[str]) -> None:
        fields = self._uncommented(fields, 2)
        kind = fields[0].upper()
        if len(fields) != 2 or kind not in ("N", "L", "G", "E"):
            raise InputError(f"expected a row's type (N, L, G or E) and name, not {quoted(' '.join(fields))}")
        name = fields[1]
        if name in self.kinds:
            raise InputError(f"the row {quoted(name)} is given twice")
        if kind == "N":
            self.objective = self.objective or name
            if name != self.objective:
                self._warn(
                    "the N row {} is not the objective and constrains nothing, so it is left out", name
                )
        self.kinds[name], self.entries[name] = kind, {}

    def _uncommented(self, fields: list[str], first: int) -> list[str]:
        """A $ starts a comment where a row's name could stand."""
        if "$" in self.text:
            for k in range(first, len(fields)):
                if fields[k][0] == "$" and fields[k] not in self.entries:
                    return fields[:k]
        return fields

    def _pairs(self, fields: list[str]) -> list[tuple[str, str]]:
        if len(fields) < 2 or len(fields) % 2:
            found = quoted(" ".join(self.text.split()))
            raise InputError(f"expected a name, then pairs of a row and a value, not {found}")
        for row in fields[::2]:
            if row not in self.entries:
                raise InputError(f"{quoted(row)} is not in the ROWS section{suggestion(row, self.entries)}")
        return list(zip(fields[::2], fields[1::2], strict=True))

    def _column(self, fields: list[str]) -> None:
        rows, count = self.entries, len(fields)
        # Nearly all lines of a large file are of the first two kinds.
        if count == 3 and fields[1] in rows:
            self._entry(fields[0], fields[1], fields[2])
        elif count == 5 and fields[1] in rows and fields[3] in rows:
            self._entry(fields[0], fields[1], fields[2])
            self._entry(fields[0], fields[3], fields[4])
        elif "'MARKER'" in (words := [field.upper() for field in fields]):
            self._marker(words[-1])
        else:
            for row, text in self._pairs(self._uncommented(fields, 3)[1:]):
                self._entry(fields[0], row, text)

    def _entry(self, name: str, row: str, text: str) -> None:
        if name != self.last_column:
            self._start_column(name)
        entries, j = self.entries[row], self.draft.columns[name]
        value = self.draft.number(text, self.line)
        if j in entries:
            self._warn("{} has two entries in row {}, which are summed; readers differ", name, row)
            value += entries[j]
        entries[j] = value

    def _start_column(self, name: str) -> None:
        if name in self.draft.columns:
            if self.in_marker != (self.draft.columns[name] in self.marked):
                raise InputError(f"{quoted(name)} stands both inside and outside the integer markers")
            self._warn("column {} resumes after another and is joined up; readers differ", name)
        j = self.draft.column(name)
        self.last_column = name
        if self.in_marker:
            self.marked.add(j)

    def _marker(self, word: str) -> None:
        if word in ("'SOSORG'", "'SOSEND'"):
            raise unsupported("SOS constraints")
        if word not in ("'INTORG'", "'INTEND'"):
            raise InputError(f"expected the marker 'INTORG' or 'INTEND', not {quoted(word)}")
        self.in_marker, self.last_column = word == "'INTORG'", ""

    def _in_first_set(self, name: str) -> bool:
        if name and self.set_names.setdefault(self.section, name) != name:
            self._warn(f"{{}} is a second {self.section} set and is left out, as most readers do", name)
            return False
        return True

    def _set_pairs(self, fields: list[str]) -> list[tuple[str, str]]:
        """The pairs of an RHS or RANGES record, whose set may have no name."""
        fields = self._uncommented(fields, 2)
        named = len(fields) % 2
        pairs = self._pairs(fields[named:])
        return pairs if self._in_first_set(fields[0] if named else "") else []

    def _side(self, fields: list[str]) -> None:
        for row, text in self._set_pairs(fields):
            kind = self.kinds[row]
            if row in self.sides:
                self._warn("row {} has a second right-hand side, which replaces the first", row)
            if row != self.objective:
                self.sides[row] = self.draft.side(
                    text, self.line, -1 if kind == "G" else 0 if kind == "E" else 1
                )
                continue
            self.sides[row] = self.draft.offset = -self.draft.number(text, self.line)
            if self.draft.offset and not self.draft.notes:
                self._warn("the objective's right-hand side {} is subtracted from it; GLPK adds it", text)

    def _range(self, fields: list[str]) -> None:
        for row, text in self._set_pairs(fields):
            if self.kinds[row] == "N":
                self._warn("the range on the N row {} means nothing, and is left out", row)
            elif row in self.ranges:
                self._warn("row {} has a second range, which replaces the first", row)
            downward = text[0] == "-"
            width = self.draft.side(text, self.line, -1 if downward else 1)
            self.ranges[row] = (-math.inf if downward else math.inf) if width is None else width

    def _bound(self, fields: list[str]) -> None:
        record = self.bounds.parse(self._uncommented(fields, 4), self.line)
        if self._in_first_set(record.set_name):
            self.bounds.apply(record)

    def _finish(self) -> Model:
        draft = self.draft
        if self.objective and self.kinds.get(self.objective) != "N":
            raise InputError(f"OBJNAME names {quoted(self.objective)}, which is not an N row")
        if self.sense_comment_line and not (self.sense_stated or self.sense_given):
            draft.sense_in_doubt = (
                "only a comment says to maximise. Give --sense max if PuLP 3 wrote the file, and "
                "--sense min if PuLP 4 did, as it negates the costs"
            )
            self.source.warn(
                self.sense_comment_line,
                "the problem is MINIMISED, as this comment binds no reader. PuLP 3 leaves the costs as they "
                "are, so its files need --sense max; PuLP 4 negates them, so its files are right as read",
            )
        draft.costs = self.entries.get(self.objective, {})
        for name, kind in self.kinds.items():
            if kind != "N":
                lower, upper = self._interval(name, kind)
                draft.row_names.append(name)
                draft.rows.append(self.entries[name])
                draft.lower.append(lower)
                draft.upper.append(upper)
        self.bounds.fill_in_defaults(self.marked)
        return draft.model()

    def _interval(self, name: str, kind: str) -> tuple[Side, Side]:
        side, width = self.sides.get(name, 0), self.ranges.get(name, 0 if kind == "E" else math.inf)
        upward = kind == "G" or (kind == "E" and width > 0)
        if side is None and name in self.ranges:
            raise InputError(f"row {quoted(name)} has a range, but its right-hand side is infinite")
        far = (
            None
            if side is None or isinstance(width, float)
            else side + magnitude(width) * (1 if upward else -1)
        )
        return (side, far) if upward else (far, side)

"""Restate a problem so that every MPS or LP reader takes it the same way, noting each change.

Each change keeps the feasible points and their values. `notes.restore` undoes it.
"""

import math
from fractions import Fraction
from typing import Any, NamedTuple

from iipref.errors import InputError
from iipref.exact import Number, Vector, magnitude, shorten, simplest, to_text
from iipref.formats.infinity import INFINITY
from iipref.formats.models.json.writer import description
from iipref.formats.models.model import Model
from iipref.formats.models.names import constant_name, fresh, safe_names, written_names
from iipref.formats.source import quoted
from iipref.problem import Side

# HiGHS refuses an entry from the first size on, and drops one up to the second.
_HUGE_ENTRY = 10**15
_TINY_ENTRY = Fraction(1, 10**9)
# CBC reads no longer field, and no double needs one.
_MAX_NUMBER_LENGTH = 60


class Column(NamedTuple):
    name: str
    cost: Number
    lower: Side
    upper: Side
    integer: bool


class Row(NamedTuple):
    name: str
    vector: Vector
    lower: Side
    upper: Side


class Portable:
    """The columns and rows to write. Every number in them is a decimal that readers take for finite."""

    def __init__(self, model: Model, format: str) -> None:
        problem = model.problem
        self._format = format
        self.name = safe_names([problem.name], "mps", "problem")[0] if problem.name else ""
        self.notes: list[dict[str, Any]] = [{key: value} for key, value in description(model).items()]
        if self.name != problem.name:
            self.notes.append({"name": problem.name})
        self.columns: list[Column] = []
        self.rows: list[Row] = []
        self._names = written_names(problem, format)
        row_names = safe_names(problem.row_names, format, "c")
        self._taken = set(row_names)
        self.objective = fresh("obj", self._taken)
        for i, given in enumerate(problem.row_names):
            self._add_row(i, given, Row(row_names[i], problem.rows[i], problem.lower[i], problem.upper[i]))
        for j, given in enumerate(problem.variables):
            self._add_column(
                given, Column(self._names[j], problem.c[j], *problem.bounds[j], problem.integer[j])
            )
        self.offset = _require_plain(problem.offset, "the offset")
        # CBC drops or negates the constant of an LP file, and no LP row can do without a variable.
        if format == "lp" and (self.offset or not self.columns):
            self.columns.append(Column(constant_name(problem), self.offset, 1, 1, True))
            self.notes.append({"constant": self.columns[-1].name})
            self.offset = 0
        elif self.offset:
            self.notes.append({"comment": "the offset is minus the objective's RHS"})

    def _add_row(self, position: int, given: str, row: Row) -> None:
        if row.lower is None and row.upper is None:  # Readers drop or refuse a row with no side.
            entries = {self._names[j]: to_text(value) for j, value in row.vector}
            self.notes.append({"free_row": given, "at": position, "entries": entries})
            return
        how = self._write(row, f"row {quoted(given)}")
        if how != {"as": [given]}:
            self.notes.append({"row": given, **how})

    def _add_column(self, given: str, column: Column) -> None:
        name, cost, lower, upper, _ = column
        _require_plain(cost, f"the cost of {quoted(given)}")
        if name != given:
            self.notes.append({"variable": given, "as": name})
        # An integer's bounds may hold no integer, and readers refuse bounds that cross.
        crossed = (
            lower is not None
            and upper is not None
            and (math.ceil(lower) if column.integer else lower) > upper
        )
        if crossed or not all(_is_plain(side) for side in (lower, upper) if side is not None):
            row = Row(fresh(f"{name}_bounds", self._taken), ((len(self.columns), 1),), lower, upper)
            self.notes.append({"bounds": name, **self._write(row, f"the bound on {quoted(given)}")})
            column = column._replace(lower=None, upper=None)
        self.columns.append(column)

    def _write(self, row: Row, what: str) -> dict[str, Any]:
        """Add the one or two rows that say the same as `row`, and return the note of how."""
        factor = _factor(row, what)
        name, vector, lower, upper = row if factor == 1 else scaled(row, factor)
        if lower is None or upper is None or lower == upper or self._holds_range(lower, upper):
            parts = [Row(name, vector, lower, upper)]
        else:
            below, above = (fresh(f"{name}_{end}", self._taken) for end in ("lo", "hi"))
            parts = [Row(below, vector, lower, None), Row(above, vector, None, upper)]
        self.rows += parts
        return {"as": [part.name for part in parts]} | ({} if factor == 1 else {"times": to_text(factor)})

    def _holds_range(self, lower: Number, upper: Number) -> bool:
        """MPS gives one side and the width, and readers add them in floats."""
        width = upper - lower
        return (
            self._format == "mps"
            and width > 0
            and _is_plain(width)
            and float(lower) + float(width) == float(upper)
        )


def scaled(row: Row, factor: Number) -> Row:
    lower, upper = (None if side is None else simplest(side * factor) for side in (row.lower, row.upper))
    return Row(row.name, tuple([(j, simplest(value * factor)) for j, value in row.vector]), lower, upper)


def is_written_unscaled(vector: Vector, lower: Side, upper: Side) -> bool:
    """Whether our MPS and LP files hold this row as it is, so that a solver reports its own activity."""
    try:
        return (lower is None and upper is None) or _factor(Row("", vector, lower, upper), "") == 1
    except InputError:  # Only someone else can have written it.
        return True


def _factor(row: Row, what: str) -> Number:
    """The multiplier, 1 if that will do, which makes every number a decimal of a size that readers keep."""
    entries = [magnitude(value) for _, value in row.vector] or [1]
    sides = [magnitude(side) for side in (row.lower, row.upper) if side is not None]
    factor: Number = 1
    for denominator in {value.denominator for value in entries + sides}:
        if not _ends(denominator):
            factor = math.lcm(int(factor), denominator)
        if factor > 10**_MAX_NUMBER_LENGTH:
            raise InputError(f"{what} has fractions that no decimal of {_MAX_NUMBER_LENGTH} digits can hold")
    least, most = min(entries), max(entries)
    if max(sides) >= INFINITY * most:
        raise InputError(f"{what} reaches 1e20 or more, which HiGHS and SCIP take for infinite")
    if most * _TINY_ENTRY < least * _HUGE_ENTRY and max(most, 1 / Fraction(least)) < 10**300:
        while least * factor <= _TINY_ENTRY:
            factor *= 10
        while most * factor >= _HUGE_ENTRY or max(sides) * factor >= INFINITY:
            factor = Fraction(factor, 10)
        if least * factor > _TINY_ENTRY:
            return simplest(factor)
    raise InputError(f"{what} has numbers too large, too small or too far apart for other readers to keep")


def _ends(denominator: int) -> bool:
    """Whether a fraction over `denominator` is a decimal of a length that we write."""
    return 10**300 % denominator == 0


def _is_plain(value: Number) -> bool:
    return magnitude(value) < INFINITY and _ends(value.denominator)


def _require_plain(value: Number, what: str) -> Number:
    if not _is_plain(value):
        cause = (
            "readers take 1e20 or more for infinite"
            if magnitude(value) >= INFINITY
            else "no decimal equals it"
        )
        raise InputError(f"{what} is {shorten(to_text(value))}, and {cause}")
    return value


def decimal(value: Number) -> str:
    """The exact decimal of a number in a `Portable`.

    >>> decimal(Fraction(-5, 4)), decimal(Fraction(3, 10**30))
    ('-1.25', '3e-30')
    """
    if value.denominator == 1:
        return str(value)
    places = value.denominator.bit_length()
    digits = str(abs(value.numerator) * 10**places // value.denominator)
    places -= len(digits) - len(digits := digits.rstrip("0"))
    if places > len(digits) + 8:
        text = f"{digits}e-{places}"
    else:
        text = f"{digits[:-places] or 0}.{digits[-places:].zfill(places)}"
    if len(text) > _MAX_NUMBER_LENGTH:
        raise InputError(f"{shorten(text)} is longer than the {_MAX_NUMBER_LENGTH} digits that readers take")
    return f"-{text}" if value < 0 else text

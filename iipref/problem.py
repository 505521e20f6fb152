"""The problem: immutable, exact, and validated once, here."""

import dataclasses
import operator
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, TypeVar, cast

from iipref.errors import InputError
from iipref.exact import Number, Vector, dense, dots, magnitude, shorten, shown, simplest, sparse, to_number

Sense = Literal["max", "min"]
Side = Number | None
_Entry = TypeVar("_Entry")
_FREE: tuple[Side, Side] = (None, None)


class Violation(NamedTuple):
    """A row, bound or integrality that a point breaks: `value` lies beyond `limit`."""

    kind: Literal["row", "bound", "integrality"]
    name: str
    value: Number
    limit: Number

    @property
    def amount(self) -> Number:
        return simplest(magnitude(self.value - self.limit))


@dataclass(frozen=True, init=False, repr=False)
class Problem:
    """Optimise `c·x + offset` subject to `lower ≤ A x ≤ upper` and `bounds`, with x integer.

    Numbers may be ints, fractions, decimal strings or floats, in lists, NumPy arrays or SymPy matrices.
    `A` may also be a SciPy sparse matrix, and a row of it a mapping from column to value. `None` or an
    infinity is a missing side. Variables are free unless `bounds` gives a pair for each, and integer
    unless `integer` gives a flag for each.

    >>> p = Problem(c=[1, -1], A=[[1, 2], [4, 3]], lower=[-3, 2], upper=[8, 15])
    >>> p.value([7, -5]), p.violations([7, -5])
    (12, [])
    >>> p.violations([8, -5])
    [Violation(kind='row', name='r2', value=17, limit=15)]
    """

    c: tuple[Number, ...]
    rows: tuple[Vector, ...]
    lower: tuple[Side, ...]
    upper: tuple[Side, ...]
    sense: Sense
    offset: Number
    bounds: tuple[tuple[Side, Side], ...]
    integer: tuple[bool, ...]
    variables: tuple[str, ...]
    row_names: tuple[str, ...]
    name: str = dataclasses.field(compare=False)

    def __init__(
        self,
        c: Iterable[Any],
        A: Any = (),
        lower: Iterable[Any] | None = None,
        upper: Iterable[Any] | None = None,
        sense: str = "max",
        *,
        offset: Any = 0,
        bounds: Iterable[Any] | None = None,
        integer: Iterable[Any] | None = None,
        variables: Iterable[str] | None = None,
        row_names: Iterable[str] | None = None,
        name: str = "",
    ) -> None:
        if sense not in ("max", "min"):
            raise InputError(f"sense must be 'max' or 'min', not {shown(sense)}")
        costs = _each("c", c, to_number)
        n = len(costs)
        rows = _rows(A, n)
        m = len(rows)
        vars(self).update(
            c=costs,
            rows=rows,
            lower=_optional("lower", lower, _lower_side, m, "row", None),
            upper=_optional("upper", upper, _upper_side, m, "row", None),
            sense=sense,
            offset=_at("offset", offset, to_number),
            bounds=_optional("bounds", bounds, _bound_pair, n, "variable", _FREE),
            integer=_optional("integer", integer, _flag, n, "variable", True),
            variables=_names("variables", variables, n, "variable", "x"),
            row_names=_names("row_names", row_names, m, "row", "r"),
            name=_at("name", name, _text),
        )

    @property
    def n(self) -> int:
        """The number of variables."""
        return len(self.c)

    @property
    def m(self) -> int:
        """The number of rows."""
        return len(self.rows)

    @property
    def A(self) -> tuple[tuple[Number, ...], ...]:
        """The matrix written out in full; `rows` holds it sparsely."""
        return tuple(dense(row, self.n) for row in self.rows)

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some of the constructor's arguments changed."""
        arguments = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        arguments["A"] = [dict(row) for row in arguments.pop("rows")]
        return Problem(**(arguments | changes))

    def relaxed(self) -> "Problem":
        """The linear relaxation: the same problem with every variable continuous."""
        relaxation = object.__new__(Problem)  # Nothing needs to be validated again.
        vars(relaxation).update(vars(self), integer=(False,) * self.n)
        return relaxation

    def value(self, x: Sequence[Number]) -> Number:
        """The objective at `x`, offset included."""
        return simplest(dots([sparse(self.c)], self._point(x))[0] + self.offset)

    def violations(self, x: Sequence[Number]) -> list[Violation]:
        """All that `x` breaks; empty if it is feasible."""
        x = self._point(x)
        found = [
            Violation("integrality", name, value, round(value))
            for name, value, integer in zip(self.variables, x, self.integer, strict=True)
            if integer and value.denominator != 1
        ]
        activities = dots(self.rows, x)
        found += _outside("row", self.row_names, activities, zip(self.lower, self.upper, strict=True))
        return found + _outside("bound", self.variables, x, self.bounds)

    def _point(self, x: Sequence[Number]) -> tuple[Number, ...]:
        return _sized("x", _each("x", x, to_number), self.n, "variable")

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<Problem{name}: {self.sense}, {self.m} × {self.n}>"


def _outside(
    kind: Literal["row", "bound"],
    names: Sequence[str],
    values: Sequence[Number],
    intervals: Iterable[tuple[Side, Side]],
) -> list[Violation]:
    found = []
    for name, value, (lower, upper) in zip(names, values, intervals, strict=True):
        if lower is not None and value < lower:
            found.append(Violation(kind, name, value, lower))
        elif upper is not None and value > upper:
            found.append(Violation(kind, name, value, upper))
    return found


def _at(place: str, value: Any, convert: Callable[[Any], _Entry]) -> _Entry:
    try:
        return convert(value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def as_array(values: Any) -> Any:
    """The values of a pandas table or series, and an array of booleans as 0 and 1. All else is unchanged."""
    if hasattr(values, "iloc") and values.ndim == 2:
        # A table iterates over its labels, and one array for all its columns would round their integers.
        columns = [as_array(values.iloc[:, k]) for k in range(values.shape[1])]
        return [[column[i] for column in columns] for i in range(len(values))]
    if hasattr(values, "iloc"):
        values = values.to_numpy()
    is_boolean = getattr(getattr(values, "dtype", None), "kind", "") == "b"
    return values.astype(int) if is_boolean else values


def _listed(values: Any) -> Sequence[Any]:
    if type(values) in (list, tuple):
        return cast("Sequence[Any]", values)
    values = as_array(values)
    if isinstance(values, str | bytes | Mapping | set | frozenset):
        raise InputError(f"expected a list, not {shown(values)}")
    try:
        return list(values)
    except TypeError:
        raise InputError(f"expected a list, not {type(values).__name__}") from None


def _each(place: str, values: Any, convert: Callable[[Any], _Entry]) -> tuple[_Entry, ...]:
    entries: list[_Entry] = []
    for value in _at(place, values, _listed):
        try:
            entries.append(convert(value))
        except InputError as error:
            raise InputError(f"{place}[{len(entries)}]: {error}") from None
    return tuple(entries)


def _sized(place: str, entries: tuple[_Entry, ...], count: int, unit: str) -> tuple[_Entry, ...]:
    if len(entries) != count:
        raise InputError(f"{place} needs one entry for each {unit} ({count}), but has {len(entries)}")
    return entries


def _optional(
    place: str, values: Any, convert: Callable[[Any], _Entry], count: int, unit: str, default: _Entry
) -> tuple[_Entry, ...]:
    if values is None:
        return (default,) * count
    return _sized(place, _each(place, values, convert), count, unit)


def _rows(matrix: Any, n: int) -> tuple[Vector, ...]:
    shape: Sequence[int] = getattr(matrix, "shape", ())
    if len(shape) == 2 and shape[0] and shape[1] != n:
        raise InputError(f"A needs one column for each variable ({n}), but has {shape[1]}")
    matrix = as_array(matrix)
    if hasattr(matrix, "tolil"):  # SciPy, sparse
        matrix = matrix.tolil()
        matrix = [
            dict(zip(columns, map(matrix.dtype.type, values), strict=True))
            for columns, values in zip(matrix.rows, matrix.data, strict=True)
        ]
    elif hasattr(matrix, "getA"):  # numpy.matrix, whose rows are matrices again
        matrix = matrix.getA()
    elif getattr(matrix, "is_Matrix", False):  # SymPy, which iterates over entries
        matrix = matrix.tolist()
    elif hasattr(matrix, "to_numpy"):  # Other tables, which iterate over columns
        matrix = matrix.to_numpy()
    return tuple(_row(f"A[{i}]", row, n) for i, row in enumerate(_at("A", matrix, _listed)))


def _row(place: str, row: Any, n: int) -> Vector:
    if type(row) is not dict and not isinstance(row, Mapping):
        return sparse(_sized(place, _each(place, row, to_number), n, "variable"))
    terms = []
    for key, entry in row.items():
        column = key if type(key) is int else operator.index(key) if hasattr(key, "__index__") else -1
        if not 0 <= column < n:
            raise InputError(f"{place}: {shown(key)} is not a column from 0 to {n - 1}")
        try:
            value = entry if type(entry) is int else to_number(entry)
        except InputError as error:
            raise InputError(f"{place}[{column}]: {error}") from None
        if type(value) is not int or value:  # Zero is always an int, and a Fraction is slow to test.
            terms.append((column, value))
    return tuple(sorted(terms, key=operator.itemgetter(0)))


def _side(value: Any, missing: Literal["+", "-"]) -> Side:
    if value is None or type(value) is int:
        return value
    try:
        return to_number(value)
    except InputError:
        text = "" if isinstance(value, list | dict) else str(value).strip().lower()
        if text.removeprefix("+").removeprefix("-") not in ("inf", "infinity", "oo"):
            raise
    if ("-" in text) != (missing == "-"):
        raise InputError(f"{text} is on the wrong side; a missing side here is {missing}inf or None")
    return None


def _lower_side(value: Any) -> Side:
    return _side(value, "-")


def _upper_side(value: Any) -> Side:
    return _side(value, "+")


def _bound_pair(value: Any) -> tuple[Side, Side]:
    pair = _listed(value)
    if len(pair) != 2:
        raise InputError(f"expected a lower and an upper bound, but there are {len(pair)} entries")
    return _lower_side(pair[0]), _upper_side(pair[1])


def _flag(value: Any) -> bool:
    if getattr(value, "shape", ()) or value not in (0, 1):
        raise InputError(f"{shown(value)} is neither true nor false")
    return bool(value)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected a string, not {type(value).__name__}")
    return str(value)


def _names(place: str, names: Any, count: int, unit: str, prefix: str) -> tuple[str, ...]:
    if names is None:
        return tuple(f"{prefix}{number}" for number in range(1, count + 1))
    given = _sized(place, _each(place, names, _text), count, unit)
    if "" in given:
        raise InputError(f"{place}[{given.index('')}]: a name is empty")
    if len(set(given)) < count:
        raise InputError(f"{place}: the name {shorten(Counter(given).most_common(1)[0][0])!r} is given twice")
    return given

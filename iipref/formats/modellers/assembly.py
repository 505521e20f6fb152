"""A problem while it is being taken from a library's model, and the rules that all libraries share."""

import math
import numbers
import warnings
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Literal

from iipref.errors import InputError, InputWarning
from iipref.exact import Number, magnitude, to_number
from iipref.formats.infinity import INFINITY, stands_for_infinity
from iipref.formats.models.names import fresh
from iipref.formats.source import quoted
from iipref.problem import Problem, Side

Terms = Iterable[tuple[Hashable, Any]]
"""Pairs of a variable's key and its coefficient. A variable that comes twice is summed."""


def foreign(kind: str, name: str, what: str) -> InputError:
    subject = f"the {kind} {quoted(name)}" if name else f"the {kind}"
    return InputError(f"{subject} {what}, which is not supported, and leaving it out would change the model")


class Sides:
    """Reads sides and bounds as the files' readers do, with one warning for each kind of doubtful one."""

    def __init__(self) -> None:
        self._warned: set[bool] = set()

    def read(self, value: Any, open_end: Literal[-1, 1], place: str, shift: Number = 0) -> Any:
        """`value - shift`, or None if `value` is infinite toward `open_end`."""
        if not _is_real(value):  # None, or text, which `Problem` reads.
            return None if value is None else _number(value, place) - shift if shift else value
        is_float = not isinstance(value, numbers.Rational)
        outward = (float(value) if is_float else to_number(value)) * open_end
        if outward == math.inf:
            return None
        if not outward > INFINITY // 2:  # A float32 of 1e20 is not quite that.
            return _number(value, place) - shift
        # An int has its digits in full, and a float counts by the decimal that was typed.
        size = magnitude(to_number(str(value) if is_float else value))
        if size < INFINITY:
            return _number(value, place) - shift
        infinite = stands_for_infinity(size, with_exponent=is_float)
        if infinite not in self._warned:
            self._warned.add(infinite)
            how = "infinite, as solvers do" if infinite else "it stands, though solvers take it for infinite"
            shown = f"{value}" if is_float else "1e20 or more"
            warnings.warn(f"{place}: a side or bound of {shown} is read as {how}", InputWarning, stacklevel=5)
        return None if infinite else _number(value, place) - shift


class Assembly:
    def __init__(self, infinity: float = math.inf) -> None:
        """From `infinity` on, the library itself takes a side for missing."""
        self._infinity, self._sides = infinity, Sides()
        self.columns: dict[Hashable, int] = {}
        self._variables: list[tuple[str, tuple[Side, Side], bool]] = []
        self._rows: list[tuple[str, dict[int, Number], tuple[Side, Side]]] = []

    def variable(self, key: Hashable, name: str, lower: Any, upper: Any, integer: bool) -> None:
        self.columns[key] = len(self._variables)
        place = f"the variable {quoted(name or f'x{len(self.columns)}')}"
        self._variables.append((name, self._interval(lower, upper, place), integer))

    def row(self, name: str, terms: Terms, lower: Any, upper: Any, constant: Any = 0) -> None:
        place = f"the constraint {quoted(name or f'r{len(self._rows) + 1}')}"
        interval = self._interval(lower, upper, place, _number(constant, place))
        self._rows.append((name, self._vector(terms, place), interval))

    def problem(self, terms: Terms, offset: Any, maximise: bool, name: str) -> Problem:
        costs = self._vector(terms, "the objective")
        return Problem(
            [costs.get(j, 0) for j in range(len(self._variables))],
            [vector for _, vector, _ in self._rows],
            [lower for _, _, (lower, _) in self._rows],
            [upper for _, _, (_, upper) in self._rows],
            "max" if maximise else "min",
            offset=offset,
            bounds=[bounds for _, bounds, _ in self._variables],
            integer=[integer for _, _, integer in self._variables],
            variables=_distinct([name for name, _, _ in self._variables], "x"),
            row_names=_distinct([name for name, _, _ in self._rows], "r"),
            name=name,
        )

    def _interval(self, lower: Any, upper: Any, place: str, shift: Number = 0) -> tuple[Side, Side]:
        lower = None if lower is None or lower <= -self._infinity else lower
        upper = None if upper is None or upper >= self._infinity else upper
        return self._sides.read(lower, -1, place, shift), self._sides.read(upper, 1, place, shift)

    def _vector(self, terms: Terms, place: str) -> dict[int, Number]:
        vector: dict[int, Number] = {}
        for key, value in terms:
            if key not in self.columns:
                raise InputError(f"{place} holds a variable that is not in the model")
            j, number = self.columns[key], _number(value, place)
            vector[j] = vector[j] + number if j in vector else number
        return vector


def _is_real(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def _number(value: Any, place: str) -> Number:
    try:
        return int(value) if isinstance(value, bool) else to_number(value)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _distinct(names: Sequence[str], prefix: str) -> list[str]:
    """Libraries let a name be empty or be used twice. The first to have a name keeps it."""
    taken, used, distinct = set(names), {""}, []
    for number, name in enumerate(names, 1):
        distinct.append(fresh(name or f"{prefix}{number}", taken) if name in used else name)
        used.add(name)
    return distinct

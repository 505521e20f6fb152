"""A problem's numbers, and the user's options, in the form that a solver can take."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from iipref.crosscheck.protocol import rounding_error
from iipref.errors import InputError
from iipref.exact import Number, Vector, magnitude, shorten, sparse
from iipref.formats.infinity import INFINITY
from iipref.problem import Problem, Side
from iipref.proof.checker.statement import intervals


class WholeRow(NamedTuple):
    terms: list[tuple[int, int]]
    lower: int | None
    upper: int | None


def whole_rows(problem: Problem) -> list[WholeRow]:
    """The m rows and then the n bounds, in integers, with the same feasible points."""
    rows = []
    for vector, lower, upper in intervals(problem):
        # Only a row on integers may have its sides rounded.
        kept = [] if on_integers(vector, problem) else [side for side in (lower, upper) if side is not None]
        scale = _common_denominator([*(value for _, value in vector), *kept])
        rows.append(WholeRow(_scaled(vector, scale), *_inward(lower, upper, scale)))
    return rows


def on_integers(vector: Vector, problem: Problem) -> bool:
    return all(problem.integer[j] for j, _ in vector)


def whole_costs(problem: Problem) -> list[tuple[int, int]]:
    """A positive multiple of the objective, in integers."""
    return _scaled(sparse(problem.c), _common_denominator(problem.c))


def for_floats(problem: Problem, digits: int = 17) -> Problem:
    """The problem as one would write it for a floating-point solver that reads `digits` digits.

    Decimals stay. Thirds and the like are scaled away. Raises `OverflowError` if a whole unit would be lost.
    """
    if not all(map(_is_decimal, _numbers(problem))):
        problem = _in_decimals(problem)
    for value in _numbers(problem):
        if magnitude(value) >= INFINITY:
            raise OverflowError("a number is 1e20 or more, which the solver takes for infinite")
        if magnitude(value) > 10**12 and 2 * rounding_error(value, digits) >= 1:
            raise OverflowError(f"a number has more digits than {'a double' if digits > 16 else digits}")
    return problem


def as_float(side: Side, missing: float) -> float:
    return missing if side is None else float(side)


def parse_option(key: str, text: str, like: object) -> bool | int | float | str:
    """An option's value, of the same type as the one that it replaces."""
    try:
        if isinstance(like, bool):
            return {"true": True, "on": True, "1": True, "false": False, "off": False, "0": False}[
                text.lower()
            ]
        if not isinstance(like, int | float):
            return text
        if math.isnan(float(text)):
            raise ValueError
        return type(like)(text)
    except (KeyError, ValueError):
        raise bad_option(key, text) from None


def bad_option(key: str, text: str) -> InputError:
    return InputError(f"the solver does not take the option {shorten(key)}={shorten(text)}")


def limit_option(key: str) -> InputError:
    return InputError(f"the option {shorten(key)} would be overwritten; set the time limit with --time-limit")


def _numbers(problem: Problem) -> Iterator[Number]:
    yield from problem.c
    for vector, *sides in intervals(problem):
        yield from (value for _, value in vector)
        yield from (side for side in sides if side is not None)


def _is_decimal(value: Number | None) -> bool:
    return value is None or pow(10, value.denominator.bit_length(), value.denominator) == 0


def _in_decimals(problem: Problem) -> Problem:
    rows = [
        given if all(map(_is_decimal, [*dict(given[0]).values(), *given[1:]])) else whole
        for given, whole in zip(intervals(problem), whole_rows(problem), strict=True)
    ]
    rows, bounds = rows[: problem.m], rows[problem.m :]
    rows += [bound for bound in bounds if bound[0][0][1] != 1]  # y ≤ 1/3 has become the row 3 y ≤ 1.
    scale = 1 if all(map(_is_decimal, problem.c)) else _common_denominator(problem.c)
    return problem.replace(
        c=[scale * cost for cost in problem.c],
        A=[dict(row[0]) for row in rows],
        lower=[row[1] for row in rows],
        upper=[row[2] for row in rows],
        bounds=[bound[1:] if bound[0][0][1] == 1 else (None, None) for bound in bounds],
        offset=0,
        row_names=problem.row_names if len(rows) == problem.m else None,
    )


def _common_denominator(values: Iterable[Number]) -> int:
    return math.lcm(*[value.denominator for value in values])


def _scaled(vector: Vector, scale: int) -> list[tuple[int, int]]:
    return [(j, int(value * scale)) for j, value in vector]


def _inward(lower: Side, upper: Side, scale: int) -> tuple[int | None, int | None]:
    return (
        None if lower is None else math.ceil(lower * scale),
        None if upper is None else math.floor(upper * scale),
    )

"""An answer given as Python values: a mapping, a sequence, or the word for a status."""

import numbers
from collections.abc import Mapping
from typing import Any, cast, get_args

from iipref.errors import InputError
from iipref.exact import Number, shown, to_number
from iipref.formats.solutions.columns import Columns
from iipref.formats.solutions.solution import Solution, Status
from iipref.problem import Problem

_POINTLESS = ("infeasible", "unbounded", "infeasible-or-unbounded")


def to_solution(answer: Any, problem: Problem) -> Solution:
    """A point as `to_point` takes it, a status with no point, the path of a file, or a `Solution` as it is.

    >>> to_solution("infeasible", Problem([1, 1])).status
    'infeasible'
    """
    if isinstance(answer, Solution):
        return answer
    if isinstance(answer, str) and (word := "-".join(answer.lower().replace("_", " ").split())):
        if word in _POINTLESS:
            return Solution(cast("Status", word))
        if word in get_args(Status):
            raise InputError(f"{answer!r} says too little to judge: give the point itself")
    if isinstance(answer, str) or hasattr(answer, "__fspath__"):
        from iipref.formats.solutions.reading import read_solution

        return read_solution(answer, problem)
    return Solution("feasible", to_point(answer, problem), bare=True)


def to_point(values: Any, problem: Problem) -> tuple[Number, ...]:
    """The exact point, from a value for each variable in order, or a mapping from names or indices.

    A key may also be a library's own variable. What a mapping leaves out is as in a solution file.

    >>> p = Problem([1, 1, 1], bounds=[(0, 9), (0, 9), (4, 4)], variables=["a", "b", "c"])
    >>> to_point({"b": 2.0}, p), to_point({0: "1/2"}, p), to_point([1, 2, 3], p)
    ((0, 2, 4), (Fraction(1, 2), 0, 4), (1, 2, 3))
    """
    columns = Columns(problem)
    if not (isinstance(values, Mapping) or (hasattr(values, "iloc") and getattr(values, "ndim", 0) == 1)):
        listed = _listed(values)
        if len(listed) != problem.n:
            raise InputError(f"the point has {len(listed)} values, but the problem has {problem.n} variables")
        return tuple(exact_value(name, value) for name, value in zip(problem.variables, listed, strict=True))
    given: dict[int, Number] = {}
    for key, value in values.items():
        j = _column(key, columns)
        if j in given:
            raise InputError(f"{shown(key)} is given twice")
        if value is not None:  # A library has no value for a variable that nothing uses.
            given[j] = exact_value(key, value)
    return columns.completed(given)


def _listed(values: Any) -> list[Any]:
    if getattr(values, "ndim", 1) == 2 and 1 in values.shape and hasattr(values, "flat"):
        return list(values.flat)
    if isinstance(values, str | bytes | set | frozenset) or not hasattr(values, "__iter__"):
        raise InputError(f"expected a point as a list or a mapping, not {type(values).__name__}")
    if hasattr(values, "columns"):
        raise InputError("expected a point, not a table: give one row or column of it")
    return list(values)


def _column(key: Any, columns: Columns) -> int:
    if isinstance(key, numbers.Integral) and not isinstance(key, bool):
        if not 0 <= int(key) < columns.problem.n:
            raise InputError(f"{shown(key)} is not an index from 0 to {columns.problem.n - 1}")
        return int(key)
    name = key if isinstance(key, str) else getattr(key, "name", None)
    name = name() if callable(name) else name
    if not isinstance(name, str):
        raise InputError(f"{shown(key)} is neither a variable's name nor its index")
    return columns.find(name)


def exact_value(key: Any, value: Any) -> Number:
    """A solver means a whole float exactly, however large."""
    if isinstance(value, bool) or getattr(getattr(value, "dtype", None), "kind", "") == "b":
        return int(value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    try:
        return to_number(value)
    except InputError as error:
        raise InputError(f"the value of {shown(key)}: {error}") from None

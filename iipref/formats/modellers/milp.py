"""The arguments of `scipy.optimize.milp`."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal

from iipref.errors import InputError
from iipref.exact import Number, Vector
from iipref.formats.modellers.assembly import Sides
from iipref.formats.source import unsupported
from iipref.problem import Problem, as_array


def from_milp(
    c: Any, *, integrality: Any = None, bounds: Any = None, constraints: Any = None, options: Any = None
) -> Problem:
    """The `Problem` that `scipy.optimize.milp` solves when given the same arguments. `options` is ignored.

    As there, it is minimised, and variables are nonnegative and continuous by default.

    >>> p = from_milp([-1, -2], integrality=1, bounds=(0, 4), constraints=([[1, 3]], None, 7))
    >>> p.sense, p.bounds, p.upper
    ('min', ((0, 4), (0, 4)), (7,))
    """
    sides = Sides()
    c = as_array(c)
    costs = Problem(c if _is_list(c) else [c]).c
    n = len(costs)
    kinds = _broadcast(0 if integrality is None else integrality, n)
    if any(kind in (2, 3) for kind in kinds):
        raise unsupported("semi-continuous variables (integrality 2 or 3)")
    ends = (0, None) if bounds is None else _parts(bounds, ("lb", "ub"), "bounds", least=0)
    least, most = (_broadcast(end, n) for end in ends)
    if not len(least) == len(most) == n:
        raise InputError(f"bounds: lb and ub each need one entry, or one for each variable ({n})")
    least, most = _read(sides, least, -1, "bounds"), _read(sides, most, 1, "bounds")
    rows: list[Vector] = []
    lower: list[Number | None] = []
    upper: list[Number | None] = []
    for number, constraint in enumerate(_listed_constraints(constraints)):
        matrix, low, high = _parts(constraint, ("A", "lb", "ub"), "a constraint", least=1)
        matrix, place = as_array(matrix), f"constraints[{number}]"
        if not hasattr(matrix, "tolil") and _is_flat(matrix):
            matrix = [matrix if _is_list(matrix) else [matrix]]
        m = matrix.shape[0] if hasattr(matrix, "shape") else len(matrix)
        low, high = _read(sides, _broadcast(low, m), -1, place), _read(sides, _broadcast(high, m), 1, place)
        try:
            block = Problem(costs, matrix, low, high)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        rows += block.rows
        lower += block.lower
        upper += block.upper
    matrix = list(map(dict, rows))
    return Problem(costs, matrix, lower, upper, "min", bounds=zip(least, most, strict=True), integer=kinds)


def _read(sides: Sides, values: list[Any], open_end: Literal[-1, 1], place: str) -> list[Any]:
    return [sides.read(value, open_end, place) for value in values]


def _is_list(value: Any) -> bool:
    return bool(getattr(value, "shape", ())) or (isinstance(value, Sequence) and not isinstance(value, str))


def _is_flat(value: Any) -> bool:
    """Whether it is one number, or a list of numbers."""
    value = as_array(value)
    entries = value if _is_list(value) else [value]
    return not any(_is_list(entry) or isinstance(entry, Mapping) or hasattr(entry, "lb") for entry in entries)


def _broadcast(value: Any, count: int) -> list[Any]:
    value = as_array(value)
    values = list(value) if _is_list(value) else [value[()] if hasattr(value, "shape") else value]
    return values * count if len(values) == 1 else values


def _parts(value: Any, names: tuple[str, ...], what: str, least: int) -> tuple[Any, ...]:
    """The attributes of SciPy's object, or the arguments that would make it."""
    if all(hasattr(value, name) for name in names):
        return tuple(getattr(value, name) for name in names)
    if not (_is_list(value) and least <= len(value) <= len(names)):
        raise InputError(f"{what} must be SciPy's object or the tuple ({', '.join(names)})")
    return (*value, *[None] * (len(names) - len(value)))


def _listed_constraints(constraints: Any) -> Sequence[Any]:
    if constraints is None:
        return []
    is_single = not _is_list(constraints) or (len(constraints) == 3 and _is_flat(constraints[1]))
    return [constraints] if is_single else list(constraints)

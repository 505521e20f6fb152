"""Problems from other Python libraries, taken from their objects so that no file rounds a digit."""

from collections.abc import Mapping, Sequence
from typing import Any

from iipref.errors import InputError
from iipref.exact import Number, Vector
from iipref.formats.models.names import fresh
from iipref.formats.source import unsupported
from iipref.problem import Problem


def from_pulp(model: Any) -> Problem:
    """The `Problem` of a PuLP 3 or 4 `LpProblem`, with its names, sense and objective constant."""
    if not all(hasattr(model, part) for part in ("variables", "constraints", "objective", "sense")):
        raise InputError(f"expected a PuLP LpProblem, not {type(model).__name__}")
    if model.has_sos() if hasattr(model, "has_sos") else model.sos1 or model.sos2:
        raise unsupported("SOS constraints")
    # Solving leaves a placeholder behind. PuLP 4 also lists variables that nothing uses.
    listed = model.exported_variables() if hasattr(model, "exported_variables") else model.variables()
    variables = [variable for variable in listed if variable.name != "__dummy"]
    columns = {variable.name: j for j, variable in enumerate(variables)}

    def terms(expression: Any) -> dict[int, Any]:
        return {columns[each.name]: value for each, value in expression.items() if each.name != "__dummy"}

    constraints = model.constraints() if callable(model.constraints) else list(model.constraints.values())
    costs = {} if model.objective is None else terms(model.objective)
    taken = {row.name for row in constraints if row.name}
    return Problem(
        [costs.get(j, 0) for j in range(len(variables))],
        [terms(row) for row in constraints],
        [-row.constant if row.sense >= 0 else None for row in constraints],
        [-row.constant if row.sense <= 0 else None for row in constraints],
        "max" if model.sense < 0 else "min",
        offset=0 if model.objective is None else model.objective.constant,
        bounds=[(variable.lowBound, variable.upBound) for variable in variables],
        integer=[variable.cat != "Continuous" for variable in variables],
        variables=[variable.name for variable in variables],
        row_names=[row.name or fresh(f"r{number}", taken) for number, row in enumerate(constraints, 1)],
        name=model.name,
    )


def from_milp(
    c: Any, *, integrality: Any = None, bounds: Any = None, constraints: Any = None, options: Any = None
) -> Problem:
    """The `Problem` that `scipy.optimize.milp` solves when given the same arguments. `options` is ignored.

    As there, it is minimised, and variables are nonnegative and continuous by default.

    >>> p = from_milp([-1, -2], integrality=1, bounds=(0, 4), constraints=([[1, 3]], None, 7))
    >>> p.sense, p.bounds, p.upper
    ('min', ((0, 4), (0, 4)), (7,))
    """
    costs = Problem(c if _is_list(c) else [c]).c
    n = len(costs)
    kinds = _broadcast(0 if integrality is None else integrality, n)
    if any(kind in (2, 3) for kind in kinds):
        raise unsupported("semi-continuous variables (integrality 2 or 3)")
    ends = (0, None) if bounds is None else _parts(bounds, ("lb", "ub"), "bounds", least=0)
    least, most = (_broadcast(end, n) for end in ends)
    if not len(least) == len(most) == n:
        raise InputError(f"bounds: lb and ub each need one entry, or one for each variable ({n})")
    rows: list[Vector] = []
    lower: list[Number | None] = []
    upper: list[Number | None] = []
    for number, constraint in enumerate(_listed_constraints(constraints)):
        matrix, low, high = _parts(constraint, ("A", "lb", "ub"), "a constraint", least=1)
        if not hasattr(matrix, "tolil") and _is_flat(matrix):
            matrix = [matrix if _is_list(matrix) else [matrix]]
        m = matrix.shape[0] if hasattr(matrix, "shape") else len(matrix)
        try:
            block = Problem(costs, matrix, _broadcast(low, m), _broadcast(high, m))
        except InputError as error:
            raise InputError(f"constraints[{number}]: {error}") from None
        rows += block.rows
        lower += block.lower
        upper += block.upper
    matrix = list(map(dict, rows))
    return Problem(costs, matrix, lower, upper, "min", bounds=zip(least, most, strict=True), integer=kinds)


def _is_list(value: Any) -> bool:
    return bool(getattr(value, "shape", ())) or (isinstance(value, Sequence) and not isinstance(value, str))


def _is_flat(value: Any) -> bool:
    """Whether it is one number, or a list of numbers."""
    entries = value if _is_list(value) else [value]
    return not any(_is_list(entry) or isinstance(entry, Mapping) or hasattr(entry, "lb") for entry in entries)


def _broadcast(value: Any, count: int) -> list[Any]:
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

"""The record of an answer that a library holds as floats."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from iipref.errors import InputError
from iipref.exact import Number, magnitude, simplest
from iipref.formats.solutions.printing import Style, without_end_zeros
from iipref.formats.solutions.solution import Solution
from iipref.formats.solutions.statuses import claim_of
from iipref.formats.solutions.values import exact_value
from iipref.problem import Problem


def answered(
    words: str, values: Iterable[Any] | None, objective: float | None = None, **known: Any
) -> Solution:
    """`words` is the status as `claim_of` takes it, and `known` has further fields of the record."""
    status, stopped = claim_of(words, values is not None)
    if values is None or status not in ("optimal", "feasible"):
        return Solution(status, writer=known.get("writer", ""), form=known["form"])
    x = tuple(exact_value(f"variable {j}", value) for j, value in enumerate(values, 1))
    if objective is not None and math.isfinite(objective):
        stated = exact_value("the objective", objective)
        known |= {"objective": stated, "objective_error": simplest(Fraction(magnitude(stated), 2**52))}
    return Solution(status, x, bare=status == "feasible" and not stopped, stopped=stopped, **known)


def printed(problem: Problem, x: Sequence[Number], style: Style) -> dict[str, Any]:
    """The fields for a point that came back from its solver through a file."""
    texts = [without_end_zeros(f"{value}") if value.denominator == 1 else repr(float(value)) for value in x]
    style = style.at_least(texts)
    errors = tuple(map(style.error_of_value, texts, x, problem.integer))
    return {"digits": style.digits, "errors": errors if any(errors) else None}


def with_unused_filled(problem: Problem, values: Sequence[Any]) -> list[Number] | None:
    """A variable that nothing uses never reaches the solver, so it gets a value that its bounds allow.

    The result is None if no other variable has a value.
    """
    used = {j for row in problem.rows for j, _ in row} | {j for j, cost in enumerate(problem.c) if cost}
    if all(values[j] is None for j in used or range(problem.n)):
        return None
    x = []
    for j, (name, value, (lower, upper)) in enumerate(
        zip(problem.variables, values, problem.bounds, strict=True)
    ):
        if j in used and value is None:
            raise InputError(f"the variable {name!r} has no value, though others do; solve the model again")
        number = exact_value(name, value or 0)
        if j not in used:
            if problem.integer[j]:
                number = round(number)
                lower, upper = lower and math.ceil(lower), upper and math.floor(upper)
            number = number if lower is None else max(number, lower)
            number = number if upper is None else min(number, upper)
        x.append(number)
    return x

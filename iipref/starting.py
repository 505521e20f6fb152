"""From the point that a user gives to start from, to one that is exactly feasible."""

import warnings
from collections.abc import Callable, Sequence
from typing import Any

from iipref import formats
from iipref.errors import InputError, InputWarning
from iipref.exact import Number
from iipref.problem import Problem
from iipref.result import Result


def starting_point(
    problem: Problem, start: Any, solve_lp: Callable[[Problem], Result]
) -> tuple[Number, ...] | None:
    """The point with its integers rounded, and its other values solved for if they do not fit as they are."""
    given = formats.to_solution(start, problem).x
    if given is None:
        raise InputError("the start holds no point")
    x = tuple([round(value) if whole else value for value, whole in zip(given, problem.integer, strict=True)])
    if problem.violations(x) and any(problem.integer) and not all(problem.integer):
        x = solve_lp(with_integers_fixed(problem, x)).x or x
    if broken := problem.violations(x):
        subject = "row" if broken[0].kind == "row" else "the bound on"
        warnings.warn(
            f"the start is not used: it breaks {subject} {broken[0].name}", InputWarning, stacklevel=3
        )
    return None if broken else x


def with_integers_fixed(problem: Problem, x: Sequence[Number]) -> Problem:
    """The linear program that is left. Whether those values are within their bounds is not asked."""
    pairs = zip(x, problem.bounds, problem.integer, strict=True)
    return problem.replace(
        bounds=[(value, value) if whole else bounds for value, bounds, whole in pairs]
    ).relaxed()

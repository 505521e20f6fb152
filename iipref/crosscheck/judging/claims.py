"""A solution file as an answer, with what its writer promises at its default settings."""

import dataclasses
from typing import NamedTuple

from iipref.crosscheck.judging.points import examine, with_rounded_point
from iipref.crosscheck.judging.wording import describe_violations
from iipref.crosscheck.protocol import DEFAULT_TOLERANCE, Answer, Precision
from iipref.exact import magnitude, to_text
from iipref.formats import Solution
from iipref.formats.solutions.printing import FEWEST_DIGITS
from iipref.problem import Problem


class _Defaults(NamedTuple):
    relative_gap: float = 0.0
    absolute_gap: float = 0.0
    integrality: float = 0.0


# Only what is looser than our own default tolerance. CBC's gaps differ by build, and these are the loosest.
_DEFAULTS = {
    "cbc": _Defaults(1e-4, 1e-4),
    "cplex": _Defaults(1e-4, integrality=1e-5),
    "cpsat": _Defaults(absolute_gap=1e-4),
    "glpk": _Defaults(integrality=1e-5),
    "gurobi": _Defaults(1e-4, integrality=1e-5),
    "highs": _Defaults(1e-4),
    "xpress": _Defaults(1e-4, 1e-5, 5e-6),
    "": _Defaults(1e-4, 1e-4),  # It may be any of them.
}
_STOPS = {"": "", "gap": "it stopped within its gap", "limit": "it stopped at a limit"}


def as_answer(solution: Solution, problem: Problem, tolerance: float) -> Answer:
    """A point with no word on how good it is claims to be optimal, since that is what its user asks."""
    precision = _precision(solution, tolerance)
    lossless = solution.errors is None or not (tolerance or solution.writer)
    answer = Answer(
        "optimal" if solution.bare else solution.status,
        solution.x,
        _STOPS[solution.stopped],
        solution.objective,
        precision=precision,
        errors=(0,) * problem.n if lossless else solution.errors,
        objective_error=solution.objective_error or None,
        unstated=solution.unstated,
    )
    answer = with_rounded_point(answer, problem, precision)
    point = examine(problem, answer, precision, tolerance) if solution.may_be_iterate else None
    if point and point.violations:  # Nobody has called it feasible.
        return Answer("time-out", detail=f"it stopped at an iterate: {describe_violations(point.violations)}")
    return answer


def _precision(solution: Solution, tolerance: float) -> Precision:
    """A user who asks for less than the default tolerance is taken at their word."""
    precision = Precision.within(tolerance)
    loosened: dict[str, float] = {}
    if tolerance >= DEFAULT_TOLERANCE:
        loosened = _DEFAULTS.get(solution.writer, _Defaults())._asdict()
        loosened |= {key: value for key, value in solution.tolerances._asdict().items() if value is not None}
    precision = dataclasses.replace(
        precision,
        **{key: max(value, tolerance) for key, value in loosened.items()},  # type: ignore[arg-type]
    )
    digits = solution.digits if solution.writer else None
    if tolerance and solution.form and not solution.writer:
        whole = {value for value in solution.x or () if value.denominator == 1}
        digits = max([FEWEST_DIGITS, *(len(to_text(magnitude(value)).rstrip("0")) for value in whole)])
    return dataclasses.replace(
        precision,
        unsure_when_unbounded=solution.writer == "cbc",
        absolute_rows=solution.writer == "highs",
        digits_printed=digits,
    )

"""Judging an answer against the proved truth, in exact arithmetic."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, get_args

from iipref.crosscheck.protocol import CLAIMS, Answer, Precision
from iipref.errors import InputError, InternalError
from iipref.exact import Number, magnitude, shorten, simplest, to_number, to_text
from iipref.problem import Problem, Violation
from iipref.result import Result

Fault = Literal[
    "false-infeasible",
    "false-unbounded",
    "false-optimal",
    "suboptimal",
    "bad-point",
    "fractional",
    "wrong-objective",
]
FAULTS: tuple[Fault, ...] = get_args(Fault)

# No well-known solver's default integrality tolerance is looser than this.
_NEARLY_WHOLE = Fraction(1, 10**5)
_PRINTING_ERROR = Fraction(1, 10**6)
_VIOLATIONS_NAMED = 3


@dataclass(frozen=True)
class Verdict:
    kind: Fault | Literal["agree", "no-answer", "unsettled", "skipped"]
    detail: str = ""
    violations: tuple[Violation, ...] = ()

    @property
    def wrong(self) -> bool:
        return self.kind in FAULTS


def rounded(x: Sequence[Any], problem: Problem, precision: Precision) -> tuple[Number, ...]:
    """The point in exact numbers, each rounded if it is whole up to a solver's noise.

    >>> rounded([2.9999999, 0.5], Problem(c=[1, 1]), Precision(integrality=1e-6))
    (3, Fraction(1, 2))
    """
    if len(x) != problem.n:
        raise InputError(f"the point has {len(x)} values, but the problem has {problem.n} variables")
    point = []
    for given in x:
        value = int(given) if isinstance(given, float) and given.is_integer() else to_number(given)
        if precision.integrality and value.denominator != 1:
            noise = min(Fraction(magnitude(value), 10**12), Fraction(1, 100))
            if magnitude(value - round(value)) <= max(_NEARLY_WHOLE, Fraction(precision.integrality), noise):
                value = round(value)
        point.append(value)
    return tuple(point)


def brief(value: Number) -> str:
    """A number for a message: a decimal where that is exact, and cut short if it is huge.

    >>> brief(Fraction(-5, 4)), brief(Fraction(1, 3))
    ('-1.25', '1/3')
    """
    places = next((places for places in range(1, 21) if 10**places % value.denominator == 0), None)
    if value.denominator == 1 or places is None:
        return shorten(to_text(value))
    digits = to_text(magnitude(value) * 10**places).zfill(places + 1)
    return shorten(f"{'-' if value < 0 else ''}{digits[:-places]}.{digits[-places:]}")


def describe_point(x: Sequence[Number], width: int = 60) -> str:
    return f"({shorten(', '.join(map(brief, x)), width)})"


def describe_violation(violation: Violation) -> str:
    kind, name, value, limit = violation
    if kind == "integrality":
        return f"{name} = {brief(value)} is not an integer"
    subject = f"row {name}" if kind == "row" else f"the bound on {name}"
    relation = ">" if value > limit else "<"
    return f"breaks {subject} by {brief(violation.amount)} ({brief(value)} {relation} {brief(limit)})"


def describe_answer(status: str, objective: Number | None, x: Sequence[Number] | None = None) -> str:
    """Such as `optimal 12 at (7, -5)`."""
    value = "" if objective is None else f" {brief(objective)}"
    return f"{status}{value}" if x is None else f"{status}{value} at {describe_point(x)}"


def value_of(problem: Problem, answer: Answer) -> Number | None:
    """The exact value of the answer's point; without a point, the value that it claims."""
    return answer.objective if answer.x is None else problem.value(answer.x)


def judge(problem: Problem, truth: Result, answer: Answer) -> Verdict:
    """A wrong verdict is always proved. If the truth is a `limit`, what cannot be refuted is `unsettled`."""
    if answer.status not in CLAIMS:
        return Verdict("no-answer", f"{answer.status}: {answer.detail}" if answer.detail else answer.status)
    if answer.status in ("optimal", "feasible"):
        return _judge_point(problem, truth, answer)
    if truth.status == "limit":
        if answer.status == "infeasible" and truth.x is not None:
            return Verdict("false-infeasible", f"{describe_point(truth.x)} is feasible")
        return Verdict("unsettled")
    if truth.status in answer.status.split("-or-"):
        return Verdict("agree")
    kind: Fault = "false-unbounded" if answer.status == "unbounded" else "false-infeasible"
    return Verdict(kind, _the_truth(truth))


def _judge_point(problem: Problem, truth: Result, answer: Answer) -> Verdict:
    if answer.x is None:
        return _judge_value(problem, truth, answer)
    if violations := problem.violations(answer.x):
        named = [describe_violation(each) for each in violations[:_VIOLATIONS_NAMED]]
        more = [f"and {len(violations) - len(named)} more"] if violations[len(named) :] else []
        kind: Fault = "fractional" if violations[0].kind == "integrality" else "bad-point"
        return Verdict(kind, "; ".join(named + more), tuple(violations))
    value = problem.value(answer.x)
    shortfall = 0 if truth.objective is None else simplest(truth.objective - value)
    shortfall = shortfall if problem.sense == "max" else -shortfall
    if truth.status == "infeasible" or (truth.status == "optimal" and shortfall < 0):
        raise InternalError(f"{describe_point(answer.x)} refutes our proof. This is a bug in iipref.")
    if answer.objective is not None and not _states(answer.objective, answer.x, problem):
        return Verdict(
            "wrong-objective", f"claims {brief(answer.objective)} for a point worth {brief(value)}"
        )
    if answer.status == "feasible" and (shortfall or truth.status != "optimal"):
        return Verdict("no-answer", "a feasible point, with no claim that it is optimal")
    if truth.status == "unbounded":
        return Verdict("false-optimal", _the_truth(truth))
    if shortfall > 0 and truth.x is not None:
        return Verdict("suboptimal", f"{describe_point(truth.x)} is better by {brief(shortfall)}")
    return Verdict("agree" if truth.status == "optimal" else "unsettled")


def _judge_value(problem: Problem, truth: Result, answer: Answer) -> Verdict:
    if answer.status == "feasible" or answer.objective is None:
        return Verdict("no-answer", f"{answer.status}, but with no point")
    if truth.status == "limit":
        return Verdict("unsettled")
    if truth.x is None:
        return Verdict("false-optimal", _the_truth(truth))
    if _states(answer.objective, truth.x, problem):
        return Verdict("agree")
    return Verdict("wrong-objective", _the_truth(truth))


def _states(claimed: Number, x: Sequence[Number], problem: Problem) -> bool:
    """Solvers print few digits, value the point before rounding, and differ on the sign and the offset."""
    value = problem.value(x)
    terms = [magnitude(cost) * (1 + magnitude(each)) for cost, each in zip(problem.c, x, strict=True)]
    slack = _PRINTING_ERROR * (1 + magnitude(problem.offset) + sum(terms)) + _half_last_digit(claimed)
    readings = (value, value - problem.offset, value - 2 * problem.offset)
    return any(magnitude(magnitude(claimed) - magnitude(reading)) <= slack for reading in readings)


def _half_last_digit(printed: Number) -> Number:
    """What printing may have rounded away: past the last decimal place, or past the six digits of `%g`.

    >>> _half_last_digit(Fraction("0.33")), _half_last_digit(1234560), _half_last_digit(1234561)
    (Fraction(1, 200), 5, 0)
    """
    if printed.denominator != 1:
        return next((Fraction(5, 10 ** (k + 1)) for k in range(1, 21) if 10**k % printed.denominator == 0), 0)
    unit: int = 10 ** max(len(to_text(magnitude(printed))) - 6, 0)
    return 0 if printed % unit else unit // 2


def _the_truth(truth: Result) -> str:
    return f"it is {describe_answer(truth.status, truth.objective, truth.x)}"

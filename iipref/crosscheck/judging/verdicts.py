"""Judging an answer against what is proved, in exact arithmetic.

The truth may be a `limit`: a feasible point, a bound, both or neither. A wrong verdict is proved all the
same, and so is `agree`. What can be neither refuted nor confirmed is `unsettled`.
"""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal, get_args

from iipref.crosscheck.judging.points import FLOAT_NOISE, Point
from iipref.crosscheck.judging.wording import (
    about,
    brief,
    decimal_places,
    describe_answer,
    describe_point,
    describe_violations,
    name_differences,
    name_point,
    percent,
)
from iipref.crosscheck.protocol import CLAIMS, Answer, Precision
from iipref.errors import InternalError
from iipref.exact import Number, divide, magnitude, simplest, to_number, to_text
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
Kind = Fault | Literal["agree", "no-answer", "unsettled", "skipped"]

# The share of a value that a solver's own arithmetic may lose. More would hide real faults in large values.
_ARITHMETIC_NOISE = Fraction(1, 10**9)


@dataclass(frozen=True)
class Verdict:
    kind: Kind
    detail: str = ""
    violations: tuple[Violation, ...] = ()
    gap: Number | None = None
    """Of a feasible point: the most that another is proved to be better, as a share of its value."""

    @property
    def wrong(self) -> bool:
        return self.kind in FAULTS


def value_of(problem: Problem, answer: Answer) -> Number | None:
    """The exact value of the answer's point; without a point, the value that it claims."""
    return answer.objective if answer.x is None else problem.value(answer.x)


def advantage(problem: Problem, value: Number, other: Number) -> Number:
    """By how much `value` is better than `other`."""
    return simplest(value - other if problem.sense == "max" else other - value)


def bound_of(truth: Result) -> Number | None:
    """A value that no point beats."""
    return truth.objective if truth.status == "optimal" else truth.bound


def with_point(problem: Problem, truth: Result, x: tuple[Number, ...] | None) -> Result:
    """What is known, once the exactly feasible point `x` is known too."""
    if x is None or truth.status == "unbounded":
        return truth
    value, bound = problem.value(x), bound_of(truth)
    if truth.status == "infeasible" or (bound is not None and advantage(problem, value, bound) > 0):
        raise InternalError(f"{describe_point(x)} refutes our proof. This is a bug in iipref.")
    if truth.objective is None or advantage(problem, value, truth.objective) > 0:
        return dataclasses.replace(truth, x=x, objective=value)
    return truth


def verdict_on(
    problem: Problem,
    truth: Result,
    answer: Answer,
    precision: Precision,
    point: Point | None,
    gap: Number = 0,
) -> Verdict:
    """`point` is the answer's, completed. One that is proved within the relative `gap` counts as optimal."""
    if answer.status not in CLAIMS:
        return Verdict("no-answer", f"{answer.status}: {answer.detail}" if answer.detail else answer.status)
    if answer.status not in ("optimal", "feasible"):
        return judge_status(problem, truth, answer.status)
    if point is None:
        return _judge_value(problem, truth, answer, precision, gap)
    if point.violations:
        kind: Fault = "fractional" if point.violations[0].kind == "integrality" else "bad-point"
        return Verdict(kind, describe_violations(point.violations), point.violations)
    if point.unstated:  # Its completion would have filled them in.
        if point.has_no_completion:
            return Verdict("bad-point", "no values of the continuous variables fit its integers")
        if truth.status == "unbounded":
            return Verdict(
                "false-optimal" if answer.status == "optimal" else "no-answer", known(problem, truth)
            )
        return Verdict("unsettled", "its continuous values are not given, and were not found in time")
    if point.has_no_completion:
        facts = f"it {describe_violations(point.slight)}, and no other continuous values mend that"
        return Verdict("bad-point", f"feasible only within tolerances: {facts}", point.slight)
    truth = with_point(problem, truth, point.completion)
    if answer.objective is not None:
        slack = _stating_slack(problem, answer, precision, point.x, point.errors)
        if all(magnitude(reading - point.value) > slack for reading in readings(problem, answer.objective)):
            return Verdict(
                "wrong-objective", f"claims {brief(answer.objective)} for a point worth {brief(point.value)}"
            )
    return _judge_optimality(problem, truth, answer, point, gap)


def judge_status(problem: Problem, truth: Result, status: str) -> Verdict:
    """The verdict on "infeasible", "unbounded", or either."""
    possible: set[str] = {truth.status}
    if truth.status == "limit":
        possible |= {
            name for name, known in (("infeasible", truth.x), ("unbounded", truth.bound)) if known is None
        }
    if possible.intersection(status.split("-or-")):
        return Verdict("unsettled" if truth.status == "limit" else "agree")
    return Verdict("false-unbounded" if status == "unbounded" else "false-infeasible", known(problem, truth))


def acceptable(problem: Problem, point: Point, gap: Number) -> Number:
    """The best that the optimum can be, with the point still right up to noise and the relative `gap`."""
    sign = 1 if problem.sense == "max" else -1
    free = [
        (magnitude(cost), j)
        for j, cost in enumerate(problem.c if point.tolerance else ())
        if cost and not problem.integer[j]
    ]
    # Each continuous value may be off as a row may. The completion is exact, but was chosen in floats.
    least_noise = point.tolerance * min(1, sum(cost for cost, _ in free))
    noise = least_noise + sum(
        cost * (point.tolerance + point.errors[j] + _ARITHMETIC_NOISE * magnitude(point.x[j]))
        for cost, j in free
        if point.x[j]
    )
    values = [(point.value, noise)]
    if point.completion is not None:
        values.append((problem.value(point.completion), least_noise))
    return simplest(sign * min(sign * value + gap * magnitude(value) + room for value, room in values))


def _judge_optimality(problem: Problem, truth: Result, answer: Answer, point: Point, gap: Number) -> Verdict:
    claimed = answer.status == "optimal"
    no_claim = (
        f"a feasible point, with no claim that it is optimal{f' ({answer.detail})' if answer.detail else ''}"
    )
    if truth.status == "unbounded":
        fact = known(problem, truth)
        return Verdict("false-optimal", fact) if claimed else Verdict("no-answer", f"{no_claim}; {fact}")
    limit, bound = acceptable(problem, point, gap), bound_of(truth)
    proved_gap = None if bound is None else share(max(advantage(problem, bound, point.value), 0), point.value)
    if truth.objective is not None and truth.x is not None and advantage(problem, truth.objective, limit) > 0:
        better = _better(problem, truth.x, point)
        if claimed:
            return Verdict("suboptimal", better, gap=proved_gap)
        part = share(advantage(problem, truth.objective, point.value), point.value)
        return Verdict(
            "no-answer", f"{no_claim}; {better}{f' ({percent(part)})' if part else ''}", gap=proved_gap
        )
    if point.completion is None:
        detail = "feasible within tolerances, but not made exactly feasible in time"
        return Verdict("unsettled", detail) if claimed else Verdict("no-answer", no_claim)
    within = "" if proved_gap is None else f"proved within {percent(proved_gap)} of the optimum"
    if bound is not None and advantage(problem, bound, limit) <= 0:
        is_optimal = not gap or advantage(problem, bound, acceptable(problem, point, 0)) <= 0
        return Verdict("agree", gap=0) if is_optimal else Verdict("agree", within, gap=proved_gap)
    if claimed:
        return Verdict("unsettled", within, gap=proved_gap)
    return Verdict("no-answer", f"{no_claim}; {within}" if within else no_claim, gap=proved_gap)


def share(amount: Number, value: Number) -> Number | None:
    return divide(amount, magnitude(value)) if value else None if amount else 0


def _better(problem: Problem, best: Sequence[Number], point: Point) -> str:
    value = problem.value(best)
    if point.completion is not None and advantage(problem, value, point.value) <= 0:
        exact = problem.value(point.completion)
        differences = name_differences(problem.variables, best, point.completion)
        amount = about(advantage(problem, value, exact))
        return f"made exact it is worth {about(exact)}, and a point with {differences} is better by {amount}"
    differences = name_differences(problem.variables, best, point.x)
    return f"a point with {differences} is better by {about(advantage(problem, value, point.value))}"


def _judge_value(
    problem: Problem, truth: Result, answer: Answer, precision: Precision, gap: Number
) -> Verdict:
    if answer.status == "feasible" or answer.objective is None:
        return Verdict("no-answer", f"{answer.status}, but with no point")
    if truth.status in ("infeasible", "unbounded"):
        return Verdict("false-optimal", known(problem, truth))
    zeros = (0,) * problem.n
    slack, bound = _stating_slack(problem, answer, precision, truth.x or zeros, zeros), bound_of(truth)
    if all(
        (bound is not None and advantage(problem, reading, bound) > slack)
        or (
            truth.objective is not None
            and advantage(problem, truth.objective, reading) > slack + gap * magnitude(reading)
        )
        for reading in readings(problem, answer.objective)
    ):
        return Verdict("wrong-objective", known(problem, truth))
    return Verdict("agree" if truth.status == "optimal" else "unsettled")


def readings(problem: Problem, stated: Number) -> list[Number]:
    """What a stated objective may mean, since solvers and files differ on its sign and on the offset."""
    return [sign * stated + times * problem.offset for sign in (1, -1) for times in (0, 1, 2)]


def _stating_slack(
    problem: Problem, answer: Answer, precision: Precision, x: Sequence[Number], errors: Sequence[Number]
) -> Number:
    """Solvers print few digits, and value their point in doubles, before they round it."""
    stated = answer.objective or 0
    slack = _half_last_digit(stated) if answer.objective_error is None else answer.objective_error
    rounding = to_number(max(precision.feasibility, precision.integrality))
    for cost, value, error in zip(problem.c, x, errors, strict=True):
        if cost:
            slack += magnitude(cost) * (error + rounding + FLOAT_NOISE * magnitude(value))
    return slack + rounding + (0 if precision.exact else _ARITHMETIC_NOISE) * magnitude(stated)


def _half_last_digit(printed: Number) -> Number:
    """What printing may have rounded away: past the last decimal place, or past the six digits of `%g`.

    >>> _half_last_digit(Fraction("0.33")), _half_last_digit(1234560), _half_last_digit(1234561)
    (Fraction(1, 200), 5, 0)
    """
    if printed.denominator != 1:
        places = decimal_places(printed)
        return 0 if places is None else Fraction(1, 2 * 10**places)
    unit: int = 10 ** max(len(to_text(magnitude(printed))) - 6, 0)
    return 0 if printed % unit else unit // 2


def known(problem: Problem, truth: Result) -> str:
    """The facts that refute a false status or value."""
    point = "" if truth.x is None else f" at {name_point(problem.variables, truth.x)}"
    if truth.status != "limit":
        return f"it is {describe_answer(truth.status, truth.objective)}{point}"
    facts = [] if truth.objective is None else [f"there is a point worth {brief(truth.objective)}{point}"]
    return "; ".join(
        facts + ([] if truth.bound is None else [f"no point is better than {about(truth.bound)}"])
    )

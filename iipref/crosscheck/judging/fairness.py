"""How much of a wrong answer is the solver's own fault. In doubt, the solver gets the benefit."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, get_args

from iipref.crosscheck.judging.verdicts import Verdict
from iipref.crosscheck.protocol import Answer, Precision, rounding_error
from iipref.exact import Number, Vector, magnitude, sparse, to_text
from iipref.problem import Problem, Violation
from iipref.proof.checker.statement import intervals
from iipref.result import Result
from iipref.solving import solve

Fairness = Literal["plain", "tolerance", "wrapper"]
FAIRNESSES: tuple[Fairness, ...] = get_args(Fairness)
"""From the gravest down."""

_WHOLE_DOUBLES = 2**53
_EPSILON = Fraction(1, 10**9)
_FEWEST_DIGITS_PRINTED = 6
_RELAXATION_SECONDS = 10
# Shrinking seeks out the very edge of a tolerance, so a plain fault has to clear it by these factors.
_ROW_MARGIN = 10
_GAP_MARGIN = 2


class Blame(NamedTuple):
    fairness: Fairness
    reason: str


def blame(problem: Problem, truth: Result, answer: Answer, verdict: Verdict, precision: Precision) -> Blame:
    """Classify a wrong verdict."""
    if (
        precision.unsure_when_unbounded
        and verdict.kind in ("false-infeasible", "false-unbounded")
        and truth.status != "optimal"
        and solve(problem, "lattice", _RELAXATION_SECONDS, relax=True).status == "unbounded"
    ):
        return Blame("wrapper", "on an unbounded relaxation, the solver means infeasible or unbounded")
    points = [x for x in (truth.x, answer.x) if x is not None]
    sizes = [max([1, *(magnitude(x[j]) for x in points)]) for j in range(problem.n)]
    missed = _missed(problem, truth, answer, verdict)
    if precision.digits is not None:
        if _digits_lost(problem, sizes, precision.digits, Fraction(precision.feasibility)):
            return Blame("wrapper", "rounding the model's numbers on the way to the solver changes it")
        if missed and all(amount <= _blur(vector, answer.x or ()) for vector, amount, _ in missed):
            return Blame("wrapper", "the point may have lost digits on its way back from the solver")
        if _beyond_doubles(problem, sizes):
            return Blame("tolerance", "its numbers are too large or too small for floating point")
    if verdict.kind == "suboptimal":
        within = _within_gap(problem, truth, sizes, missed[0].amount, precision)
        if within:
            return Blame("tolerance", "the shortfall is within the solver's gap tolerance")
    elif missed and all(amount <= _slack(vector, limit, precision) for vector, amount, limit in missed):
        return Blame("tolerance", "the violation is within the solver's tolerances")
    return Blame("plain", "neither the solver's tolerances nor lost digits explain it")


class _Miss(NamedTuple):
    """The point leaves `vector · x` short of `limit`, or past it, by `amount`."""

    vector: Vector
    amount: Number
    limit: Number


def _missed(problem: Problem, truth: Result, answer: Answer, verdict: Verdict) -> list[_Miss]:
    if verdict.kind == "suboptimal" and truth.objective is not None and answer.x is not None:
        return [
            _Miss(sparse(problem.c), magnitude(truth.objective - problem.value(answer.x)), truth.objective)
        ]
    if verdict.kind != "bad-point":
        return []
    rows = dict(zip(problem.row_names, problem.rows, strict=True))
    columns = {name: j for j, name in enumerate(problem.variables)}

    def vector(violation: Violation) -> Vector:
        return rows[violation.name] if violation.kind == "row" else ((columns[violation.name], 1),)

    return [_Miss(vector(each), each.amount, each.limit) for each in verdict.violations]


def _digits_lost(problem: Problem, sizes: Sequence[Number], digits: int, tolerance: Fraction) -> bool:
    try:
        for vector, *sides in [*intervals(problem), (sparse(problem.c), None, None)]:
            drift = sum(rounding_error(value, digits) * sizes[j] for j, value in vector)
            if drift + sum(rounding_error(side, digits) for side in sides if side is not None) > tolerance:
                return True
    except OverflowError:
        return True
    return False


def _blur(vector: Vector, x: Sequence[Number]) -> Number:
    """How far `vector · x` could be off, if the zeros that end a long value stand for digits not printed."""
    total: Number = 0
    for j, value in vector:
        digits = to_text(magnitude(round(x[j])))
        unprinted = len(digits) - max(len(digits.rstrip("0")), _FEWEST_DIGITS_PRINTED)
        total += magnitude(value) * (
            magnitude(x[j]) // _WHOLE_DOUBLES + (10**unprinted // 2 if unprinted > 0 else 0)
        )
    return total


def _beyond_doubles(problem: Problem, sizes: Sequence[Number]) -> bool:
    return any(
        sum(magnitude(value) * sizes[j] for j, value in vector) >= _WHOLE_DOUBLES
        or any(magnitude(value) <= _EPSILON for _, value in vector)
        for vector in (*problem.rows, sparse(problem.c))
    )


def _slack(vector: Vector, limit: Number, precision: Precision) -> Number:
    """Solvers scale their rows, and may leave each variable a little off its integer."""
    entries = [magnitude(value) for _, value in vector]
    scale = max(1, magnitude(limit), *entries)
    stated = Fraction(precision.feasibility) * scale + Fraction(precision.integrality) * sum(entries)
    return _ROW_MARGIN * stated


def _within_gap(
    problem: Problem, truth: Result, sizes: Sequence[Number], shortfall: Number, precision: Precision
) -> bool:
    best = truth.objective or 0
    scale = max(magnitude(best), magnitude(best - problem.offset)) + shortfall
    noise = Fraction(precision.integrality) * sum(magnitude(cost) for cost in problem.c)
    if precision.digits is not None:
        noise += _EPSILON * sum(magnitude(cost) * size for cost, size in zip(problem.c, sizes, strict=True))
    return shortfall <= _GAP_MARGIN * max(
        Fraction(precision.absolute_gap), Fraction(precision.relative_gap) * scale, noise
    )

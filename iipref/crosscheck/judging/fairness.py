"""How much of a wrong answer is the solver's own fault. In doubt, the solver gets the benefit."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Literal, NamedTuple, get_args

from iipref.crosscheck.judging.points import FLOAT_NOISE, Point, fits_within, solve_lp, vectors_of
from iipref.crosscheck.judging.verdicts import Verdict, advantage, readings
from iipref.crosscheck.protocol import Answer, Precision, rounding_error
from iipref.exact import Number, Vector, dot, magnitude, sparse, to_text
from iipref.problem import Problem, Side
from iipref.proof.checker.statement import intervals
from iipref.result import Result

Fairness = Literal["plain", "tolerance", "wrapper"]
FAIRNESSES: tuple[Fairness, ...] = get_args(Fairness)
"""From the gravest down."""

_WHOLE_DOUBLES = 2**53
_EPSILON = Fraction(1, 10**9)  # what solvers take for zero
_LP_SECONDS = 10  # for an LP that may excuse a fault
# Shrinking seeks out the very edge of a tolerance, so a plain fault has to clear it by these factors.
_MARGIN = 10
GAP_MARGIN = 2
# The slacks of rows and cuts have reduced costs too. With large entries that would excuse any shortfall,
# though solvers scale such rows, so those count only for one that is at most this share of the optimum.
_NEAR_TIE = Fraction(1, 10**4)
_LARGE_ENTRY = 1000
# Looking at a number's digits takes microseconds. Past this many, only the rows at fault are looked at.
_MOST_ENTRIES_INSPECTED = 10_000

_Interval = tuple[Vector, Side, Side]


class Blame(NamedTuple):
    fairness: Fairness
    reason: str


_PLAIN = Blame("plain", "neither the solver's tolerances nor lost digits explain it")


class _Miss(NamedTuple):
    """The point leaves `vector · x` short of `limit`, or past it, by `amount`."""

    vector: Vector
    amount: Number
    limit: Number


def blame(
    problem: Problem,
    truth: Result,
    answer: Answer,
    point: Point | None,
    verdict: Verdict,
    precision: Precision,
) -> Blame:
    """Classify a wrong verdict."""
    if (
        precision.unsure_when_unbounded
        and verdict.kind in ("false-infeasible", "false-unbounded")
        and (truth.status != "optimal" and truth.bound is None)
        and solve_lp(problem, _LP_SECONDS).status == "unbounded"
    ):
        return Blame("wrapper", "on an unbounded relaxation, the solver means infeasible or unbounded")
    if point and point.has_no_completion:
        if any(error for error, integer in zip(point.errors, problem.integer, strict=True) if integer):
            return _lost_in_printing(precision)
        room = _MARGIN * Fraction(str(precision.feasibility))
        if point.unstated and not fits_within(problem, point, room, _LP_SECONDS):
            return _PLAIN
        return Blame("tolerance", "the violation is within the solver's tolerances")
    points = [x for x in (truth.x, answer.x) if x is not None]
    sizes = [max([1, *(magnitude(x[j]) for x in points)]) for j in range(problem.n)]
    missed = _missed(problem, truth, answer, point, verdict)
    suspects = _suspects(problem, missed, only_missed=precision.absolute_rows and verdict.kind == "bad-point")
    if precision.digits and _digits_lost(suspects, sizes, precision.digits, Fraction(precision.feasibility)):
        return Blame("wrapper", "rounding the model's numbers on the way to the solver changes it")
    if (
        point
        and missed
        and all(0 < each.amount <= _blur(problem, each.vector, point, precision) for each in missed)
    ):
        return _lost_in_printing(precision)
    if precision.digits and _beyond_doubles(problem, suspects, sizes):
        return Blame("tolerance", "its numbers are too large or too small for floating point")
    if verdict.kind == "bad-point" and point:
        if all(_is_tolerated(each, answer, point, precision) for each in missed):
            return Blame("tolerance", "the violation is within the solver's tolerances")
    elif verdict.kind == "false-optimal" and truth.status == "unbounded" and precision.optimality:
        if not _has_steep_ray(problem, _MARGIN * Fraction(str(precision.optimality))):
            return Blame("tolerance", "the gain along any ray is under the solver's dual tolerance")
    elif verdict.kind == "wrong-objective" and point:
        if missed[0].amount <= Fraction(precision.feasibility) * magnitude(point.value):
            return Blame("tolerance", "the difference is within the solver's tolerances")
    elif missed and (reason := _excuse_for_shortfall(problem, truth, point, sizes, missed[0], precision)):
        return Blame("tolerance", reason)
    return _PLAIN


def _lost_in_printing(precision: Precision) -> Blame:
    count = f", where only {precision.digits_printed} digits are sure" if precision.digits_printed else ""
    return Blame("wrapper", f"the point may have lost digits in printing{count}")


def _missed(
    problem: Problem, truth: Result, answer: Answer, point: Point | None, verdict: Verdict
) -> list[_Miss]:
    if verdict.kind == "bad-point":
        pairs = zip(vectors_of(problem, verdict.violations), verdict.violations, strict=True)
        return [_Miss(vector, each.amount, each.limit) for vector, each in pairs]
    if verdict.kind == "suboptimal" and point and truth.objective is not None:
        return [_Miss(sparse(problem.c), advantage(problem, truth.objective, point.value), truth.objective)]
    value = point.value if point else truth.objective
    if verdict.kind == "wrong-objective" and answer.objective is not None and value is not None:
        off = min(magnitude(reading - value) for reading in readings(problem, answer.objective))
        return [_Miss(sparse(problem.c), off, value)]
    return []


def _suspects(problem: Problem, missed: Sequence[_Miss], only_missed: bool) -> list[_Interval]:
    """The rows whose numbers may have misled the solver."""
    if not only_missed and sum(map(len, problem.rows)) <= _MOST_ENTRIES_INSPECTED:
        return [*intervals(problem), (sparse(problem.c), None, None)]
    suspects: list[_Interval] = []
    room = _MOST_ENTRIES_INSPECTED
    for vector, lower, upper in [(each.vector, each.limit, None) for each in missed] or intervals(problem):
        if room > 0:
            suspects.append((vector, lower, upper))
            room -= len(vector)
    return suspects


def _digits_lost(
    rows: Sequence[_Interval], sizes: Sequence[Number], digits: int, tolerance: Fraction
) -> bool:
    try:
        for vector, *sides in rows:
            drift = sum(rounding_error(value, digits) * sizes[j] for j, value in vector)
            if drift + sum(rounding_error(side, digits) for side in sides if side is not None) > tolerance:
                return True
    except OverflowError:
        return True
    return False


def _blur(problem: Problem, vector: Vector, point: Point, precision: Precision) -> Number:
    """How far printing may have moved `vector · x`. Zeros that end a long integer may stand for digits."""
    # A solver that reads fewer digits than a double has goes through text, whether or not it says so.
    printed = precision.digits_printed or (6 if precision.digits and precision.digits < 17 else None)
    total: Number = 0
    for j, value in vector:
        error = point.errors[j]
        if printed and problem.integer[j]:
            digits = to_text(magnitude(round(point.x[j])))
            error = max(error, 10 ** max(len(digits) - max(len(digits.rstrip("0")), printed), 0) // 2)
        if error:
            total += magnitude(value) * error
    return total


def _beyond_doubles(problem: Problem, rows: Sequence[_Interval], sizes: Sequence[Number]) -> bool:
    """Solvers take what is at most 1e-9 for 0: an entry, or the continuous value that offsets one."""
    for vector, _, _ in rows:
        entries = [(j, magnitude(value)) for j, value in vector]
        steepest = max([1, *(entry for j, entry in entries if not problem.integer[j])])
        if any(entry <= _EPSILON * steepest for _, entry in entries):
            return True
        if sum(entry * sizes[j] for j, entry in entries) >= _WHOLE_DOUBLES:
            return True
    return False


def _is_tolerated(miss: _Miss, answer: Answer, point: Point, precision: Precision) -> bool:
    vector, amount, limit = miss
    feasibility = Fraction(precision.feasibility)
    terms = [magnitude(value * point.x[j]) for j, value in vector]
    amount -= sum(magnitude(value) * point.errors[j] for j, value in vector)
    if precision.absolute_rows:
        # It tested its point before we rounded it.
        rounding = dot(vector, point.x) - dot(vector, answer.unrounded or point.x)
        return amount - magnitude(rounding) <= _MARGIN * (feasibility + FLOAT_NOISE * sum(terms))
    # Other solvers scale their rows, and may round an integer after they have tested it.
    entries = [magnitude(value) for _, value in vector]
    scale = max(1, magnitude(limit), *entries, *(terms if point.tolerance else ()))
    return amount <= _MARGIN * (feasibility * scale + Fraction(precision.integrality) * sum(entries))


def _excuse_for_shortfall(
    problem: Problem,
    truth: Result,
    point: Point | None,
    sizes: Sequence[Number],
    miss: _Miss,
    precision: Precision,
) -> str:
    _, shortfall, best = miss
    costs = [magnitude(cost) for cost in problem.c]
    noise = Fraction(precision.integrality) * sum(costs)
    if precision.digits is not None:
        noise += _EPSILON * sum(cost * size for cost, size in zip(costs, sizes, strict=True))
    if shortfall <= 0 and not precision.exact:
        return "within its tolerances, the point is as good as the optimum"
    scale = max(magnitude(best), magnitude(best - problem.offset)) + shortfall
    if shortfall <= GAP_MARGIN * Fraction(precision.relative_gap) * scale:
        gap = f"{precision.relative_gap:g}"
        return f"the shortfall is within the solver's relative gap of {gap}; --gap accepts such answers"
    if shortfall <= GAP_MARGIN * max(Fraction(precision.absolute_gap), noise):
        return "the shortfall is within the solver's gap tolerance"
    if point and truth.x is not None:
        steps = [one - other for one, other in zip(point.x, truth.x, strict=True)]
        distance = sum(map(magnitude, steps))
        is_near_tie = shortfall <= _NEAR_TIE * scale
        for row in problem.rows:
            if is_near_tie:
                distance += sum(magnitude(a * steps[j]) for j, a in row if steps[j])
            elif all(magnitude(a) < _LARGE_ENTRY for _, a in row):
                distance += magnitude(dot(row, steps))
        if shortfall <= _MARGIN * Fraction(precision.optimality) * distance:
            return "the gain on the way to the optimum is under the solver's dual tolerance"
    return ""


def _has_steep_ray(problem: Problem, slope: Fraction) -> bool:
    """Whether some ray gains more than `slope` for each unit that its variables move.

    With the ray as a difference of two nonnegative parts, that is an unbounded linear program.
    """
    n, sign = problem.n, 1 if problem.sense == "max" else -1
    rows = [dict(row) | {n + j: -value for j, value in row} for row in problem.rows]
    lower, upper = (
        [None if side is None else 0 for side in sides] for sides in (problem.lower, problem.upper)
    )
    bounds = [(0, None if pair[side] is None else 0) for side in (1, 0) for pair in problem.bounds]
    costs = [way * sign * cost - slope for way in (1, -1) for cost in problem.c]
    return solve_lp(Problem(costs, rows, lower, upper, bounds=bounds), _LP_SECONDS).status == "unbounded"

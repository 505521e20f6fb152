"""The checker: exact, pure, and without recursion.

Invariant: each fact holds at every feasible point that meets the fact's open assumptions.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Literal, NamedTuple

from iipref.errors import ProofError
from iipref.exact import Number, Vector, dense, divide, dot, shorten, shown, simplest, to_text
from iipref.problem import Problem
from iipref.proof.checker.box_rule import BoxRule
from iipref.proof.checker.certificate import (
    ABSURDITY,
    Assume,
    BoxTree,
    Certificate,
    Combine,
    Constraint,
    Join,
    Relation,
    Round,
    SplitTree,
    Statement,
    Step,
    Terms,
)
from iipref.proof.checker.statement import describe, match_statement
from iipref.proof.checker.tree_rule import check_tree

_SIGN = {"<=": -1, "=": 0, ">=": 1}
_RELATION: dict[int, Relation] = {-1: "<=", 0: "=", 1: ">="}
_Assumptions = tuple[int, ...]
"""A set of constraints' numbers. As a tuple, it takes a fifth of the memory."""


class Conclusion(NamedTuple):
    """What a sound certificate proves. Under `bounded`, only that `lower ≤ optimum ≤ upper`.

    `x` is the best of its points. A side that is None is not proved.
    """

    status: Literal["optimal", "infeasible", "unbounded", "bounded"]
    lower: Number | None = None
    upper: Number | None = None
    x: tuple[Number, ...] | None = None


class _Fact(NamedTuple):
    constraint: Constraint
    assumptions: _Assumptions


def check(
    certificate: Certificate, problem: Problem | None = None, poll: Callable[[], None] = lambda: None
) -> Conclusion:
    """What `certificate` proves about `problem`, or about its own statement. Raises `ProofError`.

    `poll` is called between steps, and may raise to abandon the check.
    """
    statement = certificate.statement
    _require_well_formed(certificate)
    order = () if problem is None else match_statement(statement, problem)
    facts = [_Fact(constraint, ()) for constraint in statement.constraints]
    boxes = BoxRule(lambda number: _cite(number, facts), statement.integers, poll)
    for step in certificate.steps:
        poll()
        try:
            facts.append(_Fact(step.constraint, _check_step(step, facts, statement, boxes, poll)))
        except ProofError as error:
            name = f" ({shorten(step.name)})" if step.name else ""
            raise ProofError(f"step {len(facts)}{name}: {error}") from None
    status, lower, upper, x = _check_claim(certificate, facts[-1] if facts else None)
    if problem is None:
        return Conclusion(status, lower, upper, x)
    lower, upper = (None if side is None else simplest(side + problem.offset) for side in (lower, upper))
    x = None if x is None else tuple(value for _, value in sorted(zip(order, x, strict=True)))
    return Conclusion(status, lower, upper, x)


def _require_well_formed(certificate: Certificate) -> None:
    statement, (kind, lower, upper) = certificate.statement, certificate.claim
    if statement.sense not in ("max", "min") or kind not in ("infeasible", "unbounded", "range"):
        raise ProofError("the sense or the claim is of no known kind")
    if not statement.integers <= set(range(len(statement.variables))):
        raise ProofError("an integer is not one of the variables")
    _require_exact([side for side in (lower, upper) if side is not None])
    for vector in (statement.objective, certificate.ray, *certificate.points):
        _require_vector(vector, statement)
    for constraint in statement.constraints:
        _require_constraint(constraint, statement)


def _check_step(
    step: Step, facts: Sequence[_Fact], statement: Statement, boxes: BoxRule, poll: Callable[[], None]
) -> _Assumptions:
    """The open assumptions under which the step's constraint holds."""
    _require_constraint(step.constraint, statement)
    if isinstance(step, Assume):
        return (len(facts),)
    if isinstance(step, Join):
        return _join(step, facts, statement)
    if isinstance(step, BoxTree):
        return boxes.check(step)
    if isinstance(step, SplitTree):
        for direction in step.directions:
            _require_vector(direction, statement)
        premises = [(slot, _cite(number, facts)) for slot, number in step.premises]
        known = [(slot, fact.constraint) for slot, fact in premises]
        check_tree(step, known, lambda direction: _require_whole(direction, statement), poll)
        return tuple({number for _, fact in premises for number in fact.assumptions})
    if not isinstance(step, Combine | Round):
        raise ProofError("it follows no known rule")
    total, assumptions = _combine(step.terms, facts)
    if isinstance(step, Round):
        total = _round(total, statement)
    _require_implied(total, step.constraint, statement)
    return assumptions


def _cite(number: int, facts: Sequence[_Fact]) -> _Fact:
    if type(number) is not int or not 0 <= number < len(facts):
        raise ProofError(f"it cites constraint {shown(number)}, which does not come before it")
    return facts[number]


def _combine(terms: Terms, facts: Sequence[_Fact]) -> _Fact:
    _require_exact([multiplier for _, multiplier in terms])
    # Clearing the denominators first keeps the inner loop on ints.
    scale = math.lcm(*[multiplier.denominator for _, multiplier in terms])
    entries: dict[int, Number] = {}
    side: Number = 0
    signs = set()
    assumptions: set[int] = set()
    for number, multiplier in terms:
        constraint, assumed = _cite(number, facts)
        weight = multiplier.numerator * (scale // multiplier.denominator)
        if weight:
            signs.add(_SIGN[constraint.relation] if weight > 0 else -_SIGN[constraint.relation])
            side += weight * constraint.side
            assumptions.update(assumed)
            for j, value in constraint.vector:
                entries[j] = entries.get(j, 0) + weight * value
    if signs >= {-1, 1}:
        raise ProofError("it adds a <= constraint to a >= constraint")
    vector = tuple([(j, divide(value, scale)) for j, value in sorted(entries.items()) if value])
    return _Fact(Constraint(vector, _RELATION[sum(signs)], divide(side, scale)), tuple(assumptions))


def _round(constraint: Constraint, statement: Statement) -> Constraint:
    vector, relation, side = constraint
    _require_whole(vector, statement)
    if relation == "=":
        raise ProofError("it rounds an equation")
    return Constraint(vector, relation, math.floor(side) if relation == "<=" else math.ceil(side))


def _join(step: Join, facts: Sequence[_Fact], statement: Statement) -> _Assumptions:
    first, second = _cite(step.first, facts), _cite(step.second, facts)
    cases = [_cite(number, facts).constraint for number in (step.first_assumption, step.second_assumption)]
    below, above = sorted(cases, key=lambda case: _SIGN[case.relation])
    _require_whole(below.vector, statement)
    opposite = Constraint(below.vector, ">=", below.side + 1)
    if below.relation != "<=" or below.side.denominator != 1 or above != opposite:
        both = " and ".join(describe(case, statement.variables) for case in cases)
        raise ProofError(f"{both} are not the two sides of a split at an integer")
    _require_implied(first.constraint, step.constraint, statement)
    _require_implied(second.constraint, step.constraint, statement)
    still_open = {*first.assumptions} - {step.first_assumption}
    return tuple(still_open | ({*second.assumptions} - {step.second_assumption}))


def _holds(value: Number, relation: Relation, side: Number) -> bool:
    return value <= side if relation == "<=" else value >= side if relation == ">=" else value == side


def _require_implied(known: Constraint, claimed: Constraint, statement: Statement) -> None:
    if not known.vector and not _holds(0, known.relation, known.side):
        return
    if not (
        known.vector == claimed.vector
        and known.relation in ("=", claimed.relation)
        and _holds(known.side, claimed.relation, claimed.side)
    ):
        names = statement.variables
        raise ProofError(
            f"it claims {describe(claimed, names)}, but what follows is {describe(known, names)}"
        )


def _require_whole(vector: Vector, statement: Statement) -> None:
    """Only integer coefficients on integer variables make a value that is whole at every feasible point."""
    for j, value in vector:
        if j not in statement.integers:
            raise ProofError(f"it rounds or splits on {statement.variables[j]}, which is continuous")
        if value.denominator != 1:
            raise ProofError(f"it rounds or splits with a fractional coefficient on {statement.variables[j]}")


def _require_exact(values: Sequence[object]) -> None:
    """Floats round, and NumPy's integers overflow, even inside a Fraction."""
    for value in values:
        if type(value) is not int and not (
            type(value) is Fraction and type(value.numerator) is type(value.denominator) is int
        ):
            raise ProofError("a number is neither an int nor a Fraction")


def _require_vector(vector: Vector, statement: Statement) -> None:
    if type(vector) is not tuple:
        raise ProofError("a vector is not a tuple")
    _require_exact([value for _, value in vector])
    previous = -1
    for j, value in vector:
        if not (type(j) is int and previous < j < len(statement.variables) and value):
            raise ProofError("a vector has a zero entry, or an index that is repeated or out of place")
        previous = j


def _require_constraint(constraint: Constraint, statement: Statement) -> None:
    _require_vector(constraint.vector, statement)
    _require_exact([constraint.side])
    if constraint.relation not in _SIGN:
        raise ProofError(f"{constraint.relation!r} is not a relation")


def _feasible_point(vector: Vector, statement: Statement, what: str, ray: bool = False) -> tuple[Number, ...]:
    """The vector in full, if it is feasible. A ray is held to the constraints with every side at zero."""
    for j, value in vector:
        if j in statement.integers and value.denominator != 1:
            raise ProofError(f"{what} gives the integer {statement.variables[j]} a fractional value")
    point = dense(vector, len(statement.variables))
    for number, constraint in enumerate(statement.constraints):
        if not _holds(dot(constraint.vector, point), constraint.relation, 0 if ray else constraint.side):
            raise ProofError(
                f"{what} breaks constraint {number}, {describe(constraint, statement.variables)}"
            )
    return point


def _check_claim(certificate: Certificate, last: _Fact | None) -> Conclusion:
    statement, (kind, lower, upper) = certificate.statement, certificate.claim
    sign = 1 if statement.sense == "max" else -1
    points = (_feasible_point(point, statement, "a point") for point in certificate.points)
    best = max(points, key=lambda point: sign * dot(statement.objective, point), default=None)
    if kind == "infeasible":
        _require_concluded(last, ABSURDITY, statement)
        return Conclusion("infeasible")
    if kind == "unbounded":
        ray = _feasible_point(certificate.ray, statement, "the ray", ray=True)
        if best is None or sign * dot(statement.objective, ray) <= 0:
            raise ProofError("unboundedness needs a feasible point, and a ray that improves the objective")
        return Conclusion("unbounded", x=best)
    reached, bound = (lower, upper) if sign > 0 else (upper, lower)
    if reached is not None and (best is None or sign * dot(statement.objective, best) < sign * reached):
        raise ProofError(f"the claim: no point reaches the value {shorten(to_text(reached))}")
    if bound is not None:
        _require_concluded(last, Constraint(statement.objective, _RELATION[-sign], bound), statement)
    return Conclusion("optimal" if lower is not None and lower == upper else "bounded", lower, upper, best)


def _require_concluded(last: _Fact | None, claimed: Constraint, statement: Statement) -> None:
    if last is None:
        raise ProofError("the claim: there is no step to prove it")
    if last.assumptions:
        raise ProofError(f"the claim: the last step still rests on assumption {min(last.assumptions)}")
    try:
        _require_implied(last.constraint, claimed, statement)
    except ProofError as error:
        raise ProofError(f"the claim: {error}") from None

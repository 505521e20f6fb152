"""The checker: exact, pure, and without recursion.

Invariant: each fact holds at every feasible point that meets the fact's open assumptions.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from operator import itemgetter
from typing import Literal, NamedTuple

from iipref.errors import ForgottenError, ProofError
from iipref.exact import Number, Vector, dense, divide, dot, primitive, shorten, shown, simplest, to_text
from iipref.problem import Problem
from iipref.proof.checker.box_rule import BoxRule
from iipref.proof.checker.certificate import (
    ABSURDITY,
    Assume,
    BoxTree,
    Certificate,
    Combine,
    Constraint,
    Cutoff,
    Join,
    Relation,
    Round,
    SplitTree,
    Statement,
    Step,
    Terms,
)
from iipref.proof.checker.statement import describe, match_statement
from iipref.proof.checker.tree_rule import Spread, check_tree

_SIGN = {"<=": -1, "=": 0, ">=": 1}
_RELATION: dict[int, Relation] = {-1: "<=", 0: "=", 1: ">="}
_Assumptions = tuple[int, ...]
"""A set of constraints' numbers. As a tuple, it takes a fifth of the memory."""
_BETTER = -1
"""The assumption that a point beats the certificate's best. It cannot be cited, so no `Join` can close it."""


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
    certificate: Certificate,
    problem: Problem | None = None,
    poll: Callable[[], None] = lambda: None,
    spread: Spread | None = None,
) -> Conclusion:
    """What `certificate` proves about `problem`, or about its own statement. Raises `ProofError`.

    `poll` is called between steps, and may raise to abandon the check. `spread` is trusted to check the parts
    of a long tree side by side.
    """
    statement = certificate.statement
    _require_well_formed(certificate)
    order, factor = ((), 1) if problem is None else match_statement(statement, problem)
    best = _best_point(certificate)
    facts = {number: _Fact(constraint, ()) for number, constraint in enumerate(statement.constraints)}
    boxes = BoxRule(lambda number: _cite(number, facts), statement.integers, poll)
    for number, step in enumerate(certificate.steps, len(facts)):
        poll()
        try:
            _require_constraint(step.constraint, statement)
            if isinstance(step, Cutoff):
                assumptions = _cut_off(step.constraint, best, statement)
            else:
                assumptions = _check_step(number, step, facts, statement, boxes, poll, spread)
        except ProofError as error:
            name = f" ({shorten(step.name)})" if step.name else ""
            raise type(error)(f"step {number}{name}: {error}") from None
        if isinstance(step, Join) and step.forgets:
            earlier = min(step.first_assumption, step.second_assumption)
            while facts.popitem()[0] != earlier:
                pass
        facts[number] = _Fact(step.constraint, assumptions)
    status, lower, upper, x = _check_claim(certificate, next(reversed(facts.values()), None), best)
    if problem is None:
        return Conclusion(status, lower, upper, x)
    ends = (lower, upper) if factor > 0 else (upper, lower)
    lower, upper = (None if end is None else simplest(divide(end, factor) + problem.offset) for end in ends)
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
    number: int,
    step: Step,
    facts: Mapping[int, _Fact],
    statement: Statement,
    boxes: BoxRule,
    poll: Callable[[], None],
    spread: Spread | None,
) -> _Assumptions:
    """The open assumptions under which the step's constraint holds."""
    if isinstance(step, Assume):
        return (number,)
    if isinstance(step, Join):
        return _join(step, facts, statement)
    if isinstance(step, BoxTree):
        return boxes.check(step, spread)
    if isinstance(step, SplitTree):
        for direction in step.directions:
            _require_vector(direction, statement)
        premises = [(slot, _cite(cited, facts)) for slot, cited in step.premises]
        known = [(slot, fact.constraint) for slot, fact in premises]
        check_tree(step, known, lambda direction: _require_whole(direction, statement), poll, spread)
        return tuple({each for _, fact in premises for each in fact.assumptions})
    if not isinstance(step, Combine | Round):
        raise ProofError("it follows no known rule")
    total, assumptions = _combine(step.terms, facts)
    if isinstance(step, Round):
        total = _round(total, statement)
    _require_implied(total, step.constraint, statement)
    return assumptions


def _cite(number: int, facts: Mapping[int, _Fact]) -> _Fact:
    if type(number) is not int or number not in facts:
        raise ForgottenError(f"it cites constraint {shown(number)}, which does not come before it")
    return facts[number]


def _combine(terms: Terms, facts: Mapping[int, _Fact]) -> _Fact:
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
    vector = tuple(sorted(filter(itemgetter(1), entries.items())))
    if scale != 1:
        vector = tuple([(j, divide(value, scale)) for j, value in vector])
    return _Fact(Constraint(vector, _RELATION[sum(signs)], divide(side, scale)), tuple(assumptions))


def _round(constraint: Constraint, statement: Statement) -> Constraint:
    vector, relation, side = constraint
    _require_whole(vector, statement)
    if relation == "=":
        raise ProofError("it rounds an equation")
    return Constraint(vector, relation, math.floor(side) if relation == "<=" else math.ceil(side))


def _join(step: Join, facts: Mapping[int, _Fact], statement: Statement) -> _Assumptions:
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


def _cut_off(claimed: Constraint, best: Sequence[Number] | None, statement: Statement) -> _Assumptions:
    """Where only integers have costs, a better point is better by a whole multiple of their gcd."""
    if best is None:
        raise ProofError("the rule sol needs a point to beat, and there is none")
    objective, sign = statement.objective, 1 if statement.sense == "max" else -1
    gap = divide(1, primitive(objective)[1]) if all(j in statement.integers for j, _ in objective) else 0
    better = Constraint(objective, _RELATION[sign], dot(objective, best) + sign * gap)
    _require_implied(better, claimed, statement, "what the rule sol allows")
    return (_BETTER,)


def _holds(value: Number, relation: Relation, side: Number) -> bool:
    return value <= side if relation == "<=" else value >= side if relation == ">=" else value == side


def _require_implied(
    known: Constraint, claimed: Constraint, statement: Statement, what: str = "what follows"
) -> None:
    if not known.vector and not _holds(0, known.relation, known.side):
        return
    if not (
        known.vector == claimed.vector
        and known.relation in ("=", claimed.relation)
        and _holds(known.side, claimed.relation, claimed.side)
    ):
        names = statement.variables
        raise ProofError(f"it claims {describe(claimed, names)}, but {what} is {describe(known, names)}")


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
    previous = -1
    for j, value in vector:
        if type(value) is not int:
            _require_exact([value])
        if not (type(j) is int and previous < j and value):
            raise ProofError("a vector has a zero entry, or an index that is repeated or out of place")
        previous = j
    if previous >= len(statement.variables):
        raise ProofError("a vector has an index that is out of place")


def _require_constraint(constraint: Constraint, statement: Statement) -> None:
    _require_vector(constraint.vector, statement)
    if type(constraint.side) is not int:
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


def _best_point(certificate: Certificate) -> tuple[Number, ...] | None:
    statement = certificate.statement
    points = (_feasible_point(point, statement, "a point") for point in certificate.points)
    choose = max if statement.sense == "max" else min
    return choose(points, key=lambda point: dot(statement.objective, point), default=None)


def _check_claim(certificate: Certificate, last: _Fact | None, best: tuple[Number, ...] | None) -> Conclusion:
    statement, (kind, lower, upper) = certificate.statement, certificate.claim
    sign = 1 if statement.sense == "max" else -1
    if kind == "infeasible":
        _require_concluded(last, ABSURDITY, statement, allowed=set())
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
        # If the best point keeps the bound, so does each that is no better, and only the better need a proof.
        kept = best is not None and sign * dot(statement.objective, best) <= sign * bound
        claimed = Constraint(statement.objective, _RELATION[-sign], bound)
        _require_concluded(last, claimed, statement, allowed={_BETTER} if kept else set())
    return Conclusion("optimal" if lower is not None and lower == upper else "bounded", lower, upper, best)


def _require_concluded(
    last: _Fact | None, claimed: Constraint, statement: Statement, allowed: set[int]
) -> None:
    if last is None:
        raise ProofError("the claim: there is no step to prove it")
    for number in sorted({*last.assumptions} - allowed):
        what = "a cutoff (the rule sol)" if number == _BETTER else f"assumption {number}"
        raise ProofError(f"the claim: the last step still rests on {what}")
    try:
        _require_implied(last.constraint, claimed, statement)
    except ProofError as error:
        raise ProofError(f"the claim: {error}") from None

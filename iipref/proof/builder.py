"""What the methods write their proofs with. It is not trusted: the checker sees all that it makes.

The builder speaks of the *gain*: the objective, negated under `min` and scaled to coprime integers. So
every method can maximise, and on integer variables, a whole number.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, cast

from iipref.exact import IntVector, Number, Vector, divide, dot, primitive, sparse
from iipref.problem import Problem
from iipref.proof.checker.certificate import (
    ABSURDITY,
    Assume,
    Certificate,
    Claim,
    Combine,
    Constraint,
    Join,
    Relation,
    Step,
    Terms,
)
from iipref.proof.checker.statement import intervals, statement_of


class Interval(NamedTuple):
    """`lower ≤ vector·x ≤ upper`, with the number of the constraint behind each side that is present."""

    vector: tuple[tuple[int, int], ...]
    lower: Number | None
    upper: Number | None
    lower_proof: int | None
    upper_proof: int | None


class ProofBuilder:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.statement = statement_of(problem)
        self.steps: list[Step] = []
        self._sign = 1 if problem.sense == "max" else -1
        costs = self.statement.objective
        self.gain, factor = primitive(costs if self._sign > 0 else tuple([(j, -c) for j, c in costs]))
        self._objective_per_gain = divide(self._sign, factor)

    def copy(self) -> "ProofBuilder":
        """One that goes on from the same steps."""
        twin = object.__new__(ProofBuilder)
        vars(twin).update(vars(self), steps=self.steps[:])
        return twin

    def add(self, step: Step) -> int:
        """Append a step, and return its constraint's number."""
        self.steps.append(step)
        return len(self.statement.constraints) + len(self.steps) - 1

    def whole_intervals(self, split_equations: bool = True, least_divisor: int = 2) -> list[Interval]:
        """The rows, then the bounds, scaled to integers. One with neither side is left out.

        No equation can be rounded, so each gets a proof for either side, if `split_equations`. A row of
        integers is divided by their common factor only if that reaches `least_divisor`.
        """
        scaled = []
        number = 0
        for given, lower, upper in intervals(self.problem, with_free=False):
            if lower is None and upper is None:
                continue
            last = number + (lower is not None and upper is not None and lower != upper)
            is_ready = len(given) == 1 == given[0][1] or _needs_no_scaling(
                given, least_divisor
            )  # Most are bounds.
            vector, factor = (cast(IntVector, given), 1) if is_ready else primitive(given)
            low_proof, high_proof = None if lower is None else number, None if upper is None else last
            if factor != 1 or (lower == upper and (split_equations or type(lower) is not int)):
                lower, low_proof = self._scaled(number, vector, ">=", lower, factor)
                upper, high_proof = self._scaled(last, vector, "<=", upper, factor)
            scaled.append(Interval(vector, lower, upper, low_proof, high_proof))
            number = last + 1
        return scaled

    def _scaled(
        self, number: int, vector: IntVector, relation: Relation, side: Number | None, factor: Number
    ) -> tuple[Number | None, int | None]:
        if side is None:
            return None, None
        side = divide(side * factor.numerator, factor.denominator)
        return side, self.add(Combine(Constraint(vector, relation, side), [(number, factor)]))

    def assume_gain_above(self, value: int, gain: IntVector | None = None) -> int:
        """Assume `gain ≥ value + 1`, to be refuted and then passed to `bound_gain`."""
        gain = self.gain if gain is None else gain
        self.add(Assume(Constraint(gain, "<=", value)))
        return self.add(Assume(Constraint(gain, ">=", value + 1)))

    def bound_gain(self, assumption: int, absurdity: int) -> int:
        """Conclude `gain ≤ value` from an absurdity under `assume_gain_above(value)`."""
        bound = self.constraint(assumption - 1)
        return self.add(Join(bound, assumption - 1, assumption - 1, absurdity, assumption))

    def infeasible(self, terms: Terms) -> Certificate:
        """Conclude from `terms`, which sum to an absurdity."""
        return Certificate(self.statement, Claim("infeasible"), (), self._ending_in(ABSURDITY, terms))

    def unbounded(self, x: Sequence[Number], ray: Sequence[Number]) -> Certificate:
        return Certificate(self.statement, Claim("unbounded"), (sparse(x),), (), sparse(ray))

    def bounded(self, x: Sequence[Number] | None, gain: Number | None, terms: Terms = ()) -> Certificate:
        """Conclude that the optimum lies between the value at `x` and `gain`; either may be unknown.

        `terms` sum to `gain·x ≤ gain`. If `x` reaches that, it is proved optimal.
        """
        objective = self.statement.objective
        reached = None if x is None else dot(objective, x)
        bound = None
        steps: tuple[Step, ...] = ()
        if gain is not None:
            ratio = self._objective_per_gain
            bound = divide(gain * ratio.numerator, ratio.denominator)
            last = Constraint(objective, "<=" if self._sign > 0 else ">=", bound)
            steps = self._ending_in(last, [(number, weight * ratio) for number, weight in terms])
        claim = Claim("range", reached, bound) if self._sign > 0 else Claim("range", bound, reached)
        return Certificate(self.statement, claim, () if x is None else (sparse(x),), steps)

    def _ending_in(self, last: Constraint, terms: Terms) -> tuple[Step, ...]:
        steps = self.steps
        if (
            steps
            and terms == [(len(self.statement.constraints) + len(steps) - 1, 1)]
            and steps[-1].constraint == last
        ):
            return tuple(steps)
        return (*steps, Combine(last, terms))

    def constraint(self, number: int) -> Constraint:
        stated = self.statement.constraints
        return stated[number] if number < len(stated) else self.steps[number - len(stated)].constraint

    def gain_of(self, objective: Number) -> Number:
        """A value of the problem's objective, offset included, as a gain."""
        return divide(objective - self.problem.offset, self._objective_per_gain)


def _needs_no_scaling(vector: Vector, least_divisor: int) -> bool:
    """Whether the entries are ints, and their common factor is less than that."""
    entries: list[Any] = [entry for _, entry in vector]
    return type(sum(entries)) is int and math.gcd(*entries) < least_divisor

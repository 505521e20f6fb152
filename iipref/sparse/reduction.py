"""From the problem to its presolved model, and from what is found of that model back to a certificate."""

import copy
import dataclasses
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from iipref.exact import Number, dense, divide, primitive, simplest, sparse
from iipref.proof.builder import ProofBuilder
from iipref.proof.checker.certificate import (
    ABSURDITY,
    Assume,
    Bound,
    BoxTree,
    Certificate,
    Combine,
    Constraint,
    Join,
    Subtree,
    Sum,
    Terms,
)
from iipref.sparse.model import Model
from iipref.sparse.presolve.propagation import propagate
from iipref.sparse.presolve.rounds import model_of, presolve
from iipref.sparse.presolve.system import LOWER, UPPER, Refuted, Row, System

Parts = Iterable[Iterable[Bound | Sum | Subtree]]


class _Cutoff(NamedTuple):
    """A split on the cost. The search goes on under the assumption `number`; the next is the other side."""

    number: int
    gain: Number
    other_side: int
    """The constraint that the other side has no more than `gain`."""


class Reduction:
    """Costs here are the model's: the problem's gain, negated, scaled and shifted."""

    def __init__(self, system: System, poll: Callable[[], None], cutoffs: tuple[_Cutoff, ...] = ()) -> None:
        """Raises `Refuted` if presolve shows that there is no point."""
        self.builder, self._system, self._cutoffs = system.builder, system, cutoffs
        presolve(system, poll)
        self.model, self._factor = model_of(system)
        # A restart goes on with the same system, so all that this model needs of it is noted now.
        self._shift, self._removed = system.cost.sides[LOWER] or 0, len(system.removed)
        self._taken_off = [(proofs[times > 0], times) for proofs, times in system.cost.added]

    def restarted(
        self, model: Model, cutoff: Number, scale: int, weights: Mapping[int, int], poll: Callable[[], None]
    ) -> "Reduction":
        """Assume a whole cost below `cutoff`, fix what the root's duals then rule out, and presolve again.

        `model` is this one with cuts, on whose rows the weights are. `Refuted` speaks of the problem's gain.
        """
        builder, system, costs = self.builder, self._system, self._goal(cutoff)
        number = builder.add(Assume(Constraint(costs.vector, "<=", cutoff - 1)))
        gain, terms = self.gain_of(cutoff), self._gain_terms(builder.add(Assume(costs)))
        cutoffs = (*self._cutoffs, _Cutoff(number, gain, builder.add(Combine(self._at_most(gain), terms))))
        left, credit = model.residual(scale, weights)
        leaf, side = model.sum_of(scale, weights), simplest(scale * (cutoff - 1) - credit)
        terms = [(number, scale), *[(k, -weight) for k, weight in zip(leaf.cited, leaf.weights, strict=True)]]
        vector = model.in_problem(left)
        row = Row(
            dict(vector), [None, side], [-1, builder.add(Combine(Constraint(vector, "<=", side), terms))]
        )
        try:
            propagate(system, row, UPPER, system.activity(row, LOWER), only_fix=False)
            return Reduction(system, poll, cutoffs)
        except Refuted as refuted:
            raise Refuted(self._discharged(builder, gain, refuted.terms, cutoffs)[1]) from None

    def cost_of(self, gain: Number) -> Number:
        return simplest((self._shift - gain) * self._factor)

    def gain_of(self, cost: Number) -> Number:
        return simplest(self._shift - divide(cost, self._factor))

    def projected(self, x: Sequence[Number]) -> list[Number]:
        return [x[j] for j in self.model.variables]

    def lifted(self, x: Sequence[Number], is_ray: bool = False) -> list[Number]:
        return self._system.lifted(dict(zip(self.model.variables, x, strict=True)), self._removed, is_ray)

    def without_costs(self) -> "Reduction":
        twin, program = copy.copy(self), self.model.program
        twin.model = dataclasses.replace(
            self.model, program=dataclasses.replace(program, costs=[0] * program.n)
        )
        return twin

    def infeasible(self, parts: Parts) -> Certificate:
        builder = self._builder_with(len(self.builder.steps))
        return builder.infeasible([(builder.add(BoxTree(ABSURDITY, self.model.bounds, parts)), 1)])

    def unbounded(self, x: Sequence[Number], ray: Sequence[int]) -> Certificate:
        whole_ray, _ = primitive(sparse(self.lifted(ray, is_ray=True)))
        return self.builder.unbounded(x, dense(whole_ray, len(x)))

    def bounded(self, x: Sequence[Number] | None, cost: Number, parts: Parts, steps: int) -> Certificate:
        """`x` is the problem's.

        `parts` prove that nothing costs less than `cost`, after the first `steps`.
        """
        builder, goal, terms = self._builder_with(steps), self._goal(cost), self._taken_off
        if goal.vector or cost > 0:
            terms = self._gain_terms(builder.add(BoxTree(goal, self.model.bounds, parts)))
        return builder.bounded(x, *self._discharged(builder, self.gain_of(cost), terms, self._cutoffs))

    def _goal(self, cost: Number) -> Constraint:
        return Constraint(self.model.in_problem(tuple(enumerate(self.model.program.costs))), ">=", cost)

    def _gain_terms(self, goal: int) -> list[tuple[int, Number]]:
        """The model's cost is the problem's with equations added, which these terms take off again."""
        return [*self._taken_off, (goal, divide(-1, self._factor))]

    def _at_most(self, gain: Number) -> Constraint:
        return Constraint(self.builder.gain, "<=", gain)

    def _discharged(
        self, builder: ProofBuilder, gain: Number, terms: Terms, cutoffs: Sequence[_Cutoff]
    ) -> tuple[Number, Terms]:
        """`terms` bound the gain under the cutoffs. Returns the bound without them, and its terms."""
        if not cutoffs:
            return gain, terms
        bound = self._at_most(max(gain, *[cutoff.gain for cutoff in cutoffs]))
        last = builder.add(Combine(bound, terms))
        for number, _, other_side in reversed(cutoffs):
            last = builder.add(Join(bound, last, number, other_side, number + 1))
        return bound.side, [(last, 1)]

    def _builder_with(self, steps: int) -> ProofBuilder:
        builder = copy.copy(self.builder)
        builder.steps = builder.steps[:steps]
        return builder

"""The presolved problem, as the search sees it: whole rows whose every side is a constraint of the proof."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from iipref.exact import IntVector, Number, divide, simplest
from iipref.lp.program import Box, Program
from iipref.lp.rows import activity
from iipref.proof.checker.certificate import Sum


@dataclass(frozen=True)
class Model:
    """It minimises. Variables and rows are numbered as in `Program`."""

    program: Program
    box: Box
    lower_proofs: list[int]
    """The number of the constraint behind each side, or -1 if there is no side."""
    upper_proofs: list[int]
    integer: list[bool]
    variables: list[int]
    """The problem's index of each variable."""

    @property
    def n(self) -> int:
        return len(self.integer)

    @functools.cached_property
    def has_whole_cost(self) -> bool:
        return all(whole or not cost for whole, cost in zip(self.integer, self.program.costs, strict=True))

    @functools.cached_property
    def bounds(self) -> tuple[int, ...]:
        """The constraints that make the root's box."""
        return tuple(sorted({*self.lower_proofs[: self.n], *self.upper_proofs[: self.n]} - {-1}))

    def cost(self, x: Sequence[Number]) -> Number:
        return simplest(
            sum([cost * value for cost, value in zip(self.program.costs, x, strict=True) if cost])
        )

    def is_integral(self, x: Sequence[Number]) -> bool:
        return all(value.denominator == 1 for value, whole in zip(x, self.integer, strict=True) if whole)

    def is_feasible(self, x: Sequence[Number]) -> bool:
        values = [*x, *[sum([entry * x[j] for j, entry in row]) for row in self.program.rows]]
        return self.is_integral(x) and all(
            (lower is None or lower <= value) and (upper is None or value <= upper)
            for value, lower, upper in zip(values, *self.box, strict=True)
        )

    def in_problem(self, vector: IntVector) -> IntVector:
        return tuple([(self.variables[j], entry) for j, entry in vector if entry])

    def sum_of(self, scale: int, weights: Mapping[int, int]) -> Sum:
        """A leaf of the proof, from weights on the rows' variables."""
        cited = [(self.lower_proofs if weight > 0 else self.upper_proofs)[v] for v, weight in weights.items()]
        return Sum(scale, cited, list(weights.values()))

    def residual(self, scale: int, weights: Mapping[int, int]) -> tuple[IntVector, Number]:
        """What the weighted rows leave of `scale` times the costs, and the sum of their sides."""
        left = [scale * cost for cost in self.program.costs]
        for variable, weight in weights.items():
            for j, entry in self.program.rows[variable - self.n]:
                left[j] -= weight * entry
        return tuple([pair for pair in enumerate(left) if pair[1]]), self._least(weights.items()) or 0

    def least_cost(self, scale: int, weights: Mapping[int, int]) -> Number | None:
        """The bound that such weights prove at the root, if any."""
        left, credit = self.residual(scale, weights)
        least = self._least(left)
        return None if least is None else divide(least + credit, scale)

    def _least(self, terms: Iterable[tuple[int, int]]) -> Number | None:
        total, unbounded = activity(terms, *self.box)
        return None if unbounded else total

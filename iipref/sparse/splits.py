"""The proof of a cut, or of a tightened row: one split, with a sum on each side."""

from collections.abc import Mapping

from iipref.exact import IntVector
from iipref.proof.builder import ProofBuilder
from iipref.proof.checker.certificate import Assume, BoxTree, Constraint, Join, Sum

Case = tuple[int, Mapping[int, int]]
"""The weight on a side's assumption, and the weights on constraints by their numbers."""


def prove_by_split(
    builder: ProofBuilder,
    goal: Constraint,
    goal_weight: int,
    split: tuple[IntVector, int],
    cases: tuple[Case, Case],
    bounds: tuple[int, ...],
) -> int:
    """Derive `goal` from `direction · x ≤ side` and from its opposite, and return its number."""
    (direction, side), cited = split, []
    assumptions = Constraint(direction, "<=", side), Constraint(direction, ">=", side + 1)
    for assumption, (weight, weights) in zip(assumptions, cases, strict=True):
        case = builder.add(Assume(assumption))
        leaf = Sum(goal_weight, [case, *weights], [weight, *weights.values()])
        cited += [builder.add(BoxTree(goal, bounds, [[leaf]])), case]
    first, first_case, second, second_case = cited
    return builder.add(Join(goal, first, first_case, second, second_case))

"""Cuts as rounding steps.

A slack of the tableau is `side − vector·x ≥ 0`. A cut adds up the nonbasic slacks, each times a
fractional part, and rounds the side down. Each cut refers to the slacks that it was made from, so the cuts
that no conclusion can need any longer are freed as the method goes.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import mul

from iipref.deadline import Deadline
from iipref.exact import Number, divide, sparse
from iipref.proof.builder import ProofBuilder
from iipref.proof.checker.certificate import Constraint, Round, Terms
from iipref.thesis.matrices import Rational, plain
from iipref.thesis.program import Given
from iipref.thesis.steps import Numbers

MAX_PROOF_BYTES = 200_000_000
"""Past about this much, cuts forget their origin, and the answer is certified by another route."""


@dataclass(frozen=True, eq=False, slots=True)
class Derived:
    """The cut `vector·x ≤ side`: the sum of `parents` times `weights`, over `denominator`, rounded down.

    `size` estimates the bytes that it and its ancestors hold, and grows along any line of descent.
    """

    vector: Numbers
    side: Number
    parents: "Sequence[Given | Derived] | None"
    weights: Sequence[int]
    denominator: int
    size: int


Inequality = Given | Derived
Sum = Sequence[tuple[Inequality | None, Rational]]
"""Slacks with their multipliers. None is a slack that is not an inequality in the user's variables."""


def derive(fractions: Sum) -> Derived | None:
    """The cut with these fractional parts, or None if it is not an inequality in the user's variables."""
    parents = [parent for parent, fraction in fractions if parent and fraction]
    used = [fraction for _, fraction in fractions if fraction]
    if len(parents) < len(used):
        return None
    denominator = math.lcm(*[int(fraction.denominator) for fraction in used])
    weights = [int((fraction * denominator).numerator) for fraction in used]
    columns = zip(*[(*parent.vector, parent.side) for parent in parents], strict=True)
    *vector, side = [sum(map(mul, weights, column)) // denominator for column in columns]
    size = max([parent.size for parent in parents if isinstance(parent, Derived)], default=0)
    size += 1000 + (len(vector) + len(weights)) * (200 + denominator.bit_length() // 2)
    return Derived(
        tuple(vector), side, parents if size <= MAX_PROOF_BYTES else None, weights, denominator, size
    )


def write_cuts(conclusion: Sum, builder: ProofBuilder, deadline: Deadline) -> Terms | None:
    """Add the cuts that `conclusion` rests on to the proof, and return its terms. None if it has no proof."""
    used = [(slack, plain(weight)) for slack, weight in conclusion if slack and weight]
    if any(weight and not slack for slack, weight in conclusion):
        return None
    needed: dict[Derived, Sequence[Inequality]] = {}
    waiting = [slack for slack, _ in used]
    while waiting:
        cut = waiting.pop()
        if isinstance(cut, Derived) and cut not in needed:
            if cut.parents is None:
                return None
            needed[cut] = cut.parents
            waiting += cut.parents

    numbers: dict[Derived, int] = {}

    def term(slack: Inequality, weight: Number) -> tuple[int, Number]:
        return (
            (numbers[slack], weight) if isinstance(slack, Derived) else (slack.number, weight * slack.factor)
        )

    for cut in sorted(needed, key=lambda cut: cut.size):
        deadline.check()
        weights = [divide(weight, cut.denominator) for weight in cut.weights]
        terms = list(map(term, needed[cut], weights))
        numbers[cut] = builder.add(Round(Constraint(sparse(cut.vector), "<=", cut.side), terms))
    return [term(slack, weight) for slack, weight in used]

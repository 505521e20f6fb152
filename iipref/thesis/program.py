"""A problem in the thesis's form (2.1), with each side tied to the constraint that it came from."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from iipref.exact import Number, dense, divide, primitive, simplest, sparse
from iipref.proof.builder import ProofBuilder
from iipref.proof.checker.certificate import Constraint, Round
from iipref.proof.checker.statement import intervals
from iipref.thesis.steps import Numbers, Restatement, Rows


class Given(NamedTuple):
    """`vector·x ≤ side` in the user's variables, which is `factor` times constraint `number` of the proof."""

    vector: Numbers
    side: Number
    number: int
    factor: Number


@dataclass(frozen=True)
class Program:
    """`max c·x` subject to `lower ≤ A x ≤ upper`. Row i's sides are `givens[i]`, the lower one first."""

    c: Numbers
    A: Rows
    lower: Numbers
    upper: Numbers
    givens: Sequence[tuple[Given, Given]]
    variables: tuple[str, ...]

    @property
    def m(self) -> int:
        return len(self.A)

    @property
    def n(self) -> int:
        return len(self.c)

    @property
    def widths(self) -> Numbers:
        return tuple(high - low for low, high in zip(self.lower, self.upper, strict=True))

    @property
    def c_per_gain(self) -> Number:
        """`c` is this multiple of the proof builder's gain."""
        return divide(1, primitive(sparse(self.c))[1])

    def without_objective(self) -> "Program":
        return replace(self, c=(0,) * self.n)

    def restated(self, reason: str, transform: Rows | None = None) -> Restatement:
        return Restatement(reason, self.c, self.A, self.lower, self.upper, self.variables, transform)


def program_of(builder: ProofBuilder, integer: bool) -> Program:
    """The builder's problem as a maximisation, with its bounds as rows.

    If `integer`, fractions are cleared and sides rounded inward. A row of integers is never divided by a
    common factor, so that a student finds the numbers that were typed in the tableau.
    """
    problem = builder.problem
    rows = [row for row, lower, _ in intervals(problem) if lower is not None]
    givens = []
    for row, interval in zip(rows, builder.whole_intervals(), strict=True):
        multiple = _denominator([value for _, value in row]) if integer else 1
        factor = divide(multiple, primitive(row)[1])
        vector = dense(interval.vector, problem.n)
        sides = (-1, interval.lower, interval.lower_proof), (1, interval.upper, interval.upper_proof)
        for sign, side, number in sides:
            assert side is not None
            assert number is not None
            given = Given(
                _times(sign * factor, vector), simplest(sign * factor * side), number, sign * factor
            )
            givens.append(_rounded(given, builder) if integer else given)
    below, above = givens[::2], givens[1::2]
    scale = (1 if problem.sense == "max" else -1) * (_denominator(problem.c) if integer else 1)
    return Program(
        _times(scale, problem.c),
        tuple(given.vector for given in above),
        tuple(-given.side for given in below),
        tuple(given.side for given in above),
        list(zip(below, above, strict=True)),
        problem.variables,
    )


def _rounded(given: Given, builder: ProofBuilder) -> Given:
    vector, side, number, factor = given
    if side.denominator == 1:
        return given
    step = Round(Constraint(sparse(vector), "<=", side // 1), [(number, factor)])
    return Given(vector, side // 1, builder.add(step), 1)


def _denominator(values: Sequence[Number]) -> int:
    return math.lcm(*[value.denominator for value in values])


def _times(factor: Number, values: Sequence[Number]) -> Numbers:
    return tuple([simplest(factor * value) for value in values])

"""Appendix 2: the interval LP, solved without iteration.

With z = A x and any T such that A T A = A, the LP is `max γ·z, lower ≤ z ≤ upper`, where γ = c T. Each
zᵢ goes to the side that γᵢ points at, and x = T z.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from iipref.exact import Number, dense, dot, primitive, simplest, sparse
from iipref.thesis.matrices import (
    Matrix,
    entry,
    matrix,
    plain,
    plain_rows,
    plain_vector,
    unit,
    vector,
    vectors,
)
from iipref.thesis.program import Program
from iipref.thesis.run import Run
from iipref.thesis.steps import Elimination, Numbers, Optima, Relaxation, Rows


@dataclass(frozen=True)
class IntervalLP:
    """The LP, with A split as `[B | N]`."""

    program: Program
    basic: Mapping[int, Numbers]
    """For each column of B, in order, its row of B⁻¹A."""
    inverse: Matrix
    """T, which is B⁻¹ in the basic rows and zero in the others (2.54)."""
    determinant: Number
    """|det B|."""
    gamma: Numbers

    @property
    def nonbasic(self) -> list[int]:
        return sorted(set(range(self.program.n)) - set(self.basic))

    @property
    def signs(self) -> list[int]:
        """Σ of (2.25): +1 where z̄ is at the upper side, which includes γᵢ = 0."""
        return [1 if gamma >= 0 else -1 for gamma in self.gamma]

    @property
    def costs(self) -> Numbers:
        """|γᵢ|: what is lost by each unit that zᵢ moves away from z̄ᵢ."""
        return tuple(sign * gamma for sign, gamma in zip(self.signs, self.gamma, strict=True))

    def corner(self, signs: Sequence[int]) -> Numbers:
        sides = zip(signs, self.program.lower, self.program.upper, strict=True)
        return tuple(upper if sign > 0 else lower for sign, lower, upper in sides)

    def point(self, z: Sequence[Number]) -> Numbers:
        return plain_vector(vector(z) * self.inverse.transpose())

    @property
    def value(self) -> Number:
        return dot(sparse(self.gamma), self.corner(self.signs))

    def null_vectors(self) -> Rows:
        """For each nonbasic column, (−dⱼB⁻¹Nⱼ, dⱼeⱼ), with dⱼ the least that makes it whole."""
        steps = [((k, 1), *((j, -row[k]) for j, row in self.basic.items())) for k in self.nonbasic]
        return tuple(dense(primitive(step)[0], self.program.n) for step in steps)

    def improving_ray(self) -> Numbers | None:
        """A null vector along which c grows. There is none if c is in the row space."""
        for step in self.null_vectors():
            if rate := dot(sparse(step), self.program.c):
                return step if rate > 0 else tuple(-value for value in step)
        return None

    def without_objective(self) -> "IntervalLP":
        return replace(self, program=self.program.without_objective(), gamma=(0,) * self.program.m)

    def optima(self) -> Optima:
        """(A2.7), with a θ of its own for each row whose γᵢ is zero."""
        start = self.corner([1 if gamma > 0 else -1 for gamma in self.gamma])
        columns = plain_rows(self.inverse.transpose())
        segments = tuple(
            tuple(simplest(width * value) for value in column)
            for column, gamma, width in zip(columns, self.gamma, self.program.widths, strict=True)
            if width and not gamma
        )
        return Optima(self.point(start), segments, self.null_vectors())

    def show(self, run: Run) -> None:
        if run.record:
            z = self.corner(self.signs)
            run.record(Relaxation(plain_rows(self.inverse), self.gamma, z, self.point(z), self.value))


def solve_interval_lp(program: Program, run: Run, show_elimination: bool = False) -> IntervalLP:
    """Reduce `[A | I]` by row operations, as in (A2.17) to (A2.20), and read T off the result."""
    m, n = program.m, program.n
    rows = vectors(((*row, *unit(i, m)) for i, row in enumerate(program.A)), run.deadline)

    def show(pivot: tuple[int, int] | None) -> None:
        if run.record and show_elimination:
            run.record(Elimination(tuple(map(plain_vector, rows)), pivot))

    row_of: dict[int, int] = {}
    determinant = 1
    for r in range(m):
        s, pivot = next((j, value) for j, value in enumerate(rows[r].to_list_flat()) if value)
        show((r, s))
        row_of[s] = r
        determinant *= pivot
        rows[r] = rows[r].mul(1 / pivot)
        for i in range(m):
            run.deadline.check()
            if i != r and (factor := entry(rows[i], s)):
                rows[i] = rows[i].sub(rows[r].mul(factor))
    show(None)

    # (A2.15): the row that has its pivot in column j becomes row j of T, and the other rows are zero.
    reduced, T = {}, [[0] * m] * n
    for j, r in sorted(row_of.items()):
        run.deadline.check()
        entries = rows[r].to_list_flat()
        reduced[j], T[j] = tuple(map(plain, entries[:n])), entries[n:]
    inverse = matrix(T, m)
    return IntervalLP(
        program, reduced, inverse, plain(abs(determinant)), plain_vector(vector(program.c) * inverse)
    )

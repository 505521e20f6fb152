"""Appendix 2: the interval LP, solved without iteration.

With z = A x and any T such that A T A = A, the LP is `max γ·z, lower ≤ z ≤ upper`, where γ = c T. Each
zᵢ goes to the side that γᵢ points at, and x = T z.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from iipref.exact import Number, dense, primitive, simplest, sparse
from iipref.thesis.matrices import Matrix, entry, matrix, plain, plain_rows, plain_vector, unit, vector
from iipref.thesis.program import Program
from iipref.thesis.run import Run
from iipref.thesis.steps import Elimination, Numbers, Optima, Relaxation, Rows


@dataclass(frozen=True)
class IntervalLP:
    """`A = [B | N]`, where B has the columns `basic`. `inverse` is T, which is B⁻¹ above zeros (2.54)."""

    program: Program
    basic: Sequence[int]
    inverse: Matrix
    tableau: Matrix
    """T A, whose column j holds B⁻¹Aⱼ in the basic rows."""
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
        return simplest(sum([g * z for g, z in zip(self.gamma, self.corner(self.signs), strict=True)]))

    def null_vectors(self) -> Rows:
        """For each nonbasic column, (−dⱼB⁻¹Nⱼ, dⱼeⱼ), with dⱼ the least that makes it whole."""
        n, columns = self.program.n, self.tableau.transpose()
        steps = [plain_vector(vector(unit(j, n)) - columns[j, :]) for j in self.nonbasic]
        return tuple(dense(primitive(sparse(step))[0], n) for step in steps)

    def improving_ray(self) -> Numbers | None:
        """A null vector along which c grows. There is none if c is in the row space."""
        for step in self.null_vectors():
            if rate := sum([cost * value for cost, value in zip(self.program.c, step, strict=True)]):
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
    rows = [vector((*row, *unit(i, m))) for i, row in enumerate(program.A)]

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

    # (A2.15): the row that has its pivot in column j becomes row j, and the other rows are zero.
    placed = [rows[row_of[j]].to_list_flat() if j in row_of else [0] * (n + m) for j in range(n)]
    inverse, tableau = matrix([row[n:] for row in placed], m), matrix([row[:n] for row in placed], n)
    run.deadline.check()
    gamma = plain_vector(vector(program.c) * inverse)
    return IntervalLP(program, sorted(row_of), inverse, tableau, plain(abs(determinant)), gamma)

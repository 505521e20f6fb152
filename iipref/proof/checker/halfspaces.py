"""What the rules for conflicts and for lists of points share: sets of one-sided constraints.

Both rules reduce their claim to ordinary certificates about parts of the problem, which `rules` checks.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from fractions import Fraction
from operator import mul

from iipref.errors import ProofError
from iipref.exact import Number, primitive
from iipref.proof.checker.certificate import Constraint, Statement
from iipref.proof.checker.statement import describe

Point = Sequence[Number]
"""A value for each variable."""


def halves(constraints: Iterable[Constraint]) -> Iterator[Constraint]:
    """The same constraints, each written with `≤`. An equation gives two."""
    for vector, relation, side in constraints:
        if relation != ">=":
            yield Constraint(vector, "<=", side)
        if relation != "<=":
            yield Constraint(tuple([(j, -value) for j, value in vector]), "<=", -side)


def require_relaxation(
    part: Statement, columns: Sequence[int], whole: Statement, known: Collection[Constraint]
) -> None:
    """Require that a point which meets `known`, read at `columns`, is feasible in `part`.

    `known` holds `halves` in the variables of `whole`.
    """
    if len(columns) != len(part.variables) or not set(columns) <= set(range(len(whole.variables))):
        raise ProofError("a proof within it has other variables")
    if not {columns[j] for j in part.integers} <= whole.integers:
        raise ProofError("a proof within it takes a continuous variable to be an integer")
    for vector, relation, side in halves(part.constraints):
        half = Constraint(tuple([(columns[j], value) for j, value in vector]), relation, side)
        if half not in known and (vector or side < 0):
            raise ProofError(
                f"a proof within it rests on {describe(half, whole.variables)}, which is not given"
            )


class Polyhedron:
    """Constraints, laid out to test many points. Scaling to integers spares most of the fractions."""

    def __init__(self, constraints: Iterable[Constraint], names: Sequence[str]) -> None:
        self._names = names
        self._rows = []
        for half in halves(constraints):
            vector, factor = primitive(half.vector)
            self._rows.append(([j for j, _ in vector], [a for _, a in vector], factor * half.side, half))

    def require(
        self, point: Point, integers: Iterable[int], what: str, excused: Constraint | None = None
    ) -> None:
        """Require that the point is whole on `integers`, and meets every half but the one excused."""
        if len(point) != len(self._names) or not all(map(_is_exact, point)):
            raise ProofError(f"{what} is not one exact number for each variable")
        for j in integers:
            if point[j].denominator != 1:
                raise ProofError(f"{what} gives the integer {self._names[j]} a fractional value")
        at = point.__getitem__
        for columns, entries, side, half in self._rows:
            if sum(map(mul, entries, map(at, columns))) > side and half != excused:
                raise ProofError(f"{what} breaks {describe(half, self._names)}")


def _is_exact(value: object) -> bool:
    return type(value) is int or (
        type(value) is Fraction and type(value.numerator) is type(value.denominator) is int
    )

"""The rows and bounds while presolve works on them, with the proof of each side.

A changed row notes what was added to it, and goes into the proof only when it is *normalised*: scaled to
coprime integers, and with its sides rounded if its variables are integers.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from iipref.exact import Number, Vector, primitive, simplest
from iipref.lp.rows import Activity, Equation, activity, substitute_back
from iipref.problem import Side
from iipref.proof.builder import ProofBuilder
from iipref.proof.checker.certificate import Combine, Constraint, Relation, Round, Terms
from iipref.proof.checker.statement import intervals

LOWER, UPPER = 0, 1
RELATIONS: tuple[Relation, Relation] = (">=", "<=")


class Refuted(Exception):
    """The problem is infeasible: `terms` sum to an absurdity."""

    def __init__(self, terms: Terms) -> None:
        self.terms = terms


@dataclass(eq=False, slots=True)
class Row:
    """`sides` and `proofs` go by `LOWER` and `UPPER`. An equation has one proof for both, or one for each."""

    entries: dict[int, Number]
    sides: list[Side]
    proofs: list[int]
    added: list[tuple[Sequence[int], Number]] = field(default_factory=list)
    """The proofs of each equation that was added since those of the row, and its multiple."""

    def terms(self, end: int) -> list[tuple[int, Number]]:
        """What sums to one side of the row as it now stands."""
        return [(self.proofs[end], 1), *[(proofs[end ^ (times < 0)], times) for proofs, times in self.added]]

    @property
    def is_equation(self) -> bool:
        return self.sides[LOWER] is not None and self.sides[LOWER] == self.sides[UPPER]


class System:
    def __init__(self, builder: ProofBuilder, poll: Callable[[], None]) -> None:
        """Raises `Refuted` if two bounds cross."""
        self.builder, problem = builder, builder.problem
        self.integer = problem.integer
        self.bounds: list[list[Side]] = [[None] * problem.n for _ in (LOWER, UPPER)]
        """By end, and then by variable, as are their proofs."""
        self.bound_proofs = [[-1] * problem.n for _ in (LOWER, UPPER)]
        # Dictionaries stand in for sets here, since their order does not change from run to run.
        self.rows: dict[Row, None] = {}
        self.columns: list[dict[Row, None]] = [{} for _ in range(problem.n)]
        self.changed: dict[Row, None] = {}
        self.cost = Row({j: -gain for j, gain in builder.gain}, [0, None], [-1, -1])
        """Its lower side is the constant that the problem's cost has lost."""
        self.removed: dict[int, Equation] = {}
        """For each variable that is gone, in order, the equation that gives it back."""
        for row in self._given_rows():
            poll()
            if len(row.entries) == 1:
                self.take_as_bounds(row)
            else:
                self.insert(row)

    def _given_rows(self) -> Iterator[Row]:
        """The problem's bounds and then its rows, each with the statement's constraints as its proofs."""
        number, rows = 0, []
        for vector, lower, upper in intervals(self.builder.problem):
            count = (lower is not None) + (upper is not None and upper != lower)
            if count:
                rows.append((vector, lower, upper, number, number + count - 1))
            number += count
        for vector, lower, upper, first, last in sorted(rows, key=lambda row: len(row[0]) != 1):
            yield Row(
                dict(vector), [lower, upper], [-1 if lower is None else first, -1 if upper is None else last]
            )

    def insert(self, row: Row) -> None:
        self.rows[row] = self.changed[row] = None
        for j in row.entries:
            self.columns[j][row] = None

    def drop(self, row: Row) -> None:
        self.rows.pop(row, None)
        for j in row.entries:
            self.columns[j].pop(row, None)

    def drop_side(self, row: Row, end: int) -> None:
        row.sides[end], row.proofs[end] = None, -1

    def is_whole(self, row: Row) -> bool:
        return all(map(self.integer.__getitem__, row.entries))

    def normalise(self, row: Row, flip: bool = False) -> None:
        """Bring the proof up to the row, which `flip` negates. Raises `Refuted` if its sides cross."""
        vector: Vector = tuple(sorted(row.entries.items()))
        factor: Number = 1
        if flip or any(type(a) is not int for _, a in vector) or math.gcd(*row.entries.values()) > 1:  # type: ignore[arg-type]
            vector, factor = primitive(tuple([(j, -a) for j, a in vector]) if flip else vector)
            factor = -factor if flip else factor
            row.entries = dict(vector)
        if row.added or factor != 1:
            self._derive(row, vector, factor)
        for end in (LOWER, UPPER):
            if (side := row.sides[end]) is not None and side.denominator != 1 and self.is_whole(row):
                proof = row.proofs[end]
                # An equation cannot be rounded as it is.
                if proof == row.proofs[1 - end] or self._is_equation(proof):
                    proof = self.builder.add(Combine(Constraint(vector, RELATIONS[end], side), [(proof, 1)]))
                row.sides[end] = side = math.floor(side) if end else math.ceil(side)
                row.proofs[end] = self.builder.add(
                    Round(Constraint(vector, RELATIONS[end], side), [(proof, 1)])
                )
        self._refute_if_crossed(row)

    def _is_equation(self, proof: int) -> bool:
        return self.builder.constraint(proof).relation == "="

    def _derive(self, row: Row, vector: Vector, factor: Number) -> None:
        is_one = row.proofs[LOWER] == row.proofs[UPPER] and all(
            first == last for (first, last), _ in row.added
        )
        sides: list[Side] = [None, None]
        proofs = [-1, -1]
        for end in (LOWER,) if is_one else (LOWER, UPPER):
            if (side := row.sides[end]) is not None:
                new_end, side = end ^ (factor < 0), simplest(side * factor)
                terms = (
                    row.terms(end) if factor == 1 else [(k, times * factor) for k, times in row.terms(end)]
                )
                step = Combine(Constraint(vector, "=" if is_one else RELATIONS[new_end], side), terms)
                sides[new_end], proofs[new_end] = side, self.builder.add(step)
                if is_one:
                    sides, proofs = [side, side], [proofs[new_end]] * 2
        row.sides, row.proofs, row.added = sides, proofs, []

    def _refute_if_crossed(self, row: Row) -> None:
        lower, upper = row.sides
        if lower is not None and upper is not None and lower > upper:
            raise Refuted([(row.proofs[LOWER], 1), (row.proofs[UPPER], -1)])

    def merge(self, row: Row, into: Row) -> bool:
        """Give `into` the tighter sides of a normalised row with the same entries. False if it has none."""
        tighter = False
        for end, sign in ((LOWER, 1), (UPPER, -1)):
            side, old = row.sides[end], into.sides[end]
            if side is not None and (old is None or sign * side > sign * old):
                into.sides[end], into.proofs[end], tighter = side, row.proofs[end], True
        self._refute_if_crossed(into)
        return tighter

    def bounds_as_row(self, j: int) -> Row:
        """A copy, which the system does not hold."""
        (lower, upper), (lower_proofs, upper_proofs) = self.bounds, self.bound_proofs
        return Row({j: 1}, [lower[j], upper[j]], [lower_proofs[j], upper_proofs[j]])

    def take_as_bounds(self, row: Row) -> None:
        ((j, entry),) = row.entries.items()
        if entry != 1 or row.added or any(side and side.denominator != 1 for side in row.sides):
            self.normalise(row, flip=entry < 0)
        if self.merge(row, bounds := self.bounds_as_row(j)):
            self.bounds[LOWER][j], self.bounds[UPPER][j] = bounds.sides
            self.bound_proofs[LOWER][j], self.bound_proofs[UPPER][j] = bounds.proofs
            self.changed |= self.columns[j]

    def activity(self, row: Row, end: int) -> Activity:
        return activity(row.entries.items(), self.bounds[end], self.bounds[1 - end])

    def bound_terms(self, entries: Sequence[tuple[int, Number]], end: int) -> list[tuple[int, Number]]:
        """The bounds that cancel these entries from a row's side `end`."""
        return [(self.bound_proofs[1 - end ^ (entry < 0)][j], -entry) for j, entry in entries]

    def lifted(self, point: dict[int, Number], removed: int, is_ray: bool) -> list[Number]:
        """A point or a ray of the variables that were left after so many removals, in all the problem's."""
        x = [point.get(j, 0) for j in range(len(self.integer))]
        substitute_back(x, list(self.removed.items())[:removed], is_ray)
        return x

"""The rows and bounds while presolve works on them, with the proof of each side.

A changed row notes what was added to it, and goes into the proof only when it is *settled*: scaled to coprime
integers, and with its sides rounded if its variables are integers.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from iipref.exact import Number, Vector, divide, primitive, simplest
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


class Activity(NamedTuple):
    """One end of a row's range within the bounds, without the variables that lack the bound for it."""

    value: Number
    unbounded: list[int]


class System:
    def __init__(self, builder: ProofBuilder, poll: Callable[[], None]) -> None:
        """Raises `Refuted` if two bounds cross."""
        self.builder, problem = builder, builder.problem
        self.integer = problem.integer
        self.bounds = [Row({j: 1}, [None, None], [-1, -1]) for j in range(problem.n)]
        # Dictionaries stand in for sets here, since their order does not change from run to run.
        self.rows: dict[Row, None] = {}
        self.holders: list[dict[Row, None]] = [{} for _ in range(problem.n)]
        self.changed: dict[Row, None] = {}
        self.cost = Row({j: -gain for j, gain in builder.gain}, [0, None], [-1, -1])
        """Its lower side is the constant that the problem's cost has lost."""
        self.removed: dict[int, tuple[dict[int, Number], Number]] = {}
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
            self.holders[j][row] = None

    def drop(self, row: Row) -> None:
        self.rows.pop(row, None)
        for j in row.entries:
            self.holders[j].pop(row, None)

    def drop_side(self, row: Row, end: int) -> None:
        row.sides[end], row.proofs[end] = None, -1

    def is_whole(self, row: Row) -> bool:
        return all(map(self.integer.__getitem__, row.entries))

    def settle(self, row: Row, flip: bool = False) -> None:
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
                if proof == row.proofs[1 - end] or self._is_equation(
                    proof
                ):  # which cannot be rounded as it is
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
        """Give `into` the tighter sides of a settled row with the same entries. False if it has none."""
        tighter = False
        for end, sign in ((LOWER, 1), (UPPER, -1)):
            side, old = row.sides[end], into.sides[end]
            if side is not None and (old is None or sign * side > sign * old):
                into.sides[end], into.proofs[end], tighter = side, row.proofs[end], True
        self._refute_if_crossed(into)
        return tighter

    def take_as_bounds(self, row: Row) -> None:
        ((j, entry),) = row.entries.items()
        if entry != 1 or row.added or any(side and side.denominator != 1 for side in row.sides):
            self.settle(row, flip=entry < 0)
        if self.merge(row, self.bounds[j]):
            self.changed |= self.holders[j]

    def activity(self, row: Row, end: int) -> Activity:
        total: Number = 0
        unbounded, bounds = [], self.bounds
        for j, entry in row.entries.items():
            if bound := bounds[j].sides[end ^ (entry < 0)]:
                total += entry * bound
            elif bound is None:
                unbounded.append(j)
        return Activity(total, unbounded)

    def bound_terms(self, entries: Sequence[tuple[int, Number]], end: int) -> list[tuple[int, Number]]:
        """The bounds that cancel these entries from a row's side `end`."""
        return [(self.bounds[j].proofs[1 - end ^ (entry < 0)], -entry) for j, entry in entries]

    def lifted(self, point: dict[int, Number], removed: int, is_ray: bool) -> list[Number]:
        """A point or a ray of the variables that were left after so many removals, in all the problem's."""
        x = [point.get(j, 0) for j in range(len(self.bounds))]
        for j, (entries, side) in reversed(list(self.removed.items())[:removed]):
            x[j] = divide(
                (0 if is_ray else side) - sum([entry * x[k] for k, entry in entries.items()]), entries[j]
            )
        return x

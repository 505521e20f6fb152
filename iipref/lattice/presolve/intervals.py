"""The rows as the root needs them: parallel ones merged, and every side whole. Each change is proved."""

import math
from collections.abc import Iterable, Iterator

from iipref.exact import IntVector, Number, simplest
from iipref.proof.builder import Interval, ProofBuilder
from iipref.proof.checker.certificate import Combine, Constraint, Relation, Round


def merged(builder: ProofBuilder, intervals: Iterable[Interval]) -> list[Interval]:
    """One interval for each vector, up to its sign. That on a single variable has the entry 1."""
    found: dict[IntVector, Interval] = {}
    starts: set[tuple[int, int]] = set()  # Few vectors begin as the opposite of another does.
    for each in intervals:
        vector = each.vector
        if (
            vector
            and vector not in found
            and ((start := (vector[0][0], -vector[0][1])) in starts or start[1] == 1)
        ):
            opposite = tuple([(j, -entry) for j, entry in vector])
            if opposite in found or (len(vector) == 1 and vector[0][1] == -1):
                each, vector = _times(builder, each, -1), opposite
        if known := found.get(vector):
            if known.lower is not None and (each.lower is None or each.lower <= known.lower):
                each = each._replace(lower=known.lower, lower_proof=known.lower_proof)
            if known.upper is not None and (each.upper is None or each.upper >= known.upper):
                each = each._replace(upper=known.upper, upper_proof=known.upper_proof)
        found[vector] = each
        starts.update(vector[:1])
    return list(found.values())


def with_whole_sides(builder: ProofBuilder, intervals: Iterable[Interval]) -> Iterator[Interval]:
    """A row on integers is rounded, and any other is scaled. A whole bound stays a bound."""
    integer = builder.problem.integer
    for each in intervals:
        vector, lower, upper, lower_proof, upper_proof = each
        if type(lower or 0) is type(upper or 0) is int:
            yield each
            continue
        denominators = [side.denominator for side in (lower, upper) if side is not None]
        if all(integer[j] for j, _ in vector):
            lower, lower_proof = _rounded(builder, vector, ">=", lower, lower_proof)
            upper, upper_proof = _rounded(builder, vector, "<=", upper, upper_proof)
            yield Interval(vector, lower, upper, lower_proof, upper_proof)
        elif len(vector) == 1 and min(denominators) == 1:
            halves = each._replace(upper=None, upper_proof=None), each._replace(lower=None, lower_proof=None)
            yield from with_whole_sides(builder, halves)
        else:
            yield _times(builder, each, math.lcm(*denominators))


def _rounded(
    builder: ProofBuilder, vector: IntVector, relation: Relation, side: Number | None, proof: int | None
) -> tuple[Number | None, int | None]:
    if side is None or proof is None or side.denominator == 1:
        return side, proof
    side = math.floor(side) if relation == "<=" else math.ceil(side)
    return side, builder.add(Round(Constraint(vector, relation, side), [(proof, 1)]))


def _times(builder: ProofBuilder, each: Interval, factor: int) -> Interval:
    vector = tuple([(j, factor * entry) for j, entry in each.vector])

    def scaled(
        relation: Relation, side: Number | None, proof: int | None
    ) -> tuple[Number | None, int | None]:
        if side is None or proof is None:
            return None, None
        side = simplest(side * factor)
        return side, builder.add(Combine(Constraint(vector, relation, side), [(proof, factor)]))

    sides = [(each.lower, each.lower_proof), (each.upper, each.upper_proof)][:: 1 if factor > 0 else -1]
    (lower, lower_proof), (upper, upper_proof) = scaled(">=", *sides[0]), scaled("<=", *sides[1])
    return Interval(vector, lower, upper, lower_proof, upper_proof)

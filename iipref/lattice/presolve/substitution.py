"""Continuous variables that an equation gives in terms of the others are substituted out.

So a written-out slack or a fixed column costs nothing, and what the rows prove whole becomes a row on
integers alone, which is then rounded. The proof sees each new row as a sum of the old ones.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

from iipref.exact import IntVector, Number, divide, simplest
from iipref.lp.rows import Equation, substitute_back
from iipref.proof.builder import Interval, ProofBuilder
from iipref.proof.checker.certificate import Combine, Constraint, Relation, Terms


class _Sum(NamedTuple):
    """A vector, and the multiplier of each interval in the sum that makes it."""

    entries: dict[int, int]
    multipliers: dict[int, int]

    def without(self, j: int, pivot: "_Sum") -> "_Sum":
        """A positive multiple of this, plus the multiple of `pivot` that cancels variable j."""
        own, other = abs(pivot.entries[j]), -self.entries[j] if pivot.entries[j] > 0 else self.entries[j]
        parts = []
        for mine, theirs in zip(self, pivot, strict=True):
            part = {k: own * value for k, value in mine.items()}
            for k, value in theirs.items():
                part[k] = part.get(k, 0) + other * value
            parts.append(part)
        divisor = math.gcd(*parts[0].values(), *parts[1].values())
        return _Sum(*[{k: value // divisor for k, value in part.items() if value} for part in parts])


class Substitution:
    """Invariant: the problem's gain is `scale * gain·x + shift` at every feasible point, by `terms`."""

    def __init__(self, builder: ProofBuilder, poll: Callable[[], None]) -> None:
        self._builder, self._poll = builder, poll
        self._integer = builder.problem.integer
        self.gain = builder.gain
        self.scale: Number = 1
        self.shift: Number = 0
        self.terms: list[tuple[int, Number]] = []
        """With `scale` times a bound on `gain`, these sum to the bound on the problem's gain."""
        self.solved: dict[int, Equation] = {}
        """For each variable that has gone, in order, the equation that gives it."""

    def applied(self, intervals: list[Interval]) -> list[Interval] | None:
        """The intervals that are left, with their proofs. None if no equation holds a continuous variable."""
        equations = [i for i, each in enumerate(intervals) if self._is_mixed_equation(each)]
        if not equations:
            return None
        gain = len(intervals)
        vectors = [*[each.vector for each in intervals], self.gain]
        sums = {i: _Sum(dict(vector), {i: 1}) for i, vector in enumerate(vectors)}
        columns: dict[int, set[int]] = defaultdict(set)
        for i, vector in enumerate(vectors):
            for j, _ in vector:
                columns[j].add(i)
        # Short equations and rare variables first, which keeps the rows sparse.
        for i in sorted(equations, key=lambda i: len(vectors[i])):
            self._poll()
            if candidates := [j for j in sums[i].entries if not self._integer[j]]:
                pivot = sums.pop(i)
                j = min(candidates, key=lambda j: (len(columns[j]), abs(pivot.entries[j])))
                self.solved[j] = pivot.entries, _side(intervals, pivot.multipliers, 1)[0]
                for other in [other for other in columns[j] if other in sums and j in sums[other].entries]:
                    sums[other] = sums[other].without(j, pivot)
                    for k in pivot.entries:
                        columns[k].add(other)
        self._replace_gain(intervals, sums.pop(gain))
        return [self._interval(intervals, i, each) for i, each in sums.items()]

    def restored(self, x: list[Number], is_ray: bool = False) -> tuple[Number, ...]:
        """`x`, with the values of the variables that have gone filled in."""
        substitute_back(x, self.solved.items(), is_ray)
        return tuple(map(simplest, x))

    def _is_mixed_equation(self, each: Interval) -> bool:
        return each.lower == each.upper and not all(self._integer[j] for j, _ in each.vector)

    def _replace_gain(self, intervals: Sequence[Interval], total: _Sum) -> None:
        own = total.multipliers.pop(len(intervals))
        self.gain, divisor = _coprime(total.entries)
        shift, terms = _side(intervals, {i: -weight for i, weight in total.multipliers.items()}, 1)
        ratio = divide(self.scale, own)
        self.scale, self.shift = simplest(ratio * divisor), simplest(self.shift + ratio * shift)
        self.terms += [(proof, ratio * weight) for proof, weight in terms]

    def _interval(self, intervals: Sequence[Interval], i: int, total: _Sum) -> Interval:
        if len(total.multipliers) == 1:
            return intervals[i]
        vector, divisor = _coprime(total.entries)

        def derived(relation: Relation, given: Number | None) -> tuple[Number | None, int | None]:
            if given is None:
                return None, None
            side, terms = _side(intervals, total.multipliers, 1 if relation == "<=" else -1)
            side, terms = divide(side, divisor), [(proof, divide(weight, divisor)) for proof, weight in terms]
            return side, self._builder.add(Combine(Constraint(vector, relation, side), terms))

        lower, lower_proof = derived(">=", intervals[i].lower)
        upper, upper_proof = derived("<=", intervals[i].upper)
        return Interval(vector, lower, upper, lower_proof, upper_proof)


def _coprime(entries: dict[int, int]) -> tuple[IntVector, int]:
    divisor = math.gcd(*entries.values()) or 1
    return tuple([(j, entry // divisor) for j, entry in sorted(entries.items())]), divisor


def _side(intervals: Sequence[Interval], multipliers: dict[int, int], sign: int) -> tuple[Number, Terms]:
    """The upper side of the sum if `sign` is 1, and else its lower side, with the terms that prove it."""
    total: Number = 0
    terms = []
    for i, weight in multipliers.items():
        _, lower, upper, lower_proof, upper_proof = intervals[i]
        side, proof = (upper, upper_proof) if sign * weight > 0 else (lower, lower_proof)
        total += weight * cast(Number, side)
        terms.append((cast(int, proof), weight))
    return simplest(total), terms

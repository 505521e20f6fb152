"""Finish a `lin weak` step, whose sum gives its constraint only with the help of bounds that it leaves out.

This is not trusted: the checker sees an ordinary sum.
"""

from collections.abc import Mapping, Sequence

from iipref.errors import ForgottenError, ProofError
from iipref.exact import Number, divide
from iipref.proof.checker.certificate import Constraint, Relation, Terms

End = tuple[int, Relation]
"""A variable, with `<=` for its upper bound or `>=` for its lower one."""

_OPPOSITE: dict[Relation, Relation] = {"<=": ">=", ">=": "<=", "=": "="}


class Completer:
    def __init__(self, names: Sequence[str], constraints: Mapping[int, Constraint]) -> None:
        self._names, self._constraints = names, constraints
        self._tightest: dict[End, tuple[Number, int]] = {}

    def note_global(self, number: int) -> None:
        """Keep a constraint that holds throughout the proof, if it is the tightest bound so far."""
        vector, relation, side = self._constraints[number]
        if len(vector) == 1:
            ((j, entry),) = vector
            relation, value = relation if entry > 0 else _OPPOSITE[relation], divide(side, entry)
            ends: list[tuple[End, Number]] = [((j, "<="), value), ((j, ">="), -value)]
            for end, looseness in ends:
                if relation in ("=", end[1]) and (
                    end not in self._tightest or looseness < self._tightest[end][0]
                ):
                    self._tightest[end] = looseness, number

    def completed(self, claimed: Constraint, terms: Terms, local: Mapping[End, int]) -> Terms:
        """`terms`, and a bound to cancel what they leave on each variable: a `local` one if it is listed."""
        left = dict(claimed.vector)
        for number, multiplier in terms:
            for j, entry in self._cited(number).vector:
                left[j] = left.get(j, 0) - multiplier * entry
        bounds = []
        for j, amount in left.items():
            if amount:
                end = j, claimed.relation if amount > 0 else _OPPOSITE[claimed.relation]
                if end not in local and end not in self._tightest:
                    raise ProofError(f"it needs a bound on {self._names[j]} that it does not have")
                number = local[end] if end in local else self._tightest[end][1]
                bounds.append((number, divide(amount, dict(self._cited(number).vector).get(j, 1))))
        return [*terms, *bounds]

    def _cited(self, number: int) -> Constraint:
        if number not in self._constraints:
            raise ForgottenError(f"it cites constraint {number}, which does not come before it")
        return self._constraints[number]

"""The deletion filter.

Invariant: `_known` is a proved conflict, whenever the search is stopped. A member with a witness is in every
conflict within it, so the witnesses stay good as it shrinks.

An engine may need bounds to search well even where its proof cites none. So a bound stays in force as
*scaffolding* until it is itself left out. A later proof may cite it, so the witnesses meet it too.
"""

import math
import time
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from iipref.deadline import Deadline, LimitReached
from iipref.exact import Number, divide
from iipref.problem import Problem
from iipref.proof.checker.certificate import ABSURDITY, Certificate, Claim, Combine, Constraint, Round, Step
from iipref.proof.checker.conflict_rule import ConflictCertificate
from iipref.proof.checker.statement import statement_of
from iipref.questions.asking import ask
from iipref.questions.conflicts.cores import core, multipliers
from iipref.questions.conflicts.divisibility import Divisibility, find_divisibility
from iipref.questions.conflicts.sides import Member, Side, Subproblem, sides_of, subproblem
from iipref.questions.conflicts.witnesses import Witnesses, of_circuit, rotate

# A member that takes longer to settle waits until the easy ones are done, which often settles it too.
_FIRST_PATIENCE, _PATIENCE_GROWTH = 2.0, 4
# Checking a proof takes about this many times as long as finding what it cites. That time is held back.
_CHECK_FACTOR = 4


class Conflict(NamedTuple):
    members: list[Side]
    kept: list[Side]
    """Those that the proof cites."""
    refutation: Certificate
    columns: Sequence[int]
    fractional: tuple[Number, ...] | None = None
    weights: Mapping[Member, Number] | None = None
    divisibility: Divisibility | None = None


class ConflictSearch:
    def __init__(
        self, problem: Problem, keep: Collection[str], proof: Certificate, deadline: Deadline
    ) -> None:
        """`proof` shows that the whole problem is infeasible, and `keep` names rows and variables."""
        self._problem, self._statement = problem, statement_of(problem)
        self._limit = self._deadline = deadline
        self._sides = sides_of(problem)
        self._kept = [side for side in self._sides if side.member.name in keep]
        self._is_kept = set(self._kept)
        self._witnesses: Witnesses = {}
        self._scaffolding: list[Side] = []
        self._known = self._conflict(self._sides, proof, range(problem.n))

    def run(self) -> None:
        """Until the conflict is minimal. Raises at the deadline, and on Ctrl-C."""
        self._adopt(Subproblem(self._problem, range(self._problem.n)), self._known.refutation, None)
        whole = subproblem(self._problem, self._sides)
        if (fractional := self._relaxed_point(whole)) is not None:
            self._known = self._known._replace(fractional=fractional)
            self._try_divisibility()
            if self._known.divisibility is None:
                self._scaffolding = [
                    s for s in self._sides if s.member.kind == "bound" and s not in self._is_kept
                ]
        patience = _FIRST_PATIENCE
        while self._undecided():
            self._sweep(patience)
            patience *= _PATIENCE_GROWTH
        if self._known.fractional is not None and self._known.divisibility is None:
            self._try_divisibility()

    def result(self) -> tuple[Conflict, ConflictCertificate]:
        known = self._known
        members, kept = (
            [(side.number, side.constraint.relation) for side in sides]
            for sides in (known.members, self._kept)
        )
        witnesses = [] if self._undecided() else [self._witnesses[side] for side in known.members]
        return known, ConflictCertificate(
            self._statement, members, kept, known.refutation, known.columns, witnesses, known.fractional
        )

    def _undecided(self) -> list[Side]:
        return [side for side in self._known.members if side not in self._witnesses]

    def _sweep(self, patience: float) -> None:
        """Rows go before bounds, as a conflict with few rows reads best. A success doubles the next try."""
        put_off: set[Side] = set()
        count = 1
        while dropped := [side for side in self._undecided() if side not in put_off][:count]:
            self._try_without(set(dropped), patience)
            if dropped[0] not in self._known.members:
                self._scaffolding = [side for side in self._scaffolding if side not in dropped]
                count *= 2
            elif (count := len(dropped) // 2) == 0:
                count = 1
                put_off.update(dropped)

    def _try_without(self, dropped: Collection[Side], patience: float) -> None:
        problem, fractional = self._problem, self._known.fractional
        sides = self._known.members + self._kept
        occurring = {j for side in sides for j, _ in side.constraint.vector}
        sides += [side for side in self._scaffolding if side.constraint.vector[0][0] in occurring]
        sides = [side for side in sides if side not in dropped]
        rest = subproblem(problem, sides)
        if fractional is None and (fractional := self._relaxed_point(rest)) is None:
            return
        result = ask(rest.problem, self._deadline, patience)
        if result.x is not None:
            self._note_point(rest.lifted(result.x, problem.n), dropped)
        elif result.status == "infeasible" and result.certificate:
            self._adopt(rest, result.certificate, fractional)

    def _relaxed_point(self, part: Subproblem) -> tuple[Number, ...] | None:
        """A point of the relaxation. If there is none, the proof of that becomes the conflict."""
        result = ask(part.problem.relaxed(), self._deadline)
        if result.x is not None:
            return part.lifted(result.x, self._problem.n)
        assert result.certificate is not None
        if (weights := multipliers(result.certificate)) is None:
            self._adopt(part, result.certificate, None)
            return None
        # To give 0 ≥ 1, a lower side takes a positive weight, and an upper side a negative one.
        used = {s.member: w for s in sides_of(part.problem) if (w := weights.get(s.number, 0)) * s.sign < 0}
        sides = [side for side in self._sides if side.member in used]
        total = Combine(ABSURDITY, [(k, used[side.member]) for k, side in enumerate(sides)])
        self._known = self._by_steps(sides, [total], frozenset())._replace(weights=used)
        self._deadline = self._limit
        if not self._kept:
            self._witnesses |= of_circuit(sides, self._problem.n, self._deadline.check)
        return None

    def _note_point(self, x: tuple[Number, ...], dropped: Collection[Side]) -> None:
        broken = [side for side in dropped if side.excess(x) > 0]
        if len(broken) == 1:
            self._witnesses[broken[0]] = x
            members = self._known.members
            others = [*self._kept, *set(self._scaffolding).difference(members)]
            rotate(broken[0], self._witnesses, members, others, self._problem, self._deadline.check)

    def _adopt(self, part: Subproblem, proof: Certificate, fractional: tuple[Number, ...] | None) -> None:
        """Take what `proof` cites, or all of `part` if there is no time to check that afresh."""
        sides = sides_of(part.problem)
        self._known = self._conflict(sides, proof, part.columns)._replace(fractional=fractional)
        started = time.monotonic()
        budget = Deadline(self._limit.remaining / (1 + _CHECK_FACTOR))
        try:
            numbers, shorter = core(proof, budget.check)
        except LimitReached:
            return
        cited = set(numbers)
        conflict = self._conflict([side for side in sides if side.number in cited], shorter, part.columns)
        self._known = conflict._replace(fractional=fractional)
        if self._limit.remaining != math.inf:
            self._deadline = Deadline(self._limit.remaining - _CHECK_FACTOR * (time.monotonic() - started))

    def _try_divisibility(self) -> None:
        known = self._known
        if (found := find_divisibility(known.members + known.kept, self._problem)) is None:
            return
        sides = [side for side in self._sides if side.member in found.weights]
        terms = [(k, divide(found.weights[side.member], found.divisor)) for k, side in enumerate(sides)]
        vector = tuple([(j, entry // found.divisor) for j, entry in found.vector])
        floor = found.upper // found.divisor
        steps: list[Step] = [
            Round(Constraint(vector, ">=", floor + 1), [(k, w) for k, w in terms if w * sides[k].sign < 0]),
            Round(Constraint(vector, "<=", floor), [(k, w) for k, w in terms if w * sides[k].sign > 0]),
            Combine(ABSURDITY, [(len(sides), 1), (len(sides) + 1, -1)]),
        ]
        conflict = self._by_steps(sides, steps, self._statement.integers)
        self._known = conflict._replace(fractional=known.fractional, divisibility=found)

    def _by_steps(self, sides: Sequence[Side], steps: Sequence[Step], integers: frozenset[int]) -> Conflict:
        constraints = tuple([side.constraint for side in sides])
        statement = self._statement._replace(integers=integers, objective=(), constraints=constraints)
        return self._conflict(
            sides, Certificate(statement, Claim("infeasible"), (), steps), range(self._problem.n)
        )

    def _conflict(self, cited: Sequence[Side], refutation: Certificate, columns: Sequence[int]) -> Conflict:
        """`cited` may be sides of a subproblem, which go by the same names."""
        names = {side.member for side in cited}
        sides = [side for side in self._sides if side.member in names]
        members = [side for side in sides if side not in self._is_kept]
        return Conflict(members, [side for side in sides if side in self._is_kept], refutation, columns)

"""`explain()`: why a problem is infeasible or unbounded, or whether its optimum is unique."""

import dataclasses
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from iipref.deadline import Deadline, LimitReached, Stalled
from iipref.exact import Number, dense
from iipref.problem import Problem
from iipref.proof.checker.certificate import Certificate
from iipref.proof.checker.conflict_rule import check_conflict
from iipref.questions.asking import checking_our_own
from iipref.questions.conflicts.sides import Member, names_to_keep
from iipref.questions.listing import gather
from iipref.result import Result, Status
from iipref.solving import require_solvable, solve

if TYPE_CHECKING:
    from iipref.proof.answers import Answer
    from iipref.questions.conflicts.divisibility import Divisibility

SHRINKING_SECONDS = 45
"""With no time limit, a conflict is made smaller for this long. Each member can take a whole search."""
# The check of minimality may run this far past the limit. Less would throw away more finished searches.
_LEAST_CHECKING_SECONDS = 2


@dataclass(frozen=True, repr=False)
class Explanation:
    """The status is the problem's, as `solve` gives it. A field that does not go with it is None."""

    status: Status
    verified: bool = False
    """Whether the checker accepted `certificate`."""
    certificate: "Certificate | Answer | None" = field(default=None, compare=False)
    interrupted: bool = False
    """Whether Ctrl-C stopped the work."""

    conflict: tuple[Member, ...] | None = None
    """Sides that cannot all hold, together with those that were kept."""
    kept: tuple[Member, ...] | None = None
    """The kept sides that the proof cites."""
    minimal: bool | None = None
    """Whether each member is proved to be needed. It is False only after a limit."""
    needs_integrality: bool | None = None
    """Whether fractions could meet the conflict. None if a limit came before that was settled."""
    witnesses: tuple[tuple[Number, ...], ...] | None = None
    """If it is minimal, for each member a point that meets all the others."""
    weights: Mapping[Member, Number] | None = None
    """If it does not need integrality, multipliers under which the sides sum to 0 ≥ 1."""
    divisibility: "Divisibility | None" = None

    x: tuple[Number, ...] | None = None
    """An optimum; or where the ray starts; or under `limit`, the best point so far."""
    ray: tuple[Number, ...] | None = None
    objective: Number | None = None
    unique: bool | None = None
    """Whether all optima have the same integer part. None if a limit came before that was settled."""
    other: tuple[Number, ...] | None = None
    stalled: bool = False
    """Whether the limit is that no engine can get further, however long it is given."""

    def __repr__(self) -> str:
        parts: list[str] = [self.status]
        if self.conflict is not None:
            parts.append(f"a {'minimal ' if self.minimal else ''}conflict of {len(self.conflict)}")
        if self.unique is not None:
            parts.append("unique" if self.unique else "not unique")
        return f"<Explanation: {', '.join(parts)}{', verified' if self.verified else ''}>"


def explain(problem: Problem, keep: Iterable[str] = (), time_limit: float | None = None) -> Explanation:
    """Say why the problem is infeasible or unbounded, or whether its optimum is unique, with a proof.

    `keep` names the rows, and the variables whose bounds, are not in question. At `time_limit` seconds, or
    on Ctrl-C, the answer is what has been proved by then. With no limit, only the shrinking of a conflict
    stops, after `SHRINKING_SECONDS`.

    >>> explain(Problem(c=[1, 1], A=[[1, 1], [1, -1]], lower=[9, 0], bounds=[(0, 4), (0, 7)])).conflict[0]
    Member(kind='row', name='r1', side='lower')
    """
    require_solvable(problem, "auto", time_limit)
    kept = names_to_keep(problem, [keep] if isinstance(keep, str) else keep)
    deadline = Deadline(time_limit)
    result = solve(problem, time_limit=time_limit)
    proof = result.certificate
    if proof is None or result.status == "limit":
        return Explanation(
            "limit",
            result.verified,
            proof,
            result.interrupted,
            x=result.x,
            objective=result.objective,
            stalled=result.stalled,
        )
    if result.status == "unbounded":
        x, ray = (dense(vector, problem.n) for vector in (proof.points[0], proof.ray))
        return Explanation("unbounded", True, proof, x=x, ray=ray)
    if result.status == "infeasible":
        deadline = Deadline(SHRINKING_SECONDS) if time_limit is None else deadline
        return _explain_infeasible(problem, kept, proof, deadline)
    return _explain_optimum(problem, result, deadline)


def _explain_infeasible(
    problem: Problem, kept: set[str], proof: Certificate, deadline: Deadline
) -> Explanation:
    from iipref.questions.conflicts.search import ConflictSearch

    search, interrupted, stalled = ConflictSearch(problem, kept, proof, deadline), False, False
    try:
        search.run()
    except (LimitReached, KeyboardInterrupt) as stop:
        interrupted, stalled = isinstance(stop, KeyboardInterrupt), isinstance(stop, Stalled)
    conflict, certificate = search.result()
    with checking_our_own():
        try:
            # Checking a point for each of thousands of members can take long.
            patience = max(deadline.remaining, _LEAST_CHECKING_SECONDS) if certificate.witnesses else None
            proved = check_conflict(certificate, problem, Deadline(patience).check)
        except (LimitReached, KeyboardInterrupt) as stop:
            interrupted = isinstance(stop, KeyboardInterrupt)
            certificate = dataclasses.replace(certificate, witnesses=())
            proved = check_conflict(certificate, problem)
    return Explanation(
        "infeasible",
        True,
        certificate,
        interrupted,
        conflict=tuple([side.member for side in conflict.members]),
        kept=tuple([side.member for side in conflict.kept]),
        minimal=proved.minimal,
        needs_integrality=proved.needs_integrality,
        witnesses=tuple(map(tuple, certificate.witnesses)) if proved.minimal else None,
        weights=conflict.weights,
        divisibility=conflict.divisibility,
        stalled=stalled,
    )


def _explain_optimum(problem: Problem, result: Result, deadline: Deadline) -> Explanation:
    optima = gather(problem, result, deadline, most=2, enough=2)
    assert result.x is not None
    integers = [j for j in range(problem.n) if problem.integer[j]]
    other = next((x for x in optima.points if any(x[j] != result.x[j] for j in integers)), None)
    return Explanation(
        "optimal",
        True,
        optima.certificate,
        optima.interrupted,
        x=result.x,
        objective=result.objective,
        unique=False if other is not None else True if optima.status == "complete" else None,
        other=other,
        stalled=optima.stalled,
    )

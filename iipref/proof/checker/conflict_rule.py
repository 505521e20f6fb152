"""The rule for a conflict: some sides of the constraints admit no point, and none of them can be spared."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from iipref.errors import ProofError
from iipref.exact import shown
from iipref.problem import Problem
from iipref.proof.checker.certificate import Certificate, Claim, Constraint, Relation, Statement
from iipref.proof.checker.halfspaces import Point, Polyhedron, halves, require_relaxation
from iipref.proof.checker.rules import check

Half = tuple[int, Relation]
"""A constraint's number, and `<=` or `>=` for one side of it."""


@dataclass(frozen=True, repr=False)
class ConflictCertificate:
    statement: Statement
    members: Sequence[Half]
    kept: Sequence[Half]
    """In force throughout, and not claimed to be needed."""
    refutation: Certificate
    """That some of the members and the kept are infeasible."""
    columns: Sequence[int]
    """The statement's number for each variable of `refutation`."""
    witnesses: Sequence[Point] = ()
    """None at all, or for each member a point that meets the other members and the kept."""
    fractional: Point | None = None
    """A point that meets the members and the kept, but need not be whole."""

    def __repr__(self) -> str:
        return "<Certificate: conflict>"


class ConflictConclusion(NamedTuple):
    """`needs_integrality` is None if it is proved neither way."""

    status: Literal["infeasible"]
    conflict: tuple[Constraint, ...]
    kept: tuple[Constraint, ...]
    minimal: bool
    needs_integrality: bool | None


def check_conflict(
    certificate: ConflictCertificate, problem: Problem | None = None, poll: Callable[[], None] = lambda: None
) -> ConflictConclusion:
    """What `certificate` proves about `problem`, or about its own statement. Raises `ProofError`."""
    statement, refutation, witnesses = certificate.statement, certificate.refutation, certificate.witnesses
    check(Certificate(statement, Claim("range")), problem)
    members = tuple([_side(half, statement) for half in certificate.members])
    kept = tuple([_side(half, statement) for half in certificate.kept])
    if check(refutation, None, poll).status != "infeasible":
        raise ProofError("the proof within it does not show infeasibility")
    require_relaxation(refutation.statement, certificate.columns, statement, set(halves(members + kept)))
    region = Polyhedron(members + kept, statement.variables)
    if witnesses and len(witnesses) != len(members):
        raise ProofError(f"there are {len(members)} members, and {len(witnesses)} points to show them needed")
    if witnesses and len(set(halves(members)) - set(halves(kept))) != len(members):
        raise ProofError("a member is given twice, or is also kept")
    for number, (member, witness) in enumerate(zip(halves(members), witnesses, strict=False)):
        poll()
        region.require(witness, statement.integers, f"the point for member {number}", excused=member)
    needs_integrality = None if refutation.statement.integers else False
    if certificate.fractional is not None:
        region.require(certificate.fractional, (), "the fractional point")
        needs_integrality = True
    return ConflictConclusion("infeasible", members, kept, len(witnesses) == len(members), needs_integrality)


def _side(half: Half, statement: Statement) -> Constraint:
    number, relation = half
    if type(number) is not int or not 0 <= number < len(statement.constraints):
        raise ProofError(f"there is no constraint {shown(number)}")
    constraint = statement.constraints[number]
    if relation not in ("<=", ">=") or constraint.relation not in ("=", relation):
        raise ProofError(f"constraint {number} has no side {relation}")
    return constraint._replace(relation=relation)

"""The rule for a list of points. Two points count as one if their integer variables agree.

It is proved by counting. The list rises strictly, so it holds N different feasible points. The parts cut the
region into pieces that hold no point, and N pieces that hold at most one. So no point is missing, and no
piece need be matched with its point, which lets both stream from disk.
"""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from iipref.errors import ProofError
from iipref.exact import Number, Vector, dense, dot
from iipref.problem import Problem
from iipref.proof.checker.certificate import Certificate, Constraint, Statement
from iipref.proof.checker.counting_tree import CountingTree, count_leaves
from iipref.proof.checker.halfspaces import Point, Polyhedron, halves, require_relaxation
from iipref.proof.checker.rules import check

Case = tuple[Constraint, ...]
"""What holds in one piece of the region, beyond the statement."""


class Single(NamedTuple):
    """Sets aside the piece in which the integers are as in `point`. The `other_cases` are left open."""

    point: Point


Part = Certificate | CountingTree | Single
"""Each deals with the next open case. A certificate shows that it is empty."""


@dataclass(frozen=True, repr=False)
class PointsCertificate:
    base: Certificate
    """It states the problem. For a list of optima it also settles it, and otherwise it need claim nothing."""
    optimal: bool
    points: Iterable[Point]
    parts: Iterable[Part] | None = None
    """The proof that no point is missing, if that is claimed."""
    ray: Point | None = None
    """A step that leads from any point to a new one, if the set is claimed to be infinite."""

    @property
    def statement(self) -> Statement:
        return self.base.statement

    def __repr__(self) -> str:
        return "<Certificate: points>"


class PointsConclusion(NamedTuple):
    """The list is `complete`, or there are `infinite`ly many, or under `limit` there may be more.

    For a list of optima, `objective` is their value, or None if the problem has no optimum.
    """

    status: Literal["complete", "infinite", "limit"]
    listed: int
    optimal: bool
    objective: Number | None = None


def check_points(
    certificate: PointsCertificate, problem: Problem | None = None, poll: Callable[[], None] = lambda: None
) -> PointsConclusion:
    """What `certificate` proves about `problem`, or about its own statement. Raises `ProofError`."""
    base, optimal = certificate.base, bool(certificate.optimal)
    statement, settled = base.statement, check(base, problem, poll)
    level: Number | None = None
    if optimal and settled.status == "bounded":
        raise ProofError("it lists optima, but does not prove the optimum")
    if optimal and settled.status == "optimal":
        values = [dot(statement.objective, dense(x, len(statement.variables))) for x in base.points]
        level = max(values) if statement.sense == "max" else min(values)
    elif optimal or settled.status == "infeasible":
        if any(True for _ in certificate.points):
            raise ProofError(f"it lists a point, but the problem is {settled.status}")
        return PointsConclusion("complete", 0, optimal)
    given = statement.constraints + (() if level is None else (Constraint(statement.objective, "=", level),))
    count = _count_points(certificate.points, given, statement, poll)
    conclusion = PointsConclusion("limit", count, optimal, settled.lower if optimal else None)
    if certificate.ray is not None:
        cone = Polyhedron([each._replace(side=0) for each in given], statement.variables)
        cone.require(certificate.ray, statement.integers, "the ray")
        if not (count and any(certificate.ray[j] for j in statement.integers)):
            raise ProofError("an infinite set needs a point, and a ray that moves an integer variable")
        return conclusion._replace(status="infinite")
    if certificate.parts is None:
        return conclusion
    most = _count_pieces(certificate.parts, frozenset(halves(given)), statement, level, poll)
    if most != count:
        raise ProofError(f"the list has {count} points, but the proof leaves room for {most}")
    return conclusion._replace(status="complete")


def _count_points(
    points: Iterable[Point], given: Iterable[Constraint], statement: Statement, poll: Callable[[], None]
) -> int:
    region, integers = Polyhedron(given, statement.variables), sorted(statement.integers)
    count, previous = 0, None
    for count, point in enumerate(points, 1):
        poll()
        region.require(point, integers, f"point {count}")
        whole = [point[j] for j in integers]
        if previous is not None and whole <= previous:
            raise ProofError(f"point {count} is repeated, or out of order")
        previous = whole
    return count


def _count_pieces(
    parts: Iterable[Part],
    given: frozenset[Constraint],
    statement: Statement,
    level: Number | None,
    poll: Callable[[], None],
) -> int:
    """The most points that can meet `given`."""
    columns, most = range(len(statement.variables)), 0
    waiting: list[Case] = [()]
    for part in parts:
        poll()
        if not waiting:
            raise ProofError("the proof goes on after its last case")
        case = waiting.pop()
        known = given.union(case)
        if isinstance(part, Single):
            Polyhedron((), statement.variables).require(part.point, statement.integers, "a point set aside")
            others = [case + other for other in other_cases(part.point, statement.integers, known)]
            waiting += reversed(others)
            most += 1
        elif isinstance(part, CountingTree):
            most += count_leaves(part, statement.integers, poll)
            require_relaxation(part.premise_proof.statement, columns, statement, known)
        else:
            _require_empty(part, statement, level, poll)
            require_relaxation(part.statement, columns, statement, known)
    if waiting:
        raise ProofError("the proof ends with a case still open")
    return most


def other_cases(point: Point, integers: Iterable[int], known: Collection[Constraint]) -> Iterator[Case]:
    """Cases that hold every point which meets `known`, and differs from `point` in an integer variable.

    Of the variables at a bound, either one moves, which raises the sum of their distances, or none does.
    Each of the rest, in turn, is lower, is higher, or stays.
    """
    inward: Counter[int] = Counter()
    staying: list[Constraint] = []
    inner = []
    for j in sorted(integers):
        at_most, at_least = halves([Constraint(((j, 1),), "=", point[j])])
        if at_most in known or at_least in known:
            inward[j] = (at_least in known) - (at_most in known)
            staying += [half for half in (at_most, at_least) if half not in known]
        else:
            inner.append((at_most, at_least))
    away: Vector = tuple([(j, -sign) for j, sign in inward.items() if sign])
    if away:
        yield (Constraint(away, "<=", sum([sign * point[j] for j, sign in away]) - 1),)
    for pair in inner:
        yield from ((*staying, half._replace(side=half.side - 1)) for half in pair)
        staying += pair


def _require_empty(
    proof: Certificate, statement: Statement, level: Number | None, poll: Callable[[], None]
) -> None:
    """A case holds no optimum if it holds no point, or if its points all fall short of the level."""
    status, lower, upper, _ = check(proof, None, poll)
    below = level is not None and upper is not None and upper < level
    above = level is not None and lower is not None and lower > level
    # A range has one end from a point, which only shows that the optimum is as good as that.
    short = proof.statement.objective == statement.objective and (
        below if proof.statement.sense == "max" else above
    )
    if status != "infeasible" and not short:
        raise ProofError("the proof of a case does not show that it is empty")

"""Write a certificate as VIPR 1.0, in the spellings that `viprchk` needs, or as our unboundedness format."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain

from iipref.exact import Number, Vector, to_text
from iipref.proof.checker.certificate import (
    ABSURDITY,
    Assume,
    Certificate,
    Combine,
    Constraint,
    Cutoff,
    Join,
    Relation,
    Round,
    Statement,
    Terms,
)
from iipref.proof.expansion import PlainStep, plain_step_count, plain_steps

UNBOUNDED_HEADER = "IIPREF-UNBOUNDED"
LETTERS: dict[Relation, str] = {"<=": "L", ">=": "G", "=": "E"}

_CACHED_VECTORS = 4096  # Splits repeat their vectors. To keep more saves spelling them, and takes memory.


def lines(certificate: Certificate) -> Iterator[str]:
    """The file line by line, in memory that does not grow with a tree's size."""
    statement, (kind, lower, upper) = certificate.statement, certificate.claim
    if kind == "unbounded":
        yield f"{UNBOUNDED_HEADER} 1\n"
        yield from _statement(statement, statement.constraints)
        yield from _points(certificate.points)
        yield f"RAY {_vector(certificate.ray)}\nEND\n"
        return
    # viprchk fails on a problem with no constraint. The padding moves every step's number up.
    padding = () if statement.constraints else (Constraint((), ">=", 0),)
    yield "VER 1.0\n"
    yield from _statement(statement, statement.constraints + padding)
    ends = f"{'-inf' if lower is None else to_text(lower)} {'inf' if upper is None else to_text(upper)}"
    yield "RTP infeas\n" if kind == "infeasible" else f"RTP range {ends}\n"
    yield from _points(certificate.points)
    yield from _derivations(certificate, len(padding))


def _statement(statement: Statement, constraints: Sequence[Constraint]) -> Iterator[str]:
    yield f"VAR {len(statement.variables)}\n{' '.join(_names(statement.variables))}\n"
    yield f"INT {len(statement.integers)}\n{' '.join(map(str, sorted(statement.integers)))}\n"
    yield f"OBJ {statement.sense}\n{_vector(statement.objective)}\n"
    yield f"CON {len(constraints)} 0\n"
    for number, (vector, relation, side) in enumerate(constraints):
        yield f"c{number} {LETTERS[relation]} {to_text(side)} {_vector(vector)}\n"


def _names(names: Sequence[str]) -> Iterator[str]:
    """An alias is none of the names, so the checker then matches the variables by position."""
    taken = set(names)
    for j, name in enumerate(names):
        if name.isprintable() and re.fullmatch(r"[^\s%]\S*", name):
            yield name
        else:
            alias = f"v{j + 1}"
            while alias in taken:
                alias += "_"
            yield alias


def _points(points: Sequence[Vector]) -> Iterator[str]:
    yield f"SOL {len(points)}\n"
    yield from (f"s{number} {_vector(point)}\n" for number, point in enumerate(points))


def _vector(pairs: Terms) -> str:
    return " ".join([str(len(pairs)), *[f"{index} {to_text(value)}" for index, value in pairs]])


def _derivations(certificate: Certificate, shift: int) -> Iterator[str]:
    statement = certificate.statement
    first, count = len(statement.constraints), plain_step_count(certificate)
    goal = _goal(certificate)
    steps: Iterator[PlainStep] = plain_steps(certificate)
    # viprchk wants the claim itself derived, even where it follows from the last constraint at a glance.
    if goal is not None and [step.constraint for step in deque(certificate.steps, maxlen=1)] != [goal]:
        steps = chain(steps, [Combine(goal, [(first + count - 1, 1)])])
        count += 1
    spelt_as_objective = first + count - 1 if goal and certificate.claim.kind == "range" else None
    vector_text = lru_cache(maxsize=_CACHED_VECTORS)(_vector)
    yield f"DER {count}\n"
    for number, step in enumerate(steps, first):
        vector, relation, side = step.constraint
        left = "OBJ" if number == spelt_as_objective else vector_text(vector)
        reason = _reason(step, shift)
        yield f"d{number + shift} {LETTERS[relation]} {to_text(side)} {left} {{ {reason} }} -1\n"


def _goal(certificate: Certificate) -> Constraint | None:
    """The constraint that the last step must state, if the claim needs one."""
    statement, (kind, lower, upper) = certificate.statement, certificate.claim
    if kind == "infeasible":
        return ABSURDITY
    if statement.sense == "max":
        return None if upper is None else Constraint(statement.objective, "<=", upper)
    return None if lower is None else Constraint(statement.objective, ">=", lower)


def _reason(step: PlainStep, shift: int) -> str:
    if isinstance(step, Assume):
        return "asm"
    if isinstance(step, Cutoff):  # No method of ours makes one, but another solver's proof may be rewritten.
        return "sol"
    if isinstance(step, Join):
        return "uns {} {} {} {}".format(*[number + shift for number in step[1:5]])
    # Of terms that cite one constraint, viprchk keeps only the last.
    merged: dict[int, Number] = {}
    for number, multiplier in step.terms:
        merged[number + shift] = merged.get(number + shift, 0) + multiplier
    rule = "rnd" if isinstance(step, Round) else "lin"
    return f"{rule} {_vector([term for term in merged.items() if term[1]])}"

"""Bound propagation: a row's side and the other variables' bounds give each variable a bound."""

import math
from collections.abc import Sequence

from iipref.exact import Number, divide, magnitude, simplest
from iipref.lp.rows import Activity
from iipref.proof.checker.certificate import Combine, Constraint
from iipref.sparse.presolve.system import RELATIONS, Row, System

# Propagation can creep for ever, so a bound must cut off one part in so many of its variable's range.
_LEAST_SHARE = 10
_LARGEST_BOUND = 10**9  # one beyond this helps no leaf, and harms the float LP
_LONGEST_DENOMINATOR = 2**20  # a bound is loosened to this, or fractions would grow with each round
_FEW = 4  # variables that are isolated one by one: for so few, halving would add more steps than it saves


def propagate(system: System, row: Row, end: int, farthest: Activity, only_fix: bool) -> None:
    """Narrow bounds by the side `end`. `farthest` is the row's value that leaves it the most room."""
    side, sign = row.sides[end], 1 - 2 * end
    if side is None or len(farthest.unbounded) > 1:
        return
    room = sign * (farthest.value - side)
    if only_fix and (room or farthest.unbounded):
        return
    narrowed = {}
    for j in farthest.unbounded or row.entries:
        entry = row.entries[j]
        new_end, size = end ^ (entry < 0), magnitude(entry)
        old, opposite = system.bounds[new_end][j], system.bounds[1 - new_end][j]
        if old is not None and opposite is not None and room >= size * magnitude(old - opposite):
            continue
        way = 1 - 2 * new_end
        bound = way * (opposite or 0) - divide(room, size)  # on `way` times the variable
        if system.integer[j]:
            bound = math.ceil(bound)
        elif bound.denominator > _LONGEST_DENOMINATOR:
            bound = divide(math.floor(bound * _LONGEST_DENOMINATOR), _LONGEST_DENOMINATOR)
        span = 1 + magnitude(old or 0) if old is None or opposite is None else magnitude(old - opposite)
        if magnitude(bound) < _LARGEST_BOUND and (
            old is None or (bound - way * old) * _LEAST_SHARE >= span > 0
        ):
            narrowed[j] = simplest(way * bound)
    if narrowed:
        singles = _isolated(system, sorted(row.entries.items()), side, row.terms(end), end, sorted(narrowed))
        for j, single in singles:
            _loosen(system, single, narrowed[j])
            system.take_as_bounds(single)


def _isolated(
    system: System,
    entries: Sequence[tuple[int, Number]],
    side: Number,
    terms: list[tuple[int, Number]],
    end: int,
    wanted: Sequence[int],
) -> list[tuple[int, Row]]:
    """For each variable wanted, the row with all others cancelled.

    By halves, so that a long row stays cheap.
    """
    rows, half = [], len(wanted) // 2
    for part in [[j] for j in wanted] if len(wanted) <= _FEW else [wanted[:half], wanted[half:]]:
        chosen = set(part)
        kept = tuple([pair for pair in entries if pair[0] in chosen])
        others = [pair for pair in entries if pair[0] not in chosen]
        left = side - sum([entry * (system.bounds[1 - end ^ (entry < 0)][j] or 0) for j, entry in others])
        step = Combine(
            Constraint(kept, RELATIONS[end], simplest(left)), terms + system.bound_terms(others, end)
        )
        proof = system.builder.add(step)
        if len(part) > 1:
            rows += _isolated(system, kept, left, [(proof, 1)], end, part)
            continue
        single = Row(dict(kept), [None, None], [-1, -1])
        single.sides[end], single.proofs[end] = step.constraint.side, proof
        rows.append((part[0], single))
    return rows


def _loosen(system: System, single: Row, bound: Number) -> None:
    """Normalise a row of one variable, and give it the shorter side that was chosen."""
    ((j, entry),) = single.entries.items()
    system.normalise(single, flip=entry < 0)
    end = int(single.sides[0] is None)
    if single.sides[end] != bound:
        step = Combine(Constraint(((j, 1),), RELATIONS[end], bound), [(single.proofs[end], 1)])
        single.sides[end], single.proofs[end] = bound, system.builder.add(step)

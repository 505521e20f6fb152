"""Presolve from start to end: go over the rows that changed, then the variables, until nothing does."""

from collections.abc import Callable

from iipref.exact import IntVector, Number, Vector, primitive
from iipref.lp.program import Box, Program
from iipref.sparse.model import Model
from iipref.sparse.presolve.propagation import propagate
from iipref.sparse.presolve.substitution import remove_by_equation, remove_if_fixed
from iipref.sparse.presolve.system import LOWER, UPPER, Refuted, Row, System
from iipref.sparse.presolve.tightening import tighten

_MOST_ROUNDS = 30  # more may remove a little more, but bounds can creep for ever


def presolve(system: System, poll: Callable[[], None]) -> None:
    """Raises `Refuted` if that shows the problem infeasible."""
    # Derived bounds would hide that a variable is free to be substituted, so they come second.
    for narrowing in (False, True) if any(system.integer) else (False,):
        system.changed = dict(system.rows)
        for _ in range(_MOST_ROUNDS):
            rows, system.changed = system.changed, {}
            for row in sorted(rows, key=lambda row: len(row.entries)):
                poll()
                if row in system.rows:
                    system.changed.pop(row, None)
                    _reduce(system, row, narrowing)
            for j in range(len(system.integer)):
                if j not in system.removed:
                    poll()
                    remove_if_fixed(system, j)
            if not (system.changed or _merge_parallel_rows(system, poll)):
                break
    for row in list(system.rows):
        poll()
        if len(row.entries) > 1:
            system.normalise(row)
        else:
            _reduce(system, row, False)


def _reduce(system: System, row: Row, narrowing: bool) -> None:
    ends = system.activity(row, LOWER), system.activity(row, UPPER)
    implied = []
    for end, sign in ((LOWER, 1), (UPPER, -1)):
        side, worst, best = row.sides[end], ends[end], ends[1 - end]
        if side is not None and not best.unbounded and sign * best.value < sign * side:
            raise Refuted(row.terms(end) + system.bound_terms(list(row.entries.items()), end))
        implied.append(side is None or (not worst.unbounded and sign * worst.value >= sign * side))
    if all(implied) or len(row.entries) == 1:
        system.drop(row)
        if not all(implied):
            system.take_as_bounds(row)
        return
    for end in (LOWER, UPPER):
        if implied[end] and not row.is_equation:
            system.drop_side(row, end)
    if narrowing or row.is_equation:
        entries, sides = row.entries, row.sides[:]
        system.normalise(row)
        if row.entries is not entries or row.sides != sides:
            _reduce(system, row, narrowing)
            return
    if row.is_equation and remove_by_equation(system, row, ends):
        return
    for end in (LOWER, UPPER):
        propagate(system, row, end, ends[1 - end], only_fix=not narrowing)
        if row in system.changed:  # and `ends` with it
            return
    for end in (LOWER, UPPER) if narrowing else ():
        if row not in system.changed:
            tighten(system, row, end, ends[end])


def _merge_parallel_rows(system: System, poll: Callable[[], None]) -> bool:
    seen: dict[Vector, Row] = {}
    for row in list(system.rows):
        poll()
        system.normalise(row)
        vector = tuple(sorted(row.entries.items()))
        if (opposite := tuple([(j, -entry) for j, entry in vector])) in seen:
            system.normalise(row, flip=True)
            vector = opposite
        if (first := seen.setdefault(vector, row)) is not row:
            system.drop(row)
            if system.merge(row, first):
                system.changed[first] = None
    return bool(system.changed)


def model_of(system: System) -> tuple[Model, Number]:
    """What is left, and the factor by which its costs were made coprime integers."""
    variables = [j for j in range(len(system.integer)) if j not in system.removed]
    column = {j: k for k, j in enumerate(variables)}
    costs, factor = primitive(tuple(system.cost.entries.items()))
    dense_costs = [0] * len(variables)
    for j, cost in costs:
        dense_costs[column[j]] = cost
    rows: list[IntVector] = [
        tuple(sorted([(column[j], int(a)) for j, a in row.entries.items()])) for row in system.rows
    ]
    both = [*map(system.bounds_as_row, variables), *system.rows]
    box = Box([row.sides[LOWER] for row in both], [row.sides[UPPER] for row in both])
    lower_proofs, upper_proofs = ([row.proofs[end] for row in both] for end in (LOWER, UPPER))
    integer = [system.integer[j] for j in variables]
    return Model(Program(dense_costs, rows), box, lower_proofs, upper_proofs, integer, variables), factor

"""Points that break only one member of a conflict, and so show that it is needed."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence

from flint import fmpq

from iipref.exact import Number, divide, primitive, simplest
from iipref.lp.sparse_lu import Entries, Factors
from iipref.problem import Problem
from iipref.questions.conflicts.sides import Side

Witnesses = dict[Side, tuple[Number, ...]]
_HALF = fmpq(1, 2)


def of_circuit(members: Sequence[Side], n: int, poll: Callable[[], None]) -> Witnesses:
    """A witness for each member of a linear conflict, from one factorisation, if it is minimal.

    With any member left out, the rest are then independent. So a point can lie as deep inside each of them
    as rounding all its variables could move it.
    """
    rows, depths = [], []
    for side in members:
        vector, factor = primitive(side.constraint.vector)
        rows.append({j: side.sign * entry for j, entry in vector})
        reach = divide(sum([abs(entry) for _, entry in vector]), 2)
        depths.append(math.floor(side.sign * factor * side.constraint.side - reach))
    factors = Factors({i: dict(row) for i, row in enumerate(rows) if i}, poll)
    if len(factors.rows) < len(rows) - 1:
        return {}

    def in_first_row(x: Entries) -> fmpq:
        return sum([entry * x.get(j, 0) for j, entry in rows[0].items()], fmpq())

    def rounded(values: Entries, otherwise: Sequence[Number]) -> tuple[Number, ...]:
        x = list(otherwise)
        for j, value in values.items():
            x[j] = int((value + _HALF).floor())
        return tuple(x)

    corner = factors.solve({i: depth for i, depth in enumerate(depths) if i})
    first, missing = rounded(corner, [0] * n), depths[0] - in_first_row(corner)
    witnesses = {members[0]: first}
    for i in range(1, len(rows)):
        poll()
        edge = factors.solve({i: 1})  # along which only member i changes, and so the first
        length = missing / in_first_row(edge)
        witnesses[members[i]] = rounded(
            {j: corner.get(j, 0) + length * step for j, step in edge.items()}, first
        )
    return witnesses


def rotate(
    first: Side,
    witnesses: Witnesses,
    members: Sequence[Side],
    others: Sequence[Side],
    problem: Problem,
    poll: Callable[[], None],
) -> None:
    """Add the witnesses that lie one variable's move from that of `first`, and so on from those.

    This is model rotation (Belov and Marques-Silva, FMCAD 2011): mend the broken member, and see whether
    just one other breaks. All the `others` must hold.
    """
    columns: dict[int, list[tuple[Side, Number]]] = defaultdict(list)
    for side in (*members, *others):
        for j, value in side.constraint.vector:
            columns[j].append((side, side.sign * value))
    wanted, waiting = set(members) - witnesses.keys(), [first]
    while waiting and wanted:
        poll()
        broken = waiting.pop()
        x, excesses = witnesses[broken], dict[Side, Number]()
        for j, value in broken.constraint.vector:
            if not any(side in wanted for side, _ in columns[j]):
                continue
            excesses |= {side: side.excess(x) for side, _ in columns[j] if side not in excesses}
            step = divide(-excesses[broken], broken.sign * value)
            if problem.integer[j]:
                step = math.ceil(step) if step > 0 else math.floor(step)
            now_broken = [side for side, entry in columns[j] if excesses[side] + entry * step > 0]
            if len(now_broken) == 1 and (other := now_broken[0]) in wanted:
                witnesses[other] = (*x[:j], simplest(x[j] + step), *x[j + 1 :])
                wanted.remove(other)
                waiting.append(other)

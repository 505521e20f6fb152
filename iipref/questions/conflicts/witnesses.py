"""Points that break only one member of a conflict, and so show that it is needed."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence

from iipref.exact import Number, divide, magnitude, simplest
from iipref.problem import Problem
from iipref.questions.conflicts.sides import Side

Witnesses = dict[Side, tuple[Number, ...]]


def rounding_margin(side: Side, problem: Problem) -> Number:
    """A point that is this far inside the side stays inside when its integer variables are rounded."""
    return divide(sum([magnitude(value) for j, value in side.constraint.vector if problem.integer[j]]), 2)


def rounded(x: Sequence[Number], problem: Problem) -> tuple[Number, ...]:
    return tuple([round(value) if whole else value for value, whole in zip(x, problem.integer, strict=True)])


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

"""A first try at a small problem, on the direct route. It needs no root, region or general search."""

from typing import NamedTuple

from iipref.exact import Number
from iipref.goal import Goal
from iipref.lattice.incumbent import GoodEnough, Incumbent
from iipref.lattice.paths import direct_route, put_back
from iipref.lattice.presolve.intervals import merged, with_whole_sides
from iipref.problem import Problem
from iipref.proof.builder import Interval, ProofBuilder
from iipref.proof.checker.certificate import SplitTree
from iipref.proof.outcome import Outcome

_LEAST_DIVISOR = 10  # The steps that divide a row by less take longer to check than they save.


class Unfinished(NamedTuple):
    """The route is not at hand, or has given up with `x` as the best point known."""

    x: tuple[Number, ...] | None
    nodes: int = 0


def solve_directly(problem: Problem, goal: Goal) -> Outcome | Unfinished:
    if (route := direct_route()) is None:
        return Unfinished(goal.start)
    builder = ProofBuilder(problem)
    intervals = builder.whole_intervals(split_equations=False, least_divisor=_LEAST_DIVISOR)
    rows = list(with_whole_sides(builder, merged(builder, intervals)))
    best = Incumbent(problem.n, builder.gain, 1, [row[:3] for row in rows])
    try:
        asked = best.aim(goal, builder.gain_of)
        tree = route.close(problem.n, rows, builder.gain, best)
    except (GoodEnough, KeyboardInterrupt) as stop:
        work, interrupted = {"nodes": route.take_node_count()}, isinstance(stop, KeyboardInterrupt)
        if not interrupted:  # That may leave it half set up.
            put_back(route)
        return Outcome("limit", None, builder.bounded(best.x, None), interrupted=interrupted, work=work)
    work = {"nodes": route.take_node_count()}
    put_back(route)
    if tree is None:
        return Unfinished(best.x, work["nodes"])
    if (bound := best.bound(asked)) is None:
        step = builder.add(_with_premises(tree, rows, None))
        return Outcome("infeasible", None, builder.infeasible([(step, 1)]), work=work)
    cutoff = builder.assume_gain_above(int(bound))
    step = builder.bound_gain(cutoff, builder.add(_with_premises(tree, rows, cutoff)))
    certificate = builder.bounded(best.x, bound, [(step, 1)])
    return Outcome("optimal" if bound == best.gain else "limit", None, certificate, work=work)


def _with_premises(tree: SplitTree, rows: list[Interval], cutoff: int | None) -> SplitTree:
    """The tree's last directions are the rows, and then the gain."""
    slot, premises = 2 * (len(tree.directions) - len(rows) - 1), []
    for row in rows:
        if row.upper_proof is not None:
            premises.append((slot, row.upper_proof))
        if row.lower_proof is not None:
            premises.append((slot + 1, row.lower_proof))
        slot += 2
    if cutoff is not None:
        premises.append((slot + 1, cutoff))
    return SplitTree(tree.directions, premises, tree.batches)

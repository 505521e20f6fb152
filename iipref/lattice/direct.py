"""A first try at a small problem, on the direct route. It needs no root, region or general search."""

from iipref.goal import Goal
from iipref.lattice.incumbent import GoodEnough, Incumbent
from iipref.lattice.paths import direct_route, fits_direct_route, idle_routes
from iipref.lattice.presolve.intervals import merged, with_whole_sides
from iipref.lattice.root import Root
from iipref.lattice.strategy import plainly_suits_a_lattice, suits_original_variables
from iipref.problem import Problem
from iipref.proof.builder import Interval, ProofBuilder
from iipref.proof.checker.certificate import SplitTree
from iipref.proof.outcome import Outcome


def solve_directly(problem: Problem, goal: Goal) -> Outcome | None:
    """None if the route is not at hand. If it gives up, the outcome has no certificate, but its best `x`."""
    if not (fits_direct_route(problem) and _suits_a_lattice(problem)) or (route := direct_route()) is None:
        return None
    builder = ProofBuilder(problem)
    # To scale a row of integers would take longer than it saves here.
    intervals = builder.whole_intervals(split_equations=False, coprime=False)
    rows = list(with_whole_sides(builder, merged(builder, intervals)))
    best, route.nodes = Incumbent(problem.n, builder.gain, 1, [row[:3] for row in rows]), 0
    try:
        asked = best.aim(goal, builder.gain_of)
        tree, is_enough = route.close(problem.n, rows, builder.gain, best), False
    except GoodEnough:
        asked, tree, is_enough = None, None, True
    work = {"nodes": route.nodes}
    idle_routes.append(route)  # After any other exception, it may be half set up.
    if tree is None:
        return Outcome("limit", best.x, builder.bounded(best.x, None) if is_enough else None, work=work)
    if (bound := best.bound(asked)) is None:
        step = builder.add(_with_premises(tree, rows, None))
        return Outcome("infeasible", None, builder.infeasible([(step, 1)]), work=work)
    cutoff = builder.assume_gain_above(int(bound))
    step = builder.bound_gain(cutoff, builder.add(_with_premises(tree, rows, cutoff)))
    certificate = builder.bounded(best.x, bound, [(step, 1)])
    return Outcome("optimal" if bound == best.gain else "limit", None, certificate, work=work)


def _suits_a_lattice(problem: Problem) -> bool:
    return plainly_suits_a_lattice(problem) or not suits_original_variables(
        Root(problem).region(lambda: None)
    )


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

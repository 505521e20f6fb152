"""The engine's front door."""

import math

from iipref.deadline import Deadline, LimitReached
from iipref.lattice.propagation import propagate, drop_implied_rows
from iipref.lattice.region import Closed
from iipref.lattice.root import Root
from iipref.lattice.search import Search, is_interval_program
from iipref.problem import Problem
from iipref.proof.outcome import Outcome


def solve(problem: Problem, deadline: Deadline) -> Outcome:
    root = Root(problem)
    region = root.region(deadline.check)
    search = Search(region, False)
    try:
        for v in region.constrained():
            region.close_if_crossed(v)
        if not is_interval_program(region):
            propagate(region)
            region = drop_implied_rows(region)
        region.make_feasible()
        if ray := region.lp.maximise(region.gain, 1):
            if (x := search.find_any_point(region)) is not None:
                return Outcome(
                    "unbounded", None, root.unbounded(x, [int(ray.get(j, 0)) for j in range(region.n)])
                )
        else:
            search.close(region)
    except Closed:
        pass
    inc = search.incumbent
    if inc.gain is None:
        return Outcome("infeasible", None, root.infeasible(region.tree), work={"nodes": search.nodes})
    return Outcome("optimal", inc.x, root.bounded(inc.x, inc.gain, region.tree), work={"nodes": search.nodes})

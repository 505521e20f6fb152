"""What follows a root LP that settles nothing: cuts, and then the tree. Only this loads the kernel."""

from collections import Counter
from typing import TYPE_CHECKING

import numpy as np

from iipref.deadline import Deadline
from iipref.lp.floats import Floats, to_float
from iipref.sparse.cuts import CutLoop
from iipref.sparse.float_lp import FloatLp, float_program, steering_costs
from iipref.sparse.hints import Hints
from iipref.sparse.incumbent import Incumbent
from iipref.sparse.kernel import data
from iipref.sparse.reduction import Parts, Reduction
from iipref.sparse.relaxation import Relaxation
from iipref.sparse.runner import Runner
from iipref.sparse.tree.exact_nodes import ExactNodes
from iipref.sparse.tree.search import Search
from iipref.sparse.tree.walk import thresholds

if TYPE_CHECKING:
    from iipref.parallel.crew import Crew

# A restart costs a presolve and new cuts, so it must fix this share of the integers, and this many.
_RESTART_SHARE, _FEWEST_FIXED = 0.25, 30


def branch_and_cut(
    relaxation: Relaxation,
    incumbent: Incumbent,
    hints: Hints,
    deadline: Deadline,
    work: Counter[str],
    crew: "Crew | None",
) -> Parts | Reduction:
    """The proof that no point is below the cutoff, or a smaller model on which to start again."""
    reduction, runner, program = incumbent.reduction, Runner(), float_program(relaxation)
    basis = relaxation.guess(relaxation.model.box, steering_costs(relaxation)).basis
    exact = ExactNodes(relaxation, FloatLp(program, basis, runner), deadline)
    hints.aim_at(relaxation, lambda x: incumbent.offer(exact.completed(x), reduction))

    def poll(wants_points: bool = True) -> None:
        deadline.check()
        if wants_points:
            hints.take_turn(has_point=incumbent.gain is not None)

    runner.wait_if_large(len(relaxation.rows.entry), hints.run_for)
    # The root: rounds of cuts, and the bound that their duals prove.
    loop = CutLoop(relaxation, FloatLp(program, basis, runner), poll)
    loop.run(lambda: thresholds(program, incumbent.cutoff, recording=True)[1])
    model = loop.proved_model(reduction.builder)
    work["cuts"] += len(model.program.rows) - len(relaxation.model.program.rows)
    scale, weights = loop.lp.dual_weights()
    least = model.least_cost(scale, weights)
    incumbent.note_bound(least, model.sum_of(scale, weights))
    fixing_gaps = _fixing_gaps(relaxation, loop.lp)
    # The tree. A better point may end a search early, and then may be worth a restart.
    search = Search(model, loop.lp, exact, incumbent, poll, crew)
    try:
        while True:
            if model.has_whole_cost and least is not None and (cutoff := incumbent.cutoff) is not None:
                fixed = np.count_nonzero(fixing_gaps > to_float(cutoff - 1 - least, np.inf))
                if fixed >= max(_RESTART_SHARE * len(fixing_gaps), _FEWEST_FIXED):
                    return reduction.restarted(model, cutoff, scale, weights, deadline.check)
            if (proof := search.record()) is not None:
                return proof
    finally:
        work.update(search.work)


def _fixing_gaps(relaxation: Relaxation, root: FloatLp) -> Floats:
    """For each integer, the gap below which its reduced cost fixes it."""
    costs = np.abs(root.lp.reduced_cost[: root.matrix.n]) * (root.lp.state[: root.matrix.n] != data.BASIC)
    return np.asarray(costs[relaxation.integer] * relaxation.cost_unit)

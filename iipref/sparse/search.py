"""The tree: walk it to find the best point, and then to record the proof.

A proof is shortest if the optimum is known from its start. So when a better point turns up early in a walk,
the proof so far is dropped. The walk goes on without one, which is quicker, while it keeps finding points.
Then it starts again.
"""

import math
from collections.abc import Callable

from iipref.lp.sparse_simplex import Solution
from iipref.sparse.exact_nodes import ExactNodes
from iipref.sparse.exploring import Explorer, Scout
from iipref.sparse.float_lp import FloatLp
from iipref.sparse.incumbent import Incumbent
from iipref.sparse.kernel import data
from iipref.sparse.model import Model
from iipref.sparse.recorder import Recorder
from iipref.sparse.walk import Walk

_KEPT_FROM_SHARE = 0.6  # of the tree: a proof that has come this far is not dropped
_LEAST_PATIENCE = 10_000_000  # work, in the kernel's units
_LARGEST_SIDE = 2**50


class Stalled(Exception):
    """Splits on single variables do not suit this problem, or doubles cannot hold its numbers."""


class Search:
    def __init__(
        self,
        model: Model,
        root: FloatLp,
        exact: ExactNodes,
        incumbent: Incumbent,
        poll: Callable[[bool], None],
    ) -> None:
        """`poll` is told whether better points are still wanted, and may bring them in."""
        self._model, self._exact, self._incumbent = model, exact, incumbent
        self._poll: Callable[[], None] = lambda: poll(not self._scout.has_seen_the_best)
        self._explorer = Explorer(exact, incumbent, self._poll)
        self._walk = Walk(model, root)
        self._scout: Scout = Scout(Walk(model, root.copy(), self._walk), self._explorer, self._walk.x)
        self._exact_nodes = 0

    @property
    def work(self) -> dict[str, int]:
        return {"nodes": self._walk.nodes, "exact nodes": self._exact_nodes}

    def record(self) -> Recorder | None:
        """Walk from the root.

        Returns the proof of the cutoff, or None if a better point makes it start again.
        """
        walk, incumbent, explorer = self._walk, self._incumbent, self._explorer
        recorder, started, target = Recorder(self._model), walk.lp.work, incumbent.target
        walk.start(recording=True)
        while True:
            status = walk.go_on(incumbent.cutoff, explorer.best)
            recorder.take(walk.tree)
            if status == data.DONE:
                return recorder
            if status == data.TOO_DEEP:
                raise Stalled
            has_found = status == data.FOUND_POINT and explorer.offer(walk, walk.x)
            if status in (data.STUCK, data.FOUND_POINT) and not has_found:
                self._settle_node(recorder)
            self._poll()
            if walk.closed_share < _KEPT_FROM_SHARE:
                self._scout.take_turn(walk.lp.work)
                if incumbent.target != target:
                    if has_found and explorer.explore(walk, max(walk.lp.work - started, _LEAST_PATIENCE)):
                        self._scout.has_seen_the_best = True
                    return None

    def _settle_node(self, recorder: Recorder) -> None:
        self._exact_nodes += 1
        model, incumbent = self._model, self._incumbent
        outcome = self._exact.solve(model, self._walk, incumbent.cutoff)
        if isinstance(outcome, Solution):
            x = outcome.x
            if outcome.status == "optimal" and model.is_integral(x):
                incumbent.offer(x)
            if outcome.status == "infeasible" or incumbent.closes(model.cost(x)):
                recorder.add(model.sum_of(outcome.scale, outcome.weights))
                self._walk.close_node()
                return
            parts = {j: value % 1 for j, value in enumerate(x) if model.integer[j]}
            j = max(parts, key=lambda j: min(parts[j], 1 - parts[j]))
            outcome = j, math.floor(x[j])
        if abs(outcome[1]) > _LARGEST_SIDE:
            raise Stalled
        self._walk.split(*outcome)

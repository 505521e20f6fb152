"""The tree: walk it to find the best point, and then to record the proof.

A proof is shortest if the optimum is known from its start. So when a better point turns up early in a walk,
the proof so far is dropped. The walk goes on without one, which is quicker, while it keeps finding points.
Then it starts again. A crew does the same.
"""

import functools
import math
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from iipref.deadline import Stalled
from iipref.exact import Number
from iipref.lp.sparse_simplex import Solution
from iipref.proof.checker.certificate import Batch
from iipref.sparse.float_lp import FloatLp
from iipref.sparse.incumbent import Incumbent
from iipref.sparse.kernel import data
from iipref.sparse.model import Model
from iipref.sparse.tree import sharing
from iipref.sparse.tree.exact_nodes import ExactNodes
from iipref.sparse.tree.heuristics import Heuristics, PointSearch
from iipref.sparse.tree.recorder import Recorder
from iipref.sparse.tree.walk import OpenNode, Walk

if TYPE_CHECKING:
    from iipref.parallel.crew import Crew


_KEPT_FROM_SHARE = 0.6  # of the tree: a proof that has come this far is not dropped
# The work for which a walk goes on finding no better point. More wastes time, and less drops more proofs.
_LEAST_PATIENCE = 10_000_000


class Patience:
    """How long a crew goes on finding no better point: twice its longest wait for one, if that is long."""

    def __init__(self, target: Number | None) -> None:
        self._target, self._waited, self._most = target, 0, _LEAST_PATIENCE

    def runs_out_after(self, more_work: int, target: Number | None) -> bool:
        self._waited += more_work
        if target != self._target:
            self._target, self._waited, self._most = target, 0, max(self._most, 2 * self._waited)
        return self._waited > self._most


class Search:
    def __init__(
        self,
        model: Model,
        root: FloatLp,
        exact: ExactNodes,
        incumbent: Incumbent,
        poll: Callable[[bool], None],
        crew: "Crew | None",
    ) -> None:
        """`poll` is told whether better points are still wanted, and may bring them in."""
        self._model, self._exact, self._incumbent, self._crew = model, exact, incumbent, crew
        self._poll: Callable[[], None] = lambda: poll(not self._heuristics.has_seen_the_best)
        self._point_search = PointSearch(exact, incumbent, self._poll)
        self._walk = walk = Walk(root)
        heuristic_walk = Walk(FloatLp(root.program, walk.root, root.runner), walk.pseudocosts)
        self._heuristics: Heuristics = Heuristics(heuristic_walk, self._point_search, walk.x)
        self._recorder = Recorder(model)
        self._began, self._exact_nodes, self._shared_nodes, self._shared_work = time.monotonic(), 0, 0, 0

    @property
    def work(self) -> dict[str, int]:
        return {"nodes": self._walk.nodes + self._shared_nodes, "exact nodes": self._exact_nodes}

    def record(self) -> Recorder | None:
        """The proof of the cutoff, or None if a better point makes it worth starting again."""
        walk, target, started = self._walk, self._incumbent.target, self._walk.lp.work
        self._recorder = Recorder(self._model)
        walk.start(recording=True)
        while (status := self._step(self._recorder.order)) != data.DONE:
            if self._is_outdated(target, walk.closed_share):
                patience = max(walk.lp.work - started, _LEAST_PATIENCE)
                if status == data.FOUND_POINT and self._point_search.run(walk, patience):
                    self._heuristics.has_seen_the_best = True
                return None
            seconds = time.monotonic() - self._began
            if status == data.PAUSED and self._crew and self._crew.is_ready(sharing.warm_up, seconds):
                return self._share(self._crew, target)
        return self._recorder

    def _step(self, parts: list[int]) -> int:
        """Go on for a moment, and add what is proved to `parts`.

        `FOUND_POINT` means that it was a better one.
        """
        walk = self._walk
        status = walk.go_on(self._incumbent.cutoff, self._point_search.best)
        parts += self._recorder.store(walk.take_records())
        if status == data.TOO_DEEP:
            raise Stalled  # splits on single variables do not suit this problem
        if status == data.STUCK or (
            status == data.FOUND_POINT and not self._point_search.offer(walk, walk.x)
        ):
            status = data.STUCK
            parts += self._settle_node()
        if status != data.DONE:
            self._poll()
        return status

    def _is_outdated(self, target: Number | None, closed_share: float) -> bool:
        if closed_share >= _KEPT_FROM_SHARE:
            return False
        self._heuristics.take_turn(self._walk.lp.work + self._shared_work)
        return self._incumbent.target != target

    def _share(self, crew: "Crew", target: Number | None) -> Recorder | None:
        """Have the crew close the open nodes. Those that it hands back are closed here."""
        from iipref.parallel.frontier import Frontier

        walk, closed_share = self._walk, self._walk.closed_share
        frontier: Frontier[OpenNode, int] = Frontier(crew, walk.open_nodes())
        patience, is_outdated, has_seen_all = Patience(target), False, True

        def job(nodes: Sequence[OpenNode]) -> Callable[[], sharing.Report]:
            known = walk.pseudocosts.copy(), self._incumbent.cutoff, self._point_search.best
            given = sharing.Job(walk.lp.program, walk.root, *known, recording=not is_outdated)
            return functools.partial(sharing.search_nodes, given, nodes)

        for stretch, report in frontier.reports(job, self._poll):
            for piece in report.pieces:
                if not is_outdated:
                    self._record_piece(piece, stretch.pieces)
                elif isinstance(piece, OpenNode):
                    walk.start(recording=False, node=piece)
                    has_seen_all &= self._point_search.run(walk, _LEAST_PATIENCE)
            closed_share += _share_of(stretch.nodes) - _share_of(report.still_open)
            stretch.nodes = report.still_open
            walk.pseudocosts += report.learnt
            self._shared_nodes += report.nodes
            self._shared_work += report.work
            is_outdated |= self._is_outdated(target, closed_share)
            if patience.runs_out_after(report.work, self._incumbent.target) and is_outdated:
                return None
        if is_outdated:
            self._heuristics.has_seen_the_best |= has_seen_all
            return None
        self._recorder.order += frontier.pieces()
        return self._recorder

    def _record_piece(self, piece: Batch | OpenNode, parts: list[int]) -> None:
        if isinstance(piece, OpenNode):
            self._walk.start(recording=True, node=piece)
            while self._step(parts) != data.DONE:
                pass
        else:
            parts += self._recorder.store(piece)

    def _settle_node(self) -> list[int]:
        """Close or split a node that floats could not. Returns the parts that this adds to the proof."""
        self._exact_nodes += 1
        model, incumbent = self._model, self._incumbent
        outcome = self._exact.solve(model, self._walk, incumbent.cutoff)
        if isinstance(outcome, Solution):
            x = outcome.x
            if outcome.status == "optimal" and model.is_integral(x):
                incumbent.offer(x)
            if outcome.status == "infeasible" or incumbent.closes(model.cost(x)):
                self._walk.close_node()
                return self._recorder.store_leaf(model.sum_of(outcome.scale, outcome.weights))
            parts = {j: value % 1 for j, value in enumerate(x) if model.integer[j]}
            j = max(parts, key=lambda j: min(parts[j], 1 - parts[j]))
            outcome = j, math.floor(x[j])
        if abs(outcome[1]) > data.LARGEST_SPLIT_SIDE:
            raise Stalled
        self._walk.split(*outcome)
        return []


def _share_of(nodes: Sequence[OpenNode]) -> float:
    return sum([0.5**node.depth for node in nodes])

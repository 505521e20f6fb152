"""Runs the kernel on a node, and does in exact arithmetic whatever the kernel hands back."""

import contextlib
import functools
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from operator import mul
from typing import TYPE_CHECKING

import numpy as np

from iipref.compiling.arrays import Floats
from iipref.compiling.loader import Kernel
from iipref.lattice.exact_search import Task, search_exactly
from iipref.lattice.incumbent import Abandon
from iipref.lattice.kernel import sharing
from iipref.lattice.kernel.arrays import build_model, build_stack, build_walk, suits_dense_leaves, to_float
from iipref.lattice.kernel.batches import Nodes, as_batch, take_nodes
from iipref.lattice.kernel.loop import data
from iipref.lattice.kernel.loop.search import search
from iipref.lattice.kernel.small_model import SmallModel
from iipref.lattice.region import Closed, Region
from iipref.proof.tree import Tree

if TYPE_CHECKING:
    from iipref.parallel.crew import Crew

WORK_BETWEEN_POLLS = 100_000_000  # in tableau entries: some hundredths of a second
# After so many returns with a cutoff that the kernel cannot follow, a new round is worth its preparation.
_MOST_STALE_RETURNS = 6
_FIRST_NODES = 256  # The caller soon learns whether the node is hard.


class FloatSearch:
    def __init__(self, task: Task, small: SmallModel, kernel: Kernel, may_be_dense: bool = True) -> None:
        self._task, self._small, self._model = task, small, build_model(small)
        is_dense = may_be_dense and suits_dense_leaves(self._model)
        self._stack = build_stack(self._model, task.depth_limit)
        self._walk = build_walk(self._model, task.depth_limit, is_dense)
        self._search = kernel(search, self._model, self._stack, self._walk)
        self._stale_returns = 0

    def run(self) -> Iterator[int]:
        """Close the node. Yields the number of nodes searched each time that the kernel returns."""
        model, counters, node_limit = self._model, self._walk.counters, _FIRST_NODES
        crew, started = self._task.crew, time.monotonic()
        while True:
            self._keep_up_with_cutoff()
            counters[data.WORK] = counters[data.NODES] = 0
            status = self._search(WORK_BETWEEN_POLLS, node_limit)
            node_limit = min(2 * node_limit, data.BATCH_NODES)
            yield int(counters[data.NODES])
            self._task.region.poll()
            if status == data.FOUND_POINT and np.isfinite(self._walk.point).all():
                self._offer_point()
                continue
            self._pass_on_tree()
            if status == data.DONE:
                return
            if status != data.PAUSED:
                tree = self._small.region.tree
                yield from self._close_exactly(tree, model.lower, model.upper, status == data.TOO_DEEP)
                counters[data.CLOSED] = 1
            elif crew and crew.is_ready(sharing.warm_up, time.monotonic() - started):
                yield from self._share_out(crew)
                return

    def estimate_bound(self) -> int | None:
        """The gain at the optimum of the root's LP, in place of `run`."""
        counters, small = self._walk.counters, self._small
        while not counters[data.NODES]:
            counters[data.WORK] = 0
            self._search(WORK_BETWEEN_POLLS, 1)
            self._task.region.poll()
        if counters[data.LEVEL] == 0 or not np.isfinite(self._walk.point).all():
            return None
        in_lp = zip(self._walk.point.tolist(), small.origin, strict=False)
        y = [origin + Fraction(value) for value, origin in in_lp] + small.origin[small.free :]
        gain: Fraction = sum(map(mul, small.exact_rows[small.region.gain_row], y))
        return math.floor(gain + Fraction(1, 1000))

    def _keep_up_with_cutoff(self) -> None:
        """A rounded gain cannot follow the cutoff, and the round is then soon abandoned."""
        small, model, cutoff = self._small, self._model, self._task.incumbent.cutoff
        if cutoff is None or small.gain.variable != small.region.gain_row:
            self._stale_returns += cutoff != small.region.lower[small.region.gain_row]
            if self._stale_returns > _MOST_STALE_RETURNS:
                raise Abandon(len(self._task.incumbent.rounds) - 1)
            return
        model.sides[0, -1] = to_float(int(cutoff) - small.gain_at_origin, -math.inf)

    def _offer_point(self) -> None:
        """Whether or not the point is taken, the search must now go past it."""
        walk = self._walk
        walk.refused[:] = np.rint(walk.point)
        self._task.incumbent.offer(self._small.point(walk.refused.tolist()))

    def _pass_on_tree(self) -> None:
        self._write(self._small.region.tree, take_nodes(self._model, self._walk))

    def _write(self, tree: Tree, nodes: Nodes) -> None:
        tree.extend(as_batch(nodes, self._model, self._small.origin))

    def _share_out(self, crew: "Crew") -> Iterator[int]:
        """Have the crew close all that is open. Points and hard nodes come back here, for exact work."""
        from iipref.parallel.frontier import Frontier

        model, task, tree = self._model, self._task, self._small.region.tree
        frontier: Frontier[sharing.OpenNode, int] = Frontier(crew, sharing.open_nodes(model, self._walk))
        model.lower[: model.free], model.upper[: model.free] = np.array(self._small.box(), dtype=float).T

        def job(nodes: Sequence[sharing.OpenNode]) -> Callable[[], sharing.Report]:
            self._keep_up_with_cutoff()
            snapshot = model._replace(sides=model.sides.copy(), lower=model.lower.copy())
            return functools.partial(sharing.explore, snapshot, task.depth_limit, self._walk.is_dense, nodes)

        for stretch, report in frontier.reports(job, task.region.poll):
            stretch.nodes, part = report.still_open, tree.beside()
            yield report.nodes
            if report.point is not None:
                task.incumbent.offer(self._small.point(report.point.tolist()))
            for piece in report.pieces:
                if isinstance(piece, Nodes):
                    self._write(part, piece)
                else:
                    yield from self._close_exactly(part, piece.node.lower, piece.node.upper, piece.too_deep)
            stretch.pieces += tree.store(part)
        tree.arrange(list(frontier.pieces()))

    def _close_exactly(self, tree: Tree, lower: Floats, upper: Floats, too_deep: bool) -> Iterator[int]:
        """Close the node with these bounds on the coordinates, at the end of `tree`."""
        small, task = self._small, self._task
        node = small.region.copy()
        node.tree = tree
        node.set_cutoff(task.incumbent.cutoff)
        for j, variable in enumerate(small.coordinates[: small.free]):
            node.lower[variable] = small.origin[j] + int(lower[j])
            node.upper[variable] = small.origin[j] + int(upper[j])
        with contextlib.suppress(Closed):
            for variable, entries in small.exact_rows.items():
                _close_if_broken(node, variable, zip(small.coordinates, entries, strict=True))
            if too_deep and task.hand_back:
                task.hand_back(node.compacted())
            else:
                yield from search_exactly(task._replace(region=node.compacted()))


def _close_if_broken(node: Region, row: int, entries: Iterable[tuple[int, int]]) -> None:
    """Close the node if the box of its coordinates alone keeps the row outside its sides."""
    signed = [(variable, 1 if entry > 0 else -1, abs(entry)) for variable, entry in entries if entry]
    for sign in (1, -1):
        terms = [(row, sign, 1), *[(variable, -sign * way, size) for variable, way, size in signed]]
        if node.side(row, sign) is not None and node.sum_of_sides(terms) < 0:
            node.close(terms)

"""Primal heuristics: walks that look for better points and prove nothing, so are several times quicker."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from iipref.lp.floats import Floats, to_float
from iipref.sparse.incumbent import Incumbent
from iipref.sparse.kernel import data
from iipref.sparse.tree.exact_nodes import ExactNodes
from iipref.sparse.tree.walk import Walk, clear_margin

# The heuristics' share of the work falls while they find nothing. An early point is worth more than it costs.
_FIRST_SHARE, _LAST_SHARE = 1.0, 0.1
_FIRST_RUN, _RUN_FOR_EACH_ENTRY = 2_000_000, 2000  # work, in the kernel's units
# The first aim, as a share of the gap, and its growth. A low aim is refuted quickly, but holds no point.
_FIRST_AIM, _AIM_GROWTH = 1 / 256, 3
_LEAST_FIXED_SHARE = 0.3  # of the integers: with fewer fixed, a neighbourhood is as hard as the whole


class PointSearch:
    """Takes a walk on without its proof, and offers the points that it meets to the incumbent."""

    def __init__(self, exact: ExactNodes, incumbent: Incumbent, poll: Callable[[], None]) -> None:
        """`poll` may bring in better points."""
        self._exact, self._incumbent, self._poll = exact, incumbent, poll
        self._guide: tuple[object, Floats | None] = None, None

    @property
    def cutoff(self) -> float:
        cutoff = self._incumbent.cutoff
        return math.inf if cutoff is None else to_float(cutoff, math.inf)

    @property
    def best(self) -> Floats | None:
        """The best point, in the model's variables."""
        incumbent = self._incumbent
        if incumbent.gain != self._guide[0] and (x := incumbent.x) is not None:
            self._guide = incumbent.gain, np.array([to_float(v, 0) for v in incumbent.reduction.projected(x)])
        return self._guide[1]

    def offer(self, walk: Walk, x: Floats) -> bool:
        """A point that only ties is not worth an exact solve."""
        cutoff = self.cutoff
        margin = 0.5 if walk.lp.program.has_whole_cost else clear_margin(cutoff, walk.cost_unit) / 2
        is_better = cutoff == math.inf or walk.cost(x) < cutoff - margin
        return is_better and self._incumbent.offer(self._exact.completed(x))

    def run(self, walk: Walk, patience: int, aim: float = math.inf) -> bool:
        """Go on from the walk's node for points below `aim`, until `patience` finds none.

        True if none is left.
        """
        walk.stop_recording()
        found: list[Floats] = []
        found_at = looked_at = walk.lp.work
        while True:
            cutoff = min([aim, self.cutoff, *map(walk.cost, found[-1:])])
            status = walk.go_on(cutoff, found[-1] if found else self.best, found_at + patience)
            if status == data.FOUND_POINT:
                found.append(walk.x)
                found_at = walk.lp.work
            if status in (data.FOUND_POINT, data.STUCK):
                walk.close_node()
            is_over = status in (data.DONE, data.TOO_DEEP) or walk.lp.work > found_at + patience
            # Points come in runs, and only the last of a run is worth an exact solve.
            if is_over or walk.lp.work > looked_at + walk.lp.runner.work_at_a_time:
                if not any(self.offer(walk, x) for x in reversed(found[-3:])) and found:
                    found_at -= patience // 2  # points that do not hold are no reason to go on
                found, looked_at = [], walk.lp.work
                self._poll()
            if is_over:
                return status == data.DONE


class Heuristics:
    """Short runs beside the proof's walk, to where a better point is likeliest.

    One kind fixes the integers on which the root's LP agrees with the best point (RINS), or is whole (RENS).
    The other aims at a cost just above the root's bound, which does for a depth-first search what best first
    would.
    """

    def __init__(self, walk: Walk, point_search: PointSearch, root_x: Floats) -> None:
        """`walk` is for this object alone."""
        self._walk, self._point_search, self._root_x, self._root_cost = (
            walk,
            point_search,
            root_x,
            walk.cost(root_x),
        )
        self._share, self._credit, self._paid_for = _FIRST_SHARE, 0.0, 0
        self._patience = _FIRST_RUN + _RUN_FOR_EACH_ENTRY * len(walk.lp.matrix.row_entry)
        self._reach: float | None = None
        self._runs = self._make_runs()
        self.has_seen_the_best = False

    def take_turn(self, main_work: int) -> None:
        self._credit += self._share * (main_work - self._paid_for)
        self._paid_for, before = main_work, self._walk.lp.work
        while not self.has_seen_the_best and self._walk.lp.work - before < self._credit:
            next(self._runs)
        self._credit -= self._walk.lp.work - before

    def _make_runs(self) -> Iterator[None]:
        tried = None
        while True:
            cutoff = self._point_search.cutoff
            if tried != cutoff:
                tried = cutoff
                self._search_neighbourhood()
                yield
            self._aim_low()
            yield
            if self._point_search.cutoff == cutoff:
                self._share, self._patience = max(self._share / 2, _LAST_SHARE), self._patience * 3 // 2

    def _search_neighbourhood(self) -> None:
        walk, x, best = self._walk, self._root_x, self._point_search.best
        values = np.rint(x if best is None else best)
        integer = walk.lp.matrix.integer[: len(x)] > 0
        fixed = integer & (np.abs(x - values) < data.WHOLE)
        if fixed.sum() >= _LEAST_FIXED_SHARE * integer.sum():
            walk.start(recording=False)
            walk.lp.lp.lower[: len(x)][fixed] = walk.lp.lp.upper[: len(x)][fixed] = values[fixed]
            self._point_search.run(walk, self._patience)

    def _aim_low(self) -> None:
        """Aim a little higher each time that there is no point so low."""
        walk, point_search, whole = self._walk, self._point_search, self._walk.lp.program.has_whole_cost
        if self._reach is None:
            gap = min(point_search.cutoff - self._root_cost, 0.1 * abs(self._root_cost) + walk.cost_unit)
            self._reach = _FIRST_AIM * abs(gap) + clear_margin(self._root_cost, walk.cost_unit)
        aim = self._root_cost + self._reach
        aim = math.ceil(aim - data.WHOLE) + 1 if whole and abs(aim) < math.inf else aim
        walk.start(recording=False)
        if point_search.run(walk, self._patience, aim):
            self.has_seen_the_best = point_search.cutoff <= aim
            self._reach = max(_AIM_GROWTH * self._reach, aim - self._root_cost)

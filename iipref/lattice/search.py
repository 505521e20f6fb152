"""The general search: rounds of ever lower cutoffs, each in coordinates that suit it.

`Search.close` picks a schedule of cutoffs for the kind of region, and `_rounds` follows it. A round looks for
points with a gain above a guess. If it finds none, its part of the proof is cut back and the guess is
lowered. If it finds one, it goes on to the best, and its tree is the proof. `_round` runs one: `_prepare`
finds its coordinates, and a runner from `paths` searches them. A node that grows too deep comes back to
`close`.

Two exceptions end work from deep inside it. `Closed` says that the current node's last leaf is written.
`Abandon` says that a round is better begun again, as after a far better point.
"""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from iipref.exact import Number
from iipref.lattice.corner import Corner
from iipref.lattice.exact_search import Task, search_exactly
from iipref.lattice.incumbent import Abandon, Incumbent
from iipref.lattice.paths import estimate_bound, run_search
from iipref.lattice.presolve.propagation import greatest_activity, propagate
from iipref.lattice.progress import Progress
from iipref.lattice.reduction.extents import Extents, enclose_in_box, measure
from iipref.lattice.reduction.frame import reduce
from iipref.lattice.region import Closed, Region
from iipref.lattice.schedules import (
    FIRST_LOG_POINTS,
    FLAT_NODES,
    ByEffort,
    ByShare,
    ByVolume,
    Cutoffs,
    Schedule,
)
from iipref.lattice.scouting import Scout

if TYPE_CHECKING:
    from iipref.parallel.crew import Crew

_FLAT_WORK = 20_000  # nodes times the square of the variables: about what one more round takes to prepare
_LONG_ROUND_NODES = 1000  # supposed of a round that the finder has skipped, so that the next is not too bold
# A dive has no guessed cutoff. A longer one settles more easy problems, and delays each hard one.
_DIVE_NODES, _MIXED_DIVE_NODES_EACH = 1500, 12  # the second for each integer
_SHORT_PROOF = 10_000  # nodes times variables: little enough to check after the time limit
_MOST_NESTING = 40  # within Python's limit on recursion
_NEAR = 100_000  # A wider box holds more points, and floats serve it less well.

Runner = Callable[[Task], Iterator[int]]


class Search:
    def __init__(
        self,
        region: Region,
        original_variables: bool,
        progress: Progress | None = None,
        log_points: float = FIRST_LOG_POINTS,
        crew: "Crew | None" = None,
    ) -> None:
        """`log_points` is the logarithm of how many points the first round should expect."""
        self.incumbent = Incumbent.of(region)
        self.original_variables, self._progress, self._log_points = original_variables, progress, log_points
        self.nodes = 0
        self._nesting = 0
        self._scout, self._crew = Scout(), crew

    def close(self, region: Region) -> None:
        """Close the current node under the cutoff, which each point found raises. The LP must be bounded."""
        with contextlib.suppress(Closed):
            if region.is_mixed:
                self._close_mixed(region)
            elif not self._in_original_variables:
                self._close_by_lattice(region)
            elif region.is_boxed():
                self._close_box(region)
            else:
                self._rounds(region, self._optimise(region), _least_gain(region), ByEffort())

    def dive_near_origin(self, region: Region) -> None:
        """Look briefly for a point, within bounds that are made up. Nothing is left in the proof."""
        mark, trial = region.tree.mark(), region.compacted()
        for j in range(region.n):
            low, high = trial.lower[j], trial.upper[j]
            trial.lower[j] = low = min(high or 0, 0) - _NEAR if low is None else low
            trial.upper[j] = max(low, 0) + _NEAR if high is None else high
        self._round(trial, self.incumbent.cutoff, runner=_briefly(run_search, _DIVE_NODES))
        region.tree.cut_back(mark)

    def find_any_point(self, region: Region) -> tuple[Number, ...] | None:
        """A point of the region, whatever its gain. If there is none, the current node is closed."""
        mark = region.tree.mark()
        level = region.compacted()
        level.directions[level.gain_row] = region.tree.add_direction(())
        level.set_cutoff(None)
        search = Search(level, self.original_variables, crew=self._crew)
        search.close(level)
        self.nodes += search.nodes
        if search.incumbent.x is not None:
            region.tree.cut_back(mark)
        return search.incumbent.x

    @property
    def _in_original_variables(self) -> bool:
        return self.original_variables and not self._nesting

    def _close_deep_node(self, region: Region) -> None:
        self._nesting += 1
        try:
            self.close(region)
        finally:
            self._nesting -= 1

    def _close_by_lattice(self, region: Region) -> None:
        top, bottom = self._optimise(region), _least_gain(region)
        corner = Corner(region)
        # With equations, a vast region can be so flat that it meets few lattice planes, or none.
        nodes = min(FLAT_NODES, _FLAT_WORK // (region.n + 1) ** 2)
        may_be_flat = bottom is not None and any(region.width(row) == 0 for row in region.rows)
        if not (
            may_be_flat
            and corner.gap(FIRST_LOG_POINTS) is not None
            and self._round(region, self.incumbent.cutoff, runner=_briefly(search_exactly, nodes))
        ):
            self._rounds(region, top, bottom, ByVolume(corner, self._log_points))

    def _close_mixed(self, region: Region) -> None:
        top = self._optimise(region)
        if not self._nesting:
            dive = _briefly(search_exactly, _MIXED_DIVE_NODES_EACH * (region.integers + 1))
            if self._round(region, self.incumbent.cutoff, runner=dive, prepare=self._task_as_it_is):
                return
        bottom = _least_gain(region) if self.incumbent.cutoff is None else None
        self._rounds(region, top, bottom, ByShare())

    def _close_box(self, region: Region) -> None:
        """A dive settles an easy problem and finds a first point of a hard one. No exact LP is needed."""
        top, least = (greatest_activity(region, region.gain_row, sign) or 0 for sign in (1, -1))
        if top != -least:
            if self._round(region, self.incumbent.cutoff, runner=_briefly(run_search, _DIVE_NODES)):
                return
            estimate = estimate_bound(Task(region, None, {}, self.incumbent, None))
            top = top if estimate is None else min(top, estimate)
        self._rounds(region, top, -least, ByEffort())

    def _rounds(self, region: Region, top: Number, bottom: Number | None, schedule: Schedule) -> None:
        incumbent, is_outermost = self.incumbent, not self._nesting
        cutoffs = Cutoffs(top, bottom, incumbent.step, schedule)
        while True:
            floor, best, nodes = incumbent.cutoff, incumbent.gain, self.nodes
            if cutoffs.need_a_point(floor):
                if (x := self.find_any_point(region)) is None:
                    return
                incumbent.offer(x)
                continue
            cutoff, mark = cutoffs.guess(floor), region.tree.mark()
            guess = None if cutoff == floor else cutoff
            if guess is not None and is_outermost and self._scout.is_barren(guess):
                cutoffs.note_refuted(guess, _LONG_ROUND_NODES)
                continue
            runner: Runner = run_search
            if is_outermost and not region.is_mixed:
                runner = functools.partial(self._scout.run, is_guess=guess is not None)
            if not self._round(region, cutoff, cutoffs.outdating(cutoff), runner):
                incumbent.lower_cutoff(floor)
                if incumbent.gain != best:
                    cutoffs.note_abandoned()
            elif guess is None or incumbent.gain != best:
                return
            else:
                if self._progress and is_outermost and (self.nodes - nodes) * region.n < _SHORT_PROOF:
                    self._progress.note_refutation(guess - incumbent.step, region.tree)
                region.tree.cut_back(mark)
                incumbent.cutoff = floor
                cutoffs.note_refuted(guess, self.nodes - nodes)

    def _round(
        self,
        region: Region,
        cutoff: Number | None,
        is_outdated: Callable[[Number], bool] = lambda _: False,
        runner: Runner = run_search,
        prepare: Callable[[Region], Task] | None = None,
    ) -> bool:
        """Close the node under `cutoff`. False if the round was abandoned, and its tree cut back."""
        incumbent = self.incumbent
        level, ray, mark = len(incumbent.rounds), incumbent.ray, region.tree.mark()
        incumbent.cutoff = cutoff
        incumbent.rounds.append(is_outdated)
        try:
            with contextlib.suppress(Closed):
                task = (prepare or self._prepare)(region.copy())
                for count in runner(task._replace(crew=self._crew)):
                    self.nodes += count
        except Abandon as abandon:
            if abandon.level < level:
                raise
            region.tree.cut_back(mark)
            return False
        finally:
            del incumbent.rounds[level:]
            incumbent.ray = ray
        return True

    def _optimise(self, region: Region) -> Number:
        """Solve the LP under the cutoff, and return its bound on the gain."""
        region.set_cutoff(self.incumbent.cutoff)
        region.optimise()
        return region.lp_bound()

    def _task_as_it_is(self, region: Region) -> Task:
        """Splits on the integers themselves, which need not end where those have no bounds."""
        return Task(region, None, {}, self.incumbent, None)

    def _prepare(self, region: Region) -> Task:
        region.set_cutoff(self.incumbent.cutoff)
        # With every frame bounded, a bound on the nesting is what makes the whole search finite.
        hand_back = self._close_deep_node if self._nesting < min(2 * region.n + 4, _MOST_NESTING) else None
        if self._in_original_variables:
            propagate(region)
            if box := enclose_in_box(region):
                return self._task_in_box(region, box, hand_back)
        self._optimise(region)
        extents = measure(region)
        self._set_aside(region, extents)
        frame = reduce(region, extents.bounded)
        return Task(region, frame, extents.bounded, self.incumbent, hand_back, in_order=self._nesting > 0)

    def _task_in_box(self, region: Region, box: Extents, hand_back: Callable[[Region], None] | None) -> Task:
        if loose := [j for j in range(region.integers) if region.width(j) is None]:
            self._set_aside(region, box)
            region, hand_back = region.compacted(), None
            # No row is left to these variables, so no leaf will cite the values that they are given.
            for j in loose:
                region.lower[j] = region.upper[j] = 0
        return Task(region, None, {}, self.incumbent, hand_back)

    def _set_aside(self, region: Region, extents: Extents) -> None:
        if extents.unbounded:
            self.incumbent.ray = extents.ray
            for variable in extents.unbounded:
                region.drop_sides(variable)


def _least_gain(region: Region) -> Number | None:
    lp = region.copy().lp
    return (
        None if lp.maximise(region.gain_row, -1) else -region.gain_bound(-lp.value(region.gain_row), lp.det)
    )


def _briefly(runner: Runner, most_nodes: int) -> Runner:
    def run(task: Task) -> Iterator[int]:
        nodes = 0
        for count in runner(task):
            yield count
            nodes += count
            if nodes > most_nodes:
                raise Abandon(len(task.incumbent.rounds) - 1)

    return run

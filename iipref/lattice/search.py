"""The search: rounds of ever lower cutoffs, each in coordinates that suit it.

A round looks for points with a gain above a guess. If it finds none, its part of the proof is cut back
and the guess is lowered. If it finds one, it goes on to the best, and its tree is the proof.
"""

import contextlib
import math

from iipref.lattice.corner import Corner
from iipref.lattice.exact_search import Task
from iipref.lattice.extents import Extents, enclose_in_box, measure
from iipref.lattice.frame import reduce
from iipref.lattice.incumbent import Abandon, Incumbent
from iipref.lattice.paths import run_search
from iipref.lattice.propagation import propagate
from iipref.lattice.region import Closed, Region
from iipref.lattice.strategy import is_interval_program

# Tuned on random interval programs. They change the time taken and nothing else.
_FIRST_LOG_POINTS = math.log(2)
_LOG_GROWTH = math.log(3)
_CHEAP_ROUND_NODES = 100
_GUESSES_BEFORE_ANY_POINT = 3


class Search:
    def __init__(self, region: Region, own_variables: bool, log_points: float = _FIRST_LOG_POINTS) -> None:
        """`log_points` is the logarithm of how many points the first round should expect."""
        self.incumbent = Incumbent(region)
        self.own_variables, self._first_log_points = own_variables, log_points
        self.nodes = 0
        self._nesting = 0

    def close(self, region: Region) -> None:
        """Close the current node under the cutoff, which each point found raises. The LP must be bounded."""
        with contextlib.suppress(Closed):
            if self._in_own_variables and region.is_boxed():
                while not self._round(region.copy(), self.incumbent.cutoff, None):
                    pass
            else:
                self._rounds(region)

    @property
    def _in_own_variables(self) -> bool:
        return self.own_variables and not self._nesting

    def _close_deep_node(self, region: Region) -> None:
        self._nesting += 1
        try:
            self.close(region)
        finally:
            self._nesting -= 1

    def find_any_point(self, region: Region) -> tuple[int, ...] | None:
        """A point of the region, whatever its gain. If there is none, the current node is closed."""
        mark = region.tree.mark()
        level = region.compacted()
        level.directions[level.gain] = region.tree.add_direction(())
        level.set_cutoff(None)
        search = Search(level, self.own_variables)
        search.close(level)
        self.nodes += search.nodes
        if search.incumbent.x is not None:
            region.tree.cut_back(mark)
        return search.incumbent.x

    def _rounds(self, region: Region) -> None:
        incumbent = self.incumbent
        top = self._optimise(region)
        corner = Corner(region)
        if corner.gap(_FIRST_LOG_POINTS) is not None and not self._in_own_variables:
            while narrowed := _pin_thin_coordinates(region):
                region = narrowed
                top = self._optimise(region)
                corner = Corner(region)
        log_points, growth, refuted, failures = self._first_log_points, _LOG_GROWTH, top + 1, 0
        bottom = _least_gain(region)
        while True:
            self._optimise(region)
            floor, best, nodes = incumbent.cutoff, incumbent.gain, self.nodes
            least = max((side for side in (floor, bottom) if side is not None), default=None)
            gap = corner.gap(log_points)
            if least is None and (gap is None or failures >= _GUESSES_BEFORE_ANY_POINT):
                # Guesses alone would go on for ever in an unbounded region with no point.
                if (x := self.find_any_point(region)) is None:
                    return
                incumbent.offer(x)
                continue
            guess = None if gap is None else min(top - gap, refuted - 1)
            if guess is None or (least is not None and guess <= least):
                guess = floor
            lowest = least if guess is None else guess
            mark = region.tree.mark()
            finished = self._round(region.copy(), guess, top - (top - (lowest or 0)) // 4)
            if finished and (guess == floor or incumbent.gain != best):
                return
            region.tree.cut_back(mark)
            if finished and guess is not None:
                incumbent.cutoff, refuted, failures = floor, guess, failures + 1
                growth = 2 * growth if self.nodes - nodes < _CHEAP_ROUND_NODES else _LOG_GROWTH
                log_points += growth
            else:
                log_points, growth = log_points - growth + _LOG_GROWTH, _LOG_GROWTH

    def _optimise(self, region: Region) -> int:
        """Solve the LP under the cutoff, and return its bound on the gain."""
        region.set_cutoff(self.incumbent.cutoff)
        region.make_feasible()
        region.lp.maximise(region.gain, 1)
        return int(region.lp.value(region.gain) // region.lp.det)

    def _round(self, region: Region, cutoff: int | None, enough: int | None) -> bool:
        """Close the node under `cutoff`. False if a point reached `enough`, and the round was abandoned."""
        incumbent = self.incumbent
        level, ray, mark = len(incumbent.enough), incumbent.ray, region.tree.mark()
        incumbent.cutoff = cutoff
        incumbent.enough.append(enough)
        try:
            with contextlib.suppress(Closed):
                for count in run_search(self._prepare(region)):
                    self.nodes += count
        except Abandon as abandon:
            if abandon.level < level:
                raise
            region.tree.cut_back(mark)
            return False
        finally:
            del incumbent.enough[level:]
            incumbent.ray = ray
        return True

    def _prepare(self, region: Region) -> Task:
        region.set_cutoff(self.incumbent.cutoff)
        if not is_interval_program(region):
            propagate(region)
        # With every frame bounded, a bound on the nesting is what makes the whole search finite.
        hand_back = self._close_deep_node if self._nesting <= 2 * region.n + 4 else None
        if self._in_own_variables and (box := enclose_in_box(region)):
            if region.is_boxed():
                return Task(region, None, {}, self.incumbent, hand_back)
            self._set_aside(region, box)
            region = region.compacted()
            # No row is left to these variables, so no leaf will cite the values that they are given.
            for j in range(region.n):
                if region.width(j) is None:
                    region.lower[j] = region.upper[j] = 0
            return Task(region, None, {}, self.incumbent, None)
        self._optimise(region)
        extents = measure(region)
        if extents.unbounded:
            self._set_aside(region, extents)
        return Task(region, reduce(region, extents.bounded), extents.bounded, self.incumbent, hand_back)

    def _set_aside(self, region: Region, extents: Extents) -> None:
        self.incumbent.ray = extents.ray
        for variable in extents.unbounded:
            region.drop_sides(variable)


def _least_gain(region: Region) -> int | None:
    lp = region.copy().lp
    return None if lp.maximise(region.gain, -1) else int(-(-lp.value(region.gain) // lp.det))


def _pin_thin_coordinates(region: Region) -> Region | None:
    """With equations, a vast region can be so flat that it meets one lattice plane or none.

    Return the region with that plane as one more equation, or None if there is no such plane.
    """
    if not any(region.width(row) == 0 for row in region.rows):
        return None
    mark = region.tree.mark()
    trial = region.copy()
    frame = reduce(trial, measure(trial).bounded)
    pinned = False
    for k in reversed(range(len(frame.directions))):
        (variable,) = trial.add_rows(frame.directions[k : k + 1])
        trial.deduce_from_lp(variable, 1)
        trial.deduce_from_lp(variable, -1)
        thin = trial.width(variable) == 0
        if thin and k < frame.free:
            pinned = True
            continue
        trial.drop_sides(variable)
        if not thin:
            break
    if pinned:
        return trial.compacted()
    region.tree.cut_back(mark)
    return None

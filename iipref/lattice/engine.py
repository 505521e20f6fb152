"""The engine's front door: one main attempt, and short side attempts once that takes long."""

import contextlib
import dataclasses
import time

from iipref.deadline import Deadline, LimitReached
from iipref.errors import InputError
from iipref.goal import OPTIMUM, Goal
from iipref.lattice.presolve.propagation import drop_implied_rows, propagate
from iipref.lattice.presolve.tightening import tighten_rows
from iipref.lattice.progress import Progress
from iipref.lattice.reduction.extents import ray_in_x
from iipref.lattice.region import Closed, Region
from iipref.lattice.root import Root
from iipref.lattice.search import Search
from iipref.lattice.strategy import suits_own_variables
from iipref.problem import Problem
from iipref.proof.outcome import Outcome

_FIRST_SIDE_ATTEMPT_SECONDS = 0.5
_SIDE_SHARE = 0.1
_BOLD_LOG_POINTS_EACH = 1.5


class _Answered(Exception):
    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


def solve(problem: Problem, deadline: Deadline, goal: Goal = OPTIMUM) -> Outcome:
    return _Engine(problem, deadline).run()


class _Engine:
    def __init__(self, problem: Problem, deadline: Deadline) -> None:
        self._root, self._deadline = Root(problem), deadline
        self._progress = Progress(self._root)
        self._searches: list[Search] = []
        self._started = time.monotonic()
        self._side_attempts_at = min(_FIRST_SIDE_ATTEMPT_SECONDS, deadline.remaining / 2)

    def run(self) -> Outcome:
        region = self._root.region(self._poll)
        try:
            outcome = self._attempt(region, Search(region, suits_own_variables(region), self._progress))
        except _Answered as answered:
            outcome = answered.outcome
        except (LimitReached, KeyboardInterrupt) as stop:
            interrupted = isinstance(stop, KeyboardInterrupt)
            outcome = Outcome("limit", None, self._progress.certificate(), interrupted=interrupted)
        nodes = sum(search.nodes for search in self._searches)
        fallback = None if outcome.status == "limit" else self._progress.certificate()
        return dataclasses.replace(outcome, work={"nodes": nodes}, fallback=fallback)

    def _poll(self) -> None:
        self._deadline.check()
        spent = time.monotonic() - self._started
        if spent > self._side_attempts_at:
            self._side_attempts_at = 4 * spent
            self._try_other_ways(min(_SIDE_SHARE * spent, self._deadline.remaining / 2))

    def _try_other_ways(self, seconds: float) -> None:
        """The choice of coordinates is only a guess. A bold lattice search also finds a point and a bound."""
        for own_variables in (False,) if self._searches[0].own_variables else (False, True):
            region = self._root.region(Deadline(seconds).check)
            search = Search(region, own_variables, self._progress, _BOLD_LOG_POINTS_EACH * region.n)
            # The other way may also be past a size limit that the main one is within.
            with contextlib.suppress(LimitReached, InputError):
                raise _Answered(self._attempt(region, search))

    def _attempt(self, region: Region, search: Search) -> Outcome:
        self._searches.append(search)
        self._progress.incumbents.append(search.incumbent)
        with contextlib.suppress(Closed):
            for variable in region.constrained():
                region.close_if_crossed(variable)
            if search.own_variables:
                region = self._presolved(region, search)
            ray = None
            if not (search.own_variables and region.is_boxed()):
                region.make_feasible()
                if not (ray := region.lp.maximise(region.gain, 1)):
                    self._progress.note_root(region, solved=True)
            if not ray:
                search.close(region)
            elif (x := search.incumbent.x or search.find_any_point(region)) is not None:
                return Outcome("unbounded", None, self._root.unbounded(x, ray_in_x(ray, region.n)))
        best = search.incumbent
        if best.gain is None:
            return Outcome("infeasible", None, self._root.infeasible(region.tree))
        return Outcome("optimal", best.x, self._root.bounded(best.x, best.gain, region.tree))

    def _presolved(self, region: Region, search: Search) -> Region:
        propagate(region)
        if not region.is_boxed():
            # Once there is a point to beat, the objective often bounds the other variables.
            search.dive_near_origin(region)
            region.set_cutoff(search.incumbent.cutoff)
            propagate(region)
        tighten_rows(region)
        region = drop_implied_rows(region)
        self._progress.note_root(region, solved=False)
        return region

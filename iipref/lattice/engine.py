"""The engine's front door: one main attempt, and short side attempts once that takes long."""

import contextlib
import time
from typing import TYPE_CHECKING

from iipref.deadline import Deadline, LimitReached
from iipref.errors import InputError
from iipref.exact import Number
from iipref.goal import OPTIMUM, Goal
from iipref.lattice.direct import Unfinished, solve_directly
from iipref.lattice.incumbent import GoodEnough, Incumbent
from iipref.lattice.paths import fits_direct_route
from iipref.lattice.presolve.propagation import drop_implied_rows, propagate
from iipref.lattice.presolve.tightening import tighten_rows
from iipref.lattice.progress import Progress
from iipref.lattice.reduction.extents import ray_in_x
from iipref.lattice.region import Closed, Region
from iipref.lattice.relaxation import solve_relaxation
from iipref.lattice.root import Root
from iipref.lattice.schedules import FIRST_LOG_POINTS
from iipref.lattice.search import Search
from iipref.lattice.strategy import (
    has_knapsack_equations,
    is_interval_program,
    plainly_suits_a_lattice,
    suits_original_variables,
)
from iipref.problem import Problem
from iipref.proof.outcome import Outcome

if TYPE_CHECKING:
    from iipref.parallel.crew import Crew

# Earlier or longer side attempts mend a wrong choice sooner, and slow a right one.
_FIRST_SIDE_ATTEMPT_SECONDS, _SIDE_SHARE = 0.5, 0.1
_LOW_CUTOFF_LOG_POINTS_EACH = 1.5  # for each variable: so many points that one is soon found
# The direct route proves no bound until it ends, so a shorter time limit leaves it out.
_SECONDS_FOR_THE_DIRECT_ROUTE = 0.5


class _Outdone(Exception):
    """A short attempt in reduced coordinates got much further than the long one in the original variables."""


class _Answered(Exception):
    """A side attempt has finished the problem."""

    def __init__(self, outcome: Outcome) -> None:
        self.outcome = outcome


def solve(problem: Problem, deadline: Deadline, goal: Goal = OPTIMUM, crew: "Crew | None" = None) -> Outcome:
    if problem.n and not any(problem.integer):
        return solve_relaxation(problem, deadline)
    root, tried = None, Unfinished(goal.start)
    if fits_direct_route(problem) and deadline.remaining > _SECONDS_FOR_THE_DIRECT_ROUTE:
        root = None if plainly_suits_a_lattice(problem) else Root(problem)
        if root is None or not suits_original_variables(root.region(deadline.check)):
            if isinstance(result := solve_directly(problem, goal), Outcome):
                return result
            tried = result
    root = root or Root(problem, deadline.check)
    outcome = _Engine(root, deadline, goal._replace(start=tried.x), crew).run()
    outcome.work["nodes"] += tried.nodes
    return outcome


def needs_reduction(problem: Problem) -> bool:
    """Whether the problem is of the kind on which splits on single variables do badly."""
    region = Root(problem, Deadline().check).region(Deadline().check)
    return not suits_original_variables(region) or (not region.is_mixed and has_knapsack_equations(problem))


class _Engine:
    def __init__(self, root: Root, deadline: Deadline, goal: Goal, crew: "Crew | None") -> None:
        self._root, self._deadline, self._goal, self._crew = root, deadline, goal, crew
        self._progress = Progress(self._root)
        self._searches: list[Search] = []
        self._started = time.monotonic()
        self._side_attempts_at = min(_FIRST_SIDE_ATTEMPT_SECONDS, deadline.remaining / 2)

    def run(self) -> Outcome:
        try:
            outcome = self._main_attempt()
        except _Answered as answered:
            outcome = answered.outcome
        except (LimitReached, GoodEnough, KeyboardInterrupt) as stop:
            interrupted = isinstance(stop, KeyboardInterrupt)
            outcome = Outcome("limit", None, self._progress.certificate(), interrupted=interrupted)
        outcome.work["nodes"] = sum(search.nodes for search in self._searches)
        return outcome

    def _main_attempt(self) -> Outcome:
        region = self._root.region(self._poll)
        self._main = Search(region, suits_original_variables(region), self._progress, crew=self._crew)
        self._may_leave_lattice = True
        with contextlib.suppress(_Outdone):
            return self._attempt(region, self._main)
        region = self._root.region(self._poll)
        self._main, self._may_leave_lattice = Search(region, False, self._progress, crew=self._crew), False
        return self._attempt(region, self._main)

    def _poll(self) -> None:
        self._deadline.check()
        spent = time.monotonic() - self._started
        if spent > self._side_attempts_at:
            self._side_attempts_at = 4 * spent
            self._try_other_ways(min(_SIDE_SHARE * spent, self._deadline.remaining / 2))

    def _try_other_ways(self, seconds: float) -> None:
        """The choice of coordinates is only a guess. A very low cutoff finds a first point."""
        main = self._main
        if main.original_variables:
            found = self._try(seconds, original_variables=False)
            if self._progress.is_far_better(found, main.incumbent.gain):
                raise _Outdone
            return
        if self._progress.best_point() is None and main.incumbent.cutoff is not None:
            self._try(
                seconds, original_variables=False, log_points=_LOW_CUTOFF_LOG_POINTS_EACH * self._root.n
            )
        if self._may_leave_lattice and not is_interval_program(self._root.region(self._deadline.check)):
            self._try(seconds, original_variables=True)

    def _try(
        self, seconds: float, original_variables: bool, log_points: float = FIRST_LOG_POINTS
    ) -> Number | None:
        """The best gain that a short attempt finds, if it does not answer."""
        region = self._root.region(Deadline(seconds).check)
        search = Search(region, original_variables, self._progress, log_points)
        # The other way may also be past a size limit that the main one is within.
        with contextlib.suppress(LimitReached, InputError):
            raise _Answered(self._attempt(region, search))
        return search.incumbent.gain

    def _attempt(self, region: Region, search: Search) -> Outcome:
        self._searches.append(search)
        self._progress.incumbents.append(best := search.incumbent)
        asked = self._aim(best)
        if unbounded := self._close(region, search):
            return unbounded
        fallback, bound = self._progress.certificate(), best.bound(asked)
        if bound is None:
            return Outcome("infeasible", None, self._root.infeasible(region.tree), fallback)
        certificate = self._root.bounded(best.x, bound, region.tree)
        return Outcome("optimal" if bound == best.gain else "limit", None, certificate, fallback)

    def _close(self, region: Region, search: Search) -> Outcome | None:
        """Close the root by the general search. If the gain has no bound, that is the outcome instead."""
        with contextlib.suppress(Closed):
            for variable in region.constrained():
                region.close_if_crossed(variable)
            if search.original_variables:
                region = self._presolved(region, search)
            ray = None
            needs_lp = region.is_mixed or not (search.original_variables and region.is_boxed())
            if needs_lp and not (ray := region.optimise()):
                self._progress.note_root(region, solved=True)
            if not ray:
                search.close(region)
            elif (x := search.incumbent.x or search.find_any_point(region)) is not None:
                return Outcome("unbounded", None, self._root.unbounded(x, ray_in_x(ray, region.n)))
        return None

    def _aim(self, incumbent: Incumbent) -> Number | None:
        """As `Incumbent.aim`, from the best point that any attempt has found."""
        start = self._progress.best_point()
        if start is None and self._goal.start is not None:
            start = self._root.reduced(self._goal.start)
        return incumbent.aim(self._goal._replace(start=start), self._root.gain_at)

    def _presolved(self, region: Region, search: Search) -> Region:
        propagate(region)
        if not (region.is_mixed or region.is_boxed()):
            # Once there is a point to beat, the objective often bounds the other variables.
            search.dive_near_origin(region)
            region.set_cutoff(search.incumbent.cutoff)
            propagate(region)
        tighten_rows(region)
        region = drop_implied_rows(region)
        self._progress.note_root(region, solved=False)
        return region

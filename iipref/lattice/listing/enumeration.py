"""From a problem to its points, and the tree that counts them."""

import contextlib
import time
from collections.abc import Callable, Sequence
from typing import cast

from iipref.compiling.loader import Kernel, loader_of
from iipref.exact import Number
from iipref.lattice.incumbent import Incumbent
from iipref.lattice.listing.exact_listing import ExactListing, narrow_by_lp
from iipref.lattice.paths import KERNEL
from iipref.lattice.presolve.propagation import drop_implied_rows, propagate
from iipref.lattice.presolve.tightening import tighten_rows
from iipref.lattice.reduction.extents import measure
from iipref.lattice.reduction.frame import Frame, reduce
from iipref.lattice.region import Closed, Region
from iipref.lattice.root import Root
from iipref.lattice.strategy import suits_original_variables
from iipref.problem import Problem
from iipref.proof.answers.shelf import Shelf, shelf_of_points
from iipref.proof.checker.counting_tree import CountingTree

# The tree's rule packs each vector densely, and the LP is dense too.
MOST_VARIABLES, MOST_ENTRIES = 1500, 1_000_000
# The exact listing works this many seconds, beyond what the points would cost the compiled one too, before
# the kernel is loaded, or built. That is about what loading takes, and a fraction of what building does.
_SECONDS_TO_LOAD, _SECONDS_TO_BUILD, _SECONDS_A_POINT = 0.3, 1.5, 5e-5


class _GiveWay(Exception):
    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel


class Enumeration:
    """The problem must have no objective, and no ray that moves an integer variable."""

    def __init__(self, problem: Problem, poll: Callable[[], None]) -> None:
        self._problem, self._poll = problem, poll
        self._points: Shelf[tuple[Number, ...]] = shelf_of_points(problem.n)
        self._before_restart = self._points
        self.original_variables = True
        self._pins: list[list[tuple[int, int]]] = []

    @property
    def points(self) -> Shelf[tuple[Number, ...]]:
        """The most found so far, in no order."""
        return self._points if len(self._points) >= len(self._before_restart) else self._before_restart

    def run(self) -> CountingTree:
        """`poll` is called often, and after each point. It may raise to stop the search."""
        self._root = Root(self._problem, self._poll)
        region = self._root.region(self._poll)
        self._pin(region, range(region.integers), None)
        with contextlib.suppress(Closed):
            self._close(region)
        return CountingTree(*self._root.premises_and_step(region.tree), self._pins)

    def _close(self, region: Region) -> None:
        for variable in region.constrained():
            region.close_if_crossed(variable)
        frame, extents = None, {}
        self.original_variables = suits_original_variables(region) or not region.integers
        if self.original_variables:
            region = _boxed(region)
        else:
            region.optimise()
            extents = measure(region).bounded
            frame = reduce(region, extents)
        mark = region.tree.mark()
        if not region.is_mixed:  # The kernel takes no continuous variable.
            try:
                self._list_exactly(region.copy(self._watch()), frame, use_lp=frame is not None)
                return
            except _GiveWay as signal:
                region.tree.cut_back(mark)
                if self._list_compiled(region, frame, extents, signal.kernel):
                    return
                region.tree.cut_back(mark)
        self._list_exactly(region, frame, use_lp=True)

    def _list_exactly(self, region: Region, frame: Frame | None, use_lp: bool) -> None:
        coordinates = range(region.integers) if frame is None else region.add_rows(frame.directions)
        self._pin(region, coordinates, frame)
        for j in range(region.n if frame and not region.is_mixed else 0):
            if not region.lp.has_sides(j):
                region.lp.forget(j)
        if not use_lp:
            region.forget_lp()
        ExactListing(coordinates, frame, self._found, use_lp).close(region)

    def _list_compiled(
        self, region: Region, frame: Frame | None, extents: dict[int, Number], kernel: Kernel
    ) -> bool:
        """False if the numbers are beyond the kernel."""
        from iipref.lattice.kernel.small_model import small_model
        from iipref.lattice.listing.compiled_listing import CompiledListing, ListingTask

        task = ListingTask(region, frame, extents, Incumbent.of(region), None)
        if (small := small_model(task)) is None:
            return False
        self._pin(small.region, small.coordinates if frame else range(region.n), small.frame)
        CompiledListing(task, small, kernel, self._found).close()
        return True

    def _pin(self, region: Region, coordinates: Sequence[int], frame: Frame | None) -> None:
        """Start the list afresh, in these coordinates."""
        self._before_restart, self._points = self.points, shelf_of_points(self._problem.n)
        directions = [region.directions[variable] for variable in coordinates]
        if frame is None:
            self._pins = [[(direction, 1)] for direction in directions]
        else:
            columns = zip(*frame.basis, strict=True)
            self._pins = [
                [term for term in zip(directions, each, strict=True) if term[1]] for each in columns
            ]

    def _found(self, x: Sequence[Number]) -> None:
        self._points.append(self._root.restored(x))
        self._poll()

    def _watch(self) -> Callable[[], None]:
        """A poll that raises `_GiveWay` once the kernel should take over."""
        started, next_look = time.process_time(), _SECONDS_TO_LOAD

        def poll() -> None:
            nonlocal next_look
            self._poll()
            spent = time.process_time() - started - _SECONDS_A_POINT * len(self._points)
            if spent >= next_look:
                next_look = spent + _SECONDS_TO_LOAD
                if kernel := loader_of(KERNEL).kernel(spent >= _SECONDS_TO_BUILD, False):
                    raise _GiveWay(kernel)

        return poll


def _boxed(region: Region) -> Region:
    """The region with both bounds on each integer, each set by a split, as only splits pin a variable."""
    propagate(region)
    for j in range(region.integers):
        if region.width(j) is None:
            narrow_by_lp(region, j)
    tighten_rows(region)
    for j in range(region.integers):
        for sign in (1, -1):
            region.tree.split(region.slot(j, -sign), -cast(int, region.side(j, sign)) - 1)
            region.tree.leaf([region.slot(j, 1), region.slot(j, -1)], [1, 1])
    return drop_implied_rows(region)

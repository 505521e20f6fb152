"""The choice between exact code and compiled kernels, and when each kernel is loaded or built.

A small problem must not pay for NumPy and a kernel. So the exact search starts, and gives way once it has
worked about as long as loading them takes. Work is counted in tableau entries. A series of small problems
earns the direct route in the same way.
"""

import contextlib
import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

from iipref.lattice.exact_search import Task, search_exactly
from iipref.lattice.region import Closed
from iipref.problem import Problem
from iipref.proof.tree import Tree

if TYPE_CHECKING:
    from iipref.compiling.loader import Kernel
    from iipref.lattice.kernel.direct.route import Route
    from iipref.lattice.kernel.finding.finder import Finder
    from iipref.lattice.kernel.small_model import SmallModel

KERNEL, FINDER_KERNEL = "iipref.lattice.kernel.loop", "iipref.lattice.kernel.finding.loop"
DIRECT_KERNEL = "iipref.lattice.kernel.direct.loop"
_WORK_TO_LOAD, _WORK_TO_BUILD = 300_000, 3_000_000  # The build runs beside the search, so it may start early.
_WORK_TO_LOAD_FOR_A_CREW = 30_000  # Who asks for several processes expects a long proof.
_WORK_FOR_EACH_STEP = 100  # what Python spends on a pivot beside its entries
_COMPILED_FROM_DIMENSION = 7  # A smaller tree is done before the kernel's arrays are set up.
# The direct route's sizes. With fewer variables the exact search is about as quick, and more are seldom easy.
_DIRECT_VARIABLES, _DIRECT_ROWS = range(4, 49), 63
# So many problems of those sizes take about as long as loading the kernels, or building them. Once a hard
# problem has loaded the search, a few show a series.
_PROBLEMS_TO_LOAD, _PROBLEMS_TO_BUILD, _SHORTEST_SERIES = 100, 5000, 3

_loaded: list["Kernel"] = []
_finder_loaded: list["Kernel"] = []
_direct_loaded: list["Kernel"] = []
_idle_routes: list["Route"] = []
_direct_candidates = itertools.count(1)


class _GiveWay(Exception):
    """The exact search stops, for the kernel to start the node again."""


def run_search(task: Task) -> Iterator[int]:
    """Close the task's node. Yields numbers of nodes as they are searched."""
    if task.region.is_mixed:  # The kernel's leaves need bounds on every variable, and a whole gain.
        yield from search_exactly(task)
        return
    if not _loaded or task.dimension < _COMPILED_FROM_DIMENSION:
        mark, incumbent = task.region.tree.mark(), task.incumbent
        cutoff, signal = incumbent.cutoff, _GiveWay()
        try:
            yield from search_exactly(_watched(task, signal) if task.dimension > 1 else task)
            return
        except _GiveWay as raised:
            if raised is not signal:
                raise
        task.region.tree.cut_back(mark)
        incumbent.lower_cutoff(cutoff)
    from iipref.lattice.kernel.driver import FloatSearch
    from iipref.lattice.kernel.small_model import small_model

    mark = task.region.tree.mark()
    if model := small_model(task):
        yield from FloatSearch(task, model, _loaded[0]).run()
    else:
        task.region.tree.cut_back(mark)
        yield from search_exactly(task)


def fits_direct_route(problem: Problem) -> bool:
    """The two sides of an interval may have been given as two rows."""
    return problem.n in _DIRECT_VARIABLES and all(problem.integer) and problem.m < 2 * _DIRECT_ROWS


def direct_route() -> "Route | None":
    """One for the caller alone, until `put_back`. None if it is not worth loading yet."""
    if not _direct_loaded:
        count = next(_direct_candidates)
        if not _loaded and count % _PROBLEMS_TO_LOAD == 0:
            load_kernel(build=count >= _PROBLEMS_TO_BUILD)
        load_direct(build=count >= _SHORTEST_SERIES)
    if not (_direct_loaded and _loaded):
        return None
    try:
        return _idle_routes.pop()
    except IndexError:
        from iipref.lattice.kernel.direct.route import Route
        from iipref.lattice.kernel.direct.workspace import Workspace

        return Route(Workspace(_direct_loaded[0], _loaded[0], _DIRECT_VARIABLES[-1], _DIRECT_ROWS))


def put_back(route: "Route") -> None:
    _idle_routes.append(route)


def estimate_bound(task: Task) -> int | None:
    """About the LP's bound on the gain, if the kernel is there to find it."""
    if not _loaded:
        return None
    from iipref.lattice.kernel.driver import FloatSearch

    model = _unproved_model(task)
    return model and FloatSearch(task, model, _loaded[0]).estimate_bound()


def finder_for(task: Task) -> "Finder | None":
    """None if the task is too small for it, or its numbers are beyond a double. Its kernel must be loaded."""
    from iipref.lattice.kernel.finding.finder import Finder

    model = _unproved_model(task) if task.dimension >= _COMPILED_FROM_DIMENSION else None
    return model and Finder(model, task.incumbent, _finder_loaded[0])


def _unproved_model(task: Task) -> "SmallModel | None":
    """The task in machine words, for steering. What that deduces goes to a tree of its own."""
    from iipref.lattice.kernel.small_model import small_model

    region = task.region.copy()
    region.tree = Tree(region.tree.directions)
    with contextlib.suppress(Closed):
        return small_model(task._replace(region=region))
    return None


def load_kernel(build: bool = True, wait: bool = False) -> bool:
    """Whether the compiled search is there to use."""
    return _load(KERNEL, _loaded, build, wait)


def load_finder(build: bool = True, wait: bool = False) -> bool:
    """The same for the finder, which waits its turn, so that a first run builds one kernel at a time."""
    return bool(_loaded) and _load(FINDER_KERNEL, _finder_loaded, build, wait)


def load_direct(build: bool = True, wait: bool = False) -> bool:
    """The same for the direct route."""
    return bool(_loaded) and _load(DIRECT_KERNEL, _direct_loaded, build, wait)


def _load(package: str, loaded: list["Kernel"], build: bool, wait: bool) -> bool:
    if not loaded:
        from iipref.compiling.loader import loader_of

        if kernel := loader_of(package).kernel(build, wait):
            loaded.append(kernel)
    return bool(loaded)


def _watched(task: Task, signal: _GiveWay) -> Task:
    """The same task, which raises `signal` once the kernel should take over."""
    region = task.region
    step = _WORK_FOR_EACH_STEP + region.n * (len(region.rows) + 1)
    work, next_look = 0, _WORK_TO_LOAD if task.crew is None else _WORK_TO_LOAD_FOR_A_CREW

    def poll() -> None:
        nonlocal work, next_look
        region.poll()
        work += step
        if work > next_look:
            next_look += _WORK_TO_LOAD
            if load_kernel(build=work > _WORK_TO_BUILD):
                raise signal

    return task._replace(region=region.copy(poll))

"""Find first, and prove second: once a round proves hard, the finder gets most of its time.

A round whose cutoff is only a guess is dropped unproved when the finder is confident that it has no point.
One in which the finder did better starts afresh, as a tree that knows the optimum is the smallest. The finder
may be wrong, so it keeps a little of the time for as long as the proof takes. The proof also gets its
coordinates from the finder, whose metric and reduction are both better than the first ones.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from iipref.exact import Number
from iipref.lattice import paths
from iipref.lattice.exact_search import Task
from iipref.lattice.incumbent import Abandon

if TYPE_CHECKING:
    from iipref.lattice.kernel.finding.finder import Finder

# Work is counted in the finder's nodes. To set the finder up takes about as long as the first of these.
_WORK_TO_START, _WORK_TO_BUILD = 400_000, 40_000_000
# The finder's work before the proof goes on: enough for most easy points, and little beside a hard proof.
_FIRST_TURN = 5_000_000
# The chance of a missed point that is taken as none. A miss costs a second proof, and less costs more trials.
_CONFIDENT = 0.05
# The finder's work for each unit of the proof's: while success is in sight, before that, and long after.
_FULL_SHARE, _HOPEFUL_SHARE, _LEAST_SHARE = 3.0, 0.25, 0.01
_IN_SIGHT = 20  # times the proof's work so far


class Scout:
    def __init__(self) -> None:
        self._is_hard = False
        self._barren: list[Number | None] = []

    def is_barren(self, cutoff: Number | None) -> bool:
        """Whether the finder is confident that no point reaches the cutoff."""
        return any(known is None or (cutoff is not None and cutoff >= known) for known in self._barren)

    def run(self, task: Task, is_guess: bool) -> Iterator[int]:
        """`paths.run_search`, with the finder beside it."""
        if not (task.frame and self._is_hard):
            mark, work = task.region.tree.mark(), 0
            for count in paths.run_search(task):
                yield count
                work += count * _node_work(task)
                if task.frame and work > _WORK_TO_START and paths.load_finder(build=work > _WORK_TO_BUILD):
                    break
            else:
                return
            task.region.tree.cut_back(mark)
            self._is_hard = True
        incumbent = task.incumbent
        if (finder := paths.finder_for(task)) is None:
            yield from paths.run_search(task)
            return
        best = incumbent.gain
        for count in _in_turns(task, finder, self.is_barren(incumbent.cutoff)):
            yield count
            if finder.miss < _CONFIDENT and not self.is_barren(incumbent.cutoff):
                self._barren.append(incumbent.cutoff)
            if (is_guess or incumbent.gain != best) and self.is_barren(incumbent.cutoff):
                raise Abandon(len(incumbent.rounds) - 1)


def _in_turns(task: Task, finder: "Finder", is_barren: bool) -> Iterator[int]:
    """Close the task's node. Yields the proof's nodes, and 0 in the finder's turns."""
    finding, proving = finder.run(), None
    credit: float = -_WORK_TO_START if is_barren else _FIRST_TURN
    spent = proved = 0
    while True:
        if credit > 0 and (work := next(finding, None)) is not None:
            credit, spent = credit - (work - spent), work
            if finder.miss < _CONFIDENT:
                credit = min(credit, -_WORK_TO_START)
            task.region.poll()
            yield 0
            continue
        proving = proving or paths.run_search(task._replace(frame=finder.frame() or task.frame))
        if (count := next(proving, None)) is None:
            return
        doubt = finder.miss * (_CONFIDENT if is_barren else 1)
        proved += (turn := count * _node_work(task))
        if doubt <= _CONFIDENT:
            credit += turn * (_LEAST_SHARE + doubt)
        else:
            credit += turn * (_FULL_SHARE if finder.outlook < _IN_SIGHT * proved else _HOPEFUL_SHARE)
        yield count


def _node_work(task: Task) -> int:
    return task.dimension**2 // 2

"""What can be shown if the search is stopped: the best point, and a bound with a short proof."""

import contextlib

from iipref.exact import Number
from iipref.lattice.incumbent import Incumbent
from iipref.lattice.presolve.propagation import greatest_activity
from iipref.lattice.region import Closed, Region
from iipref.lattice.root import Root
from iipref.proof.checker.certificate import Certificate
from iipref.proof.tree import Tree


class Progress:
    def __init__(self, root: Root) -> None:
        self._root = root
        self.incumbents: list[Incumbent] = []
        self._bound: tuple[Number, Tree] | None = None

    def note_root(self, region: Region, solved: bool) -> None:
        """Take the bound of the LP if it is `solved`, and else that of the variables' bounds."""
        if solved:
            bound = region.lp_bound()
        elif (most := greatest_activity(region, region.gain_row, 1)) is None:
            return
        else:
            bound = region.gain_bound(most)
        if (cutoff := region.cutoff) is not None:
            bound = max(bound, cutoff - region.gain_step)  # what the tree holds so far rests on the cutoff
        twin = region.copy()
        twin.tree = region.tree.copy()
        twin.set_cutoff(bound + region.gain_step)
        with contextlib.suppress(Closed):
            if solved:
                twin.make_feasible(keep_best=True)
            else:
                bounds = [(j, 1 if entry > 0 else -1, abs(entry)) for j, entry in twin.vector(twin.gain_row)]
                twin.close([*bounds, (twin.gain_row, -1, 1)])
        self.note_refutation(bound, twin.tree)

    def note_refutation(self, bound: Number, tree: Tree) -> None:
        """`tree` is whole, and refutes any gain above `bound`."""
        if self._bound is None or bound < self._bound[0]:
            self._bound = bound, tree.copy()

    def is_far_better(self, gain: Number | None, other: Number | None) -> bool:
        """Whether `gain` leaves at most a quarter of the gap between `other` and the bound."""
        if gain is None or other is None or self._bound is None:
            return False
        return gain > other and 4 * (self._bound[0] - gain) <= self._bound[0] - other

    def best_point(self) -> tuple[Number, ...] | None:
        found = [(each.gain, each.x) for each in self.incumbents if each.gain is not None]
        return max(found)[1] if found else None

    def certificate(self) -> Certificate:
        x = self.best_point()
        return self._root.reached(x) if self._bound is None else self._root.bounded(x, *self._bound)

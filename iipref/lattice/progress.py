"""What can be shown if the search is stopped: the best point, and a bound with a short proof."""

import contextlib

from iipref.lattice.incumbent import Incumbent
from iipref.lattice.propagation import greatest_activity, propagate
from iipref.lattice.region import Closed, Region
from iipref.lattice.root import Root
from iipref.proof.certificate import Certificate


class Progress:
    def __init__(self, root: Root) -> None:
        self._root = root
        self.incumbents: list[Incumbent] = []
        self._bound: tuple[int, Region, bool] | None = None

    def note_box_bound(self, region: Region) -> None:
        if (most := greatest_activity(region, region.gain, 1)) is not None:
            self._note(most, region, by_lp=False)

    def note_lp_bound(self, region: Region) -> None:
        """The LP must be at its optimum."""
        self._note(int(region.lp.value(region.gain) // region.lp.det), region, by_lp=True)

    def best_point(self) -> tuple[int, ...] | None:
        found = [(each.gain, each.x) for each in self.incumbents if each.gain is not None]
        return max(found)[1] if found else None

    def certificate(self) -> Certificate:
        if self._bound is None:
            return self._root.reached(self.best_point())
        bound, region, by_lp = self._bound
        region.set_cutoff(bound + 1)
        with contextlib.suppress(Closed):
            if by_lp:
                region.make_feasible(keep_best=True)
            else:
                propagate(region)
        return self._root.bounded(self.best_point(), bound, region.tree)

    def _note(self, bound: int, region: Region, by_lp: bool) -> None:
        if self._bound is None or bound < self._bound[0]:
            kept = region.copy(poll=lambda: None)
            kept.tree = region.tree.copy()
            self._bound = bound, kept, by_lp

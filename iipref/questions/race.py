"""The two ways to list points, side by side: one tree, and one solve for each case.

The tree is far quicker for each point, but has no cuts. So while it finds few points, the cases get turns of
growing length, and the first to finish gives the answer.
"""

import contextlib
import math
import time
from collections.abc import Callable, Iterable

from iipref.deadline import Deadline
from iipref.exact import Number
from iipref.lattice.listing.enumeration import MOST_ENTRIES, MOST_VARIABLES, Enumeration
from iipref.problem import Problem
from iipref.proof.answers.shelf import Shelf
from iipref.proof.checker.points_rule import Part
from iipref.questions.cases import Cases

_FIRST_TURN_SECONDS = 1.0  # most lists are done by then, and never pay for the other way
# The cases find at most about this many points a second, so a tree that finds more keeps its turn.
_POINTS_A_SECOND = 20
# Their turn's share of the tree's. In reduced coordinates, solving does little that the tree does not.
_SHARE_IN_OWN_VARIABLES, _SHARE_IN_REDUCED = 1.0, 0.1


class _CasesFinished(Exception):
    pass


class Race:
    def __init__(
        self, region: Problem, cases: Cases, deadline: Deadline, watch: Callable[[int], None]
    ) -> None:
        """`region` holds just the points to list. `watch` is told often how many are found, and may raise."""
        self._cases, self._deadline, self._watch = cases, deadline, watch
        fits = region.n <= MOST_VARIABLES and region.n * region.m <= MOST_ENTRIES
        self._tree = Enumeration(region, self._poll) if fits else None
        self._turn, self._turn_ends, self._found_before = _FIRST_TURN_SECONDS, math.inf, 0

    @property
    def points(self) -> Shelf[tuple[Number, ...]]:
        """The longer of the two lists so far."""
        return max(self._tree.points, self._cases.points, key=len) if self._tree else self._cases.points

    def run(self) -> Iterable[Part]:
        """The proof that `points` is complete."""
        with contextlib.suppress(_CasesFinished):
            if self._tree is None or not self._cases.waiting:
                self._give_cases_a_turn(math.inf)
            else:
                self._turn_ends = time.monotonic() + self._turn
                return [self._tree.run()]
        return self._cases.parts

    def _poll(self) -> None:
        assert self._tree is not None
        found = len(self._tree.points)
        self._watch(found)
        if time.monotonic() >= self._turn_ends:
            if not self._is_productive():
                share = _SHARE_IN_OWN_VARIABLES if self._tree.original_variables else _SHARE_IN_REDUCED
                self._give_cases_a_turn(share * 2 * self._turn)
            self._turn, self._found_before = 2 * self._turn, found
            self._turn_ends = time.monotonic() + self._turn

    def _is_productive(self) -> bool:
        assert self._tree is not None
        return len(self._tree.points) - self._found_before >= _POINTS_A_SECOND * self._turn

    def _give_cases_a_turn(self, seconds: float) -> None:
        ends = time.monotonic() + seconds
        while self._cases.waiting:
            self._watch(len(self._cases.points))
            if time.monotonic() >= ends:
                return
            self._cases.advance(self._deadline, ends - time.monotonic())
        raise _CasesFinished

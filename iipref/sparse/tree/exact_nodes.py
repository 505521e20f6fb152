"""Where floats cannot decide: a point is completed exactly, and a node is closed or split by its exact LP."""

import math
from collections.abc import Sequence

import numpy as np

from iipref.deadline import Deadline
from iipref.exact import Number
from iipref.lp import sparse_simplex
from iipref.lp.floats import Floats, to_float
from iipref.lp.highs import Guess
from iipref.lp.program import Box
from iipref.lp.sparse_simplex import Solution
from iipref.sparse.float_lp import FloatLp
from iipref.sparse.kernel import data
from iipref.sparse.model import Model
from iipref.sparse.relaxation import Relaxation
from iipref.sparse.tree.walk import Walk, clear_margin


class ExactNodes:
    def __init__(self, relaxation: Relaxation, lp: FloatLp, deadline: Deadline) -> None:
        """`lp` has no cuts, holds the root's basis, and is for this object alone."""
        self._relaxation, self._lp, self._deadline = relaxation, lp, deadline
        self._n, self._root_state = relaxation.model.n, lp.lp.state.copy()
        self._lower, self._upper = lp.lp.lower[: self._n].copy(), lp.lp.upper[: self._n].copy()
        # Within a box, the last basis suits any bounds. Else only the root's is sure to.
        self._is_boxed = bool(np.isfinite((self._upper - self._lower)[relaxation.integer]).all())

    def completed(self, x: Floats) -> Sequence[Number] | None:
        """The best feasible point with the integers of `x`, rounded, if there seems to be one."""
        relaxation, model, nearest = self._relaxation, self._relaxation.model, np.rint(x)
        if not np.isfinite(x).all():
            return None
        point = list(map(int, nearest.tolist()))
        if all(model.integer):
            return point if model.is_feasible(point) else None
        box = Box(model.box.lower[:], model.box.upper[:])
        for j in np.flatnonzero(relaxation.integer).tolist():
            lower, upper = box.lower[j], box.upper[j]
            if (lower is not None and point[j] < lower) or (upper is not None and point[j] > upper):
                return None
            box.lower[j] = box.upper[j] = point[j]
        guess = self._guess(
            box, *[np.where(relaxation.integer, nearest, side) for side in (self._lower, self._upper)]
        )
        if guess.x is None:
            return None
        solution = relaxation.solve(box, guess.basis)
        return None if solution.status == "infeasible" else solution.x

    def solve(self, model: Model, walk: Walk, cutoff: Number | None) -> Solution | tuple[int, int]:
        """The exact solution of the walk's node, or a variable and the floor of its value to split on.

        Rounded cuts leave a tied node a hair short of the cutoff, so a tie is solved without them.
        """
        relaxation, lp, status = self._relaxation, walk.lp.lp, walk.tree.counters[data.STATUS]
        target = math.inf if cutoff is None else to_float(cutoff, math.inf) - model.has_whole_cost
        margin = clear_margin(target, relaxation.cost_unit)
        has_cuts = len(model.box.lower) > len(relaxation.lower)
        is_clear = status == data.INFEASIBLE or not has_cuts or relaxation.cost(walk.x) > target + margin
        if is_clear and status != data.FAILED:
            return sparse_simplex.solve(model.program, walk.box(model), walk.lp.basis, self._deadline.check)
        box, lower, upper = walk.box(relaxation.model), lp.lower[: self._n], lp.upper[: self._n]
        guess = self._guess(box, lower, upper)
        if (x := guess.x) is not None and (cutoff is None or relaxation.cost(x) < target - margin):
            distances = np.abs(x - np.rint(x)) * (relaxation.integer & (lower < x) & (x < upper))
            if distances[j := int(distances.argmax())] > data.WHOLE:
                return j, math.floor(x[j])
        return relaxation.solve(box, guess.basis)

    def _guess(self, box: Box, lower: Floats, upper: Floats) -> Guess:
        """By the kernel, which is several times quicker here than HiGHS, or by HiGHS while that cannot."""
        lp = self._lp.lp
        if self._lp.runner.compiled is None:
            return self._relaxation.guess(box)
        lp.lower[: self._n], lp.upper[: self._n] = lower, upper
        if not self._is_boxed:
            lp.state[:] = self._root_state
        status = self._lp.solve(self._deadline.check)
        if status == data.FAILED:
            lp.state[:] = self._root_state
            return self._relaxation.guess(box)
        return Guess(self._lp.basis, lp.value[: self._n].copy() if status == data.OPTIMAL else None)

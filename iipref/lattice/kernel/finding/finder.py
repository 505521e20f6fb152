"""Trials of a pruned enumeration, each on a new basis (extreme pruning: Gama, Nguyen and Regev, 2010)."""

import contextlib
import math
from collections.abc import Iterator
from random import Random

import numpy as np

from iipref.compiling.arrays import Floats
from iipref.compiling.loader import Kernel
from iipref.lattice.incumbent import Incumbent
from iipref.lattice.kernel.arrays import to_float
from iipref.lattice.kernel.finding.basis import ReducedBasis
from iipref.lattice.kernel.finding.entropy import Cloud, fit
from iipref.lattice.kernel.finding.loop import data
from iipref.lattice.kernel.finding.loop.data import Prospects, Rows
from iipref.lattice.kernel.finding.loop.enumeration import find_point
from iipref.lattice.kernel.finding.loop.pruning import prune
from iipref.lattice.kernel.small_model import SmallModel
from iipref.lattice.reduction.frame import Frame

_WORK_BETWEEN_POLLS = 1_000_000  # in nodes: about a hundredth of a second
_WORK_IN_PYTHON = 200_000  # for each trial
_CELLS = 160  # of the pruning's grid. Planning takes time by their square.
# Larger blocks and more tours make the enumeration shorter, and the reduction longer.
_FIRST_BLOCK, _BLOCK_STEP, _LARGEST_BLOCK, _TOURS = 12, 6, 36, 3
_PROOF_BLOCK, _PROOF_TOURS = 24, 6  # More does not make the proof's tree smaller.
# Larger blocks are tried while the reduction is less than this share of the work expected.
_REDUCTION_SHARE = 1 / 30
_MOST_SUCCESS = 0.97  # that one trial is credited with, as the model is only a model
_FLOAT_FAILURES = (ArithmeticError, np.linalg.LinAlgError)


class Finder:
    def __init__(self, small: SmallModel, incumbent: Incumbent, kernel: Kernel) -> None:
        self._small, self._incumbent, self._kernel = small, incumbent, kernel
        self._cloud: Cloud | None = None
        rows = [row for row in (*small.rows, small.gain) if any(row.entries[: small.free])]
        self._has_gain = rows[-1] is small.gain and small.gain.variable == small.region.gain_row
        self._entries = np.array([row.entries[: small.free] for row in rows], dtype=float)
        ends = self._entries[:, :, None] * np.array(small.box(), dtype=float)
        sides = np.array([(to_float(row.lower, -math.inf), to_float(row.upper, math.inf)) for row in rows])
        lower = np.maximum(sides[:, 0], ends.min(axis=2).sum(axis=1))
        upper = np.minimum(sides[:, 1], ends.max(axis=2).sum(axis=1))
        self._rows = Rows(self._entries.copy(), lower, upper, len(rows))
        self._reduced = reduced = ReducedBasis(small.free, kernel)
        self._prospects = Prospects._make([*np.zeros((4, _CELLS)), _CELLS])
        self._find = kernel(find_point, reduced.basis, reduced.ball, self._rows)
        self._prune = kernel(prune, reduced.basis, reduced.ball, self._prospects)
        self.miss = 1.0
        """The chance that a point which reaches the cutoff is still not found."""
        self.outlook = 0.0
        """About the work that it takes to find one such point, once that is known."""

    def run(self) -> Iterator[int]:
        """Offer each point found. Yields the work so far, now and then, and ends only if floats fail."""
        with contextlib.suppress(*_FLOAT_FAILURES):
            yield from self._trials()

    def frame(self) -> Frame | None:
        """Coordinates for the proof, on a block-reduced basis. None if floats fail."""
        small, reduced = self._small, ReducedBasis(self._small.free, self._kernel)
        try:
            metric = self._entries * self._fitted().weights[:, None]
            for block in range(_FIRST_BLOCK, _PROOF_BLOCK + 1, _BLOCK_STEP):
                for _ in range(_PROOF_TOURS):
                    small.region.poll()
                    if not reduced.tour(metric, block):
                        break
        except _FLOAT_FAILURES:
            return None
        transform, duals = reduced.basis.transform.astype(np.int64), reduced.basis.duals.astype(np.int64)
        return small.frame and small.frame.changed(transform.tolist(), duals.tolist())

    def _trials(self) -> Iterator[int]:
        reduced, random = self._reduced, Random(0)
        while True:
            cloud = self._fitted()
            metric, started = self._entries * cloud.weights[:, None], reduced.work
            reduced.ball.counters[data.WORK] += _WORK_IN_PYTHON
            for block in range(_FIRST_BLOCK, _LARGEST_BLOCK + 1, _BLOCK_STEP):
                for _ in range(_TOURS):
                    if not reduced.tour(metric, block):
                        break
                    yield reduced.work
                spent = reduced.work - started
                success, work = self._plan(cloud, spent)
                if block >= reduced.size or spent * success > _REDUCTION_SHARE * (spent + work):
                    break
            self.outlook = (spent + work) / success
            yield from self._enumerate(cloud.mean)
            self.miss *= 1 - min(success, _MOST_SUCCESS)
            yield reduced.work
            reduced.shuffle(random)

    def _fitted(self) -> Cloud:
        self._follow_cutoff()
        if self._cloud is None:
            self._cloud = fit(self._entries, self._rows.lower, self._rows.upper)
        return self._cloud

    def _follow_cutoff(self) -> None:
        if (cutoff := self._incumbent.cutoff) is not None and self._has_gain:
            side = to_float(int(cutoff) - self._small.gain_at_origin, -math.inf)
            if side > self._rows.lower[-1]:
                self._rows.lower[-1], self._cloud = side, None

    @np.errstate(all="raise", under="ignore")
    def _plan(self, cloud: Cloud, overhead: int) -> tuple[float, float]:
        """Set the bounds that cost least for their success, given a trial's overhead. Returns both."""
        prospects, size = self._prospects, self._reduced.size
        cell = math.exp(cloud.log_radius + 3 * cloud.log_spread) / (_CELLS - 1)
        prospects.shells[:] = 2 * np.diff(np.sqrt((np.arange(_CELLS) + 0.5) * cell), prepend=0)
        logs = np.log((np.arange(_CELLS) + 1e-3) * cell) - cloud.log_radius
        # The density of the point sought over that of all lattice points, taken as flat near the mean.
        logs = np.maximum(logs, -2 * cloud.log_spread)
        prospects.chance[:] = np.exp(-((logs / cloud.log_spread) ** 2) / 2 - size / 2 * logs)
        self._prune(1e200)
        prospects.chance[:] /= prospects.success[0]
        # The best bounds are about those at which a trial's expected winnings pay for its overhead.
        low, high = float(overhead), 1e30
        while high > 1.5 * low:
            self._prune(prize := min(math.sqrt(low * high), 30 * low))
            low, high = (low, prize) if prospects.value[0] > overhead else (prize, high)
        self._prune(prize := 2 * high)
        self._reduced.ball.bounds[:] *= cell
        return float(prospects.success[0]), float(prize * prospects.success[0] - prospects.value[0])

    def _enumerate(self, mean: Floats) -> Iterator[int]:
        reduced, small = self._reduced, self._small
        vectors, transform, size, ball = (
            reduced.basis.vectors,
            reduced.basis.transform,
            reduced.size,
            reduced.ball,
        )
        self._rows.entries[:] = self._entries @ transform.T
        ball.centres[:, size] = np.linalg.solve(transform.T, mean) @ vectors / vectors.diagonal()
        ball.counters[data.LEVEL], ball.distances[size] = -1, 1e-300
        while (status := self._find(reduced.work + _WORK_BETWEEN_POLLS)) != data.EXHAUSTED:
            if status == data.FOUND:
                self._incumbent.offer(small.point((ball.found[:size] @ transform).tolist()))
                self._follow_cutoff()
            yield reduced.work

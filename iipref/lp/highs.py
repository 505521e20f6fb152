"""HiGHS as a guesser of bases.

Nothing that it says is believed, and any failure only means a poorer guess.
"""

import contextlib
import threading
from typing import Any, NamedTuple

import numpy as np

from iipref.deadline import Deadline
from iipref.lp.floats import FloatRows, Floats
from iipref.lp.program import Basis

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",  # it would give no basis of an infeasible program
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
}
# HiGHS's own tolerances, for a program on which it fails with ours.
_SECOND_TRY = {"primal_feasibility_tolerance": 1e-7, "dual_feasibility_tolerance": 1e-7}
_FAILURES = {"kSolveError", "kUnknown", "kNotset"}
# The largest cost becomes this, so that the dual tolerance hides few small ones.
_LARGEST_COST = 1e4
_SECONDS_AT_A_TIME = 0.5  # longer slices restart HiGHS less often, and hear Ctrl-C later
_MOST_STEPS_A_VARIABLE = 50  # after these HiGHS is taken to cycle, and its basis is used as it is
_BASIC, _AT_UPPER = 1, 2


class Guess(NamedTuple):
    basis: Basis = Basis()
    x: Floats | None = None
    """The optimum, if HiGHS thinks that there is one."""


class Guesser:
    """Each guess starts from the last one's basis."""

    def __init__(self, rows: FloatRows, n: int, deadline: Deadline) -> None:
        self._rows, self._n, self._deadline = rows, n, deadline
        self._highs: Any = None
        self._last: list[Floats] = []

    def guess(self, costs: Floats, lower: Floats, upper: Floats) -> Guess:
        with _forgiving():
            costs = costs * (_LARGEST_COST / (np.abs(costs).max(initial=0) or 1))
            self._load(costs, lower, upper)
            status = self._run()
            if status in _FAILURES:
                self._highs = loaded(
                    self._rows, costs, lower, upper, np.zeros(self._n), _OPTIONS | _SECOND_TRY
                )
                status = self._run()
            basis = self._basis(status == "kInfeasible")
            x = np.array(self._highs.getSolution().col_value, float) if status == "kOptimal" else None
            return Guess(basis, x if x is not None and len(x) == self._n and np.isfinite(x).all() else None)
        self._highs = None
        return Guess()

    def _load(self, costs: Floats, lower: Floats, upper: Floats) -> None:
        n = self._n
        if self._highs is None or not np.array_equal(
            [lower[n:], upper[n:]], [side[n:] for side in self._last[1:]]
        ):
            self._highs = loaded(self._rows, costs, lower, upper, np.zeros(n), _OPTIONS)
        else:
            changed = np.flatnonzero(costs != self._last[0])
            self._highs.changeColsCost(len(changed), changed, costs[changed])
            changed = np.flatnonzero((lower != self._last[1]) | (upper != self._last[2]))
            self._highs.changeColsBounds(len(changed), changed, lower[changed], upper[changed])
        self._last = [costs, lower.copy(), upper.copy()]

    def _run(self) -> str:
        """In slices, to keep the time limit.

        In a thread, since HiGHS keeps a thread's first number of workers.
        """
        steps_left = 1000 + _MOST_STEPS_A_VARIABLE * len(self._last[1])
        while True:
            self._deadline.check()
            seconds = max(min(_SECONDS_AT_A_TIME, self._deadline.remaining), 0.001)
            self._highs.setOptionValue("time_limit", self._highs.getRunTime() + seconds)
            runner = threading.Thread(target=self._run_quietly)
            runner.start()
            try:
                runner.join()
            finally:
                runner.join(2 * _SECONDS_AT_A_TIME)  # after Ctrl-C
            status: str = self._highs.getModelStatus().name
            steps_left -= (
                max(self._highs.getInfo().simplex_iteration_count, 100) if status == "kTimeLimit" else 0
            )
            if status != "kTimeLimit" or steps_left < 0:
                return status

    def _run_quietly(self) -> None:
        with _forgiving():
            self._highs.run()

    def _basis(self, infeasible: bool) -> Basis:
        basis, size = self._highs.getBasis(), len(self._last[1])
        statuses = np.array(list(map(int, basis.col_status + basis.row_status))[:size])
        basic, suspect = np.flatnonzero(statuses == _BASIC), -1
        if infeasible and len(basic) and (ray := self._highs.getDualRay())[1]:
            rows = self._rows
            rates = np.bincount(rows.column, rows.entry * ray[2][rows.row_of_entry], self._n)
            suspect = int(basic[np.abs(np.concatenate([rates, ray[2]]))[basic].argmax()])
        return Basis(basic.tolist(), np.flatnonzero(statuses == _AT_UPPER).tolist(), suspect)


def loaded(
    rows: FloatRows, costs: Floats, lower: Floats, upper: Floats, integer: Any, options: dict[str, Any]
) -> Any:
    """A new HiGHS that holds the program."""
    import highspy

    highs, n = highspy.Highs(), len(costs)
    for key, value in options.items():
        highs.setOptionValue(key, value)
    by_rows, minimise = 2, 1
    sizes = n, len(rows.unit), len(rows.entry), by_rows, minimise, 0.0
    bounds = lower[:n], upper[:n], lower[n:], upper[n:]
    if highs.passModel(*sizes, costs, *bounds, *rows[:3], integer) == highspy.HighsStatus.kError:
        raise ValueError("HiGHS refused the program")
    return highs


def _forgiving() -> contextlib.suppress:
    """All that a missing or faulty HiGHS may raise, but not our own `LimitReached`."""
    return contextlib.suppress(
        ImportError, OSError, RuntimeError, ValueError, TypeError, LookupError, AttributeError
    )

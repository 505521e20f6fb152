"""A Python function as a solver. It runs in this process, so it has no deadline."""

from collections.abc import Callable
from typing import Any

from iipref import formats
from iipref.crosscheck.judging.points import with_rounded_point
from iipref.crosscheck.protocol import CLAIMS, SILENCES, Answer, Precision
from iipref.crosscheck.running.session import About, Session, Solver
from iipref.errors import InputError
from iipref.exact import shorten
from iipref.problem import Problem

_STATUSES = (*CLAIMS, *SILENCES, "limit")


class FunctionSession(Session):
    """The function returns a point, a status, a pair of the two, or an object with `.status` and `.x`.

    With `forgiving`, whatever it raises or returns that is no answer counts as a crash.
    """

    def __init__(self, function: Callable[[Problem], Any], tolerance: float) -> None:
        self._function = function
        self.forgiving = False
        self.solver = Solver(getattr(function, "__name__", "function"), tolerance=tolerance)
        self.about = About("unknown", Precision.within(tolerance), "", True, tolerance)

    def solve(self, problem: Problem, time_limit: float, fresh: bool = False, switch: str = "") -> Answer:
        __tracebackhide__ = True
        try:
            status, x = _status_and_point(self._function(problem))
            point = (
                None if x is None or status not in ("optimal", "feasible") else formats.to_point(x, problem)
            )
        except Exception as error:
            if not self.forgiving:
                raise
            return Answer("crash", detail=f"{type(error).__name__}: {error}")
        return with_rounded_point(Answer(status, point), problem, self.about.precision)

    def close(self) -> None:
        pass


def _status_and_point(returned: Any) -> tuple[Any, Any]:
    # A pandas Series has its labels as attributes.
    if hasattr(returned, "status") and not hasattr(returned, "iloc"):
        status, x = returned.status, getattr(returned, "x", None)
    elif isinstance(returned, str):
        status, x = returned, None
    elif isinstance(returned, tuple | list) and len(returned) == 2 and str(returned[0]) in _STATUSES:
        status, x = returned
    else:
        status, x = "optimal", returned
    # Anything unclear is an error, or a test that checks nothing would pass.
    if status not in _STATUSES or (status == "optimal" and not hasattr(x, "__len__")):
        raise InputError(
            f"the solver returned {shorten(repr(returned), 80)}, but must return a point, "
            "'infeasible', 'unbounded', or a pair of status and point"
        )
    return "time-out" if status == "limit" else status, x

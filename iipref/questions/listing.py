"""`points()`: every feasible point, or every optimum, with a proof that none is missing."""

import dataclasses
import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import TYPE_CHECKING, Literal

from iipref.deadline import Deadline, LimitReached, Stalled
from iipref.errors import InputError
from iipref.exact import Number, shown, simplest
from iipref.problem import Problem
from iipref.proof.answers.shelf import Shelf, shelf_of_points
from iipref.proof.checker.certificate import Certificate, Claim
from iipref.proof.checker.points_rule import Part, PointsCertificate, check_points
from iipref.proof.checker.statement import statement_of
from iipref.questions.asking import ask, checking_our_own, without_objective
from iipref.questions.cases import Cases
from iipref.questions.rays import integer_ray
from iipref.result import Result
from iipref.solving import require_solvable, solve

if TYPE_CHECKING:
    from iipref.questions.race import Race

Point = tuple[Number, ...]

# Sorting and checking a point takes about this long, and this much more for each entry of the problem. That
# time is held back from the limit.
_SECONDS_A_POINT, _SECONDS_AN_ENTRY = 2e-5, 2e-7


@dataclass(frozen=True, repr=False)
class Listing:
    """Under `complete` no point is missing, and under `limit` there may be more.

    Under `infinite`, adding `ray` to any point gives a new one.
    """

    status: Literal["complete", "infinite", "limit"]
    points: Sequence[Point]
    """In lexicographic order. A long list stays in a temporary file, and is read from there."""
    verified: bool = False
    """Whether the checker accepted `certificate`. Only a `limit` that came before the optimum lacks one."""
    certificate: PointsCertificate | None = field(default=None, compare=False)
    objective: Number | None = None
    """In a list of optima, their value."""
    ray: Point | None = None
    interrupted: bool = False
    """Whether the limit was a Ctrl-C."""
    stalled: bool = False
    """Whether the limit is that no engine can get further, however long it is given."""

    @property
    def count(self) -> int:
        """How many points are listed."""
        return len(self.points)

    def __repr__(self) -> str:
        return f"<Listing: {self.status}, {self.count:,} listed{', verified' if self.verified else ''}>"


def points(
    problem: Problem,
    optimal: bool = False,
    most: int | None = None,
    time_limit: float | None = None,
    *,
    progress: Callable[[int], None] | None = None,
) -> Listing:
    """List every feasible point, or every optimum, and check the proof that none is missing.

    Two points count as one if their integer variables agree. If there are more than `most`, at `time_limit`
    seconds, or on Ctrl-C, the status is `limit`. `progress` is told how many have been found, as that grows.

    >>> points(Problem(c=[0, 0], A=[[3, 5]], lower=[30], upper=[30], bounds=[(0, None)] * 2)).points
    [(0, 6), (5, 3), (10, 0)]
    """
    require_solvable(problem, "auto", time_limit)
    if most is not None and (isinstance(most, bool) or not isinstance(most, numbers.Integral) or most < 1):
        raise InputError(f"the most points to list must be a whole number above 0, not {shown(most)}")
    deadline = Deadline(time_limit)
    optimum = solve(problem, time_limit=time_limit) if optimal else None
    if optimum is not None and optimum.status == "limit":
        return Listing(
            "limit", shelf_of_points(problem.n), interrupted=optimum.interrupted, stalled=optimum.stalled
        )
    most = None if most is None else int(most)
    return gather(problem, optimum, deadline, most, most and most + 1, progress)


def gather(
    problem: Problem,
    optimum: Result | None,
    deadline: Deadline,
    most: int | None,
    enough: int | None,
    progress: Callable[[int], None] | None = None,
) -> Listing:
    """List up to `most` points, those of the `optimum` if it is given, and stop on finding `enough`."""
    base = (optimum and optimum.certificate) or Certificate(statement_of(problem), Claim("range"))
    search, interrupted, stalled = _Search(problem, optimum, deadline, most, enough, progress), False, False
    try:
        if optimum is None or optimum.status == "optimal":
            search.run()
    except (LimitReached, KeyboardInterrupt) as stop:
        interrupted, stalled = isinstance(stop, KeyboardInterrupt), isinstance(stop, Stalled)
    integers = [j for j in range(problem.n) if problem.integer[j]]
    found = search.found().sorted(lambda x: [x[j] for j in integers])
    certificate = PointsCertificate(base, optimum is not None, found, search.parts, search.ray)
    with checking_our_own():
        try:
            proved = check_points(certificate, problem, deadline.check if search.parts else Deadline().check)
        except (LimitReached, KeyboardInterrupt) as stop:
            interrupted = isinstance(stop, KeyboardInterrupt)
            certificate = dataclasses.replace(certificate, parts=None)
            proved = check_points(certificate, problem)
    if integers != list(range(len(integers))):
        found = found.sorted()
    return Listing(
        proved.status, found, True, certificate, proved.objective, search.ray, interrupted, stalled
    )


class _Search:
    def __init__(
        self,
        problem: Problem,
        optimum: Result | None,
        deadline: Deadline,
        most: int | None,
        enough: int | None,
        progress: Callable[[int], None] | None,
    ) -> None:
        self._problem, self._optimum, self._deadline = problem, optimum, deadline
        self._most, self._enough, self._progress, self._reported = most, enough or math.inf, progress, 0
        self._seconds_a_point = _SECONDS_A_POINT + _SECONDS_AN_ENTRY * sum(map(len, problem.rows), problem.n)
        self._race: Race | None = None
        self._along_ray: Shelf[Point] = shelf_of_points(problem.n)
        self.parts: Iterable[Part] | None = None
        self.ray: Point | None = None

    def run(self) -> None:
        from iipref.questions.race import Race

        problem, optimum = self._problem, self._optimum
        region = without_objective(problem) if optimum is None else _level_set(problem, optimum)
        if (ray := integer_ray(region, self._deadline)) is not None:
            self._follow(ray, optimum or ask(region, self._deadline))
            return
        cases = Cases(region if optimum is None else problem, optimum)
        self._race = Race(region, cases, self._deadline, self._watch)
        parts = self._race.run()
        self._watch(len(self._race.points))
        self.parts = parts

    def found(self) -> Shelf[Point]:
        """Each once, in no order."""
        found = self._race.points if self._race else self._along_ray
        known = self._optimum.x if self._optimum else None
        if known is not None and self.parts is None:
            integers = [j for j, whole in enumerate(self._problem.integer) if whole]
            others = (x for x in found if any(x[j] != known[j] for j in integers))
            return shelf_of_points(self._problem.n, islice(chain([known], others), self._most))
        if self._most is not None and len(found) > self._most:
            return shelf_of_points(self._problem.n, islice(found, self._most))
        return found

    def _follow(self, ray: Point, start: Result) -> None:
        if start.x is None:
            assert start.certificate is not None
            self.parts = [start.certificate]
            return
        self._along_ray.append(start.x)
        self.ray = ray
        for k in range(1, self._most or 1):
            self._watch(k)
            self._along_ray.append(
                tuple([simplest(v + k * step) for v, step in zip(start.x, ray, strict=True)])
            )

    def _watch(self, count: int) -> None:
        if count >= self._enough or self._deadline.remaining <= count * self._seconds_a_point:
            raise LimitReached
        if self._progress and count > self._reported:
            self._reported = count
            self._progress(count)


def _level_set(problem: Problem, optimum: Result) -> Problem:
    """The optima, as a problem with no objective."""
    assert optimum.objective is not None
    level = optimum.objective - problem.offset
    return problem.replace(
        c=[0] * problem.n,
        A=[*map(dict, problem.rows), problem.c],
        lower=[*problem.lower, level],
        upper=[*problem.upper, level],
        row_names=None,
    )

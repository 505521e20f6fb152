"""List points by solving again and again, which suits a large model with few of them.

Each point found splits what is left of its case into the checker's `other_cases`. On 0/1 variables there is
just one, with one more row, so only the last solve needs a proof.
"""

import math
from fractions import Fraction

from iipref.deadline import Deadline
from iipref.exact import Number, divide, magnitude, primitive, sparse
from iipref.goal import OPTIMUM, Goal
from iipref.problem import Problem
from iipref.proof.answers.shelf import Shelf, shelf_of_points
from iipref.proof.checker.halfspaces import halves
from iipref.proof.checker.points_rule import Case, Part, Single, other_cases
from iipref.proof.checker.statement import statement_of
from iipref.questions.asking import ask
from iipref.result import Result

# With continuous costs, the first try is to show that the rest fall short by this share of the optimum.
_SHORTFALL = Fraction(1, 2**30)


class Cases:
    def __init__(self, problem: Problem, optimum: Result | None) -> None:
        """With an `optimum`, only the points that are as good count. Without, there must be no objective."""
        self._problem, self._level = problem, None if optimum is None else optimum.objective
        statement = statement_of(problem)
        self._integers, self._given = statement.integers, frozenset(halves(statement.constraints))
        self.points: Shelf[tuple[Number, ...]] = shelf_of_points(problem.n)
        self.parts: Shelf[Part] = Shelf(1)
        self.waiting: list[Case] = [()]
        if optimum is not None and optimum.x is not None:
            self._set_aside(optimum.x)

    def advance(self, deadline: Deadline, patience: float) -> None:
        """Deal with the next case, unless that takes longer than `patience` seconds."""
        problem, turn = self._narrowed(self.waiting[-1]), Deadline(None if patience == math.inf else patience)
        for goal in (self._goal(), OPTIMUM):
            result = ask(problem, deadline, turn.remaining, goal)
            if result.x is not None and not self._falls_short(result.objective):
                self._set_aside(result.x)
                return
            if result.certificate and (result.status == "infeasible" or self._falls_short(result.bound)):
                self.parts.append(result.certificate)
                self.waiting.pop()
                return
            if turn.remaining <= 0:
                return

    def _falls_short(self, value: Number | None) -> bool:
        if value is None or self._level is None:
            return False
        return value < self._level if self._problem.sense == "max" else value > self._level

    def _goal(self) -> Goal:
        """Stop at a point that is about as good as the optimum, or at a proof that there is none."""
        problem, costs = self._problem, sparse(self._problem.c)
        if self._level is None or not costs:
            return OPTIMUM
        step = divide(1, primitive(costs)[1])
        if not all(problem.integer[j] for j, _ in costs):
            step = max(magnitude(self._level), step) * _SHORTFALL
        next_best = self._level - step if problem.sense == "max" else self._level + step
        return Goal(bound=next_best, beat=next_best)

    def _set_aside(self, x: tuple[Number, ...]) -> None:
        case = self.waiting.pop()
        others = [case + other for other in other_cases(x, self._integers, self._given.union(case))]
        self.waiting += reversed(others)
        self.parts.append(Single(x))
        self.points.append(x)

    def _narrowed(self, case: Case) -> Problem:
        problem = self._problem
        bounds, rows = [list(pair) for pair in problem.bounds], []
        for half in case:
            (j, sign), *more = half.vector
            if more:
                rows.append(half)
            elif (old := bounds[j][sign > 0]) is None or half.side < sign * old:
                bounds[j][sign > 0] = sign * half.side
        return problem.replace(
            A=[dict(vector) for vector in (*problem.rows, *[half.vector for half in rows])],
            lower=[*problem.lower, *[None] * len(rows)],
            upper=[*problem.upper, *[half.side for half in rows]],
            bounds=bounds,
            row_names=None,
        )

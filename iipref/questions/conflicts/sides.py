"""The sides of a problem's rows and bounds, of which conflicts are made."""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from iipref.errors import InputError
from iipref.exact import Number, dot, shorten, shown
from iipref.problem import Problem
from iipref.proof.checker.certificate import Constraint
from iipref.proof.checker.statement import interval_constraints, intervals


class Member(NamedTuple):
    """One side of a row, or of a variable's bounds, by the name in the model."""

    kind: Literal["row", "bound"]
    name: str
    side: Literal["lower", "upper"]


@dataclass(frozen=True, eq=False)
class Side:
    member: Member
    constraint: Constraint
    number: int
    """In the problem's statement, where the two sides of an equation share one."""

    @property
    def sign(self) -> int:
        """What turns the constraint into one with `≤`."""
        return 1 if self.member.side == "upper" else -1

    def excess(self, x: Sequence[Number]) -> Number:
        """Positive if `x` breaks it."""
        return self.sign * (dot(self.constraint.vector, x) - self.constraint.side)


def sides_of(problem: Problem) -> list[Side]:
    """Those of the rows, and then those of the bounds."""
    sides, number = [], 0
    for index, (vector, lower, upper) in enumerate(intervals(problem)):
        kind: Literal["row", "bound"] = "row" if index < problem.m else "bound"
        name = problem.row_names[index] if index < problem.m else problem.variables[index - problem.m]
        count = len(interval_constraints(vector, lower, upper))
        if lower is not None:
            sides.append(Side(Member(kind, name, "lower"), Constraint(vector, ">=", lower), number))
        if upper is not None:
            sides.append(
                Side(Member(kind, name, "upper"), Constraint(vector, "<=", upper), number + count - 1)
            )
        number += count
    return sides


def names_to_keep(problem: Problem, patterns: Iterable[str]) -> set[str]:
    """The rows and variables named. Where no name is spelt so, `*` stands for any text."""
    names, kept = {*problem.row_names, *problem.variables}, set()
    for pattern in patterns:
        if not isinstance(pattern, str):
            raise InputError(f"expected the name of a row or a variable to keep, not {shown(pattern)}")
        matches = re.compile(".*".join(map(re.escape, re.split(r"\*+", pattern))), re.DOTALL).fullmatch
        found = {pattern} if pattern in names else set(filter(matches, names))
        if not found:
            near = difflib.get_close_matches(pattern, names, 1)
            advice = f"; did you mean {shorten(near[0])!r}?" if near else ""
            raise InputError(f"cannot keep {shorten(pattern)!r}: no row or variable has that name{advice}")
        kept |= found
    return kept


class Subproblem(NamedTuple):
    """Some sides alone, with no objective, in the variables that occur in them."""

    problem: Problem
    columns: Sequence[int]
    """The number of each of its variables in the whole problem."""

    def lifted(self, x: Sequence[Number], n: int) -> tuple[Number, ...]:
        values = dict(zip(self.columns, x, strict=True))
        return tuple([values.get(j, 0) for j in range(n)])


def subproblem(whole: Problem, sides: Sequence[Side]) -> Subproblem:
    columns = sorted({j for side in sides for j, _ in side.constraint.vector})
    position = {j: k for k, j in enumerate(columns)}
    rows: dict[str, dict[int, Number]] = {}
    limits: dict[tuple[str, ...], Number] = {}
    for side in sides:
        limits[side.member] = side.constraint.side
        if side.member.kind == "row":
            rows[side.member.name] = {position[j]: value for j, value in side.constraint.vector}
    variables = [whole.variables[j] for j in columns]
    problem = Problem(
        [0] * len(columns),
        list(rows.values()),
        [limits.get(("row", name, "lower")) for name in rows],
        [limits.get(("row", name, "upper")) for name in rows],
        bounds=[[limits.get(("bound", name, end)) for end in ("lower", "upper")] for name in variables],
        integer=[whole.integer[j] for j in columns],
        variables=variables,
        row_names=list(rows),
    )
    return Subproblem(problem, columns)

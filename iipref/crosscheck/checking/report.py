"""What a check finds: the truth, and a line for each answer."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from iipref.crosscheck.checking import table
from iipref.crosscheck.judging.fairness import Fairness
from iipref.crosscheck.judging.verdicts import FAULTS, Kind, advantage, bound_of, share
from iipref.exact import Number
from iipref.problem import Problem, Violation
from iipref.result import Result

Role = Literal["engine", "thesis", "solver", "solution", "expected"]


@dataclass(frozen=True)
class Line:
    """One answer and its verdict, with the fields that it has in the JSON of `iipref check`."""

    name: str
    role: Role
    verdict: Kind
    detail: str = ""
    fairness: Fairness | None = None
    reason: str | None = None
    """Why a wrong answer has that fairness."""
    status: str | None = None
    objective: Number | None = None
    x: Sequence[Number] | None = None
    seconds: float | None = None
    violations: tuple[Violation, ...] = ()
    gap: Number | None = None
    """Of a feasible point: the most that another is proved to be better, as a share of its value."""
    owed: bool = True
    """Whether the user counts on its answer. Our own methods, and defaults that are skipped, owe none."""

    @property
    def wrong(self) -> bool:
        return self.verdict in FAULTS

    @property
    def decided(self) -> bool:
        return self.wrong or self.verdict == "agree"

    @property
    def outstanding(self) -> bool:
        """Whether `--strict` objects to it."""
        return self.owed and not self.decided


@dataclass(frozen=True, repr=False)
class Report:
    """It prints as the table of `iipref check`, and displays as one in a notebook."""

    title: str
    problem: Problem
    truth: Result
    """Under `limit`, its point is the best that anyone gave, and its bound is proved."""
    lines: list[Line]
    unproved: bool = False
    """Whether a proof was needed, and did not end."""

    @property
    def wrong(self) -> bool:
        return any(line.wrong for line in self.lines)

    @property
    def settled(self) -> bool:
        """Whether every answer that was asked for came, and was proved right or wrong."""
        return not (self.unproved or any(line.outstanding for line in self.lines))

    @property
    def gap(self) -> Number | None:
        """From the best point to the proved bound, as a share of that point's value."""
        best, bound = self.truth.objective, bound_of(self.truth)
        return None if best is None or bound is None else share(advantage(self.problem, bound, best), best)

    def __repr__(self) -> str:
        return "\n".join(text for text, _ in table.as_text(self))

    def _repr_html_(self) -> str:
        return table.as_html(self)

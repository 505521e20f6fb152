"""What a picture shows, apart from how it is drawn."""

import textwrap
from dataclasses import dataclass
from typing import Any, NamedTuple

from iipref.exact import Number, dense, shorten, to_text
from iipref.problem import Problem
from iipref.questions.listing import Listing
from iipref.result import Result
from iipref.text import printable, to_digits
from iipref.thesis.steps import Correction, Cut, Numbers

BLUE, ORANGE, GREEN, GREY = "#0072b2", "#d55e00", "#009e73", "#8c8c8c"
_ORACLE_STYLES = [("x", "#cc0079"), ("+", "#6a3d9a"), ("1", "#8c510a"), ("2", "#000000")]


class Opinion(NamedTuple):
    """What an oracle said, as text, and its point if it gave one."""

    text: str
    x: Numbers | None
    tolerated: bool = False
    """Whether the point counts as feasible, though floats may leave it just outside a side."""


class Mark(NamedTuple):
    """An entry of the legend, with the point that it stands for, if any, and its Matplotlib style."""

    label: str
    x: Numbers | None
    style: dict[str, Any]
    tolerated: bool = False


@dataclass(frozen=True)
class Scene:
    problem: Problem
    result: Result
    relaxation: Result
    steps: tuple[Cut | Correction, ...] = ()
    all_steps: bool = True
    """False if the method had more steps to come."""
    opinions: tuple[Opinion, ...] = ()
    optima: Listing | None = None

    @property
    def ray(self) -> tuple[Numbers, Numbers] | None:
        """If the problem is unbounded: a feasible point, and a step that can be repeated for ever."""
        proof = self.result.certificate
        if proof is None or self.result.status != "unbounded":
            return None
        return dense(proof.points[0], self.problem.n), dense(proof.ray, self.problem.n)

    @property
    def x(self) -> Numbers | None:
        """The feasible point to show."""
        return self.ray[0] if self.ray else self.result.x

    @property
    def _kind(self) -> str:
        integer = self.problem.integer
        return "integer" if all(integer) else "mixed-integer" if any(integer) else "LP"

    @property
    def title(self) -> str:
        result = self.result
        answer: str = result.status
        if result.status == "limit":
            answer = (
                "no answer, as the search stalled" if result.stalled else "no answer within the time limit"
            )
        elif result.status == "optimal" and result.objective is not None:
            answer = f"{self.problem.sense} = {number(result.objective)}".replace("= ≈", "≈ ")
        elif result.status == "infeasible":
            empty = self.relaxation.status == "infeasible"
            answer += ", as the region " + ("is empty" if empty else f"holds no {self._kind} point")
        return textwrap.fill(f"{name(self.problem.name)}: {answer}" if self.problem.name else answer, 64)

    @property
    def marks(self) -> list[Mark]:
        marks = []
        if self.relaxation.status == "optimal" and self._kind != "LP":
            style = {"marker": "s", "markersize": 13, "color": BLUE, "markerfacecolor": "none"}
            marks.append(self._valued("LP optimum", self.relaxation.x, style))
        if self.x is not None:
            what = {"optimal": f"{self._kind} optimum", "limit": "best so far"}.get(
                self.result.status, "feasible"
            )
            marks.append(self._valued(what, self.x, {"marker": "*", "markersize": 14, "color": GREEN}))
        marks += self._optima()
        for k, opinion in enumerate(self.opinions):
            marker, color = _ORACLE_STYLES[k % len(_ORACLE_STYLES)]
            style = {"marker": marker, "markersize": 13, "markeredgewidth": 2.2, "color": color}
            marks.append(Mark(shorten(printable(opinion.text), 90), opinion.x, style, opinion.tolerated))
        return marks

    def _optima(self) -> list[Mark]:
        """They share one label, and so one entry of the legend."""
        if self.optima is None:
            return []
        count = self.optima.count
        label = {
            "complete": "the only optimum" if count == 1 else f"all {count} optima",
            "infinite": f"{count} of infinitely many optima",
            "limit": f"{count} of the optima; there may be more",
        }[self.optima.status]
        style = {"marker": "o", "markersize": 10, "color": GREEN, "markerfacecolor": "none"}
        return [Mark(label, x, style) for x in self.optima.points]

    def _valued(self, what: str, x: Numbers | None, style: dict[str, Any]) -> Mark:
        assert x is not None
        return Mark(describe_claim(f"{what}:", self.problem.value(x), x), x, style)


def describe_claim(what: str, value: Number | None, x: Numbers | None) -> str:
    where = f" at ({', '.join(map(number, x))})" if x and len(x) <= 4 else ""
    return what if value is None else f"{what} {number(value)}{where}"


def name(text: str, width: int = 40) -> str:
    return shorten(printable(" ".join(text.split())), width)


def number(value: Number) -> str:
    """Exact where that is short, and otherwise marked as rounded.

    >>> number(-12), number(10**400 // 3)
    ('-12', '≈3.33333e+399')
    """
    text = to_text(value)
    if len(text) <= 14:
        return text
    return f"≈{to_digits(value, 6):g}"

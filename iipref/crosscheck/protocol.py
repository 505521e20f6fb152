"""What an adapter implements, and what it hands back. The package `oracles` exports these names."""

import abc
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from types import MappingProxyType
from typing import Any, ClassVar, Literal, get_args

from iipref.exact import Number
from iipref.problem import Problem

Claim = Literal["optimal", "feasible", "infeasible", "unbounded", "infeasible-or-unbounded"]
Silence = Literal["time-out", "crash", "out-of-range", "unknown"]
CLAIMS: tuple[Claim, ...] = get_args(Claim)
SILENCES: tuple[Silence, ...] = get_args(Silence)
DEFAULT_TOLERANCE = 1e-6
"""What a solver that states no precision is allowed."""


@dataclass(frozen=True)
class Answer:
    """What a solver said. A status in `Silence` is no answer, and `detail` may say why."""

    status: Claim | Silence
    x: Sequence[Any] | None = None
    """The point, if any. An adapter may give floats; they are made exact and rounded on the way out."""
    detail: str = ""
    objective: Number | None = None
    """The value that the solver claims for its point, if that is to be checked too."""
    seconds: float = 0.0
    """Time in the adapter, without imports or transport. The worker fills it in."""
    model: Problem | str | None = None
    """What the solver was really given, if the adapter rewrote the problem: a problem, or MPS text."""
    precision: "Precision | None" = None
    """What holds for this answer, where that differs from the oracle's own `precision`."""
    unrounded: Sequence[Number] | None = None
    """The point before its integers were rounded, if that changed it. The worker fills it in."""
    errors: Sequence[Number] | None = None
    """For each value of a point that was text, the most that printing moved it, if the text shows that."""
    objective_error: Number | None = None
    """The same for `objective`."""
    unstated: Sequence[int] = ()
    """The continuous variables that a MIP start leaves to be solved for. Their values in `x` mean nothing."""


@dataclass(frozen=True)
class Precision:
    """What a solver promises: a fault within its promise is not called plain. The default is exact."""

    feasibility: float = 0.0
    integrality: float = 0.0
    relative_gap: float = 0.0
    absolute_gap: float = 0.0
    digits: int | None = None
    """Significant digits of a number that reach the solver; 17 stands for a double."""
    unsure_when_unbounded: bool = False
    """Whether its "infeasible" and "unbounded" both mean either, once the relaxation is unbounded."""
    optimality: float = 0.0
    """Its dual tolerance: a smaller gain for each unit of a variable counts as none."""
    absolute_rows: bool = False
    """Whether it holds the very point that it returns to `feasibility`, however large a row's numbers are."""
    digits_printed: int | None = None
    """The fewest significant digits in which its point comes back as text. None if it prints nothing."""

    @property
    def exact(self) -> bool:
        return self.digits is None and not self.feasibility

    @classmethod
    def within(cls, tolerance: float) -> "Precision":
        """A solver in doubles with one tolerance, and a tenth of it as the dual one. At 0 it is exact."""
        return cls(
            tolerance, tolerance, tolerance, tolerance, 17 if tolerance else None, optimality=tolerance / 10
        )


def rounding_error(value: Number, digits: int) -> Number:
    """How far a number moves when it is written with `digits` digits and read as a double.

    >>> rounding_error(2**53 + 1, 17), rounding_error(123456, 3)
    (Fraction(1, 1), Fraction(456, 1))
    """
    return abs(Fraction(float(f"{float(value):.{digits - 1}e}")) - value)


def printing_error(value: Number, digits: int, integer: bool) -> Number:
    """The most that a value can have moved, if it was printed with `digits` digits. A short integer has not.

    >>> printing_error(1234, 3, True), printing_error(123, 3, True), printing_error(123, 3, False)
    (Fraction(5, 1), 0, Fraction(1, 2))
    """
    unprinted = (Decimal(value.numerator) / value.denominator).adjusted() + 1 - digits
    return Fraction(10) ** unprinted / 2 if value and (unprinted > 0 or not integer) else 0


class Oracle(abc.ABC):
    """An adapter for one solver. It lives in a worker process, so it may crash, hang or print.

    Import the solver in `__init__`, and raise `InputError` there for an option that it does not know.
    """

    requires: ClassVar[str] = ""
    """What to give `pip install` when that import fails."""
    takes_continuous: ClassVar[bool] = False
    """Whether `solve` takes continuous variables. If not, the oracle is skipped on such problems."""
    precision: Precision = Precision()
    switches: Mapping[str, str] = MappingProxyType({})
    """Options that each turn one part of the solver off, as `key=value`, with the name of that part."""

    def __init__(self, options: Mapping[str, str]) -> None:
        self.options = dict(options)

    @abc.abstractmethod
    def version(self) -> str:
        """The solver's version, as a bug report should give it."""

    @abc.abstractmethod
    def solve(self, problem: Problem, time_limit: float) -> Answer:
        """Solve the problem. Raising `OverflowError` means that its numbers are out of range."""

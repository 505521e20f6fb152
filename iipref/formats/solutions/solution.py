"""Someone's answer to a problem, from a file, from Python values or from a solved model."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from iipref.exact import Number
from iipref.problem import Sense

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "infeasible-or-unbounded", "unknown"]
Stop = Literal["", "gap", "limit"]
Writer = Literal[
    "", "cbc", "cplex", "cpsat", "glpk", "gurobi", "highs", "iipref", "lp_solve", "scip", "xpress"
]


class Tolerances(NamedTuple):
    """The settings that the solver ran with. None is not known."""

    relative_gap: float | None = None
    absolute_gap: float | None = None
    feasibility: float | None = None
    integrality: float | None = None


@dataclass(frozen=True)
class Solution:
    """What a solver said, exactly as it said it: nothing is rounded or checked.

    A point comes with one of three claims. It is "optimal"; or it is "feasible" and `stopped` says why the
    solver claims no more; or it is "feasible" and `bare`, with no word on how good it is.
    """

    status: Status
    x: tuple[Number, ...] | None = None
    objective: Number | None = None
    bare: bool = False
    """Whether a point is given with no status of its own."""
    stopped: Stop = field(default="", compare=False)
    """Whether the solver stopped within its gap, or at a limit on time, nodes or the like."""
    writer: Writer = field(default="", compare=False)
    """The solver, if the form shows it."""
    form: str = field(default="", compare=False)
    """What a message calls the form, such as "HiGHS's pretty style"."""
    digits: int | None = field(default=None, compare=False)
    """The significant digits with which values were printed, or None if none were lost."""
    errors: tuple[Number, ...] | None = field(default=None, compare=False, repr=False)
    """For each value, the most that printing can have moved it. It is 0 where the digits pin an integer."""
    objective_error: Number = field(default=0, compare=False, repr=False)
    unstated: tuple[int, ...] = field(default=(), compare=False, repr=False)
    """The continuous variables that a MIP start leaves to be solved for. Their values in `x` mean nothing."""
    may_be_leftover: bool = field(default=False, compare=False, repr=False)
    """Whether a library's model would hold values even if its solver had found no point."""
    may_be_iterate: bool = field(default=False, compare=False, repr=False)
    """Whether the values may be just where a simplex method stood when it was stopped, feasible or not."""
    sense: Sense | None = field(default=None, compare=False)
    """The direction in which the solver says that it optimised."""
    gap: float | None = field(default=None, compare=False)
    """The relative gap that the solver says was left."""
    tolerances: Tolerances = field(default=Tolerances(), compare=False, repr=False)

    def __iter__(self) -> Iterator[Any]:
        """It unpacks as its first four fields."""
        return iter((self.status, self.x, self.objective, self.bare))

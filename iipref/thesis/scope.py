"""Which problems are the thesis's: every row has two sides, and the rows are linearly independent.

A bounded variable counts as a row. A row with neither side constrains nothing, and does not count.
"""

from iipref.errors import NotApplicableError
from iipref.exact import dense, primitive, shorten
from iipref.problem import Problem
from iipref.proof.checker.statement import intervals

MAX_VARIABLES = 500
"""The tableaus are dense: at this size, Gomory's holds two million fractions."""


def require_applicable(problem: Problem) -> None:
    """Raise `NotApplicableError`, with the reason, unless the thesis's methods can take `problem`."""
    if not all(problem.integer):
        name = problem.variables[problem.integer.index(False)]
        raise _outside("a pure integer program", f"{shorten(name)} is continuous")
    require_interval_lp(problem)


def require_interval_lp(problem: Problem) -> None:
    """The same for the linear relaxation, which the thesis solves explicitly."""
    rows = []
    names = (*problem.row_names, *problem.variables)
    for number, (vector, lower, upper) in enumerate(intervals(problem)):
        if (lower is None) != (upper is None):
            what, side = ("row", "side") if number < problem.m else ("variable", "bound")
            missing = "lower" if lower is None else "upper"
            raise _outside("finite sides", f"{what} {shorten(names[number])} has no {missing} {side}")
        if lower is not None:
            rows.append(vector)
    if len(rows) > problem.n:
        counted = " and bounds" if any(lower is not None for lower, _ in problem.bounds) else ""
        raise _outside("full row rank", f"the rows{counted} ({len(rows)}) outnumber the variables")
    if problem.n > MAX_VARIABLES:
        raise _outside(f"at most {MAX_VARIABLES} variables", f"there are {problem.n:,}")

    from iipref.thesis.matrices import are_independent

    if not are_independent([dense(primitive(row)[0], problem.n) for row in rows], problem.n):
        raise _outside("full row rank", "the rows are linearly dependent")


def _outside(need: str, fact: str) -> NotApplicableError:
    return NotApplicableError(f"the thesis's methods need {need}, but {fact}")

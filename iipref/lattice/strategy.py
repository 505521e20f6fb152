"""Whether to branch on the original variables, or on reduced coordinates."""

import math
from itertools import chain

from flint import fmpz_mat

from iipref.lattice.region import Region
from iipref.lp.matrices import dense_row
from iipref.problem import Problem

# A wrong choice costs time only until a side attempt shows it. Past this many variables, reduction is slow.
_MOST_LATTICE_VARIABLES = 100
# With few variables it is almost free. With some more it pays unless their bounds are narrow, and with wide
# bounds it pays always.
_FEW_VARIABLES, _SOME_VARIABLES = 8, 20
_NARROW_BOUNDS, _WIDE_BOUNDS = 3, 2**24
_LARGE_ENTRY = 10  # Rows of smaller entries count or choose, and splits on single variables suit them.


def plainly_suits_a_lattice(problem: Problem) -> bool:
    """A quick count that mostly spares `suits_original_variables`: of the sides on single variables."""
    if problem.n <= _FEW_VARIABLES:
        return True
    rows = zip(problem.rows, problem.lower, problem.upper, strict=True)
    sides = [*chain(*problem.bounds, *[(lower, upper) for row, lower, upper in rows if len(row) == 1])]
    needed = 2 * problem.n if problem.n <= _SOME_VARIABLES else problem.n
    return problem.n <= _MOST_LATTICE_VARIABLES and len(sides) - sides.count(None) < needed


def suits_original_variables(region: Region) -> bool:
    """True of sparse models on bounded variables, where reduction would only make the rows dense."""
    if region.integers <= _FEW_VARIABLES:
        return False
    bounds = zip(region.lower[: region.integers], region.upper, strict=False)
    movable = [(low, high) for low, high in bounds if low is None or low != high]
    if not _FEW_VARIABLES < len(movable) <= _MOST_LATTICE_VARIABLES:
        return len(movable) > _FEW_VARIABLES
    if (None, None) in movable:
        return False
    widths = [None if low is None or high is None else high - low for low, high in movable]
    if min(filter(None, widths), default=0) < 0:
        return True  # Crossed bounds close the root at once.
    if len(movable) <= _SOME_VARIABLES and (None in widths or max(filter(None, widths)) > _NARROW_BOUNDS):
        return False
    if max(filter(None, widths), default=0) > _WIDE_BOUNDS or is_interval_program(region):
        return False
    # An LP is blind to a row that is narrower than its entries, and a lattice is not.
    blind, coarse = set(), []
    for row in region.rows:
        entries = [abs(entry) for _, entry in region.vector(row)]
        width = region.width(row)
        if len(set(entries)) > 2 and max(entries) > _LARGE_ENTRY:
            coarse.append(row)
            if width is not None and max(entries) > _LARGE_ENTRY * (width + 1):
                blind |= {j for j, _ in region.vector(row)}
    return 2 * len(blind) < len(movable) and not _asks_for_a_close_fit(region, coarse, widths)


def _asks_for_a_close_fit(region: Region, rows: list[int], widths: list[int | None]) -> bool:
    """Whether the gain only measures the slack of a few rows, which few points can close, as in market split.

    A cutoff then makes those rows narrow.
    """
    if None in widths or not region.vector(region.gain_row) or not 0 < 2 * len(rows) < len(widths):
        return False
    bits_to_fit = sum(math.log2(sum(entry**2 for _, entry in region.vector(row))) / 2 for row in rows)
    if 2 * bits_to_fit < sum(math.log2(width + 1) for width in filter(None, widths)):
        return False
    *matrix, gain = [dense_row(region.vector(variable), region.n) for variable in (*rows, region.gain_row)]
    return fmpz_mat([*matrix, gain]).rank() == fmpz_mat(matrix).rank()


def has_knapsack_equations(problem: Problem) -> bool:
    """Whether most rows are equations with many different entries, as in market split."""
    rows = zip(problem.rows, problem.lower, problem.upper, strict=True)
    knapsacks = [
        row for row, lower, upper in rows if lower == upper and len({a for _, a in row}) > _LARGE_ENTRY
    ]
    return 2 * len(knapsacks) > problem.m


def is_interval_program(region: Region) -> bool:
    """Whether the region may be a parallelepiped, as in the thesis."""
    widths = [region.width(variable) for variable in region.constrained() if variable != region.gain_row]
    return len(widths) <= region.n and None not in widths

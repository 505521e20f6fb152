"""Whether to branch on the problem's own variables, or on reduced coordinates."""

from iipref.lattice.region import Region
from iipref.problem import Problem

_MOST_LATTICE_VARIABLES = 100
_FEW_VARIABLES, _SOME_VARIABLES = 8, 20
_NARROW_BOUNDS, _WIDE_BOUNDS = 3, 2**24
_LARGE_ENTRY = 10


def suits_own_variables(region: Region) -> bool:
    """True of sparse models on bounded variables, where reduction would only make the rows dense."""
    movable = [j for j in range(region.integers) if region.width(j) != 0]
    if not _FEW_VARIABLES < len(movable) <= _MOST_LATTICE_VARIABLES:
        return len(movable) > _FEW_VARIABLES
    if is_interval_program(region) or any(region.lower[j] is None is region.upper[j] for j in movable):
        return False
    widths = [region.width(j) for j in movable]
    if len(movable) <= _SOME_VARIABLES and (None in widths or max(filter(None, widths)) > _NARROW_BOUNDS):
        return False
    if max(filter(None, widths), default=0) > _WIDE_BOUNDS:
        return False
    # An LP is blind to a row that is narrower than its entries, and a lattice is not.
    blind = set()
    for row in region.rows:
        entries = [abs(entry) for _, entry in region.vector(row)]
        width = region.width(row)
        if width is not None and len(set(entries)) > 2 and max(entries) > _LARGE_ENTRY * (width + 1):
            blind |= {j for j, _ in region.vector(row)}
    return 2 * len(blind) < len(movable)


def has_knapsack_equations(problem: Problem) -> bool:
    """Whether most rows are equations with many different entries, as in market split."""
    rows = zip(problem.rows, problem.lower, problem.upper, strict=True)
    knapsacks = [
        row for row, lower, upper in rows if lower == upper and len({a for _, a in row}) > _LARGE_ENTRY
    ]
    return 2 * len(knapsacks) > problem.m


def is_interval_program(region: Region) -> bool:
    """Whether the region may be a parallelepiped, as in the thesis."""
    widths = [region.width(variable) for variable in region.constrained() if variable != region.gain]
    return len(widths) <= region.n and None not in widths

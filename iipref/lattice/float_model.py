"""A node as the kernel needs it: a box of coordinates near the origin, and rows that fit a machine word."""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple, cast

from flint import fmpz_mat

from iipref.lattice.exact_search import Task
from iipref.lattice.frame import Frame
from iipref.lattice.region import Region, integer_rows
from iipref.lattice.simplex import dense_row

_WIDEST_BOX = 2**40
_LOOSE_BOX = 2**14
_ENTRY_BITS = 36
_ROUNDED_ENTRY_BITS = 24


class Row(NamedTuple):
    variable: int
    entries: list[int]
    lower: int | None
    upper: int | None
    extent: int


class SmallModel(NamedTuple):
    """Rows and bounds in `y - origin`. The free coordinates come first."""

    region: Region
    coordinates: list[int]
    origin: list[int]
    free: int
    rows: list[Row]
    gain: Row
    """If its variable is not the region's gain, it is a rounded copy, which cannot follow the cutoff."""
    gain_at_origin: int


def small_model(task: Task) -> SmallModel | None:
    """None if the numbers are beyond a double. Any side that this deduces is written to the tree."""
    region, frame = task.region.copy(), task.frame
    variables = [v for v in region.constrained() if v != region.gain and (frame or v > region.gain)]
    variables.append(region.gain)
    matrix = [dense_row(region.vector(variable), region.n) for variable in variables]
    if frame is None:
        coordinates = sorted(range(region.n), key=lambda j: region.width(j) == 0)
        matrix = [[row[j] for j in coordinates] for row in matrix]
    else:
        coordinates = list(region.add_rows(frame.directions))
        matrix = integer_rows(fmpz_mat(matrix) * fmpz_mat(frame.basis).transpose())
        _deduce_box(region, coordinates[frame.free :], slack=0)
        _deduce_box(region, coordinates[: frame.free], slack=_LOOSE_BOX)
    widths = [cast(int, region.width(variable)) for variable in coordinates]
    if max(widths) > _WIDEST_BOX:
        return None
    lowest = [cast(int, region.lower[variable]) for variable in coordinates]
    origin = [0 if abs(low) <= width else low for low, width in zip(lowest, widths, strict=True)]
    free = task.dimension
    rows = []
    for variable, entries in zip(variables, matrix, strict=True):
        extent = task.extents.get(variable, 0)
        if variable != region.gain and not any(entries[:free]) and frame:
            continue
        if max(map(abs, entries)).bit_length() > _ENTRY_BITS:
            shift = max(max(map(abs, entries[:free])).bit_length() - _ROUNDED_ENTRY_BITS, 0)
            variable, entries = _rounded_row(
                region, frame, coordinates, variable, entries[:free], entries, shift
            )
            extent >>= shift
        centre = sum(map(mul, entries, origin))
        lower, upper = region.lower[variable], region.upper[variable]
        sides = [None if side is None else side - centre for side in (lower, upper)]
        rows.append(Row(variable, entries, sides[0], sides[1], extent))
    return SmallModel(region, coordinates, origin, free, rows[:-1], rows[-1], centre)


def _deduce_box(region: Region, coordinates: Sequence[int], slack: int) -> None:
    """Bound each coordinate by the nonbasic sides alone, or by an LP if that is more than `slack` away."""
    lp = region.lp
    for variable in coordinates:
        for sign in (1, -1):
            terms = lp.limiting_sides(variable, sign)
            if (
                all(region.side(other, way) is not None for other, way, _ in terms)
                and region.sum_of_sides(terms) - sign * lp.value(variable) <= slack * lp.det
            ):
                region.deduce(variable, sign, lp.det, terms)
            else:
                region.deduce_from_lp(variable, sign)


def _rounded_row(
    region: Region,
    frame: Frame | None,
    coordinates: Sequence[int],
    variable: int,
    free_entries: Sequence[int],
    entries: Sequence[int],
    shift: int,
) -> tuple[int, list[int]]:
    """A row of short entries that the long one implies within the box, as a new variable."""
    short = [(entry + (1 << shift >> 1)) >> shift for entry in free_entries]
    short += [0] * (len(entries) - len(short))
    if frame is None:
        vector = [entry for _, entry in sorted(zip(coordinates, short, strict=True))]
    else:
        vector = [sum(map(mul, short, column)) for column in zip(*frame.directions, strict=True)]
    (rounded,) = region.add_rows([vector])
    errors = [(new << shift) - old for new, old in zip(short, entries, strict=True)]
    for sign in (1, -1):
        if region.side(variable, sign) is not None:
            terms = [
                (v, sign if e > 0 else -sign, abs(e)) for v, e in zip(coordinates, errors, strict=True) if e
            ]
            region.deduce(rounded, sign, 1 << shift, [*terms, (variable, sign, 1)])
    return rounded, short

"""A node as the kernel needs it: a box of coordinates near the origin, and rows that fit a machine word."""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple, cast

from flint import fmpz_mat

from iipref.lattice.exact_search import Task
from iipref.lattice.reduction.frame import Frame
from iipref.lattice.region import Region, require_room
from iipref.lp.matrices import dense_row, integer_rows

# Reduced coordinates are wide only where points abound, and there the exact search is quick.
_WIDEST_BOUNDS, _WIDEST_REDUCED_BOX = 2**36, 2**18
_LOOSE_BOX = 2**14  # A looser bound needs long weights in every leaf, so it is worth an exact LP.
# A row with longer entries leaves its weights too few of 64 bits, so it is rounded to the shorter length.
_ENTRY_BITS, _ROUNDED_ENTRY_BITS = 36, 26
_LARGEST_LOSS_SHARE = 16  # Rounding may widen a row by this part of its extent, and so the tree a little.


class Row(NamedTuple):
    variable: int
    entries: list[int]
    lower: int | None
    upper: int | None
    extent: int


class SmallModel(NamedTuple):
    """Rows and bounds in `y - origin`. The coordinates that the box leaves free come first."""

    region: Region
    frame: Frame | None
    coordinates: list[int]
    origin: list[int]
    free: int
    rows: list[Row]
    gain: Row
    """If its variable is not the region's gain, it is a rounded copy, which cannot follow the cutoff."""
    gain_at_origin: int
    exact_rows: dict[int, list[int]]
    """Each of the region's rows in the coordinates, before any rounding."""

    def box(self) -> list[tuple[int, int]]:
        """The bounds of each free coordinate."""
        lower, upper = cast(list[int], self.region.lower), cast(list[int], self.region.upper)
        placed = zip(self.coordinates[: self.free], self.origin, strict=False)
        return [(lower[variable] - origin, upper[variable] - origin) for variable, origin in placed]

    def point(self, offsets: Sequence[float]) -> list[int]:
        """The x at these whole values of the free coordinates."""
        y = self.origin[:]
        for j, value in enumerate(offsets):
            y[j] += int(value)
        if self.frame is None:
            return [value for _, value in sorted(zip(self.coordinates, y, strict=True))]
        return self.frame.point(y, self.region.n)


def small_model(task: Task) -> SmallModel | None:
    """None if the numbers are beyond a double. Any side that this deduces is written to the tree."""
    region = task.region.copy()
    require_room(len(region.rows), region.n)
    variables = [
        v for v in region.constrained() if v > region.gain_row or (task.frame and v < region.gain_row)
    ]
    variables.append(region.gain_row)
    coordinates, frame = _boxed_coordinates(region, task.frame)
    widths = [cast(int, region.width(variable)) for variable in coordinates]
    if not 0 < max(widths) <= (_WIDEST_REDUCED_BOX if frame else _WIDEST_BOUNDS):
        return None
    matrix = [dense_row(region.vector(variable), region.n) for variable in variables]
    if frame is None:
        matrix = [[row[j] for j in coordinates] for row in matrix]
    else:
        matrix = integer_rows(fmpz_mat(matrix) * fmpz_mat(frame.basis).transpose())
    lowest = [cast(int, region.lower[variable]) for variable in coordinates]
    origin = [
        low + width // 2 if frame or abs(low) > width else 0
        for low, width in zip(lowest, widths, strict=True)
    ]
    free = len(widths) - widths.count(0)
    rows = []
    for variable, entries in zip(variables, matrix, strict=True):
        extent = int(task.extents.get(variable, 0))
        if max(map(abs, entries)).bit_length() > _ENTRY_BITS:
            shift = max(max(map(abs, entries[:free])).bit_length() - _ROUNDED_ENTRY_BITS, 0)
            extent >>= shift
            if frame and shift and variable != region.gain_row and extent < _LARGEST_LOSS_SHARE * sum(widths):
                return None
            variable, entries = _rounded_row(region, frame, coordinates, variable, entries, shift)
        centre = sum(map(mul, entries, origin))
        lower, upper = (
            None if s is None else s - centre for s in (region.lower[variable], region.upper[variable])
        )
        rows.append(Row(variable, entries, lower, upper, extent))
    gain = rows.pop()
    rows = [row for row in rows if any(row.entries[:free]) or not (row.lower or 0) <= 0 <= (row.upper or 0)]
    exact_rows = dict(zip(variables, matrix, strict=True))
    return SmallModel(region, frame, coordinates, origin, free, rows, gain, centre, exact_rows)


def _boxed_coordinates(region: Region, frame: Frame | None) -> tuple[list[int], Frame | None]:
    """The variables to split on, each with both sides, and the frame in their order: fixed ones last."""
    variables = range(region.n) if frame is None else region.add_rows(frame.directions)
    if frame is not None:
        _deduce_box(region, variables)
    region.forget_lp()
    order = sorted(range(len(variables)), key=lambda k: region.width(variables[k]) == 0)
    if frame is not None:
        frame = frame._replace(
            basis=[frame.basis[k] for k in order], directions=[frame.directions[k] for k in order]
        )
    return [variables[k] for k in order], frame


def _deduce_box(region: Region, coordinates: Sequence[int]) -> None:
    """Bound each coordinate by the nonbasic sides alone, or by an LP where that is too loose."""
    lp, lent = region.lp, []
    # One LP for the far side of a row serves every coordinate. The kernel's LP is smaller without it.
    for variable in lp.nonbasic:
        if region.width(variable) is None and lp.has_sides(variable):
            sign, twin = 1 if region.upper[variable] is None else -1, region.copy()
            if twin.deduce_from_lp(variable, sign):
                region.assume(variable, sign, cast(int, twin.side(variable, sign)))
                lent.append((region.upper if sign > 0 else region.lower, variable))
    for variable in coordinates:
        for sign in (1, -1):
            terms = lp.limiting_sides(variable, sign)
            if (
                all(region.side(other, way) is not None for other, way, _ in terms)
                and region.sum_of_sides(terms) - sign * lp.value(variable) <= _LOOSE_BOX * lp.det
            ):
                region.deduce(variable, sign, lp.det, terms)
            else:
                region.deduce_from_lp(variable, sign)
    for sides, variable in lent:
        sides[variable] = None


def _rounded_row(
    region: Region, frame: Frame | None, coordinates: list[int], variable: int, entries: list[int], shift: int
) -> tuple[int, list[int]]:
    """A row of short entries that the long one implies within the box, as a new variable."""
    pairs = list(zip(coordinates, entries, strict=True))
    short = [(entry + (1 << shift >> 1)) >> shift if region.width(v) else 0 for v, entry in pairs]
    if frame is None:
        vector = [entry for _, entry in sorted(zip(coordinates, short, strict=True))]
    else:
        (vector,) = integer_rows(fmpz_mat([short]) * fmpz_mat(frame.directions))
    (rounded,) = region.add_rows([vector])
    errors = [(v, (new << shift) - old) for (v, old), new in zip(pairs, short, strict=True)]
    for sign in (1, -1):
        if region.side(variable, sign) is not None:
            terms = [(v, sign if error > 0 else -sign, abs(error)) for v, error in errors if error]
            region.deduce(rounded, sign, 1 << shift, [*terms, (variable, sign, 1)])
    return rounded, short

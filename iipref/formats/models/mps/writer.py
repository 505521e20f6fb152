"""Write MPS. Fields keep to the fixed columns while they fit, and no default that readers dispute is used."""

from collections.abc import Iterator

from iipref.formats.models.model import Model
from iipref.formats.models.notes import comment_lines
from iipref.formats.models.portable import Column, Portable, Row, decimal


def lines(model: Model) -> Iterator[str]:
    portable = Portable(model, "mps")
    yield from comment_lines(portable.notes, "*")
    yield f"NAME          {portable.name}".rstrip()
    if model.problem.sense == "max":
        yield "OBJSENSE\n    MAX"
    yield f"ROWS\n N  {portable.objective}"
    yield from (f" {_kind(row)}  {row.name}" for row in portable.rows)
    yield "COLUMNS"
    yield from _columns(portable)
    yield "RHS"
    if portable.offset:
        yield _record("", "RHS", portable.objective, decimal(-portable.offset))
    ranges = []
    for name, _, lower, upper in portable.rows:
        if side := upper if lower is None else lower:
            yield _record("", "RHS", name, decimal(side))
        if lower is not None and upper is not None and lower != upper:
            ranges.append(_record("", "RNG", name, decimal(upper - lower)))
    if ranges:
        yield from ["RANGES", *ranges]
    yield "BOUNDS"
    for column in portable.columns:
        yield from (_record(kind, "BND", column.name, value) for kind, value in _bounds(column))
    yield "ENDATA"


def _kind(row: Row) -> str:
    return "L" if row.lower is None else "E" if row.lower == row.upper else "G"


def _record(kind: str, first: str, second: str, value: str) -> str:
    return f" {kind:2} {first:8}  {second:8}  {value}".rstrip()


def _columns(portable: Portable) -> Iterator[str]:
    entries: list[list[str]] = [[] for _ in portable.columns]
    for row in portable.rows:
        for j, value in row.vector:
            entries[j].append(_record("", portable.columns[j].name, row.name, decimal(value)))
    in_marker = False
    for column, records in zip(portable.columns, entries, strict=True):
        if column.integer != in_marker:
            in_marker = column.integer
            yield _marker("INTORG" if in_marker else "INTEND")
        if column.cost or not records:
            yield _record("", column.name, portable.objective, decimal(column.cost))
        yield from records
    if in_marker:
        yield _marker("INTEND")


def _marker(word: str) -> str:
    return f"    MARKER    'MARKER'                 '{word}'"


def _bounds(column: Column) -> list[tuple[str, str]]:
    lower, upper = column.lower, column.upper
    if lower is None and upper is None:
        return [("FR", "")]
    if lower is not None and lower == upper:
        return [("FX", decimal(lower))]
    below = ("MI", "") if lower is None else ("LO", decimal(lower))
    return [below, ("PL", "") if upper is None else ("UP", decimal(upper))]

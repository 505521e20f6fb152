"""Write CPLEX LP, in the forms that every reader takes the same way."""

from collections.abc import Iterable, Iterator

from iipref.exact import Number
from iipref.formats.models.model import Model
from iipref.formats.models.notes import comment_lines
from iipref.formats.models.portable import Column, Portable, decimal

_WIDTH = 78


def lines(model: Model) -> Iterator[str]:
    portable = Portable(model, "lp")
    names = [column.name for column in portable.columns]
    if portable.name:
        yield f"\\ Problem name: {portable.name}"
    yield from comment_lines(portable.notes, "\\")
    yield "Maximize" if model.problem.sense == "max" else "Minimize"
    # Readers number the variables as they meet them, so the objective lists them all.
    terms = [f"{_signed(column.cost)} {column.name}" for column in portable.columns]
    yield from _wrapped(
        [f"{portable.objective}:", *terms, *([_signed(portable.offset)] if portable.offset else [])]
    )
    yield "Subject To"
    for name, vector, lower, upper in portable.rows:
        terms = [f"{_signed(value)} {names[j]}" for j, value in vector or [(0, 0)]]
        relation = "<=" if lower is None else ">=" if upper is None else "="
        yield from _wrapped([f"{name}:", *terms, f"{relation} {decimal(lower or upper or 0)}"])
    yield "Bounds"
    yield from map(_bounds, portable.columns)
    if integers := [column.name for column in portable.columns if column.integer]:
        yield "General"
        yield from _wrapped(integers)
    yield "End"


def _signed(value: Number) -> str:
    return f"- {decimal(-value)}" if value < 0 else f"+ {decimal(value)}"


def _wrapped(parts: Iterable[str]) -> Iterator[str]:
    line = ""
    for part in parts:
        if len(line) + len(part) >= _WIDTH and line:
            yield line
            line = "  "
        line += f" {part}"
    yield line


def _bounds(column: Column) -> str:
    name, _, lower, upper, _ = column
    if upper is None:
        return f" {name} free" if lower is None else f" {name} >= {decimal(lower)}"
    if lower == upper:
        return f" {name} = {decimal(upper)}"
    return f" {'-inf' if lower is None else decimal(lower)} <= {name} <= {decimal(upper)}"

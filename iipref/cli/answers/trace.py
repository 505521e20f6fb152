"""The steps of a thesis method, printed as the thesis lays them out, or as JSON."""

import dataclasses
import shutil
import sys
from collections.abc import Sequence
from typing import Any

from iipref.cli import output
from iipref.exact import Number, magnitude, sparse, to_text
from iipref.problem import Problem
from iipref.thesis import steps

_Grid = list[list[str]]
# These fields count or point. Every other number is data, which JSON holds as an exact string.
_POSITIONS = ("k", "pivot")


def print_step(step: steps.Step) -> None:
    match step:
        case steps.Restatement():
            _print_restatement(step)
        case steps.Elimination():
            output.say()
            _print_grid(_marked(step.entries, step.pivot), rules=[len(step.entries[0]) - len(step.entries)])
        case steps.Relaxation():
            _print_relaxation(step)
        case steps.Tableau():
            _print_tableau(step)
        case steps.Cut():
            _print_cut(step)
        case steps.Blocked():
            _heading(f"Row {step.row} is out of its range and has no pivot: there is no integer point.")
        case steps.Search():
            _print_search(step)
        case _:
            cells = to_text(step.k), _tuple(step.v), to_text(step.cost), _tuple(step.residue)
            output.say(_table_line(len(step.v), *cells))
            if step.succeeds:
                _heading(f"v{step.k} has the residue sought: z = {_tuple(step.z)}, x = {_tuple(step.x)}")


def step_as_json(step: steps.Step) -> dict[str, Any]:
    return {"kind": type(step).__name__.lower()} | _fields(step)


def print_optima(optima: steps.Optima, problem: Problem) -> None:
    """One line if the optimum is unique, and otherwise each variable in terms of the parameters."""
    if not (optima.segments or optima.lines):
        output.say("The optimum is unique.")
        return
    thetas = [f"theta{k + 1}" for k in range(len(optima.segments))]
    ts = [f"t{k + 1}" for k in range(len(optima.lines))]
    ranges = [f"{', '.join(names)} {kind}" for names, kind in ((thetas, "in [0, 1]"), (ts, "real")) if names]
    output.say(f"All the optima, for {' and '.join(ranges)}:")
    for name, start, *rates in zip(
        problem.variables, optima.point, *optima.segments, *optima.lines, strict=True
    ):
        output.say(f"  {name} = {linear(rates, thetas + ts, start)}")


def optima_as_json(optima: steps.Optima) -> dict[str, Any]:
    return _fields(optima)


def linear(coefficients: Sequence[Number], names: Sequence[str], constant: Number = 0) -> str:
    """A sum as it is written by hand.

    >>> linear([1, 0, -2], ["a", "b", "c"]), linear([-1], ["t"], 5)
    ('a - 2 c', '5 - t')
    """
    text = to_text(constant) if constant else ""
    for j, value in sparse(coefficients):
        sign = (" - " if text else "-") if value < 0 else (" + " if text else "")
        text += sign + ("" if value in (1, -1) else f"{to_text(magnitude(value))} ") + names[j]
    return text or "0"


def _fields(data: steps.Step | steps.Optima) -> dict[str, Any]:
    def exact(value: Any, position: bool) -> Any:
        if isinstance(value, tuple):
            return [exact(each, position) for each in value]
        return value if position or isinstance(value, str) else output.exact(value)

    names = [field.name for field in dataclasses.fields(data)]
    return {name: exact(getattr(data, name), name in _POSITIONS) for name in names}


def _tuple(values: Sequence[Number]) -> str:
    return f"({', '.join(map(to_text, values))})"


def _heading(text: str) -> None:
    output.say()
    output.say(text, "bold")


def _marked(entries: steps.Rows, pivot: tuple[int, int] | None = None) -> _Grid:
    """The thesis circles the pivot, and here it is in brackets."""
    return [
        [f"[{to_text(value)}]" if (i, j) == pivot else f"{to_text(value)} " for j, value in enumerate(row)]
        for i, row in enumerate(entries)
    ]


def _print_grid(grid: _Grid, rules: Sequence[int] = (), lines: Sequence[int] = ()) -> None:
    """Right-aligned, with a rule before each of the columns `rules` and the rows `lines`.

    Columns that do not fit the terminal go on in a panel below, which repeats the first column.
    """
    widths = [max(map(len, column)) for column in zip(*grid, strict=True)]
    room = shutil.get_terminal_size().columns if sys.stdout.isatty() else sys.maxsize
    panels = [list(range(len(widths)))[:1]]
    for j in range(1, len(widths)):
        if panels[-1][1:] and 2 + sum(widths[k] + 1 + (k in rules) for k in (*panels[-1], j)) > room:
            panels.append([0])
        panels[-1].append(j)
    for number, panel in enumerate(panels):
        if number:
            output.say("  continued:")
        for i, row in enumerate(grid):
            if i in lines:
                output.say("  " + "".join("+" * (j in rules) + "-" * (widths[j] + 1) for j in panel))
            output.say(
                ("  " + "".join("|" * (j in rules) + row[j].rjust(widths[j] + 1) for j in panel)).rstrip()
            )


def _print_named(name: str, matrix: steps.Rows) -> None:
    _print_grid([["" if i else f"{name} =", *row] for i, row in enumerate(_marked(matrix))])


def _print_restatement(step: steps.Restatement) -> None:
    _heading(step.reason)
    names = step.variables if step.transform is None else [f"y{j + 1}" for j in range(len(step.c))]
    output.say(f"  max {linear(step.c, names)}")
    for row, lower, upper in zip(step.A, step.lower, step.upper, strict=True):
        output.say(f"  {to_text(lower)} <= {linear(row, names)} <= {to_text(upper)}")
    for name, row in zip(step.variables, step.transform or (), strict=False):
        output.say(f"  {name} = {linear(row, names)}")


def _print_relaxation(step: steps.Relaxation) -> None:
    inverse = "A^-1" if len(step.x) == len(step.z) else "T"
    _heading("The interval LP" + (", by a generalized inverse T" if inverse == "T" else ""))
    _print_named(inverse, step.inverse)
    output.say(f"   gamma = c {inverse} = {_tuple(step.gamma)}")
    output.say(f"   z = {_tuple(step.z)}")
    output.say(f"   x = {inverse} z = {_tuple(step.x)}, of value {to_text(step.value)}")


def _print_tableau(step: steps.Tableau) -> None:
    cells = zip(step.rows, _marked(step.entries, step.pivot), step.bounds, strict=True)
    grid = [["", *(f"{label} " for label in step.columns), ""]]
    grid += [[f"{label} ", *row, output.exact(bound) or ""] for label, row, bound in cells]
    if all(bound is None for bound in step.bounds):
        grid = [row[:-1] for row in grid]
    output.say()
    _print_grid(grid, rules=[1, 2, len(step.columns) + 1], lines=[1, 2])


def _print_cut(step: steps.Cut) -> None:
    if step.coefficients is None or step.at_most is None:
        meaning = "it rests on split variables or the box, and is not stated in x"
    else:
        meaning = f"{linear(step.coefficients, step.variables)} <= {to_text(step.at_most)}"
    _heading(f"{step.label}, from row {step.source}: {meaning}")


def _print_search(step: steps.Search) -> None:
    ranges = " x ".join(f"[{to_text(low)}, {to_text(high)}]" for low, high in step.ranges)
    _heading(f"Corrections v in {ranges}, cheapest first")
    output.say(f"   sought: A^-1 v = {_tuple(step.target)} (mod 1)")
    output.say(f"   |det A| = {to_text(step.determinant)}, and at most {to_text(step.bound)} are tried")
    output.say()
    output.say(_table_line(len(step.ranges), "k", "v", "cost", "A^-1 v (mod 1)"))


def _table_line(m: int, k: str, v: str, cost: str, residue: str) -> str:
    """Table I. Its lines are printed as they come, so the widths are fixed beforehand."""
    return f"{k:>5}  {v:<{5 * m}}  {cost:>9}  {residue}"

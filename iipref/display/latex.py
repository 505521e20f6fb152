"""Problems, results and tableaus as mathematics, for notebooks. Large ones are shown in part."""

from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from iipref.exact import Number, Vector, magnitude, to_text

if TYPE_CHECKING:
    from iipref.problem import Problem, Side
    from iipref.result import Result

_MAX_LINES = 16
_MAX_TERMS = 10
_MAX_DIGITS = 30
_MAX_NAME = 30

# Signs that mean something to TeX, Markdown or HTML are written as symbols, outside \text.
_SYMBOLS = {
    "\\": r"\backslash ",
    "_": r"\_",
    "$": r"\$",
    "%": r"\%",
    "&": r"\&",
    "#": r"\#",
    "{": r"\{",
    "}": r"\}",
    "^": r"\wedge ",
    "~": r"\sim ",
    "<": r"\lt ",
    ">": r"\gt ",
    "*": r"\ast ",
    "`": r"\prime ",
}


def number(value: Number) -> str:
    r"""A fraction as one, and a very long integer by its ends.

    >>> number(-12), number(10**40 + 7)
    ('-12', '10000000\\ldots00000007_{\\text{41 digits}}')
    """
    if value < 0:
        return f"-{number(-value)}"
    if value.denominator != 1:
        return rf"\frac{{{number(value.numerator)}}}{{{number(value.denominator)}}}"
    digits = to_text(value)
    if len(digits) <= _MAX_DIGITS:
        return digits
    return rf"{digits[:8]}\ldots{digits[-8:]}_{{\text{{{len(digits)} digits}}}}"


def name(text: str) -> str:
    r"""A letter and digits as a subscripted variable, and any other name as the text that it is.

    >>> print(name("x12"), name("cost_$"))
    x_{12} {\text{cost}\_\$}
    """
    if text.isascii() and text[:1].isalpha() and (len(text) == 1 or text[1:].isdigit()):
        return f"{text[0]}_{{{text[1:_MAX_NAME]}}}" if text[1:] else text
    written = ""
    for special, signs in groupby(text[:_MAX_NAME], key=_SYMBOLS.__contains__):
        run = "".join([_SYMBOLS.get(sign, sign if sign.isprintable() else "?") for sign in signs])
        written += run if special else rf"\text{{{run}}}"
    return "{" + written + (r"\ldots" if text[_MAX_NAME:] else "") + "}"


def _shown(count: int, most: int, kept: int | None = None) -> list[int | None]:
    """The positions to show, with None for each gap: the first ones, the last, and `kept`."""
    if count <= most:
        return list(range(count))
    shown: list[int | None] = []
    previous = -1
    for position in sorted({*range(most - 2), count - 1, kept or 0}):
        shown += [None, position] if position > previous + 1 else [position]
        previous = position
    return shown


def _sum(vector: Vector, names: Sequence[str], constant: Number = 0) -> str:
    terms = []
    for position in _shown(len(vector), _MAX_TERMS):
        if position is None:
            terms.append(r"+ \cdots")
            continue
        j, value = vector[position]
        factor = "" if value in (1, -1) else rf"{number(magnitude(value))}\,"
        terms.append(f"{'-' if value < 0 else '+'} {factor}{name(names[j])}")
    if constant or not terms:
        terms.append(f"{'-' if constant < 0 else '+'} {number(magnitude(constant))}")
    return " ".join(terms).removeprefix("+ ")


def _between(lower: "Side", middle: str, upper: "Side") -> str:
    if lower is None:
        return rf"{middle} \text{{ free}}" if upper is None else rf"{middle} \le {number(upper)}"
    if upper is None:
        return rf"{middle} \ge {number(lower)}"
    if lower == upper:
        return f"{middle} = {number(upper)}"
    return rf"{number(lower)} \le {middle} \le {number(upper)}"


def _display(columns: str, lines: Sequence[str]) -> str:
    body = " \\\\\n".join(lines)
    return f"$$\\begin{{array}}{{{columns}}}\n{body}\n\\end{{array}}$$"


def _listed(items: Sequence[str | None]) -> str:
    return ", ".join(r"\ldots" if item is None else item for item in items)


def problem(given: "Problem") -> str:
    names = given.variables
    objective = tuple((j, cost) for j, cost in enumerate(given.c) if cost)
    bounded = [j for j, pair in enumerate(given.bounds) if pair != (None, None)]
    conditions = [
        r"\vdots" if i is None else _between(given.lower[i], _sum(given.rows[i], names), given.upper[i])
        for i in _shown(given.m, _MAX_LINES)
    ]
    for k in _shown(len(bounded), _MAX_LINES // 2):
        if k is None:
            conditions.append(r"\vdots")
        else:
            lower, upper = given.bounds[bounded[k]]
            conditions.append(_between(lower, name(names[bounded[k]]), upper))
    for whole, numbers in ((True, "Z"), (False, "R")):
        kind = [each for each, integer in zip(names, given.integer, strict=True) if integer == whole]
        if kind:
            shown = [None if k is None else name(kind[k]) for k in _shown(len(kind), _MAX_TERMS)]
            conditions.append(rf"{_listed(shown)} \in \mathbb{{{numbers}}}")
    lines = [rf"\{given.sense} & {_sum(objective, names, given.offset)}"]
    lines += [("" if k else r"\text{subject to} ") + f"& {line}" for k, line in enumerate(conditions)]
    return _display("rl", lines)


def result(given: "Result") -> str:
    lines = [rf"\text{{status}} & \text{{{given.status}{', verified' if given.verified else ''}}}"]
    if given.objective is not None:
        lines.append(rf"\text{{objective}} & {number(given.objective)}")
    if given.x is not None:
        shown = [None if j is None else number(given.x[j]) for j in _shown(len(given.x), 2 * _MAX_TERMS)]
        lines.append(rf"x & \left({_listed(shown)}\right)")
    if given.status == "limit" and given.bound is not None:
        lines.append(rf"\text{{bound}} & {number(given.bound)}")
    return _display("rl", lines)


def tableau(
    rows: Sequence[str],
    columns: Sequence[str],
    entries: Sequence[Sequence[Number]],
    bounds: Sequence[Number | None],
    pivot: tuple[int, int] | None,
) -> str:
    """Ruled as in the thesis, with the bounds at the right and a box around the pivot."""
    across = _shown(len(columns), _MAX_LINES, pivot and pivot[1])

    def cell(i: int, j: int | None) -> str:
        if j is None:
            return r"\cdots"
        return rf"\boxed{{{number(entries[i][j])}}}" if (i, j) == pivot else number(entries[i][j])

    lines = [" & ".join(["", *(r"\cdots" if j is None else name(columns[j]) for j in across), ""])]
    for i in _shown(len(rows), 2 * _MAX_LINES, pivot and pivot[0]):
        if i is None:
            lines.append(r"\vdots")
            continue
        bound = bounds[i]
        cells = [name(rows[i]), *(cell(i, j) for j in across), "" if bound is None else number(bound)]
        lines.append((r"\hline " if i <= 1 else "") + " & ".join(cells))
    return _display(f"r|r|{'r' * (len(across) - 1)}|r", lines)

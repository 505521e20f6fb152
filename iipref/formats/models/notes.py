"""The comments that let us read the original problem back from an MPS or LP file of our own.

A note is a JSON object. None can change the feasible points or their values, whatever it says and however
the file was edited: each is tested against the rows as read, and if one does not fit, all are ignored.
"""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any

from iipref.exact import Number, divide
from iipref.formats.models.json import reader as json_reader
from iipref.formats.models.model import Model
from iipref.formats.models.portable import Row, scaled
from iipref.formats.source import Source
from iipref.problem import Problem

NOTE_MARK = "iipref"
# Some readers keep only so much of a line, even of a comment.
_WIDTH = 66


def comment_lines(notes: Sequence[dict[str, Any]], opener: str) -> Iterator[str]:
    for note in notes:
        text = json.dumps(note).replace("  ", " \\u0020")
        # A line never ends in a blank, which an editor might trim.
        for number, part in enumerate(re.findall(f".{{1,{_WIDTH}}}(?<! )", text)):
            yield f"{opener} {NOTE_MARK}{'+' if number else ':'} {part}"


def restore(problem: Problem, comments: Sequence[tuple[int, str]], source: Source) -> Model:
    """The original of `problem`. Each comment comes with its line, and begins with ": " or "+ "."""
    try:
        text = "".join(comment[2:] if comment[0] == "+" else f",{comment[2:]}" for _, comment in comments)
        return _Restoration(problem, source).apply(json_reader.load(source, f"[{text[1:]}]"))
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError, json_reader.Fault):
        source.warn(comments[0][0], "iipref's notes no longer fit the file, so it is read without them")
        return Model(problem)


def _require(fits: bool) -> None:
    if not fits:
        raise ValueError


class _Restoration:
    def __init__(self, problem: Problem, source: Source) -> None:
        self.problem, self.source = problem, source
        parts = zip(problem.row_names, problem.rows, problem.lower, problem.upper, strict=True)
        self.rows: dict[str, Row | None] = {part[0]: Row(*part) for part in parts}
        self.columns = {name: j for j, name in enumerate(problem.variables)}

    def apply(self, notes: list[dict[str, Any]]) -> Model:
        problem = self.problem
        names, bounds = list(problem.variables), list(problem.bounds)
        free_rows: dict[int, Row] = {}
        about: dict[str, Any] = {}
        for note in notes:
            if "variable" in note:
                names[self.columns[note["as"]]] = note["variable"]
            elif "row" in note:
                self.rows[note["as"][0]] = self._take(note)._replace(name=note["row"])
            elif "bounds" in note:
                j, row = self.columns[note["bounds"]], self._take(note)
                _require(row.vector == ((j, 1),) and bounds[j] == (None, None))
                bounds[j] = row.lower, row.upper
            elif "free_row" in note:
                entries = [(self.columns[name], self._number(text)) for name, text in note["entries"].items()]
                free_rows[note["at"]] = Row(note["free_row"], tuple(entries), None, None)
            else:
                about |= note
        kept = [row for row in reversed(self.rows.values()) if row]
        rows = [free_rows.get(i) or kept.pop() for i in range(len(kept) + len(free_rows))]
        n, offset = problem.n, problem.offset
        if "constant" in about:
            # It is the last column, so the constructor refuses any row that still holds it.
            n -= 1
            _require(self.columns[about["constant"]] == n and bounds[n] == (1, 1))
            offset += problem.c[n]
        original = Problem(
            problem.c[:n],
            [dict(row.vector) for row in rows],
            [row.lower for row in rows],
            [row.upper for row in rows],
            problem.sense,
            offset=offset,
            bounds=bounds[:n],
            integer=problem.integer[:n],
            variables=names[:n],
            row_names=[row.name for row in rows],
            name=about.get("name", problem.name),
        )
        return json_reader.described(original, about, self.source)

    def _number(self, text: str) -> Number:
        return self.source.numerals[text]

    def _take(self, note: dict[str, Any]) -> Row:
        """Remove the one or two rows that the note names, and return the row that they stand for."""
        parts = []
        for name in note["as"]:
            parts.append(self.rows[name])
            self.rows[name] = None
        row, *others = [part for part in parts if part]
        _require(len(others) == len(parts) - 1 <= 1)
        for other in others:
            _require(row.vector == other.vector and row.upper is None and other.lower is None)
            row = row._replace(upper=other.upper)
        factor = self._number(note.get("times", "1"))
        _require(factor > 0 and max(factor.numerator, factor.denominator) < 10**400)
        return row if factor == 1 else scaled(row, divide(1, factor))

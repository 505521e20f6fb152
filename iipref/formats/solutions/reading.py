"""Solution files: the plain `name value` form, and those of CBC, HiGHS and SCIP."""

import re
from collections.abc import Iterator

from iipref import files
from iipref.errors import InputError
from iipref.exact import Number
from iipref.formats.models.names import constant_name, written_names
from iipref.formats.solutions.columns import Columns
from iipref.formats.solutions.solution import Solution, Status
from iipref.formats.source import Source, quoted, suggestion
from iipref.problem import Problem

_CBC_HEADER = " - objective value"
_Lines = list[tuple[int, str]]


def read_solution(path: files.Path, problem: Problem, *, allow_empty: bool = False) -> Solution:
    """Read a solution to `problem`, under its own names or those that our MPS and LP files gave it.

    A name that is absent is 0. So a program may write nothing for the origin, which `allow_empty` accepts.
    """
    source = Source(files.display_name(path), files.read_text(path))
    lines = [(number, line.strip()) for number, line in source.lines() if line.strip()]
    if not (lines or allow_empty):
        raise source.error(1, "the file is empty")
    reader = _Reader(source, problem)
    first = lines[0][1].lower() if lines else ""
    try:
        if first == "model status":
            reader.highs(lines)
        elif first == "columns":
            reader.highs_table(lines)
        elif first.startswith(("solution status:", "objective value:", "no solution available")):
            reader.scip(lines)
        elif _CBC_HEADER in first:
            reader.cbc(lines)
        else:
            reader.plain(lines)
    except InputError as error:
        raise source.error(reader.line, error) from None
    if reader.status not in ("optimal", "feasible"):
        return Solution(reader.status)
    x = Columns(problem).completed(reader.values)
    stopped = reader.status == "feasible" and not reader.bare
    return Solution(reader.status, x, reader.objective, reader.bare, "limit" if stopped else "")


def _status(words: str, has_point: bool) -> Status:
    """A solver's own wording. A stop at a limit or within a gap claims no more than a feasible point."""
    words = words.lower()
    if "infeasible" in words:
        return "infeasible-or-unbounded" if "unbounded" in words else "infeasible"
    if "unbounded" in words:
        return "unbounded"
    if not has_point:
        return "unknown"
    return "optimal" if words.startswith(("optimal", "empty")) and "gap" not in words else "feasible"


class _Reader:
    def __init__(self, source: Source, problem: Problem) -> None:
        self.numerals = source.numerals
        self.columns = {
            name: j for form in ("lp", "mps", "json") for j, name in enumerate(written_names(problem, form))
        }
        self.columns[constant_name(problem)] = problem.n
        self.line = 1
        self.status: Status = "feasible"
        self.bare = False
        self.objective: Number | None = None
        self.values: dict[int, Number] = {}

    def _each(self, lines: _Lines) -> Iterator[str]:
        for self.line, text in lines:
            yield text

    def _assign(self, name: str, text: str) -> None:
        if name not in self.columns:
            raise InputError(f"the model has no variable {quoted(name)}{suggestion(name, self.columns)}")
        if self.columns[name] in self.values:
            raise InputError(f"{quoted(name)} is given twice")
        self.values[self.columns[name]] = self.numerals[text]

    def _assign_line(self, text: str) -> None:
        *name, value = text.rsplit(maxsplit=1) or [""]
        if not name:
            raise InputError(f"expected a name and a value, not {quoted(text)}")
        self._assign(name[0] if name[0] in self.columns else name[0].removesuffix("=").rstrip(), value)

    def _stated_objective(self, text: str) -> None:
        """Solvers state an infinity, or nothing, when they have no value."""
        if re.search(r"\d", text):
            self.objective = self.numerals[text.strip()]

    def plain(self, lines: _Lines) -> None:
        self.bare = True
        verdicts: dict[str, Status] = {"=infeas=": "infeasible", "=unbounded=": "unbounded"}
        for text in self._each(lines):
            if text.lower() in verdicts:
                if self.status != "feasible":
                    raise InputError("the file gives two verdicts")
                self.status = verdicts[text.lower()]
            elif stated := re.fullmatch(r"(?i)(?:=obj=|# *objective value *=)\s*(\S+)", text):
                self._stated_objective(stated[1])
            elif text[0] != "#" or text.rsplit(maxsplit=1)[0] in self.columns:
                self._assign_line(text)
            if self.values and self.status == "infeasible":
                raise InputError("the file gives both =infeas= and a point")
        if lines and self.status == "feasible" and not self.values and self.objective is None:
            self.status, self.bare = "unknown", False  # Only comments, as in "# no solution found".

    def scip(self, lines: _Lines) -> None:
        words, has_point = "", False
        for text in self._each(lines):
            key, _, rest = text.lower().partition(":")
            if key == "solution status":
                words = rest.strip()
            elif key == "objective value":
                has_point = True
                self._stated_objective(rest)
            elif key != "no solution available" and _status(words, True) in ("optimal", "feasible"):
                self._assign_line(text.rpartition("(obj:")[0] or text)
        self.status, self.bare = _status(words, has_point), not words

    def cbc(self, lines: _Lines) -> None:
        self.line, header = lines[0]
        words, _, value = header.lower().partition(_CBC_HEADER)
        has_point = words.startswith(("optimal", "stopped")) and "no integer solution" not in words
        self.status = _status(words, has_point)
        if self.status not in ("optimal", "feasible"):
            return
        self._stated_objective(value)
        records: list[tuple[int, str, str]] = []
        previous = -1
        for text in self._each(lines[1:]):
            if _CBC_HEADER in text:
                raise InputError("a second solution begins here; some builds of CBC append to an old file")
            fields = text.removeprefix("**").split()
            if len(fields) < 4 or not re.fullmatch("[0-9]{1,12}", fields[0]):
                raise InputError(f"expected CBC's index, name, value and cost, not {quoted(text)}")
            if int(fields[0]) <= previous:  # Asked to print all, CBC lists the rows first.
                records.clear()
            previous = int(fields[0])
            records.append((self.line, " ".join(fields[1:-2]), fields[-2]))
        for self.line, name, value in records:
            self._assign(name, value)

    def highs(self, lines: _Lines) -> None:
        texts = [text for _, text in lines]
        if len(texts) < 4 or texts[2].lower() != "# primal solution values":
            self.line = lines[-1][0]
            raise InputError("HiGHS's file is cut off before its primal values")
        words, point = texts[1].lower(), texts[3].lower()
        self.status = _status(words, point == "feasible" or (point != "none" and words == "optimal"))
        if self.status not in ("optimal", "feasible"):
            return
        rest = self._each(lines[4:])
        self._stated_objective(next(rest, "").partition(" ")[2])
        heading = next((text for text in rest if text.startswith("#")), "")
        count = re.fullmatch(r"(?i)#\s+Columns\s+(-?)([0-9]{1,12})(?:\s+sparse)?", heading)
        if count is None:
            raise InputError("expected HiGHS's count of columns")
        for _ in range(int(count[2])):
            text = next(rest, "# ")
            if text.startswith("# "):
                raise InputError(f"HiGHS's file is cut off before all {count[2]} columns")
            # In the sparse style, the count is negative and an index ends each line.
            self._assign_line(text.rsplit(maxsplit=1)[0] if count[1] else text)

    def highs_table(self, lines: _Lines) -> None:
        """HiGHS's "pretty" style, which has its status last."""
        after = {key.lower(): rest.strip() for key, _, rest in (text.partition(":") for _, text in lines)}
        if "model status" not in after:
            self.line = lines[-1][0]
            raise InputError("HiGHS's file is cut off before its status")
        records = []
        for text in self._each(lines[2:]):
            if text.lower() == "rows":
                break
            # The index and a basis status are followed by the bounds, the value, a dual value and a type.
            fields = r"\d+\s+(?:[A-Z]{2}\s+)?\S+\s+\S+\s+([-+\d.]\S*)\s+(?:[-+\d.]\S*\s+)?"
            if record := re.fullmatch(fields + r"(?:(?:Integer|Continuous)\s+)?(.+)", text):
                records.append((self.line, record[2], record[1]))
            elif records:
                raise InputError(f"expected a line of HiGHS's table, not {quoted(text)}")
        self.status = _status(after["model status"], bool(records))
        if self.status in ("optimal", "feasible"):
            self._stated_objective(after.get("objective value", ""))
            for self.line, name, value in records:
                self._assign(name, value)

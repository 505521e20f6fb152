"""GLPK's two forms: the raw one of `glpsol -w`, and the report of `glpsol -o`. HiGHS writes both too."""

import re

from iipref.errors import InputError
from iipref.exact import magnitude, simplest, to_text
from iipref.formats.solutions.draft import Draft, Lines
from iipref.formats.solutions.positions import fits, put_in_order
from iipref.formats.solutions.printing import Style
from iipref.formats.solutions.solution import Tolerances
from iipref.formats.source import quoted

# By the kind of solution and its letters of status. Any other says nothing of the problem.
_RAW_STATUS = {
    **dict.fromkeys(("mip o", "ipt o", "bas f f"), "optimal"),
    **dict.fromkeys(("mip f", "bas f i", "bas f u"), "stopped"),
    **dict.fromkeys(("mip n", "ipt n", "bas n f", "bas n i", "bas n n", "bas n u"), "infeasible"),
    "bas f n": "unbounded",
}
_REPORT_STATUS = {
    **dict.fromkeys(("INTEGER OPTIMAL", "OPTIMAL"), "optimal"),
    **dict.fromkeys(("INTEGER NON-OPTIMAL", "FEASIBLE"), "stopped"),
    **dict.fromkeys(("INTEGER EMPTY", "INFEASIBLE (FINAL)"), "infeasible"),
    "UNBOUNDED": "unbounded",
}
_OBJECTIVE = re.compile(r"Objective: +(?:(.*) = )?(\S+) \((MAX|MIN)imum\)")
# A long name pushes the rest of its record onto the next line.
_RECORD = re.compile(r"\d+ +(\S+)\s+(?:(?:\*|B|N[LUFS]) +)?(\S+).*")
_HIGHS_DEFAULTS = Tolerances(relative_gap=1e-4)


def read(draft: Draft) -> None:
    objective = _OBJECTIVE.search(draft.source.text)
    if objective:
        draft.sense = "max" if objective[3] == "MAX" else "min"
    if draft.lines[0][1].startswith("Problem:"):
        _report(draft, objective)
    else:
        _raw(draft)


def _raw(draft: Draft) -> None:
    draft.written_by("glpk", "GLPK's raw form", Style(15, places=12))
    records = [(number, text.split()) for number, text in draft.lines if text.split()[0] != "c"]
    draft.line, (_, kind, m, n, *letters) = records[0]
    words = _RAW_STATUS.get(" ".join([kind, *letters[:-1]]), "")
    draft.claim(words, bool(words))
    if not draft.claims_point:
        return
    draft.state_objective(letters[-1], draft.style)
    found: dict[str, list[tuple[int, str]]] = {"i": [], "j": []}
    at = 3 if kind == "bas" else 2
    for draft.line, fields in records[1:]:
        if fields[0] == "e":
            break
        if fields[0] not in found or len(fields) <= at or fields[1] != str(len(found[fields[0]]) + 1):
            raise InputError(f"expected GLPK's next row or column, not {quoted(' '.join(fields))}")
        found[fields[0]].append((draft.line, fields[at]))
    else:
        raise draft.cut_off("its last line")
    if [str(len(found["i"])), str(len(found["j"]))] != [m, n]:
        raise InputError(f"GLPK's raw form does not hold the {m} rows and {n} columns that it states")
    activities = [text for _, text in found["i"]]
    if len(activities) != draft.problem.m + 1:
        put_in_order(draft, found["j"], activities)
        return
    # The objective is among the rows, and only its value shows where.
    put_in_order(draft, found["j"], None)
    value = draft.problem.value(draft.columns.completed(draft.values)) - draft.problem.offset
    nearest = min(activities, key=lambda text: magnitude(draft.source.numerals[text] - value))
    activities.remove(nearest)
    if fits(draft, activities):
        _objective_row(draft, nearest)
    else:
        put_in_order(draft, found["j"], activities)


def _report(draft: Draft, objective: "re.Match[str] | None") -> None:
    draft.written_by("glpk", "GLPK's report", Style(6, places=9))
    status = re.search(r"(?m)^Status: +(.*\S)", draft.source.text)
    if not (status and objective):
        raise draft.cut_off("its objective")
    words = _REPORT_STATUS.get(status[1], "")
    draft.claim(words, bool(words))
    if not draft.claims_point:
        return
    if draft.lines[-1][1] != "End of output":
        raise draft.cut_off("its last line")
    draft.lists_all = True
    draft.state_objective(objective[2], Style(10))
    draft.assign_all(_table(draft, "Column name"))
    for _, name, value in _table(draft, "Row name"):
        if name == objective[1]:
            _objective_row(draft, value)


def _table(draft: Draft, heading: str) -> list[tuple[int, str, str]]:
    lines: Lines = draft.lines
    start = next((k for k, (_, text) in enumerate(lines) if text.startswith("No.") and heading in text), None)
    if start is None:
        raise InputError(f"GLPK's report has no table headed {heading!r}")
    records, rest = [], draft.each(lines[start + 2 :])
    for text in rest:
        if not text[0].isdigit():
            break
        line = draft.line
        record = _RECORD.fullmatch(text if len(text.split()) > 2 else f"{text} {next(rest, '')}")
        if record is None:
            raise InputError(f"expected a line of GLPK's table, not {quoted(text)}")
        records.append((line, record[1], record[2]))
    return records


def _objective_row(draft: Draft, activity: str) -> None:
    """HiGHS lists the objective as a row. So does MathProg, less the constant that model files lose."""
    draft.tolerances = _HIGHS_DEFAULTS  # Nothing tells the two apart, and the looser one is the fair guess.
    value = draft.source.numerals[activity]
    error = draft.objective_error + draft.printed_style().error(activity)
    constant = simplest((draft.objective or 0) - value)
    if not draft.problem.offset and magnitude(constant) > 2 * error:
        draft.line = draft.source.line_at(max(draft.source.text.find("Objective:"), 0))
        shown = to_text(constant) if constant.denominator == 1 else f"{float(constant):g}"
        draft.warn("this objective has a constant of {} that the model lacks, so it is taken off", shown)
        draft.objective, draft.objective_error = value, error

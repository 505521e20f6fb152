"""HiGHS's raw, sparse, pretty and old raw styles. Its other two are GLPK's forms."""

import re

from iipref.errors import InputError
from iipref.formats.solutions.draft import Draft, setting
from iipref.formats.solutions.positions import put_in_order
from iipref.formats.solutions.printing import Style
from iipref.formats.source import quoted

_FULL = Style(15, places=12)
# The index and a basis status are followed by the bounds, the value, a dual value and a type.
_TABLE_LINE = re.compile(
    r"\d+\s+(?:[A-Z]{2}\s+)?\S+\s+\S+\s+([-+\d.]\S*)\s+(?:[-+\d.]\S*\s+)?(?:(?:Integer|Continuous)\s+)?(.+)"
)


def read(draft: Draft) -> None:
    first = draft.lines[0][1].lower()
    {"model status": _raw, "columns": _pretty}.get(first, _old_raw)(draft)


def _raw(draft: Draft) -> None:
    draft.written_by("highs", "HiGHS's file", _FULL)
    texts = [text.lower() for _, text in draft.lines[:4]]
    if len(texts) < 4 or texts[2] != "# primal solution values":
        raise draft.cut_off("its primal values")
    words, point = texts[1], texts[3]
    draft.claim(words, point == "feasible" or (point != "none" and words == "optimal"))
    if not draft.claims_point:
        return
    rest = draft.each(draft.lines[4:])
    draft.state_objective(next(rest, "").partition(" ")[2], _FULL)
    while (heading := next(rest, "#"))[0] != "#":
        if heading.startswith("MIP_rel_gap"):
            draft.gap = setting(heading.split()[-1])
    count = re.fullmatch(r"(?i)#\s+Columns\s+(-?)([0-9]{1,12})(?:\s+sparse)?", heading)
    if count is None:
        raise InputError("expected HiGHS's count of columns")
    draft.lists_all = not count[1]
    for _ in range(int(count[2])):
        text = next(rest, "# ")
        if text.startswith("# "):
            raise InputError(f"HiGHS's file is cut off before all {count[2]} columns")
        # In the sparse style, the count is negative and an index ends each line.
        draft.assign_line(text.rsplit(maxsplit=1)[0] if count[1] else text)


def _pretty(draft: Draft) -> None:
    draft.written_by("highs", "HiGHS's pretty style", Style(6))
    stated = {key.lower(): rest.strip() for key, _, rest in (text.partition(":") for _, text in draft.lines)}
    if "model status" not in stated:
        raise draft.cut_off("its status")
    records = []
    for text in draft.each(draft.lines[2:]):
        if text.lower() == "rows":
            break
        if record := _TABLE_LINE.fullmatch(text):
            records.append((draft.line, record[2], record[1]))
        elif records:
            raise InputError(f"expected a line of HiGHS's table, not {quoted(text)}")
    draft.claim(stated["model status"], bool(records), vouched=any(draft.problem.integer))
    if draft.claims_point:
        draft.state_objective(stated.get("objective value", ""), _FULL)
        percent = setting(stated.get("mip rel gap", "").removesuffix("%"))
        draft.gap = percent and percent / 100
        draft.lists_all = True
        draft.assign_all(records)


def _old_raw(draft: Draft) -> None:
    draft.written_by("highs", "HiGHS's old raw style", Style(15))
    firsts = [(number, text.split()[0]) for number, text in draft.lines]
    words = [word.lower() for _, word in firsts]
    if words[1:2] == ["f"]:
        draft.status = "unknown"
    elif "columns" not in words or "rows" not in words:
        raise draft.cut_off("its rows")
    else:
        columns, rows = words.index("columns"), words.index("rows")
        put_in_order(draft, firsts[columns + 1 : rows], words[rows + 1 :])

"""Gurobi's .sol, .mst and .json files."""

from typing import Any

from iipref.errors import InputError
from iipref.formats.solutions.draft import Draft, setting
from iipref.formats.solutions.printing import Style
from iipref.formats.solutions.readers import named_json, plain

_STYLE = Style(17)
# Its other codes are stops at some limit.
_STATUS = {"2": "optimal", "3": "infeasible", "4": "infeasible or unbounded", "5": "unbounded"}


def read(draft: Draft) -> None:
    first = draft.lines[0][1].lower()
    if first.startswith("{"):
        _json(draft, draft.document)
    else:
        draft.integers_only = first.startswith("# mip start")
        draft.written_by("gurobi", f"Gurobi's .{'mst' if draft.integers_only else 'sol'} file", _STYLE)
        draft.lists_all = True
        plain.read_lines(draft)


def _json(draft: Draft, document: dict[str, Any]) -> None:
    draft.written_by("gurobi", "Gurobi's JSON", _STYLE)
    info = named_json.member(document, "SolutionInfo", dict)
    code = draft.source.numerals[named_json.member(info, "Status", str)]
    draft.claim(_STATUS.get(str(code), "limit"), "ObjVal" in info)
    if not draft.claims_point:
        return
    if not isinstance(info["ObjVal"], list):  # Several objectives have no one value.
        draft.state_objective(named_json.member(info, "ObjVal", str), _STYLE)
    draft.gap = setting(info.get("MIPGap"))
    for variable in named_json.member(document, "Vars", list) if "Vars" in document else ():
        if isinstance(variable, dict) and "VTag" in variable:
            raise InputError("with tags, Gurobi's JSON leaves out the other variables; write a .sol file")
        draft.assign(named_json.member(variable, "VarName", str), named_json.member(variable, "X", str))

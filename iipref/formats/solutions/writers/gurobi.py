"""Gurobi's .sol, .mst and .json files."""

from typing import Any

from iipref.errors import InputError
from iipref.formats.solutions.listing import Listing, setting
from iipref.formats.solutions.printing import Style
from iipref.formats.solutions.writers import named_json, plain

_STYLE = Style(17)
# Its other codes are stops at some limit.
_STATUS = {"2": "optimal", "3": "infeasible", "4": "infeasible or unbounded", "5": "unbounded"}


def read(listing: Listing) -> None:
    first = listing.lines[0][1].lower()
    if first.startswith("{"):
        _json(listing, listing.document)
    else:
        listing.integers_only = first.startswith("# mip start")
        listing.written_by("gurobi", f"Gurobi's .{'mst' if listing.integers_only else 'sol'} file", _STYLE)
        listing.lists_all = True
        plain.read_lines(listing)


def _json(listing: Listing, document: dict[str, Any]) -> None:
    listing.written_by("gurobi", "Gurobi's JSON", _STYLE)
    info = named_json.member(document, "SolutionInfo", dict)
    code = listing.source.numerals[named_json.member(info, "Status", str)]
    listing.claim(_STATUS.get(str(code), "limit"), "ObjVal" in info)
    if not listing.claims_point:
        return
    if not isinstance(info["ObjVal"], list):  # Several objectives have no one value.
        listing.state_objective(named_json.member(info, "ObjVal", str), _STYLE)
    listing.gap = setting(info.get("MIPGap"))
    for variable in named_json.member(document, "Vars", list) if "Vars" in document else ():
        if isinstance(variable, dict) and "VTag" in variable:
            raise InputError("with tags, Gurobi's JSON leaves out the other variables; write a .sol file")
        listing.assign(named_json.member(variable, "VarName", str), named_json.member(variable, "X", str))

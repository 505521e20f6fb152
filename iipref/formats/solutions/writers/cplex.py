"""CPLEX's XML (.sol and .mst), and the same as docplex writes it in JSON."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any
from xml.parsers import expat

from iipref.errors import InputError
from iipref.formats.solutions.listing import Listing, setting
from iipref.formats.solutions.positions import put_in_order
from iipref.formats.solutions.printing import Style
from iipref.formats.solutions.solution import Tolerances
from iipref.formats.solutions.writers.named_json import member

_STYLE = Style(17)
# By `solutionStatusValue`. Any other code is a stop with no feasible point, or is about a relaxed model.
_STATUS = {
    **dict.fromkeys(("1", "5", "101", "115", "129"), "optimal"),
    **dict.fromkeys(("102", "130"), "gap"),
    **dict.fromkeys(("104", "105", "107", "109", "111", "113", "116", "128", "131"), "limit"),
    **dict.fromkeys(("3", "103"), "infeasible"),
    **dict.fromkeys(("2", "118"), "unbounded"),
    **dict.fromkeys(("4", "119"), "infeasible or unbounded"),
    **dict.fromkeys(("", "127"), ""),
}
_STOPPED_SIMPLEX = ("6", "10", "11", "12", "13", "25")


@dataclass
class _Solution:
    header: Mapping[str, Any] = field(default_factory=dict)
    quality: Mapping[str, Any] = field(default_factory=dict)
    variables: list[tuple[int, dict[str, Any]]] = field(default_factory=list)


def read(listing: Listing) -> None:
    listing.written_by("cplex", "CPLEX's solution file", _STYLE)
    solution = _from_json(listing) if listing.lines[0][1].startswith("{") else _from_xml(listing)
    header, code = solution.header, str(solution.header.get("solutionStatusValue", ""))
    stopped_feasible = code in _STOPPED_SIMPLEX and header.get("primalFeasible") == "1"
    listing.claim(_STATUS.get(code, "limit"), code in _STATUS or stopped_feasible)
    if not listing.claims_point:
        return
    listing.state_objective(str(header.get("objectiveValue", "")), _STYLE)
    listing.integers_only = header.get("writeLevel") in ("2", "4")
    listing.lists_all = header.get("writeLevel") in ("1", "2")
    feasibility, integrality = (setting(solution.quality.get(key)) for key in ("epRHS", "epInt"))
    listing.tolerances = Tolerances(feasibility=feasibility, integrality=integrality)
    if solution.variables and not any(variable.get("name") for _, variable in solution.variables):
        put_in_order(listing, [(line, member(each, "value", str)) for line, each in solution.variables], None)
        return
    for listing.line, variable in solution.variables:
        listing.assign(member(variable, "name", str), member(variable, "value", str))


def _from_json(listing: Listing) -> _Solution:
    body = member(listing.document, "CPLEXSolution", dict)
    variables = [
        (0, member({"variable": each}, "variable", dict)) for each in member(body, "variables", list)
    ]
    return _Solution(member(body, "header", dict), variables=variables)


def _from_xml(listing: Listing) -> _Solution:
    solutions: list[_Solution] = []
    parser = expat.ParserCreate()
    text = listing.source.text.lstrip()
    lines_skipped = listing.lines[0][0] - 1

    def start(tag: str, attributes: dict[str, str]) -> None:
        listing.line = parser.CurrentLineNumber + lines_skipped
        if tag == "CPLEXSolution":
            solutions.append(_Solution())
            if len(solutions) == 2:
                listing.warn("the file holds several solutions, and only the first is read")
        elif tag in ("header", "quality") and solutions:
            setattr(solutions[-1], tag, attributes)
        elif tag == "variable" and len(solutions) == 1:
            solutions[0].variables.append((listing.line, attributes))

    def refuse_doctype(*_: object) -> None:
        """Entities can be declared nowhere else, so none is ever expanded or fetched."""
        listing.line = parser.CurrentLineNumber + lines_skipped
        raise InputError("CPLEX writes no DOCTYPE, and XML that has one is not read")

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = start, refuse_doctype
    try:
        parser.Parse(text, True)
    except expat.ExpatError as error:
        listing.line = min(error.lineno + lines_skipped, listing.source.last_line)
        raise InputError(f"the XML is cut off or damaged: {expat.ErrorString(error.code)}") from None
    if not solutions:
        raise InputError("the XML holds no CPLEXSolution")
    return solutions[0]

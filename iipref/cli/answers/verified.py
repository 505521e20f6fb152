"""What `verify` says of a conflict, or of a list of points."""

from iipref.cli import output
from iipref.cli.answers.printing import as_typed, packed, terms
from iipref.exact import to_text
from iipref.proof.answers import AnswerConclusion
from iipref.proof.checker.certificate import Statement
from iipref.proof.checker.points_rule import PointsConclusion
from iipref.text import counted


def as_json(proved: AnswerConclusion) -> dict[str, object]:
    document = {"verified": True, "status": proved.status}
    if isinstance(proved, PointsConclusion):
        objective = output.exact(proved.objective)
        return document | {"count": proved.listed, "optimal": proved.optimal, "objective": objective}
    size = len(proved.conflict)
    return document | {
        "count": size,
        "minimal": proved.minimal,
        "needs_integrality": proved.needs_integrality,
    }


def print_finding(proved: AnswerConclusion, statement: Statement) -> None:
    if isinstance(proved, PointsConclusion):
        output.say(f"verified: {_list(proved)}", "green")
        return
    size = counted(len(proved.conflict), "constraint") + (
        f", with {len(proved.kept):,} kept" if proved.kept else ""
    )
    output.say(
        f"verified: infeasible, by a {'minimal ' if proved.minimal else ''}conflict of {size}", "green"
    )
    for vector, relation, side in proved.conflict:
        output.say(packed("  ", [*terms(vector, statement.variables), f"{relation} {as_typed(side)}"]))
    if proved.needs_integrality is not None:
        output.say("It needs integrality." if proved.needs_integrality else "Integrality plays no part.")


def _list(proved: PointsConclusion) -> str:
    one, many = ("optimum", "optima") if proved.optimal else ("feasible point", "feasible points")
    value = "" if proved.objective is None else f", of value {to_text(proved.objective)}"
    if proved.status == "infinite":
        return f"the problem has infinitely many {many}{value}"
    how = "exactly" if proved.status == "complete" else "at least"
    return f"the problem has {how} {counted(proved.listed, one, many)}{value}"

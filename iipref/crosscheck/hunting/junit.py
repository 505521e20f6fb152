"""A campaign as a JUnit file: a test case for each solver, and a failing one for each group of findings."""

from collections.abc import Sequence
from pathlib import Path

from iipref.crosscheck import junit
from iipref.crosscheck.hunting.findings import Finding
from iipref.crosscheck.hunting.ledger import Ledger


def write(path: Path, ledger: Ledger, groups: Sequence[Sequence[Finding]]) -> None:
    cases = []
    for solver, outcomes in ledger.outcomes.items():
        counts = ", ".join(f"{outcome}: {count}" for outcome, count in sorted(outcomes.items()))
        case = junit.Case(solver, "gives answers", output=counts)
        if not ledger.has_answered(solver):
            complaint = ledger.complaints.get(solver, "no answer in time")
            case = case._replace(outcome="skipped", message=complaint)
        cases.append(case)
    for group in groups:
        best = group[0]
        message = f"answered {best.answer}, but the truth is {best.truth}"
        reports = "\n".join(f"{finding.name}/report.md" for finding in group)
        cases.append(junit.Case(best.solver, best.group, "failure", message, best.kind, reports))
    junit.write(path, "iipref fuzz", ledger.seconds, cases)

"""How the reports of `check` are written: on the screen, in JSON and for JUnit."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from iipref.cli import output
from iipref.cli.answers.values import point_as_json
from iipref.exact import Number, to_text
from iipref.problem import Problem

if TYPE_CHECKING:
    from iipref.crosscheck import junit
    from iipref.crosscheck.checking.report import Line, Report

_STYLES = {"heading": "bold", "plain": None, "skipped": "dim", "open": "yellow", "wrong": "red"}
_LARGEST_GAP = 10**300


def print_report(report: "Report") -> None:
    from iipref.crosscheck.checking.table import as_text

    for text, tone in as_text(report):
        output.say(text, _STYLES[tone])
    output.say()


def as_json(report: "Report") -> dict[str, Any]:
    truth = report.truth
    return {
        "file": report.title,
        "status": truth.status,
        "objective": output.exact(truth.objective),
        "x": point_as_json(report.problem, truth.x),
        "verified": truth.verified,
        "bound": output.exact(truth.bound),
        "gap": _gap(report.gap),
        "variables": list(report.problem.variables),
        "lines": [_line_as_json(report.problem, line) for line in report.lines],
    }


def _line_as_json(problem: Problem, line: "Line") -> dict[str, Any]:
    return {
        "name": line.name,
        "status": line.status,
        "objective": output.exact(line.objective),
        "x": point_as_json(problem, line.x),
        "seconds": line.seconds,
        "verdict": line.verdict,
        "wrong": line.wrong,
        "detail": line.detail,
        "fairness": line.fairness,
        "reason": line.reason,
        "gap": _gap(line.gap),
        "violations": [
            {
                "kind": each.kind,
                "name": each.name,
                "value": to_text(each.value),
                "limit": to_text(each.limit),
                "amount": to_text(each.amount),
            }
            for each in line.violations
        ],
    }


def _gap(gap: Number | None) -> float | None:
    return None if gap is None else float(min(gap, _LARGEST_GAP))


def as_junit(report: "Report", strict: bool) -> Iterator["junit.Case"]:
    """A test for each line. What leaves the exit code at 0 is at worst skipped."""
    from iipref.crosscheck import junit
    from iipref.crosscheck.checking.table import describe_verdict

    for line in report.lines:
        case = junit.Case(report.title, line.name, message=describe_verdict(line), seconds=line.seconds)
        if line.wrong:
            yield case._replace(outcome="failure", kind=line.verdict, text=str(report))
        elif (strict and line.outstanding) or (report.unproved and line.role == "engine"):
            yield case._replace(outcome="error", kind=line.verdict, text=str(report))
        else:
            yield case if line.decided else case._replace(outcome="skipped")

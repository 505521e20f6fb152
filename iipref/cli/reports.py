"""How verdicts are shown, in a table and in JSON."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from iipref.cli import output
from iipref.exact import Number, to_text

if TYPE_CHECKING:
    from iipref.crosscheck.checking import Line, Report

_STYLES = {"agree": None, "skipped": "dim", "no-answer": "yellow", "unsettled": "yellow"}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def print_report(title: str, report: "Report") -> None:
    from iipref.crosscheck.judging.wording import describe_answer

    truth = report.truth
    proved = f"{describe_answer(truth.status, truth.objective, truth.x)}, proved"
    output.say(f"{title}: {'no proof within the time limit' if truth.status == 'limit' else proved}", "bold")
    rows, reason = [], None
    for line in report.lines:
        # The thesis's methods are skipped together, and one reason serves for all.
        repeated = line.verdict.kind == "skipped" and line.verdict.detail == reason
        reason = line.verdict.detail
        answer = (
            "-"
            if line.verdict.kind in ("skipped", "no-answer")
            else describe_answer(line.status or "", line.objective)
        )
        seconds = "" if line.seconds is None else f"{line.seconds:.2f} s"
        rows.append([line.name, answer, seconds, "skipped: likewise" if repeated else describe_verdict(line)])
    styles = [_STYLES.get(line.verdict.kind, "red") for line in report.lines]
    output.table(["by", "answer", "time", "verdict"], rows, styles)
    output.say()


def describe_verdict(line: "Line") -> str:
    verdict = line.verdict
    head = f"WRONG, {verdict.kind}" if verdict.wrong else verdict.kind.replace("-", " ")
    excuse = (
        f" [{line.blame.fairness}: {line.blame.reason}]"
        if line.blame and line.blame.fairness != "plain"
        else ""
    )
    return f"{head}: {verdict.detail}{excuse}" if verdict.detail else head


def as_json(report: "Report") -> dict[str, Any]:
    truth = report.truth
    return {
        "status": truth.status,
        "objective": output.exact(truth.objective),
        "x": _point(truth.x),
        "verified": truth.verified,
        "lines": [_line_as_json(line) for line in report.lines],
    }


def _line_as_json(line: "Line") -> dict[str, Any]:
    return {
        "name": line.name,
        "status": line.status,
        "objective": output.exact(line.objective),
        "x": _point(line.x),
        "seconds": line.seconds,
        "verdict": line.verdict.kind,
        "wrong": line.verdict.wrong,
        "detail": line.verdict.detail,
        "fairness": line.blame.fairness if line.blame else None,
        "violations": [
            {
                "kind": each.kind,
                "name": each.name,
                "value": to_text(each.value),
                "limit": to_text(each.limit),
                "amount": to_text(each.amount),
            }
            for each in line.verdict.violations
        ],
    }


def _point(x: Sequence[Number] | None) -> list[int | str] | None:
    return None if x is None else [value if isinstance(value, int) else to_text(value) for value in x]

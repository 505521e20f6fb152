"""A report as a table: in text of 80 columns, or in HTML."""

import html
from typing import TYPE_CHECKING, Literal, NamedTuple

from iipref.crosscheck.judging.wording import about, brief, describe_answer, name_point, no_proof, percent
from iipref.exact import shorten
from iipref.text import WIDTH, printable, width_of, wrapped

if TYPE_CHECKING:
    from iipref.crosscheck.checking.report import Line, Report

Tone = Literal["heading", "plain", "skipped", "open", "wrong"]

_LONGEST_VALUE = 17
_GUTTER = "  "
_TONES: dict[str, Tone] = {"agree": "plain", "skipped": "skipped", "no-answer": "open", "unsettled": "open"}
_CSS = {"skipped": "opacity: 0.6", "open": "color: #b8860b", "wrong": "color: #d22; font-weight: bold"}


class _Row(NamedTuple):
    name: str
    answer: str
    time: str
    verdict: str
    detail: str = ""
    tone: Tone = "heading"


_HEADER = _Row("by", "answer", "time", "verdict")


def as_text(report: "Report") -> list[tuple[str, Tone]]:
    """A name or a detail that does not fit its row gets lines of its own."""
    headline, *facts = _facts(report)
    lines: list[tuple[str, Tone]] = [(text, "heading") for text in wrapped(headline)]
    lines += [(text, "plain") for fact in facts for text in wrapped(fact, "  ")]
    rows = [_HEADER, *_rows(report)]
    answers, times, verdicts = (max(len(row[column]) for row in rows) for column in (1, 2, 3))
    room = WIDTH - answers - times - verdicts - 3 * len(_GUTTER) - len(":")
    names = max(width for row in rows if (width := width_of(row.name)) <= room)
    for row in rows:
        texts, name = ([], row.name) if width_of(row.name) <= names else (wrapped(row.name), "")
        cells = [name + " " * (names - width_of(name)), row.answer.ljust(answers), row.time.ljust(times)]
        start = _GUTTER.join([*cells, f"{row.verdict}:" if row.detail else row.verdict])
        whole = f"{start} {' '.join(printable(row.detail).split())}".rstrip()
        texts += [whole] if width_of(whole) <= WIDTH else [start, *wrapped(row.detail, "    ")]
        lines += [(text, row.tone) for text in texts]
    return lines


def as_html(report: "Report") -> str:
    def row(tag: str, each: _Row) -> str:
        cells = [*each[:3], f"{each.verdict}: {each.detail}" if each.detail else each.verdict]
        inside = "".join(f'<{tag} style="text-align: left">{_escaped(cell)}</{tag}>' for cell in cells)
        return f'<tr style="{_CSS.get(each.tone, "")}">{inside}</tr>'

    headline, *facts = map(_escaped, _facts(report))
    body = "".join(row("td", each) for each in _rows(report))
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{"<br>".join([f"<b>{headline}</b>", *facts])}</p>'
        f"<table><thead>{row('th', _HEADER)}</thead><tbody>{body}</tbody></table></div>"
    )


def _escaped(text: str) -> str:
    return html.escape(printable(text))


def describe_verdict(line: "Line") -> str:
    row = _row(line)
    return f"{row.verdict}: {row.detail}" if row.detail else row.verdict


def _facts(report: "Report") -> list[str]:
    truth = report.truth
    point = [] if truth.x is None else [f"at {name_point(report.problem.variables, truth.x)}"]
    if truth.status != "limit":
        return [f"{report.title}: {describe_answer(truth.status, truth.objective)}, proved", *point]
    why = "settled without the optimum"
    if report.unproved:
        why = "no proof" if report.lines[0].verdict == "skipped" else no_proof(truth)
    known = [] if truth.objective is None else [f"best point {brief(truth.objective)}"]
    known += [] if truth.bound is None else [f"proved bound {about(truth.bound)}"]
    known += [] if report.gap is None else [f"gap {percent(report.gap)}"]
    return [f"{report.title}: {why}", *([", ".join(known)] if known else []), *point]


def _rows(report: "Report") -> list[_Row]:
    """The thesis's methods are skipped together, for one reason."""
    skipped = [line for line in report.lines if line.role == "thesis" and line.verdict == "skipped"]
    return [
        _row(line)._replace(name="thesis") if skipped and line is skipped[0] else _row(line)
        for line in report.lines
        if not any(line is each for each in skipped[1:])
    ]


def _row(line: "Line") -> _Row:
    answer = line.status or "-"
    if line.verdict in ("skipped", "no-answer") and line.status != "feasible":
        answer = "-"
    elif line.objective is not None:
        answer += f" {shorten(about(line.objective), _LONGEST_VALUE)}"
    excuse = f" [{line.fairness}: {line.reason}]" if line.fairness not in (None, "plain") else ""
    return _Row(
        " ".join(printable(line.name).split()),
        answer,
        "" if line.seconds is None else f"{line.seconds:.2f} s",
        f"WRONG, {line.verdict}" if line.wrong else line.verdict.replace("-", " "),
        line.detail + excuse,
        _TONES.get(line.verdict, "wrong"),
    )

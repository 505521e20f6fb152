"""`iipref corpus`: keep the problems that once went wrong, with their proved answers."""

import contextlib
import dataclasses
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from iipref.cli import output
from iipref.cli.answers import reports
from iipref.cli.options import json_option, sense_option, time_limit_option
from iipref.cli.solvers import batch_options, solver_options
from iipref.errors import InputError
from iipref.text import WIDTH, counted

if TYPE_CHECKING:
    from iipref.crosscheck.checking.report import Report
    from iipref.crosscheck.corpus.folder import Entry
    from iipref.crosscheck.junit import Case
    from iipref.crosscheck.running.session import Solver

_folder_option = click.option(
    "--dir",
    "folder",
    type=click.Path(file_okay=False, path_type=Path),
    default="corpus",
    show_default=True,
    metavar="DIR",
    help="The folder of the corpus.",
)


@click.group("corpus")
def command() -> None:
    """Keep a regression corpus: problems with their proved answers.

    \b
    Examples:
      iipref corpus add findings/
      iipref corpus check --oracle cbc-direct --record
      iipref corpus list
    """


@command.command("add")
@click.argument("paths", nargs=-1, required=True, metavar="PATH...", type=click.Path(allow_dash=True))
@_folder_option
@click.option("--source", metavar="TEXT", help="Where it comes from, such as the address of a bug report.")
@click.option("--note", metavar="TEXT", help="What went wrong on it.")
@time_limit_option(60, "Seconds for each proof.")
@sense_option
@json_option
def add(
    paths: Sequence[str],
    folder: Path,
    source: str | None,
    note: str | None,
    time_limit: float,
    sense: str | None,
    as_json: bool,
) -> int:
    """Prove each model's answer, and store it unless the corpus has it already.

    PATH is a model, a finding, or a folder of either.

    \b
    Example:
      iipref corpus add model.mps --note "called infeasible" --dir tests/corpus
    """
    from iipref import formats
    from iipref.crosscheck.corpus.folder import Corpus, model_files
    from iipref.crosscheck.corpus.maintenance import admit

    corpus = Corpus(folder)
    models = {path: formats.read_model(str(path), sense=sense) for path in model_files(paths)}
    results = []
    for path, model in models.items():
        model = dataclasses.replace(
            model, source=source or model.source or path.name, note=note or model.note
        )
        with output.working(f"proving {path}"):
            outcome, detail = admit(corpus, path, model, time_limit)
        results.append({"file": str(path), "outcome": outcome, "detail": detail})
        if not as_json:
            output.say(f"{path}: {_OUTCOMES[outcome]} {detail}")
    if as_json:
        output.print_json({"files": results})
    outcomes = {result["outcome"] for result in results}
    return output.WRONG if "refuted" in outcomes else output.LIMIT if "unproved" in outcomes else output.OK


_OUTCOMES = {
    "added": "added as",
    "duplicate": "a duplicate of",
    "unproved": "not added:",
    "refuted": "not added, as its `expected` is false:",
}


@command.command("list")
@_folder_option
@json_option
def list_(folder: Path, as_json: bool) -> int:
    """Show each problem's size, stored answer, known faults and origin.

    \b
    Example:
      iipref corpus list --dir tests/corpus
    """
    from iipref.crosscheck.corpus.folder import fingerprint
    from iipref.crosscheck.corpus.known_faults import KnownFaults
    from iipref.crosscheck.judging.wording import describe_answer

    entries, known = _entries(folder), KnownFaults(folder)
    documents, rows = [], []
    for path, model in entries:
        problem, expected, key = model.problem, model.expected, fingerprint(model.problem)
        faults = [
            {"solver": solver, "solver_version": version, "kind": record[key].kind}
            for solver, versions in known.solvers.items()
            for version, record in versions.items()
            if key in record
        ]
        name = str(path.relative_to(folder))
        documents.append(
            {
                "file": name,
                "rows": problem.m,
                "variables": problem.n,
                "status": expected.status if expected else None,
                "objective": output.exact(expected.objective) if expected else None,
                "source": model.source,
                "note": model.note,
                "known_faults": faults,
            }
        )
        answer = describe_answer(expected.status, expected.objective) if expected else "-"
        rows.append([name, f"{problem.m} × {problem.n}", answer, str(len(faults)), model.source])
    if as_json:
        output.print_json({"problems": documents})
    else:
        output.table(["file", "size", "answer", "faults", "origin"], rows)
    return output.OK


@command.command("check")
@_folder_option
@solver_options(default_to_oracles=lambda _: False)
@click.option(
    "--record", is_flag=True, help="Accept the solvers' faults as known for their present versions."
)
@time_limit_option(None, "Seconds for each answer.  [default: 2, or 10 with --command; 60 for the proof]")
@batch_options
@json_option
def check(
    folder: Path,
    solvers: Sequence["Solver"],
    record: bool,
    time_limit: float | None,
    jobs: int,
    scheduler: str | None,
    junit: Path | None,
    as_json: bool,
) -> int:
    """Prove every stored answer again, and run the solvers named.

    The exit code is 1 if a stored answer is false, or a solver shows a fault that is not on record. A
    recorded fault that has gone is reported as mended.

    \b
    Examples:
      iipref corpus check --oracle cbc-direct --record
      iipref corpus check --oracle cbc-direct --jobs 4 --junit corpus.xml
    """
    from iipref.crosscheck import junit as junit_file
    from iipref.crosscheck.corpus.known_faults import KnownFaults
    from iipref.crosscheck.corpus.maintenance import recheck

    if record and not solvers:
        raise click.UsageError("--record needs a solver, named with --oracle or --command.")
    start, entries, known = time.monotonic(), _entries(folder), KnownFaults(folder)
    for entry in entries if junit else ():
        output.require_destination(str(junit), str(entry.path))
    events: list[dict[str, Any]] = []
    tests: list[Case] = []
    rechecked = recheck(entries, folder, known, solvers, time_limit, jobs, scheduler, record)
    with contextlib.closing(rechecked):
        for report, news in output.each_working(rechecked, [f"checking {path}" for path, _ in entries]):
            events += news
            tests += _as_junit(report, news, record) if junit else ()
    if junit:
        junit_file.write(junit, "iipref corpus check", time.monotonic() - start, tests)
    totals = Counter(event["standing"] for event in events)
    if as_json:
        output.print_json({"problems": len(entries), "recorded": record, "events": events})
    else:
        _print_events(events, totals, len(entries), bool(solvers), record)
    silences = Counter(event["name"] for event in events if event["verdict"] in ("no-answer", "skipped"))
    silent = [solver.label for solver in solvers if silences[solver.label] == len(entries)]
    for label in silent:
        cause = next(event["detail"] for event in events if event["name"] == label)
        output.say(f"warning: {label} gave no answer at all ({cause})", "yellow", stderr=True)
    for solver in solvers if known.solvers else ():
        if solver.identity not in known.solvers:
            others = ", ".join(known.solvers)
            output.say(
                f"warning: there is a record for {others}, but none for {solver.identity}",
                "yellow",
                stderr=True,
            )
    if totals["false"] or (totals["new"] and not record):
        return output.WRONG
    return output.LIMIT if totals["unproved"] or silent else output.OK


def _as_junit(report: "Report", events: Sequence[dict[str, Any]], record: bool) -> Iterator["Case"]:
    """A fault that is on record fails nothing."""
    excused = {event["name"] for event in events if event["standing"] in ("known", "new" if record else None)}
    for case in reports.as_junit(report, strict=False):
        if case.outcome == "failure" and case.name in excused:
            case = case._replace(outcome="skipped", message=f"a known fault: {case.message}")
        yield case


def _print_events(
    events: Sequence[dict[str, Any]], totals: Counter[str], count: int, solvers: bool, record: bool
) -> None:
    if events:
        rows = [[event[key] for key in ("file", "name", "standing", "verdict")] for event in events]
        colours = {"new": "red", "false": "red", "mended": "green"}
        output.table(
            ["file", "by", "standing", "verdict"], rows, [colours.get(row[2]) for row in rows], WIDTH
        )
        output.say()
    summary = f"{count - totals['unproved']:,} of {counted(count, 'problem')} proved again"
    output.say(f"{summary}; {counted(totals['false'], 'stored answer')} false.", "bold")
    if solvers:
        output.say(
            f"Faults: {totals['new']} new, {totals['known']} known, {totals['mended']} mended.", "bold"
        )
    if record:
        output.say("They are now on record.")
    elif totals["new"] or totals["mended"]:
        output.say("'iipref check FILE' shows the details, and --record accepts the change.")


def _entries(folder: Path) -> list["Entry"]:
    from iipref.crosscheck.corpus.folder import Corpus

    entries = Corpus(folder).entries
    if not entries:
        raise InputError(
            f"{folder} holds no corpus; start one with 'iipref corpus add', or name one with --dir"
        )
    return entries

"""`iipref corpus`: keep the problems that once went wrong, with their proved answers."""

import contextlib
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from iipref.cli import output
from iipref.cli.answers import reports
from iipref.cli.options import json_option, path_option, sense_option, time_limit_option
from iipref.cli.solvers import batch_options, solver_options
from iipref.exact import shorten
from iipref.text import counted

if TYPE_CHECKING:
    from iipref.crosscheck.checking.report import Report
    from iipref.crosscheck.corpus.maintenance import Stored
    from iipref.crosscheck.corpus.recheck import Event
    from iipref.crosscheck.junit import Case
    from iipref.crosscheck.running.session import Solver

_LONGEST_ANSWER = 22

_folder_option = path_option(
    "--dir",
    "folder",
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


@command.command("add", short_help="Prove each model's answer, and store it.")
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
    from iipref.crosscheck.corpus.folder import Corpus
    from iipref.crosscheck.corpus.maintenance import admit, candidates

    corpus, results = Corpus(folder), []
    for path, model in candidates(paths, sense, source, note):
        with output.working(f"proving {path}"):
            outcome, detail = admit(corpus, path, model, time_limit)
        results.append({"file": str(path), "outcome": outcome, "detail": detail})
        if not as_json:
            output.tell(f"{path}: {_OUTCOMES[outcome]} {detail}")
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
    from iipref.crosscheck.corpus.maintenance import contents

    stored = contents(folder)
    if as_json:
        output.print_json({"problems": list(map(_stored_as_json, stored))})
    else:
        rows, origins = list(map(_stored_as_row, stored)), [each.model.source for each in stored]
        output.file_table(["file", "size", "answer", "faults"], rows, remarks=origins)
    return output.OK


def _stored_as_json(stored: "Stored") -> dict[str, object]:
    name, model, faults = stored
    return {
        "file": name,
        "rows": model.problem.m,
        "variables": model.problem.n,
        "status": model.expected.status if model.expected else None,
        "objective": output.exact(model.expected.objective) if model.expected else None,
        "source": model.source,
        "note": model.note,
        "known_faults": [fault._asdict() for fault in faults],
    }


def _stored_as_row(stored: "Stored") -> list[str]:
    from iipref.crosscheck.judging.wording import describe_answer

    name, model, faults = stored
    answer = describe_answer(model.expected.status, model.expected.objective) if model.expected else "-"
    return [
        name,
        f"{model.problem.m} × {model.problem.n}",
        shorten(answer.partition(" (")[0], _LONGEST_ANSWER),
        str(len(faults)),
    ]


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
    from iipref.crosscheck.corpus.recheck import Recheck

    if record and not solvers:
        raise click.UsageError("--record needs a solver, named with --oracle or --command.")
    start, recheck = time.monotonic(), Recheck(folder, solvers, record)
    paths = [str(entry.path) for entry in recheck.entries]
    for path in paths if junit else ():
        output.require_destination(str(junit), path)
    tests: list[Case] = []
    with contextlib.closing(recheck.run(time_limit, jobs, scheduler)) as results:
        for report, events in output.each_working(results, [f"checking {path}" for path in paths]):
            tests += _as_junit(report, events, record) if junit else ()
    if junit:
        junit_file.write(junit, "iipref corpus check", time.monotonic() - start, tests)
    if as_json:
        listed = [event._asdict() for event in recheck.events]
        output.print_json({"problems": len(paths), "recorded": record, "events": listed})
    else:
        _print_events(recheck.events, len(paths), bool(solvers), record)
    for caveat in recheck.caveats:
        output.warn(caveat)
    return output.WRONG if recheck.failed else output.LIMIT if recheck.incomplete else output.OK


def _as_junit(report: "Report", events: Sequence["Event"], record: bool) -> Iterator["Case"]:
    """A fault that is on record fails nothing."""
    excused = {event.name for event in events if event.standing in ("known", "new" if record else None)}
    for case in reports.as_junit(report, strict=False):
        if case.outcome == "failure" and case.name in excused:
            case = case._replace(outcome="skipped", message=f"a known fault: {case.message}")
        yield case


def _print_events(events: Sequence["Event"], count: int, solvers: bool, record: bool) -> None:
    totals = Counter(event.standing for event in events)
    if events:
        rows = [[event.file, event.name, event.standing, event.verdict] for event in events]
        colours = {"new": "red", "false": "red", "mended": "green"}
        output.file_table(["file", "by", "standing", "verdict"], rows, [colours.get(row[2]) for row in rows])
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

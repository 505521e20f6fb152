"""`iipref fuzz`: hunt for wrong answers."""

import contextlib
import dataclasses
import sys
import textwrap
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from iipref.cli import output
from iipref.cli.options import (
    COUNT,
    SECONDS,
    jobs_option,
    json_option,
    path_option,
    scheduler_option,
    sense_option,
    time_limit_option,
)
from iipref.cli.solvers import solver_options
from iipref.crosscheck.hunting.families import FAMILIES, SETS
from iipref.text import counted

if TYPE_CHECKING:
    from iipref.crosscheck.hunting.findings import Finding
    from iipref.crosscheck.hunting.hunt import Hunt
    from iipref.crosscheck.hunting.ledger import Ledger
    from iipref.crosscheck.running.session import Solver

_DEFAULT_SECONDS = 60
_SECONDS_BETWEEN_LINES = 10


@click.command("fuzz", short_help="Hunt for problems on which a solver is wrong.")
@solver_options(default_to_oracles=lambda _: True)
@path_option(
    "--out",
    required=True,
    metavar="DIR",
    help="The folder for findings. A campaign that is there is resumed.",
)
@click.option("--count", type=COUNT, metavar="N", help="Stop when N problems in all are done.")
@click.option("--seconds", type=SECONDS, metavar="S", help="Stop after S seconds.  [default: 60]")
@click.option("--seed", type=int, default=0, show_default=True, metavar="K", help="Decides the problems.")
@click.option(
    "--family",
    "chosen",
    multiple=True,
    metavar="NAME",
    shell_complete=lambda _, __, start: [name for name in (*FAMILIES, *SETS) if name.startswith(start)],
    help=f"Use only this family of problems: {', '.join(FAMILIES)}; or a set of them: {', '.join(SETS)}.",
)
@click.option(
    "--mutate",
    multiple=True,
    type=click.Path(),
    metavar="PATH",
    help="Add mutants of your own model, or folder of them.",
)
@jobs_option
@scheduler_option
@path_option("--junit", metavar="FILE", help="Where the JUnit file goes.  [default: DIR/junit.xml]")
@time_limit_option(None, "Seconds for each answer.  [default: 1, or 10 with --command]")
@sense_option
@json_option
def command(
    solvers: Sequence["Solver"],
    out: Path,
    count: int | None,
    seconds: float | None,
    seed: int,
    chosen: Sequence[str],
    mutate: Sequence[str],
    jobs: int,
    scheduler: str | None,
    junit: Path | None,
    time_limit: float | None,
    sense: str | None,
    as_json: bool,
) -> int:
    """Hunt for problems on which a solver is provably wrong, and shrink them.

    Each finding is a folder in DIR with the problem, its proof and a bug report. If no solver is named,
    cpsat and cbc are hunted, with highs in cpsat's place on problems with continuous variables. The
    exit code is 1 if DIR holds a finding.

    \b
    Examples:
      iipref fuzz --oracle cbc-direct --seconds 60 --jobs 2 --out findings
      iipref fuzz --oracle highs --family tame --seconds 600 --out findings
      iipref fuzz --command 'mysolver {mps} {sol}' --count 1000 --out findings
    """
    from iipref.crosscheck.hunting.hunt import hunt
    from iipref.crosscheck.hunting.planning import wished

    flags = click.get_current_context().params
    named = bool(flags["oracles"] or flags["commands"])
    plan = wished(solvers, named, seed, chosen, mutate, sense, time_limit)
    if count is None and seconds is None:
        seconds = _DEFAULT_SECONDS
    with _progress(count, seconds) as (show, announce):
        done = hunt(plan, out, count, seconds, jobs, scheduler, junit, show, announce)
    if as_json:
        _print_json(done, out)
    else:
        _print_summary(done.ledger, done.groups, out)
    for note in done.caveats:
        output.warn(note)
    return output.WRONG if done.groups else output.LIMIT if done.interrupted else output.OK


@contextlib.contextmanager
def _progress(
    count: int | None, seconds: float | None
) -> Iterator[tuple[Callable[["Ledger"], None], Callable[["Finding"], None]]]:
    """A bar in a terminal, and a line now and then in a log."""
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = BarColumn(20), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    live = sys.stderr.isatty()
    start = logged = time.monotonic()
    bar = Progress(*columns, console=output.console(stderr=True), transient=True, redirect_stdout=False)
    task = bar.add_task("starting the solvers", total=1)

    def show(ledger: "Ledger") -> None:
        nonlocal logged
        text = f"{counted(ledger.problems, 'problem')}, {counted(ledger.wrong_answers, 'wrong answer')}"
        shares = (
            ledger.problems / count if count else 0,
            (time.monotonic() - start) / seconds if seconds else 0,
        )
        bar.update(task, description=text, completed=min(max(shares), 0.999))
        if not live and time.monotonic() > logged + _SECONDS_BETWEEN_LINES:
            logged = time.monotonic()
            output.say(f"{logged - start:.0f} s: {text}", stderr=True)

    def announce(finding: "Finding") -> None:
        size = f"{finding.rows} × {finding.variables}"
        bar.console.print(f"found {finding.name} ({finding.fairness}, {size})", style="red")

    with bar if live else contextlib.nullcontext():
        yield show, announce


def _print_json(done: "Hunt", out: Path) -> None:
    ledger = done.ledger
    found = [
        {**dataclasses.asdict(finding), "group": finding.group, "folder": str(out / finding.name)}
        for group in done.groups
        for finding in group
    ]
    output.print_json(
        {
            "problems": ledger.problems,
            "digest": ledger.digest,
            "seconds": ledger.seconds,
            "search_share": done.search_share,
            "interrupted": done.interrupted,
            "unproved": ledger.unproved,
            "unreproduced": ledger.unreproduced,
            "families": ledger.tried,
            "solvers": ledger.outcomes,
            "findings": found,
        }
    )


def _print_summary(ledger: "Ledger", groups: Sequence[Sequence["Finding"]], out: Path) -> None:
    from iipref.crosscheck.hunting.tasks import is_fault

    rows = [
        [solver, *outcome.partition("/")[::2], f"{count:,}"]
        for solver, outcomes in ledger.outcomes.items()
        for outcome, count in sorted(outcomes.items(), key=lambda item: (is_fault(item[0]), item[0]))
    ]
    output.table(["solver", "outcome", "fairness", "runs"], rows, ["red" if row[2] else None for row in rows])
    output.say()
    if groups:
        rows = []
        for best, *rest in groups:
            size = f"{best.rows} × {best.variables}"
            rows.append([best.name, best.fairness, size, str(best.digits), str(len(rest))])
            cures = textwrap.wrap(f"cures: {', '.join(best.cures.values())}", 42) if best.cures else []
            rows += [[f"  {line}", "", "", "", ""] for line in cures]
        output.table(["finding", "fairness", "size", "digits", "alike"], rows)
        output.say()
    found = counted(len(groups), "distinct finding")
    output.say(f"{counted(ledger.problems, 'problem')} in {ledger.seconds:.1f} s: {found}.", "bold")
    if groups:
        output.say(f"Start with {out / groups[0][0].name / 'report.md'}")

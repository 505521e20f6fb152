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
    SECONDS,
    jobs_option,
    json_option,
    scheduler_option,
    sense_option,
    time_limit_option,
)
from iipref.cli.solvers import solver_options
from iipref.crosscheck.hunting.families import FAMILIES, MUTANT, SETS, expand
from iipref.errors import InputError
from iipref.text import counted

if TYPE_CHECKING:
    from iipref.crosscheck.hunting.campaign import Campaign
    from iipref.crosscheck.hunting.findings import Finding
    from iipref.crosscheck.hunting.ledger import Ledger
    from iipref.crosscheck.hunting.tasks import Plan
    from iipref.crosscheck.running.session import Solver

_DEFAULT_SECONDS = 60
_SECONDS_BETWEEN_LINES = 10
_STAND_IN = "highs"


@click.command("fuzz")
@solver_options(default_to_oracles=lambda _: True)
@click.option(
    "--out",
    required=True,
    type=click.Path(file_okay=False, path_type=Path),
    metavar="DIR",
    help="The folder for findings. A campaign that is there is resumed.",
)
@click.option("--count", type=click.IntRange(1), metavar="N", help="Stop when N problems in all are done.")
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
@click.option(
    "--junit",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Where the JUnit file goes.  [default: DIR/junit.xml]",
)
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
    from iipref.crosscheck.hunting import findings
    from iipref.crosscheck.hunting import junit as junit_file
    from iipref.crosscheck.hunting.campaign import Campaign
    from iipref.crosscheck.running.lending import close_sessions
    from iipref.parallel.pools import open_pool

    plan = _plan(solvers, seed, chosen, mutate, time_limit, sense)
    if junit is not None and not (junit.parent.is_dir() or junit.parent == out):
        raise InputError(f"cannot write {junit}: there is no folder {junit.parent}")
    if count is None and seconds is None:
        seconds = _DEFAULT_SECONDS
    interrupted = False
    with (
        open_pool(jobs, scheduler, close_sessions, "; the same command resumes it") as pool,
        _progress(count, seconds) as (show, announce),
    ):
        campaign = Campaign(plan, out, pool, show, announce)
        try:
            campaign.run(count, seconds)
        except KeyboardInterrupt:
            interrupted = True
    ledger, groups = campaign.ledger, findings.grouped(findings.load_all(out))
    junit_file.write(junit or out / "junit.xml", ledger, groups)
    if as_json:
        _print_json(campaign, groups, out, interrupted)
    else:
        _print_summary(ledger, groups, out)
    _warn(ledger, interrupted, campaign.earlier)
    return output.WRONG if groups else output.LIMIT if interrupted else output.OK


def _plan(
    solvers: Sequence["Solver"],
    seed: int,
    chosen: Sequence[str],
    mutate: Sequence[str],
    time_limit: float | None,
    sense: str | None,
) -> "Plan":
    from iipref import formats
    from iipref.crosscheck.corpus.folder import model_files
    from iipref.crosscheck.hunting.tasks import Plan
    from iipref.crosscheck.running.session import Solver
    from iipref.crosscheck.trials import default_limit

    if MUTANT in chosen and not mutate:
        raise InputError(f"there is no family {MUTANT!r} without --mutate")
    families = (*expand([name for name in chosen if name != MUTANT]), *[MUTANT] * (MUTANT in chosen))
    models = tuple(formats.read(str(path), sense=sense) for path in model_files(mutate))
    flags = click.get_current_context().params
    named = flags["oracles"] or flags["commands"]
    stand_in = None if named else Solver(_STAND_IN, tolerance=flags["tolerance"])
    return Plan(tuple(solvers), seed, families, models, time_limit or default_limit(solvers, 1), stand_in)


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


def _print_json(
    campaign: "Campaign", groups: Sequence[Sequence["Finding"]], out: Path, interrupted: bool
) -> None:
    ledger = campaign.ledger
    found = [
        {**dataclasses.asdict(finding), "group": finding.group, "folder": str(out / finding.name)}
        for group in groups
        for finding in group
    ]
    output.print_json(
        {
            "problems": ledger.problems,
            "digest": ledger.digest,
            "seconds": ledger.seconds,
            "search_share": campaign.timeshare.search_share,
            "interrupted": interrupted,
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


def _warn(ledger: "Ledger", interrupted: bool, earlier: int) -> None:
    notes = [
        f"{solver} gave no answer at all ({ledger.complaints.get(solver, 'try a longer --time-limit')})"
        for solver in ledger.outcomes
        if not ledger.has_answered(solver) and ledger.outcomes[solver].keys() != {"skipped"}
    ]
    if earlier:
        counts = f"{counted(earlier, 'problem')} and their findings"
        notes.append(f"this resumed a campaign, so {counts} are from before; another --out starts afresh")
    if ledger.unproved:
        notes.append(f"{counted(ledger.unproved, 'problem')} had no proof in time, and went unjudged")
    if ledger.unreproduced:
        notes.append(f"{counted(ledger.unreproduced, 'wrong answer')} did not recur in a fresh process")
    if interrupted:
        notes.append("interrupted; the same command resumes the campaign")
    for note in notes:
        output.say(f"warning: {note}", "yellow", stderr=True)

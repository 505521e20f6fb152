"""`iipref check`: every method's and every solver's answer beside the proved one."""

import sys
import time
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from iipref.cli import output
from iipref.cli.answers import reports
from iipref.cli.options import Within, json_option, path_option, sense_option, time_limit_option
from iipref.cli.solvers import batch_options, solver_options
from iipref.errors import InputError
from iipref.exact import to_number
from iipref.text import counted

if TYPE_CHECKING:
    from iipref.crosscheck.running.session import Solver

_TOTALS = ("agree", "wrong", "no-answer", "unsettled", "skipped", "unproved", "unread")


@click.command("check", short_help="Hold solutions and other solvers to the proved answer.")
@click.argument("paths", nargs=-1, metavar="[PATH]...", type=click.Path(allow_dash=True))
@path_option(
    "--solution",
    "solutions",
    multiple=True,
    metavar="SOL",
    help="A solution file to judge. It may be repeated.",
)
@click.option(
    "--solutions",
    "folder",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    metavar="DIR",
    help="A folder of solution files, paired with the models by their stems.",
)
@solver_options(default_to_oracles=lambda arguments: not (arguments["solutions"] or arguments["folder"]))
@click.option(
    "--gap",
    type=Within(click.FloatRange(0)),
    default=0,
    show_default=True,
    metavar="G",
    help="Accept a feasible point that is proved within this relative gap, such as 1e-4.",
)
@click.option("--strict", is_flag=True, help="Exit 3 if a solver gave no answer, or a line is unsettled.")
@time_limit_option(None, "Seconds for each answer.  [default: 2, or 10 with --command; 60 for the proof]")
@batch_options
@click.option("--quiet", "-q", is_flag=True, help="Show only the problems on which something is amiss.")
@sense_option
@json_option
def command(
    paths: Sequence[str],
    solutions: Sequence[Path],
    folder: Path | None,
    solvers: Sequence["Solver"],
    gap: float,
    strict: bool,
    time_limit: float | None,
    jobs: int,
    scheduler: str | None,
    junit: Path | None,
    quiet: bool,
    sense: str | None,
    as_json: bool,
) -> int:
    """Hold solution files, other solvers and a stored answer to the proved truth.

    PATH is a model or a folder of models; with none, it is the corpus that ships with iipref. If no solver
    or solution is named, cpsat and cbc are asked, and highs in place of cpsat where a variable is
    continuous. A solver that gives no answer is never counted as wrong.

    \b
    Examples:
      iipref check model.lp --solution model.sol --gap 1e-4
      iipref check model.mps --oracle cbc-direct --vary preprocess=on,off
      iipref check models/ --command 'mysolver {mps} {sol}' --jobs 4
      iipref check models/ --solutions out/ --strict --junit check.xml
    """
    from iipref.crosscheck import junit as junit_file
    from iipref.crosscheck.checking.batch import Batch
    from iipref.crosscheck.checking.cases import Unread, read_cases
    from iipref.crosscheck.checking.referee import Settings

    start, flags = time.monotonic(), click.get_current_context().params
    models = _models(paths, solutions, folder)
    for source in (*models.values(), *solutions) if junit else ():
        output.require_destination(str(junit), str(source))
    named = bool(flags["oracles"] or flags["commands"])
    settings = Settings(tuple(solvers), named, time_limit, to_number(gap), flags["tolerance"])
    totals: Counter[str] = Counter()
    documents: list[dict[str, Any]] = []
    tests: list[junit_file.Case] = []
    alone = len(models) == 1

    def announce(text: str) -> None:
        # In a terminal, only standard error is printed clear of the spinner.
        output.say_wrapped(text, stderr=as_json or sys.stderr.isatty())

    with Batch(settings, min(jobs, len(models)), scheduler) as batch:
        cases = read_cases(models, folder or list(dict.fromkeys(solutions)), sense)
        results = batch.check(cases, announce if alone else None)
        for report in output.each_working(results, [f"checking {title}" for title in models]):
            totals["problems"] += 1
            if isinstance(report, Unread):
                totals["unread"] += 1
                documents.append({"file": report.title, "error": report.message})
                tests.append(junit_file.Case(report.title, "can be checked", "error", report.message))
                if not alone:
                    output.fail(report.message, output.BAD_INPUT, as_json=False)
                continue
            totals.update("wrong" if line.wrong else line.verdict for line in report.lines)
            totals["unproved"] += report.unproved
            totals["stalled"] += report.unproved and report.truth.stalled
            totals["outstanding"] += strict * sum(line.outstanding for line in report.lines)
            tests += reports.as_junit(report, strict) if junit else ()
            if as_json:
                documents.append(reports.as_json(report))
            elif not quiet or report.wrong or report.unproved or (strict and not report.settled):
                reports.print_report(report)
    if junit:
        junit_file.write(junit, "iipref check", time.monotonic() - start, tests)
    if alone and totals["unread"]:
        raise InputError(documents[0]["error"])
    if as_json:
        output.print_json({"problems": documents, "totals": {key: totals[key] for key in _TOTALS}})
    else:
        _print_summary(totals)
    codes = {
        "wrong": output.WRONG,
        "unread": output.BAD_INPUT,
        "unproved": output.LIMIT,
        "outstanding": output.LIMIT,
    }
    return next((code for key, code in codes.items() if totals[key]), output.OK)


def _models(paths: Sequence[str], solutions: Sequence[Path], folder: Path | None) -> dict[str, Path]:
    """By the title that each has in its report."""
    from iipref.crosscheck.corpus.folder import model_files, shipped

    models = model_files(paths or [shipped()])
    if solutions and folder:
        raise click.UsageError("Give either --solution or --solutions, and not both.")
    if not solutions and (stray := next((path for path in models if path.suffix.lower() == ".sol"), None)):
        raise click.UsageError(f"{stray} looks like a solution; give it as --solution {stray}")
    if solutions and (len(models) != 1 or not paths):
        raise click.UsageError("--solution goes with exactly one model; for several, use --solutions DIR.")
    return {str(path if paths else path.relative_to(shipped())): path for path in models}


def _print_summary(totals: Mapping[str, int]) -> None:
    counts = [f"{totals['agree']} agree", f"{totals['wrong']} wrong"]
    names = {"no-answer": "no answer", "unsettled": "unsettled", "skipped": "skipped", "unread": "not read"}
    counts += [f"{totals[key]} {name}" for key, name in names.items() if totals[key]]
    summary = f"{counted(totals['problems'], 'problem')}: {', '.join(counts)}."
    output.say_wrapped(summary, "bold red" if totals["wrong"] else "bold")
    if late := totals["unproved"] - totals["stalled"]:
        problems = counted(late, "problem")
        output.say_wrapped(f"{problems} had no proof in time: raise --time-limit, or allow a --gap.")
    if totals["stalled"]:
        output.say_wrapped(f"{counted(totals['stalled'], 'problem')} had no proof, as the search stalled.")
    if totals["outstanding"]:
        output.say_wrapped(
            f"Under --strict, {counted(totals['outstanding'], 'answer')} missing or unsettled."
        )

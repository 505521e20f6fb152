"""`iipref check`: every method's and every solver's answer beside the proved one."""

import dataclasses
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from iipref.cli import output, reports
from iipref.cli.options import json_option, sense_option, time_limit_option
from iipref.cli.solvers import opened, solver_options
from iipref.errors import InputError

if TYPE_CHECKING:
    from iipref.crosscheck.checking import Report
    from iipref.crosscheck.running.session import Session, Solver


@click.command("check")
@click.argument("paths", nargs=-1, metavar="[PATH]...", type=click.Path(allow_dash=True))
@click.option("--solution", type=click.Path(dir_okay=False), metavar="SOL", help="A solution file to judge.")
@solver_options(default_to_oracles=lambda arguments: arguments["solution"] is None)
@time_limit_option(None, "Seconds for each answer.  [default: 2, or 10 with --command; 60 for the proof]")
@click.option("--quiet", "-q", is_flag=True, help="Show only the problems on which something is amiss.")
@sense_option
@json_option
def command(
    paths: Sequence[str],
    solution: str | None,
    solvers: Sequence["Solver"],
    time_limit: float | None,
    quiet: bool,
    sense: str | None,
    as_json: bool,
) -> int:
    """Hold our methods, other solvers and a stored answer to the proved truth.

    PATH is a model or a folder of models; with none, it is the corpus that ships with iipref. If no solver
    or solution is named, cpsat and cbc are asked. A solver that gives no answer is never counted as wrong.

    \b
    Examples:
      iipref check model.mps --oracle cbc-direct --vary preprocess=on,off
      iipref check model.lp --solution model.sol
      iipref check models/ --command 'mysolver {mps} {sol}'
    """
    from iipref.crosscheck.corpus.folder import model_files, shipped

    models = model_files(paths or [shipped()])
    if solution is None and (stray := next((p for p in models if p.suffix.lower() == ".sol"), None)):
        raise click.UsageError(f"{stray} looks like a solution; give it as --solution {stray}")
    if solution is not None and (len(models) != 1 or not paths):
        raise click.UsageError("--solution goes with exactly one model.")
    totals: Counter[str] = Counter()
    documents = []
    with opened(solvers) as sessions:
        for path in models:
            shown = str(path) if paths else path.name
            try:
                with output.working(f"checking {shown}"):
                    report = _check(path, solution, sessions, time_limit, sense)
            except InputError as error:
                if len(models) == 1:
                    raise
                # One bad file is no reason to leave the others unchecked.
                message = str(error) if path.name in str(error) else f"{path}: {error}"
                output.fail(message, output.BAD_INPUT, as_json=False)
                totals["unread"] += 1
                documents.append({"file": shown, "error": message})
                continue
            totals.update("wrong" if line.verdict.wrong else line.verdict.kind for line in report.lines)
            totals["unproved"] += report.truth.status == "limit"
            documents.append({"file": shown, **reports.as_json(report)})
            if not as_json and (report.wrong or report.truth.status == "limit" or not quiet):
                reports.print_report(shown, report)
    return _conclude(totals, documents, as_json)


def _check(
    path: Path,
    solution: str | None,
    sessions: Sequence["Session"],
    time_limit: float | None,
    sense: str | None,
) -> "Report":
    from iipref import formats
    from iipref.crosscheck import checking
    from iipref.crosscheck.protocol import Precision

    model = formats.read_model(str(path), sense=sense)
    given = None if solution is None else formats.read_solution(solution, model.problem)
    if given is not None and given.status == "unknown":
        raise InputError(f"{solution}: it holds no point and no verdict, so there is nothing to judge")
    report = checking.check(model, sessions, time_limit)
    if given is None:
        return report
    precision = Precision.within(click.get_current_context().params["tolerance"])
    line = checking.solution_line(model.problem, report.truth, given, precision)
    return dataclasses.replace(report, lines=[*report.lines, line])


def _conclude(totals: Counter[str], documents: Sequence[dict[str, Any]], as_json: bool) -> int:
    codes = {"wrong": output.WRONG, "unread": output.BAD_INPUT, "unproved": output.LIMIT}
    if as_json:
        keys = ("agree", "wrong", "no-answer", "unsettled", "skipped", "unproved", "unread")
        output.print_json({"problems": documents, "totals": {key: totals[key] for key in keys}})
    else:
        counts = [f"{totals['agree']} agree", f"{totals['wrong']} wrong"]
        names = {
            "no-answer": "no answer",
            "unsettled": "unsettled",
            "skipped": "skipped",
            "unread": "not read",
        }
        counts += [f"{totals[key]} {name}" for key, name in names.items() if totals[key]]
        summary = f"{reports.counted(len(documents), 'problem')}: {', '.join(counts)}."
        output.say(summary, "bold red" if totals["wrong"] else "bold")
        if totals["unproved"]:
            output.say(
                f"{reports.counted(totals['unproved'], 'problem')} had no proof in time: raise --time-limit."
            )
    return next((code for key, code in codes.items() if totals[key]), output.OK)

"""`iipref shrink`: the smallest problem on which a solver is still wrong."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from iipref.cli import output
from iipref.cli.options import SECONDS, json_option, sense_option, time_limit_option
from iipref.cli.reports import counted
from iipref.cli.solvers import opened, solver_options
from iipref.deadline import Deadline
from iipref.errors import InputError

if TYPE_CHECKING:
    from iipref.crosscheck.running.session import Solver


@click.command("shrink")
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True))
@solver_options(default_to_oracles=lambda _: False)
@click.option(
    "--out",
    required=True,
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="OUT",
    help="The .json, .mps or .lp file to write.",
)
@click.option("--seconds", type=SECONDS, metavar="S", help="Stop after S seconds, with the best so far.")
@time_limit_option(10, "Seconds for each answer.")
@sense_option
@json_option
def command(
    file: str,
    solvers: Sequence["Solver"],
    out: Path,
    seconds: float | None,
    time_limit: float,
    sense: str | None,
    as_json: bool,
) -> int:
    """Shrink a problem on which a solver is wrong, keeping the kind of fault.

    The truth is proved again at every step, so no reference solution is needed. Ctrl-C writes the best so
    far. The exit code is 0 when OUT is written, and 2 if the solver is not wrong on FILE.

    \b
    Example:
      iipref shrink model.mps --oracle cbc-direct --out tiny.json
    """
    from iipref import formats
    from iipref.crosscheck.hunting import findings, shrinker
    from iipref.crosscheck.judging.trials import PROOF_SECONDS, prove, put

    if len(solvers) != 1:
        raise click.UsageError("Name exactly one solver, with --oracle or --command.")
    if not formats.is_model_file(out):
        raise InputError(f"cannot write {out}: end its name in .json, .mps or .lp")
    output.require_destination(str(out), file)
    problem = formats.read(file, sense=sense)
    with opened(solvers) as (session,), output.working(f"shrinking {file}"):
        truth = prove(problem, max(time_limit, PROOF_SECONDS))
        if truth.status == "limit":
            return output.fail(f"{file} has no proof within the time limit", output.LIMIT, as_json)
        start = put(session, problem, truth, time_limit)
        if start.verdict.kind == "no-answer":
            message = f"{session.solver.label} gave no answer on {file} ({start.verdict.detail})"
            return output.fail(
                message, output.LIMIT if start.answer.status == "time-out" else output.BAD_INPUT, as_json
            )
        if not start.verdict.wrong:
            raise InputError(
                f"{session.solver.label} is right on {file} ({start.said}), so there is nothing to shrink"
            )
        shrunk = shrinker.shrink(start, session, time_limit, Deadline(seconds))
    finding = findings.describe(
        shrunk.trial, session.solver, session.about.version, f"shrunk from {Path(file).name}", shrunk.finished
    )
    model = findings.as_model(finding, shrunk.trial)
    try:
        formats.write(model, out)
    except InputError as error:
        # The work is not to be lost for want of a file.
        raise InputError(f"{error}. The shrunk problem is:\n{formats.dumps(model, 'json')}") from None
    if as_json:
        output.print_json({**dataclasses.asdict(finding), "out": str(out), "runs": shrunk.runs})
        return output.OK
    sizes = f"{problem.m} × {problem.n} to {finding.rows} × {finding.variables}"
    output.say(f"Shrunk from {sizes} in {counted(shrunk.runs, 'run')}, and written to {out}.", "bold")
    rows = [
        [finding.solver, finding.answer],
        ["the truth", finding.truth],
        ["the fault", f"{finding.kind}, {finding.fairness}"],
    ]
    output.table(["", ""], rows)
    if not shrunk.finished:
        output.say(f"It was stopped early: shrinking {out} may get further.")
    return output.OK

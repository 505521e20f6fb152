"""`iipref shrink`: the smallest problem on which a solver is still wrong."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from iipref.cli import output
from iipref.cli.options import SECONDS, json_option, path_option, sense_option, time_limit_option
from iipref.cli.solvers import solver_options
from iipref.errors import InputError
from iipref.text import counted

if TYPE_CHECKING:
    from iipref.crosscheck.running.session import Solver


@click.command("shrink", short_help="Shrink a problem on which a solver is wrong.")
@click.argument("file", type=click.Path(dir_okay=False, allow_dash=True))
@solver_options(default_to_oracles=lambda _: False)
@path_option("--out", required=True, metavar="OUT", help="The .json, .mps or .lp file to write.")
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
    from iipref.crosscheck.running.session import Session
    from iipref.crosscheck.shrinking import OutOfTimeError, shrink_with

    if len(solvers) != 1:
        raise click.UsageError("Name exactly one solver, with --oracle or --command.")
    if not formats.is_model_file(out):
        raise InputError(f"cannot write {out}: end its name in .json, .mps or .lp")
    output.require_destination(str(out), file)
    problem = formats.read(file, sense=sense)
    with Session(solvers[0]) as session, output.working(f"shrinking {file}"):
        try:
            shrunk = shrink_with(session, problem, file, time_limit, seconds)
        except OutOfTimeError as error:
            return output.fail(str(error), output.LIMIT, as_json)
    finding, model = shrunk.finding, shrunk.model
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
    output.table(["", ""], shrunk.facts)
    if not shrunk.minimal:
        output.say(f"It was stopped early: shrinking {out} may get further.")
    return output.OK

"""`iipref plot`: a picture of a problem and its answers."""

import os
import warnings
from typing import TYPE_CHECKING, Any

import click

import iipref
from iipref.cli import output
from iipref.cli.options import json_option, sense_option, time_limit_option
from iipref.cli.solvers import complete_oracle
from iipref.deadline import Deadline, LimitReached
from iipref.engines import ENGINES
from iipref.errors import InputError
from iipref.files import write_atomically
from iipref.solving import METHODS

if TYPE_CHECKING:
    from iipref.cli.pictures.scene import Opinion
    from iipref.thesis.steps import Correction, Cut

# More would crowd the picture past reading.
MAX_STEPS = 30
MAX_OPTIMA = 200


@click.command("plot", short_help="Draw a problem and its answer.")
@click.argument("file", type=click.Path(allow_dash=True))
@click.option(
    "--out",
    required=True,
    type=click.Path(dir_okay=False),
    metavar="OUT",
    help="The picture to write: a .png or .svg file.",
)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    help="Whose cuts or corrections to draw. By default condensed, where it applies; lattice has none.",
)
@click.option("--z", "in_z", is_flag=True, help="Draw in z = Ax, where the region is a box.")
@click.option("--optima", is_flag=True, help=f"Mark all the optima, up to {MAX_OPTIMA}.")
@click.option(
    "--oracle",
    "oracles",
    multiple=True,
    metavar="NAME",
    shell_complete=complete_oracle,
    help="Mark this solver's answer. Repeatable.",
)
@time_limit_option(10, "Seconds for each solve.")
@sense_option
@json_option
def command(
    file: str,
    out: str,
    method: str,
    in_z: bool,
    optima: bool,
    oracles: tuple[str, ...],
    time_limit: float,
    sense: str | None,
    as_json: bool,
) -> int:
    """Draw FILE: with two variables, the region, the feasible points, both optima, and the cuts or the
    corrections in order. With any other number, where the answer lies within each row's interval.

    \b
    Examples:
      iipref plot problem.json --out cuts.png
      iipref plot problem.json --method enumeration --z --out box.svg
      iipref plot model.mps --oracle cbc --out rows.png
    """
    from iipref.cli.pictures.scene import Scene
    from iipref.cli.pictures.view import x_view, z_view
    from iipref.formats import read

    kind = os.path.splitext(out)[1].lower().removeprefix(".")
    if kind not in ("png", "svg"):
        raise InputError(f"cannot tell what kind of picture {out} is; end its name with .png or .svg")
    output.require_destination(out, file)
    problem = read(file, sense=sense)
    view = None if problem.n != 2 else z_view(problem) if in_z else x_view(problem)
    if view is None and method not in ("auto", *ENGINES):
        warnings.warn(f"the steps of {method} are drawn only in a plane, and are left out", stacklevel=1)
    with output.working(f"Drawing {file}"):
        steps: list[Cut | Correction] = []
        traced = _trace(problem, method, time_limit, steps) if view else None
        stopped = traced is not None and traced.status == "limit" and traced.method not in ENGINES
        # Where optima tie, the one to show is the one that the steps lead to.
        result = traced if traced and not stopped else _solve(problem, "auto", time_limit)
        relaxation = _solve(problem, "auto", time_limit, relax=True)
        opinions = tuple(_ask(name, problem, result, time_limit) for name in dict.fromkeys(oracles))
        listing = _optima(problem, result, time_limit) if optima else None

        from iipref.cli.pictures.render import render

        scene = Scene(problem, result, relaxation, tuple(steps), not stopped, opinions, listing)
        write_atomically(out, render(scene, view, kind))
    if as_json:
        picture = "intervals" if view is None else "z" if in_z else "x"
        objective = output.exact(result.objective)
        output.print_json({"out": out, "picture": picture, "status": result.status, "objective": objective})
    else:
        output.say(f"wrote {out}")
    return output.LIMIT if result.status == "limit" else output.OK


def _solve(problem: iipref.Problem, method: str, time_limit: float, **options: Any) -> iipref.Result:
    result = iipref.solve(problem, method, time_limit, **options)
    if result.interrupted:
        raise click.Abort
    return result


def _optima(problem: iipref.Problem, result: iipref.Result, time_limit: float) -> "iipref.Listing | None":
    from iipref.questions.listing import gather

    if result.status != "optimal":
        return None
    listing = gather(problem, result, Deadline(time_limit), MAX_OPTIMA, MAX_OPTIMA + 1)
    if listing.interrupted:
        raise click.Abort
    return listing


def _trace(
    problem: iipref.Problem, method: str, time_limit: float, steps: "list[Cut | Correction]"
) -> iipref.Result:
    """Run the method until it ends, or `steps` has as many cuts or corrections as a picture can hold."""
    from iipref.thesis.steps import Correction, Cut

    def keep(step: object) -> None:
        if isinstance(step, Cut | Correction):
            if len(steps) == MAX_STEPS:
                raise LimitReached
            steps.append(step)

    return _solve(problem, method, time_limit, trace=keep)


def _ask(name: str, problem: iipref.Problem, truth: iipref.Result, time_limit: float) -> "Opinion":
    from iipref.cli.pictures.scene import Opinion, describe_claim
    from iipref.crosscheck import open_oracle
    from iipref.crosscheck.judging.verdicts import value_of
    from iipref.crosscheck.trials import run_trial

    with open_oracle(name) as oracle:
        if not oracle.takes(problem):
            return Opinion(f"{name}: skipped, as it takes only pure integer programs", None)
        trial = run_trial(oracle, problem, truth, time_limit)
    x = None if trial.answer.x is None else tuple(trial.answer.x)
    said = describe_claim(trial.answer.status, value_of(problem, trial.answer), x)
    return Opinion(f"{name}: {said} [{trial.verdict.kind}]", x, trial.verdict.kind in ("agree", "suboptimal"))

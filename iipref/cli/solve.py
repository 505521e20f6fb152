"""`iipref solve`."""

import contextlib
import time
from typing import Any

import click

import iipref
from iipref.cli import output
from iipref.cli.answers.printing import advise, certificate_option, save_certificate, say_values, why_stopped
from iipref.cli.answers.values import point_as_json, with_decimal
from iipref.cli.options import jobs_option, json_option, scheduler_option, sense_option, time_limit_option
from iipref.engines import ENGINES
from iipref.problem import Problem
from iipref.result import Result
from iipref.solving import METHODS


@click.command("solve")
@click.argument("file", type=click.Path(allow_dash=True))
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="auto",
    metavar="M",
    help="auto (the default), lattice, sparse, or from the thesis: gomory, condensed, condensed-split, "
    "enumeration.",
)
@click.option("--relax", is_flag=True, help="Drop integrality, and solve the linear program.")
@click.option("--trace", is_flag=True, help="Show a thesis method's tableaus, cuts and corrections.")
@certificate_option
@click.option(
    "--start", type=click.Path(dir_okay=False), metavar="SOL", help="A solution file to begin from."
)
@time_limit_option(None, "Stop after S seconds, with the best point so far and a proved bound.")
@jobs_option
@scheduler_option
@sense_option
@json_option
def command(
    file: str,
    method: str,
    relax: bool,
    trace: bool,
    certificate: str | None,
    start: str | None,
    time_limit: float | None,
    jobs: int,
    scheduler: str | None,
    sense: str | None,
    as_json: bool,
) -> int:
    """Solve a model exactly, and prove the answer.

    FILE is MPS, LP or JSON, packed or not; - is standard input.

    \b
    Examples:
      iipref solve model.mps --certificate model.vipr
      iipref solve example.json --method condensed --trace
    """
    problem = iipref.read(file, sense=sense)
    if certificate is not None:
        output.require_destination(certificate, file)
    started = time.monotonic()
    printing = trace and not as_json
    with contextlib.nullcontext() if printing else output.working("Solving"):
        result = iipref.solve(
            problem,
            method,
            time_limit,
            relax=relax,
            trace=_print_step if printing else trace,
            start=start,
            jobs=jobs,
            scheduler=scheduler,
        )
    seconds = time.monotonic() - started
    if trace and result.method in ENGINES:
        output.warn(f"only the thesis's methods have a trace; {_why_not_traced(problem)}")
    saved = save_certificate(result.certificate, certificate)
    if as_json:
        output.print_json(_as_json(problem, result, relax, trace))
    else:
        _print_result(problem, result, seconds, gap=printing and result.method not in ENGINES)
        if saved:
            output.say(f"The certificate is in {certificate}.")
    return output.LIMIT if result.status == "limit" else output.OK


def _print_step(step: Any) -> None:
    from iipref.cli.answers.trace import print_step

    print_step(step)


def _why_not_traced(problem: Problem) -> str:
    from iipref import thesis

    try:
        thesis.require_applicable(problem)
    except iipref.NotApplicableError as error:
        return str(error)
    return "try --method condensed"


def _as_json(problem: Problem, result: Result, relax: bool, trace: bool) -> dict[str, object]:
    document: dict[str, object] = {
        "status": result.status,
        "objective": output.exact(result.objective),
        "x": point_as_json(problem.relaxed() if relax else problem, result.x),
        "verified": result.verified,
        "bound": output.exact(result.bound),
        "variables": problem.variables,
        "method": result.method,
        "proved_by": result.proved_by or None,
    }
    if trace or result.optima is not None:
        from iipref.cli.answers.trace import optima_as_json, step_as_json

        if trace:
            document["steps"] = [step_as_json(step) for step in result.steps]
        if result.optima is not None:
            document["optima"] = optima_as_json(result.optima)
    return document


def _print_result(problem: Problem, result: Result, seconds: float, gap: bool) -> None:
    if gap:
        output.say()
    if result.status == "limit":
        _print_limit(problem, result)
    elif result.objective is None:
        output.say(result.status, "bold")
    else:
        output.say(f"optimal: {with_decimal(result.objective)}", "bold")
    if result.x is not None:
        say_values(problem, result.x)
    if result.optima is not None:
        from iipref.cli.answers.trace import print_optima

        print_optima(result.optima, problem)
    if result.verified:
        route = "" if result.proved_by == result.method else f", with a proof by {result.proved_by}"
        what = "That much is proved" if result.status == "limit" else "Proved"
        output.say(f"{what} and checked ({result.method}{route}, {seconds:.2f} s).", "green")
    if result.status in ("infeasible", "unbounded"):
        output.say("`iipref explain` says why.")
    if result.status == "limit":
        advise(result)


def _print_limit(problem: Problem, result: Result) -> None:
    output.say(f"limit: {why_stopped(result)}, with no answer", "bold yellow")
    if result.bound is not None:
        beyond = "above" if problem.sense == "max" else "below"
        output.say(f"No point is {beyond} {with_decimal(result.bound)}.")
    if result.objective is None:
        output.say("No point was found.")
    else:
        output.say(f"The best point found has the value {with_decimal(result.objective)}:")

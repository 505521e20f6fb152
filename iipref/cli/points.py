"""`iipref points`."""

import json
import time
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

import click

import iipref
from iipref.cli import output
from iipref.cli.answers.printing import (
    advise,
    certificate_option,
    packed,
    save_certificate,
    say_step,
    why_stopped,
)
from iipref.cli.answers.values import point_as_json, with_decimal
from iipref.cli.options import COUNT, json_option, sense_option, time_limit_option
from iipref.exact import Number, sparse, to_text
from iipref.problem import Problem
from iipref.questions.listing import Listing, points
from iipref.text import WIDTH, counted

_PIECES_AT_ONCE = 1000  # more take memory, and fewer take more writes


@click.command("points", short_help="List every feasible point, or every optimum.")
@click.argument("file", type=click.Path(allow_dash=True))
@click.option("--optimal", is_flag=True, help="List only the optima.")
@click.option("--most", type=COUNT, metavar="N", help="List no more than N points.")
@certificate_option
@time_limit_option(None, "Stop after S seconds, with the points found so far.")
@sense_option
@json_option
def command(
    file: str,
    optimal: bool,
    most: int | None,
    certificate: str | None,
    time_limit: float | None,
    sense: str | None,
    as_json: bool,
) -> int:
    """List every feasible point of the model in FILE, and prove that none is missing.

    Two points count as one if their integer variables agree.

    \b
    Examples:
      iipref points queens.lp
      iipref points plan.mps --optimal --most 100 --certificate optima.txt
    """
    problem = iipref.read(file, sense=sense)
    if certificate is not None:
        output.require_destination(certificate, file)
    started = time.monotonic()
    with output.working("Listing and checking") as say:
        found = points(
            problem,
            optimal,
            most,
            time_limit,
            progress=lambda count: say(f"Listing and checking: {count:,} found"),
        )
    seconds = time.monotonic() - started
    saved = save_certificate(found.certificate, certificate)
    if as_json:
        _echo(_as_json(problem, found))
    else:
        _print(problem, found, optimal, most, seconds)
        if saved:
            output.say(f"The certificate is in {certificate}.")
    return output.LIMIT if found.status == "limit" else output.OK


def _echo(pieces: Iterable[str]) -> None:
    """Print a long text without ever holding all of it."""
    pieces = iter(pieces)
    while text := "".join(islice(pieces, _PIECES_AT_ONCE)):
        click.echo(text, nl=False)


def _as_json(problem: Problem, found: Listing) -> Iterator[str]:
    document = {
        "status": found.status,
        "count": found.count,
        "verified": found.verified,
        "objective": output.exact(found.objective),
        "ray": point_as_json(problem, found.ray),
        "variables": problem.variables,
    }
    yield json.dumps(document).removesuffix("}") + ', "points": ['
    for number, x in enumerate(found.points):
        yield (", " if number else "") + json.dumps(point_as_json(problem, x))
    yield "]}\n"


def _print(problem: Problem, found: Listing, optimal: bool, most: int | None, seconds: float) -> None:
    listed = counted(found.count, "optimum", "optima") if optimal else counted(found.count, "point")
    if found.objective is not None:
        listed += f" of value {with_decimal(found.objective)}"
    is_full = found.count == most and not found.interrupted
    if found.status == "limit":
        stop = f"--most {most} is reached" if is_full else why_stopped(found)
        output.say(f"limit: {stop}, with {listed}", "bold yellow")
    elif found.status == "infinite":
        output.say(f"infinite: {listed} of infinitely many", "bold")
    else:
        output.say(f"complete: {listed}{_why_none(found)}", "bold")
    _echo(line + "\n" for line in _lines(problem, found.points))
    if found.ray is not None:
        output.say("From any of them, this step leads to another:")
        say_step(problem, found.ray)
    if found.count and not all(problem.integer):
        output.say("Points that differ only in continuous variables count as one.")
    if found.status == "complete":
        output.say(f"None is missing. Proved and checked ({seconds:.2f} s).", "green")
    elif found.status == "infinite":
        output.say(f"Proved and checked ({seconds:.2f} s).", "green")
    elif found.count:
        output.say(f"Each is checked ({seconds:.2f} s), and there may be more.", "green")
    if found.status == "limit" and not is_full:
        advise(found)


def _why_none(found: Listing) -> str:
    if found.count or found.certificate is None:
        return ""
    is_unbounded = found.certificate.base.claim.kind == "unbounded"
    return f", as the problem is {'unbounded' if is_unbounded else 'infeasible'}"


def _lines(problem: Problem, listed: Sequence[Sequence[Number]]) -> Iterator[str]:
    """A table if it fits, and else each point by its variables that are not 0."""
    names = [output.printable(name) for name in problem.variables]
    widths = list(map(len, names))
    for x in listed:
        widths = list(map(max, widths, map(len, map(to_text, x))))
        if sum(widths) + 2 * len(widths) > WIDTH:
            break
    else:
        rows = chain([names], (map(to_text, x) for x in listed)) if listed else ()
        yield from ("  " + "  ".join(map(str.rjust, row, widths)) for row in rows)
        return
    yield "Variables that are not shown are 0."
    for number, x in enumerate(listed, 1):
        values = [f"{names[j]}={to_text(value)}" for j, value in sparse(x)]
        yield packed(f"  {number:>{len(str(len(listed)))}}: ", values or ["all 0"])

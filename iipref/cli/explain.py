"""`iipref explain`."""

import time
from collections.abc import Mapping

import click

import iipref
from iipref.cli import output
from iipref.cli.answers.conflicts import print_conflict
from iipref.cli.answers.printing import (
    advise,
    certificate_option,
    save_certificate,
    say_step,
    say_values,
    why_stopped,
)
from iipref.cli.answers.values import point_as_json, with_decimal
from iipref.cli.options import json_option, sense_option, time_limit_option
from iipref.exact import Number, dot, magnitude, sparse, to_text
from iipref.problem import Problem
from iipref.questions.conflicts.sides import Member
from iipref.questions.explaining import SHRINKING_SECONDS, Explanation, explain


@click.command("explain", short_help="Say why a model is infeasible, or if its optimum is unique.")
@click.argument("file", type=click.Path(allow_dash=True))
@click.option(
    "--keep",
    multiple=True,
    metavar="NAME",
    help="A row, or a variable whose bounds, are not in question. * stands for any text. Repeatable.",
)
@certificate_option
@time_limit_option(
    None,
    "Stop after S seconds. A conflict is then still proved, but may not be minimal. "
    f"By default only the shrinking of a conflict stops, after {SHRINKING_SECONDS} s.",
)
@sense_option
@json_option
def command(
    file: str,
    keep: tuple[str, ...],
    certificate: str | None,
    time_limit: float | None,
    sense: str | None,
    as_json: bool,
) -> int:
    """Explain the answer to the model in FILE, with a proof.

    \b
    Infeasible: a minimal set of its constraints that conflict.
    Unbounded:  a feasible point, and a step that improves it for ever.
    Optimal:    a second optimum, or a proof that there is none.

    \b
    Examples:
      iipref explain plan.lp
      iipref explain plan.lp --keep 'capacity*' --certificate why.txt
    """
    problem = iipref.read(file, sense=sense)
    if certificate is not None:
        output.require_destination(certificate, file)
    started = time.monotonic()
    with output.working("Explaining"):
        found = explain(problem, keep, time_limit)
    seconds = time.monotonic() - started
    saved = save_certificate(found.certificate, certificate)
    unsettled = found.status == "limit" or (found.status == "optimal" and found.unique is None)
    if as_json:
        output.print_json(_as_json(problem, found))
    else:
        _PRINTERS[found.status](problem, found)
        if found.verified:
            what = "That much is proved" if unsettled or found.minimal is False else "Proved"
            output.say(f"{what} and checked ({seconds:.2f} s).", "green")
        if unsettled or found.minimal is False:
            advise(found)
        if saved:
            output.say(f"The certificate is in {certificate}.")
    return output.LIMIT if unsettled or found.interrupted else output.OK


def _as_json(problem: Problem, found: Explanation) -> dict[str, object]:
    document: dict[str, object] = {"status": found.status, "verified": found.verified}
    if found.conflict is not None:
        reason = found.divisibility
        return document | {
            "conflict": [member._asdict() for member in found.conflict],
            "minimal": found.minimal,
            "needs_integrality": found.needs_integrality,
            "kept": [member._asdict() for member in found.kept or ()],
            "weights": found.weights and _weights(found.weights),
            "divisibility": reason
            and {
                "weights": _weights(reason.weights),
                "coefficients": {problem.variables[j]: entry for j, entry in reason.vector},
                "lower": to_text(reason.lower),
                "upper": to_text(reason.upper),
                "divisor": reason.divisor,
            },
        }
    document |= {"x": point_as_json(problem, found.x), "variables": problem.variables}
    if found.status == "unbounded":
        return document | {"ray": point_as_json(problem, found.ray)}
    document["objective"] = output.exact(found.objective)
    if found.status == "optimal":
        document |= {"unique": found.unique, "other": point_as_json(problem, found.other)}
    return document


def _weights(weights: Mapping[Member, Number]) -> list[dict[str, str]]:
    return [member._asdict() | {"weight": to_text(weight)} for member, weight in weights.items()]


def _print_unbounded(problem: Problem, found: Explanation) -> None:
    assert found.x is not None
    assert found.ray is not None
    output.say("unbounded", "bold")
    output.say("This point is feasible:")
    say_values(problem, found.x)
    output.say("It stays so however often this step is taken:")
    say_step(problem, found.ray)
    gain = dot(sparse(problem.c), found.ray)
    output.say(
        f"Each step {'raises' if gain > 0 else 'lowers'} the objective by {with_decimal(magnitude(gain))}."
    )


def _print_optimal(problem: Problem, found: Explanation) -> None:
    assert found.x is not None
    assert found.objective is not None
    output.say(f"optimal: {with_decimal(found.objective)}", "bold")
    say_values(problem, found.x)
    if found.other is not None:
        output.say("The optimum is not unique. Another differs in:")
        for name, old, new in zip(problem.variables, found.x, found.other, strict=True):
            if new != old:
                output.say(f"  {name} = {with_decimal(new)}")
        output.say("`iipref points --optimal` lists them all.")
    elif found.unique is None:
        stop = why_stopped(found)
        output.say(f"limit: {stop}, with no second optimum found, and none ruled out", "bold yellow")
    elif all(problem.integer):
        output.say("The optimum is unique.")
    elif any(problem.integer):
        output.say("The optimum is unique in its integer variables. The continuous ones may vary.")
    else:
        output.say("Optima are told apart by their integer variables, and this model has none.")


def _print_limit(problem: Problem, found: Explanation) -> None:
    stop = why_stopped(found)
    output.say(f"limit: {stop}, with no answer to explain", "bold yellow")
    if found.objective is not None:
        output.say(f"The model is feasible: a point has the value {with_decimal(found.objective)}.")


_PRINTERS = {
    "infeasible": print_conflict,
    "unbounded": _print_unbounded,
    "optimal": _print_optimal,
    "limit": _print_limit,
}

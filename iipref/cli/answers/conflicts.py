"""A conflict, printed as the model's own constraints, with the sum that shows it where there is one."""

from collections.abc import Mapping, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal

from iipref.cli import output
from iipref.cli.answers.printing import as_typed, counted, terms, wrapped
from iipref.exact import Number, primitive, simplest, to_text
from iipref.problem import Problem
from iipref.questions.conflicts.sides import Member, Side, sides_of
from iipref.questions.explaining import Explanation

_WIDEST_WEIGHT = 12
_ROUNDED = Context(prec=6, Emin=MIN_EMIN, Emax=MAX_EMAX)


def print_conflict(problem: Problem, found: Explanation) -> None:
    members, kept = found.conflict or (), found.kept or ()
    sides = {side.member: side for side in sides_of(problem)}
    weights, total = _shown_weights(found)
    if len(members) > 1:
        output.say(f"infeasible: these {len(members):,} constraints conflict", "bold")
    elif members:
        output.say("infeasible: this constraint cannot be met", "bold")
    else:
        output.say("infeasible: the constraints that were kept conflict by themselves", "bold")
    _print_sides(problem, [sides[member] for member in members], weights)
    if members and kept:
        output.say(f"together with {counted(len(kept), 'constraint')} of those that were kept")
    _print_sides(problem, [sides[member] for member in kept], weights)
    _print_reason(problem, found, total)
    if any(text.startswith("~") for text in weights.values()):
        output.say("A weight marked ~ is rounded; --json has it exactly.")
    if not found.minimal:
        stop = "Interrupted" if found.interrupted else "Out of time"
        output.say(f"{stop}: the conflict may not be minimal.", "yellow")
    elif members[1:]:
        output.say("The conflict is minimal: without any one constraint, the rest can be met.")


def _shown_weights(found: Explanation) -> tuple[dict[Member, str], Number]:
    """Whole weights, if those are short, and the right side that they give."""
    weights = found.divisibility.weights if found.divisibility else found.weights or {}
    total: Number = 1
    if found.weights:
        whole, factor = primitive(tuple(enumerate(weights.values())))
        if max(len(to_text(weight)) for _, weight in whole) <= _WIDEST_WEIGHT:
            weights, total = {member: simplest(weight * factor) for member, weight in weights.items()}, factor
    return {member: _short(weight) for member, weight in weights.items()}, total


def _short(weight: Number) -> str:
    if len(text := to_text(weight)) <= _WIDEST_WEIGHT:
        return text
    return f"~{_ROUNDED.divide(Decimal(weight.numerator), Decimal(weight.denominator)):g}"


def _print_sides(problem: Problem, sides: Sequence[Side], weights: Mapping[Member, str]) -> None:
    width = max(map(len, weights.values()), default=0)
    for side in sides:
        (kind, name, _), (vector, relation, limit) = side.member, side.constraint
        margin = f"  {weights.get(side.member, '0'):>{width}} * " if weights else "  "
        label = f"{name}:" if kind == "row" else "(bound)"
        output.say(
            wrapped(margin, [label, *terms(vector, problem.variables), f"{relation} {as_typed(limit)}"])
        )


def _print_reason(problem: Problem, found: Explanation, total: Number) -> None:
    if found.needs_integrality is False:
        output.say("Integrality plays no part.")
    if found.weights:
        scaled = "" if total == 1 else f"0 >= {as_typed(total)}, which scales to "
        output.say(f"With these weights, they add up to {scaled}0 >= 1.")
    if found.needs_integrality:
        output.say("It needs integrality: fractions could meet them all.")
    if reason := found.divisibility:
        left, lower, upper = (
            terms(reason.vector, problem.variables),
            as_typed(reason.lower),
            as_typed(reason.upper),
        )
        output.say("It is a matter of divisibility. With these weights, they add up to")
        output.say(
            wrapped("  ", [*left, f"= {lower}"] if lower == upper else [f"{lower} <=", *left, f"<= {upper}"])
        )
        what = "a whole number" if reason.divisor == 1 else f"a multiple of {to_text(reason.divisor)}"
        output.say(
            f"The sum is {what}, and {f'{lower} is not' if lower == upper else 'none lies in that range'}."
        )

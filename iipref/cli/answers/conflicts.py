"""A conflict, printed as the model's own constraints, with the sum that shows it where there is one."""

from collections.abc import Mapping, Sequence
from itertools import groupby

from iipref.cli import output
from iipref.cli.answers.printing import as_typed, packed, terms, why_stopped
from iipref.exact import Number, Vector, primitive, simplest, to_text
from iipref.problem import Problem
from iipref.questions.conflicts.divisibility import Divisibility
from iipref.questions.conflicts.sides import Member, sides_of
from iipref.questions.explaining import Explanation
from iipref.text import counted, to_digits

_WIDEST_WEIGHT = 12
_ROUNDED_DIGITS = 6


def print_conflict(problem: Problem, found: Explanation) -> None:
    weights, total = _shown_weights(found)
    members, kept = (_lines(problem, sides or (), weights) for sides in (found.conflict, found.kept))
    if not members:
        heading = "the constraints that were kept conflict by themselves"
    else:
        heading = (
            f"these {len(members):,} constraints conflict" if members[1:] else "this constraint cannot be met"
        )
    output.say(f"infeasible: {heading}", "bold")
    between = [f"given {counted(len(kept), 'constraint')} that you kept"] if members and kept else []
    output.say("\n".join(members + between + kept))
    if found.needs_integrality is not None:
        fractions = "It needs integrality: fractions could meet it all."
        output.say(fractions if found.needs_integrality else "Integrality plays no part.")
    if found.weights:
        scaled = "" if total == 1 else f"0 >= {as_typed(total)}, which scales to "
        output.say(f"With these weights, they add up to {scaled}0 >= 1.")
    if found.divisibility:
        _print_divisibility(problem, found.divisibility)
    if any(text.startswith("~") for text in weights.values()):
        output.say("A weight marked ~ is rounded; --json has it exactly.")
    if not found.minimal:
        stop = why_stopped(found).capitalize()
        output.say(f"{stop}: the conflict may not be minimal.", "yellow")
    elif members[1:]:
        part = "constraint" if len(members) == len(found.conflict or ()) else "side"
        output.say(f"The conflict is minimal: without any one {part}, the rest can be met.")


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
    return f"~{to_digits(weight, _ROUNDED_DIGITS):g}"


def _lines(problem: Problem, members: Sequence[Member], weights: Mapping[Member, str]) -> list[str]:
    """The two sides of a row share a line, unless their weights differ."""
    constraints = {side.member: side.constraint for side in sides_of(problem)}
    width, lines = max(map(len, weights.values()), default=0), []
    for (kind, name, weight), group in groupby(members, lambda m: (m.kind, m.name, weights.get(m, "0"))):
        sides = {member.side: constraints[member] for member in group}
        lower, upper = (sides[end].side if end in sides else None for end in ("lower", "upper"))
        pieces = _between(lower, next(iter(sides.values())).vector, upper, problem)
        label = f"{name}:" if kind == "row" else "(bound)"
        lines.append(packed(f"  {weight:>{width}} * " if weights else "  ", [label, *pieces]))
    return lines


def _between(lower: Number | None, vector: Vector, upper: Number | None, problem: Problem) -> list[str]:
    pieces = terms(vector, problem.variables)
    if upper is None:
        return [*pieces, f">= {as_typed(lower or 0)}"]
    if lower is None or lower == upper:
        return [*pieces, f"{'<=' if lower is None else '='} {as_typed(upper)}"]
    return [f"{as_typed(lower)} <=", *pieces, f"<= {as_typed(upper)}"]


def _print_divisibility(problem: Problem, reason: Divisibility) -> None:
    output.say("It is a matter of divisibility. With these weights, the sum is")
    output.say(packed("  ", _between(reason.lower, reason.vector, reason.upper, problem)))
    what = "a whole number" if reason.divisor == 1 else f"a multiple of {to_text(reason.divisor)}"
    but = f"{as_typed(reason.lower)} is not" if reason.lower == reason.upper else "none lies in that range"
    output.say(f"The terms make {what}, but {but}.")

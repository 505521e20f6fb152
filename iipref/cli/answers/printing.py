"""Sums, points and proofs, as `solve`, `explain` and `points` show them."""

from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

import click

import iipref
from iipref.cli import output
from iipref.cli.answers.values import with_decimal
from iipref.exact import Number, Vector, magnitude, sparse, to_text
from iipref.problem import Problem
from iipref.proof.checker.certificate import Certificate
from iipref.text import WIDTH

if TYPE_CHECKING:
    from iipref.proof.answers import Answer
    from iipref.questions.explaining import Explanation
    from iipref.questions.listing import Listing
    from iipref.result import Result

_ALL_SHOWN_UP_TO = 20
_MOST_TERMS = 30
_MOST_PLACES = 17

certificate_option = click.option(
    "--certificate", type=click.Path(dir_okay=False), metavar="OUT", help="Write the proof to OUT."
)


def as_typed(value: Number) -> str:
    """Exactly, and as a decimal where a model would have one.

    >>> from fractions import Fraction
    >>> [as_typed(value) for value in (7, Fraction(-1, 8), Fraction(1, 3))]
    ['7', '-0.125', '1/3']
    """
    shifted = value * 10**_MOST_PLACES
    if value.denominator == 1 or shifted.denominator != 1:
        return to_text(value)
    return f"{Decimal(f'{to_text(shifted)}e-{_MOST_PLACES}'):f}".rstrip("0")


def terms(vector: Vector, names: Sequence[str]) -> list[str]:
    """The pieces of a sum, between which a line may break.

    >>> terms(((0, -1), (1, 3)), "xy")
    ['-x', '+ 3 y']
    """
    pieces: list[str] = []
    for j, value in vector[:_MOST_TERMS]:
        sign = ("+ " if value > 0 else "- ") if pieces else ("" if value > 0 else "-")
        pieces.append(sign + (names[j] if value in (1, -1) else f"{as_typed(magnitude(value))} {names[j]}"))
    if len(vector) > _MOST_TERMS:
        pieces.append(f"+ ... ({len(vector) - _MOST_TERMS:,} more)")
    return pieces or ["0"]


def packed(margin: str, pieces: Iterable[str]) -> str:
    """The pieces after `margin`, on as few lines as will hold them."""
    lines = [margin]
    for number, piece in enumerate(map(output.printable, pieces)):
        if number and len(lines[-1]) + 1 + len(piece) > WIDTH:
            lines.append(" " * (len(margin) + 4) + piece)
        else:
            lines[-1] += f" {piece}" if number else piece
    return "\n".join(lines)


def say_values(problem: Problem, x: Sequence[Number]) -> None:
    shown = list(enumerate(x)) if problem.n <= _ALL_SHOWN_UP_TO else sparse(x)
    for j, value in shown:
        output.say(f"  {problem.variables[j]} = {with_decimal(value)}")
    if len(shown) < problem.n:
        output.say(f"  (the other {problem.n - len(shown)} variables are 0)")


def say_step(problem: Problem, ray: Sequence[Number]) -> None:
    for j, step in sparse(ray):
        output.say(f"  {problem.variables[j]} {'+=' if step > 0 else '-='} {with_decimal(magnitude(step))}")


def why_stopped(found: "Result | Explanation | Listing") -> str:
    return "interrupted" if found.interrupted else "stalled" if found.stalled else "out of time"


def advise(found: "Result | Explanation | Listing") -> None:
    """What is to be done after a limit."""
    if found.stalled:
        output.say("The sparse engine gets no further, and it is too large for the lattice engine.")
    elif not found.interrupted:
        output.say("A longer --time-limit may settle it.")


def save_certificate(certificate: "Certificate | Answer | None", path: str | None) -> bool:
    if path is None:
        return False
    if certificate is None:
        output.warn("nothing was proved, so no certificate is written")
        return False
    with output.working("Writing the certificate"):
        iipref.write_certificate(certificate, path)
    return True

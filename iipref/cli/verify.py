"""`iipref verify`: check a certificate, and that it is about the problem in hand."""

import contextlib
import os
import re
import signal
import threading
from collections.abc import Iterator
from typing import Any

import click

from iipref import files
from iipref.cli import options, output
from iipref.cli.answers import verified
from iipref.errors import ForgottenError, ProofError
from iipref.exact import to_text
from iipref.formats import is_model_file, read
from iipref.problem import Problem
from iipref.proof.checker.certificate import Statement
from iipref.proof.checker.rules import Conclusion
from iipref.proof.files import MAX_BYTES, parse_certificate
from iipref.solving import verify

# Reducing a fraction of this many digits takes a fifth of a second, and the time grows with their square.
_SLOW_DIGITS = 100_000


@click.command("verify", short_help="Check a certificate, ours or another solver's.")
@click.argument(
    "paths", metavar="[FILE] CERTIFICATE", nargs=-1, type=click.Path(allow_dash=True, readable=False)
)
@click.option("--relax", is_flag=True, help="The certificate is about FILE's linear relaxation.")
@options.sense_option
@options.json_option
def command(paths: tuple[str, ...], relax: bool, sense: str | None, as_json: bool) -> int:
    """Check that CERTIFICATE is sound, and is about the model in FILE.

    With no FILE, say what it proves about the problem that it states itself. It may be any solver's VIPR
    file, or one from explain or points. Exits 0 if it is accepted, and 1 if it is refused.

    \b
    Examples:
      iipref verify model.mps model.vipr
      iipref verify model.vipr
    """
    if len(paths) not in (1, 2):
        raise click.UsageError("give a certificate, or a model and then a certificate.")
    if len(paths) == 1 and is_model_file(paths[0]):
        raise click.UsageError(f"{paths[0]} is named like a model; give its certificate after it.")
    if len(paths) == 1 and (relax or sense):
        raise click.UsageError("--relax and --sense apply to a model, so give FILE too.")
    problem = read(paths[0], sense=sense) if paths[1:] else None
    if problem and relax:
        problem = problem.relaxed()
    try:
        with output.working(f"Checking {paths[-1]}"):
            try:
                # Only a file can be read again if a step was forgotten too soon.
                statement, proved = _check(paths[-1], problem, relax, forgetful=_is_file(paths[-1]))
            except ForgottenError:
                if not _is_file(paths[-1]):
                    raise
                statement, proved = _check(paths[-1], problem, relax, forgetful=False)
    except ProofError as error:
        output.fail(f"refused: {error}", output.WRONG, as_json=False)
        if as_json:
            output.print_json({"verified": False, "error": str(error)})
        return output.WRONG
    if as_json:
        output.print_json(
            _as_json(proved, problem, statement)
            if isinstance(proved, Conclusion)
            else verified.as_json(proved)
        )
        return output.OK
    if isinstance(proved, Conclusion):
        _print_finding(proved)
    else:
        verified.print_finding(proved, statement)
    _print_subject(statement, paths[0] if problem else None, relax)
    return output.OK


def _is_file(path: str) -> bool:
    return path != "-" and os.path.isfile(path)


def _check(path: str, problem: Problem | None, relax: bool, forgetful: bool) -> tuple[Statement, Any]:
    with contextlib.ExitStack() as stack:
        pieces = _watched(files.read_pieces(path, MAX_BYTES), stack)
        certificate = parse_certificate(pieces, files.display_name(path), forgetful)
        if problem:
            _require_same_kind(certificate.statement, problem, relax)
        return certificate.statement, verify(problem, certificate)


def _watched(pieces: Iterator[str], stack: contextlib.ExitStack) -> Iterator[str]:
    """Python hears no Ctrl-C while it reduces a fraction, so from a huge one on, Ctrl-C ends the process."""
    tail = ""
    for piece in pieces:
        is_huge = re.search(f"/[0-9]{{{_SLOW_DIGITS}}}", tail + piece)
        if is_huge and threading.current_thread() is threading.main_thread():
            stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, signal.SIG_DFL))
        tail = piece[-_SLOW_DIGITS:]
        yield piece


def _require_same_kind(statement: Statement, problem: Problem, relax: bool) -> None:
    """The checker would refuse these too, but not say what to do."""
    if any(problem.integer) and len(statement.variables) == problem.n and not statement.integers:
        raise ProofError("the certificate is about a linear relaxation; --relax checks it as that")
    if relax and statement.integers:
        raise ProofError("the certificate is about an integer program; check it without --relax")


def _as_json(proved: Conclusion, problem: Problem | None, statement: Statement) -> dict[str, object]:
    # The point is in the model's order if there is one.
    integer = (
        problem.integer if problem else [j in statement.integers for j in range(len(statement.variables))]
    )
    x = None if proved.status == "unbounded" else proved.x
    return {
        "verified": True,
        "status": proved.status,
        "objective": output.exact(proved.lower if proved.status == "optimal" else None),
        "x": x and [int(value) if whole else to_text(value) for value, whole in zip(x, integer, strict=True)],
        "lower": output.exact(proved.lower),
        "upper": output.exact(proved.upper),
    }


def _print_finding(proved: Conclusion) -> None:
    lower, upper = output.exact(proved.lower), output.exact(proved.upper)
    findings = {
        "optimal": f"the optimum is {lower}",
        "infeasible": "the problem is infeasible",
        "unbounded": "the problem is unbounded",
        "bounded": f"{lower or '-inf'} <= optimum <= {upper or 'inf'}, which does not settle the optimum",
    }
    output.say(f"verified: {findings[proved.status]}", "green")


def _print_subject(statement: Statement, model: str | None, relax: bool) -> None:
    if model is not None:
        output.say(f"The certificate is about {'the linear relaxation of ' if relax else ''}{model}.")
        return
    output.say(
        f"This is about its own problem (sense {statement.sense}, variables {len(statement.variables)}, "
        f"integer {len(statement.integers)}, constraints {len(statement.constraints)})."
    )
    output.say("To hold it to yours, give the model first.")

"""`iipref verify`: check a certificate, and that it is about the problem in hand."""

import click

from iipref.cli import options, output
from iipref.cli.answers import verified
from iipref.errors import ProofError
from iipref.exact import to_text
from iipref.formats import is_model_file, read
from iipref.problem import Problem
from iipref.proof.checker.certificate import Statement
from iipref.proof.checker.rules import Conclusion
from iipref.proof.files import stream_certificate
from iipref.solving import verify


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
            certificate = stream_certificate(paths[-1])
            if problem:
                _require_same_kind(certificate.statement, problem, relax)
            proved = verify(problem, certificate)
    except ProofError as error:
        output.fail(f"refused: {error}", output.WRONG, as_json=False)
        if as_json:
            output.print_json({"verified": False, "error": str(error)})
        return output.WRONG
    statement = certificate.statement
    if as_json:
        output.print_json(
            _as_json(proved, statement, relax) if isinstance(proved, Conclusion) else verified.as_json(proved)
        )
        return output.OK
    if isinstance(proved, Conclusion):
        _print_finding(proved)
    else:
        verified.print_finding(proved, statement)
    _print_subject(statement, paths[0] if problem else None, relax)
    return output.OK


def _require_same_kind(statement: Statement, problem: Problem, relax: bool) -> None:
    """The checker would refuse these too, but not say what to do."""
    if any(problem.integer) and len(statement.variables) == problem.n and not statement.integers:
        raise ProofError("the certificate is about a linear relaxation; --relax checks it as that")
    if relax and statement.integers:
        raise ProofError("the certificate is about an integer program; check it without --relax")


def _as_json(proved: Conclusion, statement: Statement, relax: bool) -> dict[str, object]:
    is_whole = len(statement.integers) == len(statement.variables) and not relax
    x = None if proved.status == "unbounded" else proved.x
    return {
        "verified": True,
        "status": proved.status,
        "objective": output.exact(proved.lower if proved.status == "optimal" else None),
        "x": x and [int(value) if is_whole else to_text(value) for value in x],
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

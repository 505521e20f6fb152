"""What a hunt finds, as a row of the table in docs/hunting.md: `python -m benchmarks.findings --oracle NAME`.

It runs one job, as `iipref fuzz` would, and then asks Z3 for the truth of each finding. To hunt another
release of a solver, install that with `pip install --no-deps --target DIR`, and put DIR on `PYTHONPATH`.
"""

import dataclasses
import tempfile
import time
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import click

from iipref import formats
from iipref.crosscheck import open_oracle, records
from iipref.crosscheck.hunting import families, findings
from iipref.crosscheck.hunting.campaign import Campaign
from iipref.crosscheck.hunting.findings import Finding
from iipref.crosscheck.hunting.tasks import Plan, is_fault
from iipref.crosscheck.judging.fairness import FAIRNESSES
from iipref.crosscheck.judging.verdicts import value_of
from iipref.crosscheck.protocol import CLAIMS
from iipref.crosscheck.running.session import Solver
from iipref.parallel.pools import local_pool

_COLUMNS = "Oracle | Version | Problems | No answer | Wrong | First plain | Plain | Tolerance | Wrapper"
_SECONDS_FOR_Z3 = 20


@click.command(help=__doc__)
@click.option("--oracle", required=True)
@click.option("--seconds", type=click.FloatRange(0, min_open=True), default=600, show_default=True)
@click.option("--seed", type=int, default=1, show_default=True)
@click.option("--family", "chosen", multiple=True, type=click.Choice([*families.FAMILIES, *families.SETS]))
@click.option("--out", type=click.Path(path_type=Path), help="A new folder in which to keep the findings.")
def main(oracle: str, seconds: float, seed: int, chosen: Sequence[str], out: Path | None) -> None:
    if out and out.exists():
        raise click.BadParameter("it exists, and a resumed campaign is no measure.", param_hint="--out")
    plain_at: list[float] = []

    def note(finding: Finding) -> None:
        if finding.fairness == "plain":
            plain_at.append(time.monotonic() - start)

    with tempfile.TemporaryDirectory() as scratch:
        out = out or Path(scratch)
        with local_pool(1) as pool:
            plan = Plan((Solver(oracle),), seed, families.expand(chosen))
            campaign = Campaign(plan, out, pool, on_finding=note)
            start = time.monotonic()
            campaign.run(seconds=seconds)
        found = findings.load_all(out)
        opinions = _ask_z3(out, found)
    ledger, groups = campaign.ledger, findings.grouped(found)
    for best, *rest in groups:
        size = f"{best.rows} × {best.variables}, {best.continuous} continuous, {best.digits} digits"
        cures = ", ".join(best.cures.values()) or "none"
        click.echo(f"{best.name}: {best.fairness}, {size}, {len(rest)} alike; cures: {cures}")
    click.echo(f"Z3 on the {len(found)} findings: {dict(Counter(opinions.values()))}")
    click.echo(f"unproved: {ledger.unproved}; unreproduced: {ledger.unreproduced}\n")
    outcomes, fairness = ledger.outcomes[oracle], Counter(group[0].fairness for group in groups)
    silent = sum(count for outcome, count in outcomes.items() if outcome != "agree" and not is_fault(outcome))
    cells = [f"`{oracle}`", ledger.settings["solver versions"][0], f"{ledger.problems:,}", f"{silent:,}"]
    cells += [f"{ledger.wrong_answers:,}", f"{plain_at[0]:.0f} s" if plain_at else "–"]
    click.echo(f"| {_COLUMNS} |\n| {' | '.join([*cells, *(str(fairness[each]) for each in FAIRNESSES)])} |")
    if disputed := [name for name, opinion in opinions.items() if opinion == "disputed"]:
        raise click.ClickException(f"Z3 disputes our truth of {', '.join(disputed)}")


def _ask_z3(out: Path, found: Sequence[Finding]) -> dict[str, str]:
    opinions = {}
    with open_oracle("z3") as z3:
        for finding in found:
            model = formats.read_model(out / finding.name / records.FINDING_PROBLEM)
            answer = z3.solve(model.problem, _SECONDS_FOR_Z3)
            agrees = model.expected and dataclasses.astuple(model.expected) == (
                answer.status,
                value_of(model.problem, answer),
            )
            opinions[finding.name] = (
                "confirmed" if agrees else "disputed" if answer.status in CLAIMS else "open"
            )
    return opinions


if __name__ == "__main__":
    main()

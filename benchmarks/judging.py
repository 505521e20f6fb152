"""How fair and how quick `iipref check` is: `python -m benchmarks.judging PART`."""

import json
import random
import resource
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import count, islice
from pathlib import Path

import click

import iipref
from benchmarks.reading import sparse_model
from iipref.crosscheck.checking.batch import Batch
from iipref.crosscheck.checking.cases import Case, Unread
from iipref.crosscheck.checking.referee import Settings
from iipref.crosscheck.hunting import families
from iipref.crosscheck.running.session import Solver
from iipref.formats import Model

_oracles = click.option("--oracle", "oracles", multiple=True, help="The default is all that run in floats.")
_commands = click.option("--command", "commands", multiple=True)


@click.group(help=__doc__)
def main() -> None:
    pass


def _tally(problems: Iterable[iipref.Problem], oracles: Sequence[str], commands: Sequence[str]) -> None:
    """Each solver's verdicts, and every wrong one that is plain or is about a point."""
    solvers = (*map(Solver, oracles), *Solver.of_commands(commands))
    outcomes: Counter[tuple[str, str]] = Counter()
    with Batch(Settings(solvers, time_limit=10, thesis=False)) as batch:
        for report in batch.check(Case(str(k), Model(problem)) for k, problem in enumerate(problems)):
            if isinstance(report, Unread):
                raise click.ClickException(report.message)
            for line in report.lines[1:]:
                outcomes[line.name, f"{line.verdict} {line.fairness or ''}"] += 1
                if line.fairness == "plain" or line.violations:
                    print(f"problem {report.title}, {line.name}, {line.fairness}: {line.detail}", flush=True)
    for (name, outcome), total in sorted(outcomes.items()):
        print(f"{name:12}{batch.versions[name]:28}{outcome:26}{total:6}")


@main.command()
@click.option("--count", "total", default=1000, show_default=True)
@_oracles
def tame(total: int, oracles: Sequence[str]) -> None:
    """Verdicts on the hunt's tame problems that have continuous variables."""
    made = (families.make(family, 0, index) for index in count() for family in families.TAME)
    mixed = (problem for problem in made if not all(problem.integer))
    _tally(islice(mixed, total), oracles or ("highs", "scip", "glpk", "cbc", "cbc-direct"), ())


def knapsack(seed: int) -> iipref.Problem:
    """Costs of six decimals that nearly follow the weights, so that many points are almost as good."""
    rng = random.Random(seed)
    weights = [rng.randint(2, rng.choice([9, 99])) for _ in range(rng.randint(3, 12))]
    spread, most = rng.choice([40, 1000, 10**5]), rng.choice([1, 9])
    costs = [Fraction(10**5 * weight + rng.randint(0, spread), 10**6) for weight in weights]
    room = rng.randint(max(weights), max(max(weights), most * sum(weights) // 2))
    return iipref.Problem(costs, [weights], upper=[room], bounds=[(0, most)] * len(weights))


@main.command()
@click.option("--count", "total", default=300, show_default=True)
@_oracles
@_commands
def knapsacks(total: int, oracles: Sequence[str], commands: Sequence[str]) -> None:
    """Verdicts on knapsacks whose near ties lie within the solvers' tolerances."""
    default = () if commands else ("highs", "scip", "glpk", "cbc", "cbc-direct", "cpsat")
    _tally(map(knapsack, range(total)), oracles or default, commands)


def _cpu_seconds(*arguments: str) -> tuple[float, str]:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, done.stdout


@main.command()
@click.option("--nonzeros", default=1_000_000, show_default=True)
def broken(nonzeros: int) -> None:
    """The CPU time of naming a broken point, beside that of only reading the model. Both start Python."""
    rng, pure = random.Random(0), sparse_model(nonzeros)
    print("| Variables | Rows broken | Reading | Checking |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        model, solution = f"{folder}/model.mps", Path(folder, "model.sol")
        for kind, integer in (("integer", pure.integer), ("half continuous", [True, False] * (pure.n // 2))):
            x = [1 if whole else Fraction(repr(rng.random())) for whole in integer]
            solution.write_text("".join(f"x{j} {float(value)!r}\n" for j, value in enumerate(x, 1)))
            sums = [round(sum(value * x[j] for j, value in row)) for row in pure.rows]
            for every in (pure.m, 2):
                sides = [total + (1 if i % every else -2) for i, total in enumerate(sums)]
                iipref.write(pure.replace(integer=integer, upper=sides), model)
                reading, _ = _cpu_seconds("-c", "import sys, iipref; iipref.read(sys.argv[1])", model)
                checking, out = _cpu_seconds(
                    "-m", "iipref", "check", model, f"--solution={solution}", "--json"
                )
                found = len(json.loads(out)["problems"][0]["lines"][-1]["violations"])
                print(f"| {kind} | {found:,} | {reading:.1f} s | {checking:.1f} s |", flush=True)


if __name__ == "__main__":
    main()

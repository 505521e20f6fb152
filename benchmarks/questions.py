"""Time `explain` and `points` from the command line: `python -m benchmarks.questions [--public DIR]`.

Each run includes start-up and the check. `verify` then checks the written certificate against the model.
"""

import argparse
import itertools
import json
import os
import random
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from flint import fmpz_mat

import iipref
from iipref import Problem


def queens(size: int) -> Problem:
    squares = list(itertools.product(range(size), repeat=2))
    lines: dict[tuple[int, int], dict[int, int]] = {}
    for j, (rank, file) in enumerate(squares):
        for line in enumerate((rank, file, rank + file, rank - file)):
            lines.setdefault(line, {})[j] = 1
    lower = [1 if kind < 2 else None for kind, _ in lines]
    return Problem([0] * size**2, list(lines.values()), lower, [1] * len(lines), bounds=[(0, 1)] * size**2)


def change(cents: int) -> Problem:
    return Problem([0] * 5, [[1, 5, 10, 25, 50]], [cents], [cents], bounds=[(0, None)] * 5)


def interval_program(rng: random.Random, n: int, count: int) -> Problem:
    """A random parallelepiped with room for about `count` points."""
    rows = [[rng.randint(-100, 100) for _ in range(n)] for _ in range(n)]
    width = round((count * abs(int(fmpz_mat(rows).det()))) ** (1 / n))
    lower = [rng.randint(-10_000, 10_000) for _ in range(n)]
    return Problem([0] * n, rows, lower, [side + width - 1 for side in lower])


def with_one_bound_changed(problem: Problem, rng: random.Random) -> Problem:
    """A variable is pushed just past the most that the relaxation allows it, or else the least."""
    for j in rng.sample(range(problem.n), problem.n):
        for sign in (1, -1):
            costs = [sign * (k == j) for k in range(problem.n)]
            far = iipref.solve(problem.replace(c=costs, sense="max"), relax=True).x
            bounds = [list(pair) for pair in problem.bounds]
            if far is not None and far[j] != (limit := bounds[j][sign > 0]):
                bounds[j][sign < 0] = far[j] + sign if limit is None else limit
                return problem.replace(bounds=bounds)
    raise ValueError("no bound can be changed so")


def infeasible_models(public: Path) -> Iterator[Path]:
    for path in sorted(public.rglob("*.json")):
        document = json.loads(path.read_text(encoding="utf-8"))
        if path.name == "index.json":
            yield from (path.parent / each["file"] for each in document if each.get("status") == "infeasible")
        elif isinstance(document, dict) and document.get("expected", {}).get("status") == "infeasible":
            yield path
    yield public / "proofs" / "scip" / "highs_infeasible-mip1.mps"


def measured(*arguments: object) -> tuple[Any, str]:
    """The command's JSON, and its time and memory."""
    started = time.monotonic()
    command = [sys.executable, "-m", "iipref", *map(str, arguments), "--json"]
    with tempfile.TemporaryFile() as printed:
        child = subprocess.Popen(command, stdout=printed, stderr=subprocess.DEVNULL)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        printed.seek(0)
        head = printed.read().partition(b', "points": ')
    cost = f"{usage.ru_utime + usage.ru_stime:5.1f} s CPU, {time.monotonic() - started:5.1f} s wall"
    return json.loads(head[0] + b"}" * bool(head[1])), f"{cost}, {usage.ru_maxrss // 1024:4} MB"


def report(name: str, problem: Problem, folder: Path, *arguments: object) -> None:
    model, proof = folder / "model.json", folder / "proof.txt"
    iipref.write(problem, model)
    answer, cost = measured(*arguments, model, "--certificate", proof)
    if "conflict" in answer:
        kind = (
            "divisibility"
            if answer["divisibility"]
            else "integer"
            if answer["needs_integrality"]
            else "linear"
        )
        found = (
            f"{len(answer['conflict'])} sides, {kind}, {'minimal' if answer['minimal'] else 'NOT minimal'}"
        )
    else:
        found = f"{answer.get('status', answer)} {answer.get('count', '')}"
    verdict, check_cost = measured("verify", model, proof)
    print(f"{name[:28]:28} {problem.m:5} rows  {found:34} {cost};", end=" ")
    print(f"{'verified' if verdict.get('verified') else 'REFUSED'} in {check_cost.split(',')[0]}", flush=True)
    proof.unlink(missing_ok=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["points", "conflicts", "miplib"])
    parser.add_argument("--public", type=Path, default=os.environ.get("IIPREF_PUBLIC_DATA"))
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", iipref.InputWarning)
    rng, public = random.Random(arguments.seed), arguments.public
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if "points" in arguments.parts:
            report("eight queens", queens(8), folder, "points")
            report("change for a dollar", change(100), folder, "points")
            report("interval program, n = 12", interval_program(rng, 12, 100_000), folder, "points")
        for path in infeasible_models(public) if public and "conflicts" in arguments.parts else ():
            report(path.name, iipref.read(path), folder, "explain", "--time-limit", 55)
        for path in (
            sorted(public.glob("sparse/miplib3/*.xz")) if public and "miplib" in arguments.parts else ()
        ):
            if (problem := iipref.read(path)).m > 1000:
                report(path.name, with_one_bound_changed(problem, rng), folder, "explain", "--time-limit", 55)


if __name__ == "__main__":
    main()

"""Hold the engine to isl on random problems of every shape: `python -m benchmarks.agreement.isl`."""

import argparse
import random
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import iipref
from iipref import Problem
from iipref.crosscheck import open_oracle
from iipref.crosscheck.protocol import Answer


def random_problem(rng: random.Random, continuous: int = 0) -> Problem:
    """Up to 5 integers and 2 spare rows, entries from ±2 to ±10¹⁸, and a fifth of the sides missing."""
    n = rng.randint(1, 5) + continuous
    size = rng.choice([2, 5, 10, 100, 10**3, 10**6, 10**9, 10**12, 10**18])

    def vector(limit: int) -> list[int]:
        return [rng.randint(-limit, limit) for _ in range(n)]

    rows = [vector(size) for _ in range(rng.randint(0, n + 2))]
    if rows and rng.random() < 0.35:  # nearly parallel
        rows = [[a + b for a, b in zip(rows[0], vector(3), strict=True)] for _ in rows]
    planted, reach = vector(rng.choice([3, 100, size])), rng.choice([0, 6, size, 10 * size])
    lower, upper = [], []
    for row in rows:
        centre = sum(a * b for a, b in zip(row, planted, strict=True))
        centre += rng.randint(-size, size) if rng.random() < 0.2 else 0
        lower.append(None if rng.random() < 0.2 else centre - rng.randint(0, reach))
        upper.append(None if rng.random() < 0.2 else centre + rng.randint(0, reach))
    costs = vector(rng.choice([0, 2, 10, size, size]))
    if rows and rng.random() < 0.5:  # in the row space, so that few rows still leave an optimum
        multipliers = [rng.randint(-3, 3) for _ in rows]
        costs = [sum(k * row[j] for k, row in zip(multipliers, rows, strict=True)) for j in range(n)]
    integer = [True] * (n - continuous) + [False] * continuous
    return Problem(costs, rows, lower, upper, rng.choice(["max", "min"]), integer=integer)


def viprchk_accepts(viprchk: str, certificate: iipref.Certificate) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proof.vipr"
        iipref.write_certificate(certificate, path)
        return subprocess.run([viprchk, path], capture_output=True).returncode == 0


def verdict_on(problem: Problem, ours: iipref.Result, theirs: Answer) -> str:
    value = None if theirs.x is None else problem.value(theirs.x)
    if ours.status == "limit":
        return "FAILED: limit"
    if theirs.status not in ("optimal", "infeasible", "unbounded"):
        return "the peer gave no answer"
    if (theirs.status, value) == (ours.status, ours.objective):
        return f"agreed: {ours.status}"
    # Such a claim falls to a point of ours, or to its own, with no proof to trust.
    x = ours.x or (ours.certificate and iipref.verify(problem, ours.certificate).x)
    if theirs.x is not None and problem.violations(theirs.x):
        return "the peer's point is not feasible"
    if x and not problem.violations(x) and theirs.status != "unbounded":
        sign = 1 if problem.sense == "max" else -1
        if value is None or ours.status == "unbounded" or sign * problem.value(x) > sign * value:
            return f"the peer's '{theirs.status}' is refuted by our point or ray"
    return f"FAILED: we say {ours.status}, and the peer {theirs.status}"


def compare(peer: str, draw: Callable[[random.Random], Problem], count: int, description: str | None) -> int:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--count", type=int, default=count)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(f"--{peer}-limit", type=float, default=10, help="seconds", dest="limit")
    parser.add_argument("--viprchk", help="the path of viprchk, to try on every 8th certificate")
    arguments = parser.parse_args()
    tally: Counter[str] = Counter()
    times = []
    with open_oracle(peer) as oracle:
        for number in range(arguments.count):
            problem = draw(random.Random(f"{arguments.seed} {number}"))
            started = time.process_time()
            ours = iipref.solve(problem, "lattice", time_limit=10)
            times.append(time.process_time() - started)
            verdicts = [verdict_on(problem, ours, oracle.solve(problem, arguments.limit))]
            if arguments.viprchk and number % 8 == 0 and ours.certificate and ours.status != "unbounded":
                accepted = viprchk_accepts(arguments.viprchk, ours.certificate)
                verdicts.append("viprchk accepted" if accepted else "FAILED: viprchk refused")
            tally.update(verdicts)
            if any(not each.startswith(("agreed", "viprchk")) for each in verdicts):
                print(f"problem {number}: {', '.join(verdicts)}", flush=True)
    for verdict, times_seen in sorted(tally.items()):
        print(f"{times_seen:7,} {verdict}")
    print(f"our CPU time: median {sorted(times)[len(times) // 2] * 1000:.1f} ms, worst {max(times):.2f} s")
    return any(verdict.startswith("FAILED") for verdict in tally)


if __name__ == "__main__":
    sys.exit(compare("isl", random_problem, 20_000, __doc__))

"""Hold `explain` and `points` to Z3 and to brute force: `python -m benchmarks.agreement.questions`.

Z3, or else isl, decides each conflict and its parts. Lists and optima are compared with a walk over the
whole box, or where there is none, with Z3's search for one more point. Every certificate is written, read and
verified.
"""

import argparse
import itertools
import math
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import z3

import iipref
from iipref import Problem
from iipref.crosscheck import open_oracle
from iipref.exact import Number

Z3_MILLISECONDS = 5000

Half = tuple[Sequence[Number], Number]
"""`a·x ≤ b`, with a in full."""
Whole = tuple[Number, ...]
"""The integer variables of a point."""


class Disagreement(Exception):
    pass


class Undecided(Exception):
    pass


def require(condition: object, what: str) -> None:
    if not condition:
        raise Disagreement(what)


def random_problem(rng: random.Random) -> Problem:
    """Up to 4 integers, 2 continuous variables and 5 rows. Half are mixed, and a third lack some bounds."""
    integer = [True] * rng.randint(1, 4) + [False] * rng.choice([0, 0, 1, 2])
    rng.shuffle(integer)
    size, missing, spread = rng.choice([1, 3, 7]), rng.choice([0, 0, 0.4]), rng.choice([0, 0, 0, 1, 4])

    def number(limit: int) -> Fraction:
        return Fraction(rng.randint(-limit, limit), rng.choice([1, 1, 1, 1, 1, 2, 3]))

    def interval(centre: Number, reach: int, missing: float) -> list[Number | None]:
        ends = centre - abs(number(reach)), centre + abs(number(reach))
        return [None if rng.random() < missing else end for end in ends]

    # About a fractional point, narrow rows make the conflicts that need integrality.
    parts = 1 if spread else rng.choice([1, 2, 3, 5])
    planted = [Fraction(rng.randint(-3 * parts, 3 * parts), parts) for _ in integer]
    rows = [[number(size) * (rng.random() < 0.8) for _ in integer] for _ in range(rng.randint(0, 5))]
    centres = [sum(a * v for a, v in zip(row, planted, strict=True)) + number(spread * size) for row in rows]
    sides = [interval(centre, rng.choice([0, 1, size, 4 * size]), 0.25) for centre in centres]
    return Problem(
        [number(rng.choice([0, 1, 5])) for _ in integer],
        rows,
        [low for low, _ in sides],
        [high for _, high in sides],
        rng.choice(["max", "min"]),
        offset=number(2),
        bounds=[interval(value, 3, missing) for value in planted],
        integer=integer,
    )


def named_halves(problem: Problem) -> dict[tuple[str, str, str], Half]:
    units = [[int(i == j) for i in range(problem.n)] for j in range(problem.n)]
    rows = zip(problem.row_names, problem.A, zip(problem.lower, problem.upper, strict=True), strict=True)
    halves: dict[tuple[str, str, str], Half] = {}
    for kind, items in (("row", rows), ("bound", zip(problem.variables, units, problem.bounds, strict=True))):
        for name, vector, (lower, upper) in items:
            if lower is not None:
                halves[kind, name, "lower"] = [-a for a in vector], -lower
            if upper is not None:
                halves[kind, name, "upper"] = vector, upper
    return halves


def satisfiable(halves: Sequence[Half], integer: Sequence[bool], excluded: Sequence[Whole] = ()) -> bool:
    x = [(z3.Int if whole else z3.Real)(f"x{j}") for j, whole in enumerate(integer)]
    solver = z3.SimpleSolver()
    solver.set(timeout=Z3_MILLISECONDS)
    for vector, side in halves:
        scale = math.lcm(*[value.denominator for value in (*vector, side)])
        solver.add(z3.Sum([int(a * scale) * v for a, v in zip(vector, x, strict=True)]) <= int(side * scale))
    for point in excluded:
        solver.add(z3.Or([v != k for v, k in zip(itertools.compress(x, integer), point, strict=True)]))
    answer = solver.check()
    if answer != z3.unknown:
        return bool(answer == z3.sat)
    if excluded:
        raise Undecided
    # Z3 can branch for ever in an unbounded region, and isl cannot.
    for j, whole in enumerate(integer):
        halves = halves if whole else eliminated(halves, j)
    problem = Problem([0] * len(x), [vector for vector, _ in halves], None, [side for _, side in halves])
    with open_oracle("isl") as isl:
        if (status := isl.solve(problem, 60).status) not in ("optimal", "infeasible"):
            raise Undecided
    return status == "optimal"


def eliminated(halves: Sequence[Half], j: int) -> list[Half]:
    """Fourier and Motzkin's projection along variable j."""
    pairs = itertools.product([h for h in halves if h[0][j] > 0], [h for h in halves if h[0][j] < 0])
    sums = [
        ([-b[j] * u + a[j] * v for u, v in zip(a, b, strict=True)], -b[j] * s + a[j] * t)
        for (a, s), (b, t) in pairs
    ]
    return [half for half in halves if not half[0][j]] + sums


def brute_force(problem: Problem) -> dict[Whole, Number | float]:
    """For each integer part in the box that can be completed, the most that `sign * c·x` can then be."""
    sign = 1 if problem.sense == "max" else -1
    # One more variable, which is at most the objective.
    halves: list[Half] = [([*vector, 0], side) for vector, side in named_halves(problem).values()]
    halves.append(([*[-sign * cost for cost in problem.c], 1], 0))
    for j in range(problem.n):
        halves = halves if problem.integer[j] else eliminated(halves, j)
    rows = {(tuple(itertools.compress(vector, problem.integer)), vector[-1], side) for vector, side in halves}
    boxes: Any = itertools.compress(problem.bounds, problem.integer)
    found: dict[Whole, Number | float] = {}
    for point in itertools.product(*[range(math.ceil(low), math.floor(high) + 1) for low, high in boxes]):
        best: Number | float = math.inf
        for vector, rate, side in rows:
            slack = side - sum(a * v for a, v in zip(vector, point, strict=True))
            if rate:
                best = min(best, Fraction(slack, rate))
            elif slack < 0:
                break
        else:
            found[point] = best
    return found


def check_conflict(problem: Problem, keep: list[str], found: iipref.Explanation) -> str:
    halves = named_halves(problem)
    kept = [half for (_, name, _), half in halves.items() if name in keep]
    members = [halves[member] for member in found.conflict or ()]
    require(found.minimal and not any(m.name in keep for m in found.conflict or ()), "the conflict's form")
    require(not satisfiable(members + kept, problem.integer), "the conflict is feasible")
    for k in range(len(members)):
        require(satisfiable(members[:k] + members[k + 1 :] + kept, problem.integer), "a member is not needed")
    require(found.needs_integrality == satisfiable(members + kept, [False] * problem.n), "needs_integrality")
    require(bool(found.weights) != found.needs_integrality, "the weighted sum is missing")
    return "by divisibility" if found.divisibility else "by a sum" if found.weights else "by integrality"


def check_listing(problem: Problem, found: iipref.Listing, level: Number | None) -> list[Whole]:
    """Check what needs no brute force. `level` is the objective's value in a list of optima."""
    listed = [tuple(itertools.compress(x, problem.integer)) for x in found.points]
    require(list(found.points) == sorted(found.points) and len(set(listed)) == len(listed), "the order")
    samples = list(found.points)
    if found.status == "infinite":
        require(found.ray and any(itertools.compress(found.ray, problem.integer)), "the ray stands still")
        samples.append(tuple(v + 10**9 * step for v, step in zip(samples[0], found.ray or (), strict=True)))
    else:
        require(found.status == "complete", "no answer")
        halves, sign = list(named_halves(problem).values()), 1 if problem.sense == "max" else -1
        if level is not None:
            halves.append(([-sign * cost for cost in problem.c], -sign * (level - problem.offset)))
        require(not satisfiable(halves, problem.integer, listed), "Z3 finds another point")
    require(
        not any(problem.violations(x) or level not in (None, problem.value(x)) for x in samples), "a point"
    )
    return listed


def check_problem(rng: random.Random, folder: Path) -> Iterator[str]:
    """What was confirmed of one random problem. Raises `Disagreement`."""
    problem = random_problem(rng)
    names = problem.row_names + problem.variables
    keep = rng.sample(names, min(rng.choice([0, 0, 1, 3]), len(names)))
    found = iipref.explain(problem, keep)
    every, best = iipref.points(problem), iipref.points(problem, optimal=True)
    for answer in (found, every, best):
        assert answer.verified
        assert answer.certificate is not None
        iipref.write_certificate(answer.certificate, folder / "proof")
        proved = iipref.verify(problem, iipref.read_certificate(folder / "proof"))
        require(proved == iipref.verify(problem, answer.certificate), "the certificate changed on disk")
    yield "mixed" if False in problem.integer else "pure"
    listed = check_listing(problem, every, None)
    optima = check_listing(problem, best, found.objective) if found.status == "optimal" else list(best.points)
    yield f"points: {every.status}"
    if found.status == "infeasible":
        yield f"conflict {check_conflict(problem, keep, found)}"
    elif found.status == "unbounded":
        far = [v + 10**9 * step for v, step in zip(found.x or (), found.ray or (), strict=True)]
        gain = (problem.value(far) - problem.value(found.x or ())) * (1 if problem.sense == "max" else -1)
        require(gain > 0 and not problem.violations(far) + problem.violations(found.x or ()), "the ray")
        yield "unbounded"
    else:
        require(found.unique == (best.status == "complete" and len(optima) == 1), "uniqueness")
        both = [x for x in (found.x, found.other) if x is not None]
        require(
            len({tuple(itertools.compress(x, problem.integer)) for x in both}) == 2 - bool(found.unique),
            "other",
        )
        require(
            all(problem.value(x) == found.objective and not problem.violations(x) for x in both), "optimum"
        )
        yield "optimum: unique" if found.unique else "optimum: not unique"
    if all(None not in pair for pair in itertools.compress(problem.bounds, problem.integer)):
        truth = brute_force(problem)
        top = max(truth.values(), default=math.inf)
        require(sorted(listed) == sorted(truth), "the points differ from brute force")
        require(
            sorted(optima) == sorted(x for x in truth if truth[x] == top != math.inf), "the optima differ"
        )
        yield "points and optima match brute force"


def run(count: int, seed: int) -> Counter[str]:
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for number in range(count):
            try:
                tally.update(check_problem(random.Random(f"{seed} {number}"), Path(folder)))
            except Undecided:
                tally[f"no peer could decide problem {number}"] += 1
            except (Disagreement, iipref.IiprefError) as error:
                tally[f"FAILED: problem {number}: {error}"] += 1
    return tally


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    tally = run(arguments.count, arguments.seed)
    for finding, times in sorted(tally.items()):
        print(f"{times:7,} {finding}")
    return any(finding.startswith("FAILED") for finding in tally)


if __name__ == "__main__":
    sys.exit(main())

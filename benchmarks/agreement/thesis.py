"""Hold the thesis's methods to the lattice engine on random problems: python -m benchmarks.agreement.thesis

A run that passes the limit is counted, and then left to go on. The methods are deterministic, so one that
ends has not cycled. Exits 1 on a disagreement, on a run that does not end, or if `condensed` or
`enumeration` passes the limit with at most three rows.
"""

import argparse
import random
import sys
from collections import Counter, defaultdict

from benchmarks.thesis.sampling import METHODS, random_problem, timed, warm_up


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=5000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument(
        "--limit", type=float, default=1, help="CPU seconds, the proof and its check included"
    )
    parser.add_argument("--patience", type=float, default=300, help="CPU seconds before a run is given up")
    options = parser.parse_args()

    warm_up()
    rng = random.Random(options.seed)
    statuses: Counter[str] = Counter()
    counts: Counter[tuple[str, str]] = Counter()
    seconds: defaultdict[str, list[float]] = defaultdict(list)
    failed = False
    for number in range(options.count):
        m = rng.randint(1, 4)
        problem = random_problem(rng, m, m + rng.randint(0, 2), 5)
        truth, _ = timed(problem, "lattice", options.patience)
        statuses[truth.status] += 1
        for method in METHODS:
            result, spent = timed(problem, method, options.patience)
            seconds[method].append(spent)
            ended, late = result.status != "limit", spent > options.limit
            wrong = ended and (result.status, result.objective) != (truth.status, truth.objective)
            counts[method, "disagree"] += wrong
            counts[method, "no end"] += not ended
            counts[method, "over limit"] += late
            counts[method, "with m<=3"] += late and m <= 3
            counts[method, "own proof"] += ended and result.proved_by == method
            if wrong or not ended or (late and m <= 3 and method in ("condensed", "enumeration")):
                failed = True
                print(f"problem {number}, {method}: {result} in {spent:.2f} s, against {truth}", flush=True)

    print(f"{options.count} problems:", ", ".join(f"{n} {status}" for status, n in statuses.most_common()))
    columns = ("disagree", "no end", "over limit", "with m<=3", "own proof")
    print(f"{'':16}" + "".join(f"{column:>11}" for column in (*columns, "mean ms", "worst ms")))
    for method, times in seconds.items():
        cells = "".join(f"{counts[method, column]:11}" for column in columns)
        print(f"{method:16}{cells}{1000 * sum(times) / len(times):11.1f}{1000 * max(times):11.0f}")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())

"""Measure the thesis's own claim: python -m benchmarks.thesis.claim

Is the condensed tableau cheaper than Gomory's full one, and when is enumeration cheaper than cuts? Each
line is for square problems of one size, and gives medians, in which a run that is stopped counts as longest.
"""

import argparse
import math
import random
from statistics import median_low

import flint

from benchmarks.thesis.sampling import random_problem, timed, warm_up

_COMPARED = {"gomory": ("cuts", "pivots"), "condensed": ("cuts", "pivots"), "enumeration": ("corrections",)}
_SIZES = [(m, 5) for m in range(2, 8)] + [(3, size) for size in (2, 10, 20, 40, 80)]


def _median(values: list[float], digits: int = 0) -> str:
    middle = median_low(values)
    return "stopped" if middle == math.inf else f"{middle:,.{digits}f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=21, help="problems on each line")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--patience", type=float, default=1, help="CPU seconds before a run is stopped")
    options = parser.parse_args()

    warm_up()
    headers = ["m", "entries", "det"]
    for method, counters in _COMPARED.items():
        headers += [f"{method} ms", *counters, "stopped"]
    print("| " + " | ".join(headers) + " |\n" + "|--:" * len(headers) + "|")
    for m, size in _SIZES:
        rng = random.Random(f"{options.seed} {m} {size}")
        problems = [random_problem(rng, m, m, size) for _ in range(options.count)]
        determinants = [
            float(abs(flint.fmpz_mat([list(map(int, row)) for row in p.A]).det())) for p in problems
        ]
        cells = [str(m), f"±{size}", _median(determinants)]
        for method, counters in _COMPARED.items():
            runs = [timed(problem, method, options.patience) for problem in problems]
            ended = [(result.work, seconds) for result, seconds in runs if result.status != "limit"]
            stopped = [math.inf] * (len(runs) - len(ended))
            cells.append(_median([1000 * seconds for _, seconds in ended] + stopped, 1))
            cells += [_median([*(work[counter] for work, _ in ended), *stopped]) for counter in counters]
            cells.append(str(len(stopped)))
        print("| " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    main()

"""What the two benchmarks of the thesis's methods share: random interval programs, and a CPU clock."""

import random
import signal
import time

import iipref
from iipref import thesis

METHODS = ("gomory", "condensed", "condensed-split", "enumeration")


def random_problem(rng: random.Random, m: int, n: int, size: int) -> iipref.Problem:
    """Full row rank, with A and the lower sides uniform in ±size.

    Widths are uniform up to 2·size, but in a quarter of the problems up to 1, so that some are infeasible.
    A uniform c is almost never in the row space of a wide A, so there it is mostly a combination of the rows.
    """
    while True:
        A = [[rng.randint(-size, size) for _ in range(n)] for _ in range(m)]
        c = [rng.randint(-size, size) for _ in range(n)]
        if n > m and rng.random() < 0.8:
            weights = [rng.randint(-2, 2) for _ in range(m)]
            c = [sum(weight * row[j] for weight, row in zip(weights, A, strict=True)) for j in range(n)]
        widest = 1 if rng.random() < 0.25 else 2 * size
        lower = [rng.randint(-size, size) for _ in range(m)]
        upper = [side + rng.randint(0, widest) for side in lower]
        problem = iipref.Problem(c, A, lower, upper, rng.choice(["max", "min"]))
        try:
            thesis.require_applicable(problem)
        except iipref.NotApplicableError:
            continue
        return problem


def timed(problem: iipref.Problem, method: str, patience: float) -> tuple[iipref.Result, float]:
    """The result, and the CPU seconds for solving, proving and checking.

    After `patience` CPU seconds the solve is stopped as by Ctrl-C, so other load stops nothing.
    """
    signal.signal(signal.SIGPROF, signal.default_int_handler)
    # While the timer is set, the clock of the process moves only in ticks. That of the thread stays fine.
    start = time.thread_time()
    try:
        signal.setitimer(signal.ITIMER_PROF, patience)
        result = iipref.solve(problem, method)
    except KeyboardInterrupt:
        result = iipref.Result("limit")
    left, _ = signal.setitimer(signal.ITIMER_PROF, 0)
    if left and result.status == "limit":
        raise KeyboardInterrupt
    return result, time.thread_time() - start


def warm_up() -> None:
    """Keep the imports out of the timings."""
    for method in ("lattice", *METHODS):
        iipref.solve(iipref.Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15]), method)

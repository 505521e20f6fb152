"""The time and memory of reading a sparse model in each format, at one size and at ten times that.

Run as `python -m benchmarks.reading`. Each file is read by a fresh process, whose CPU time is reported.
"""

import argparse
import multiprocessing
import random
import tempfile
import time
from fractions import Fraction
from pathlib import Path

import iipref
from iipref.exact import Number

ENTRIES_IN_ROW = 20


def sparse_model(nonzeros: int, seed: int = 0) -> iipref.Problem:
    """Twice as many variables as rows. Half of the entries are decimals that seldom repeat."""
    generator = random.Random(seed)
    m = nonzeros // ENTRIES_IN_ROW
    n = 2 * m

    def entry() -> Number:
        if generator.random() < 0.5:
            return generator.randint(1, 99)
        return Fraction(-generator.randint(1, 10**7), 10**4)

    return iipref.Problem(
        c=[generator.randint(-99, 99) for _ in range(n)],
        A=[{j: entry() for j in generator.sample(range(n), ENTRIES_IN_ROW)} for _ in range(m)],
        upper=[generator.randint(0, 999) for _ in range(m)],
        bounds=[(0, generator.randint(1, 9)) for _ in range(n)],
    )


def peak_megabytes() -> float:
    """Unlike `ru_maxrss`, Linux starts this figure afresh in a new program."""
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


def measure(path: Path) -> tuple[int, float, float]:
    """The nonzeros read, the CPU seconds, and the growth of peak memory in MB."""
    memory, start = peak_megabytes(), time.process_time()
    problem = iipref.read(path)
    return sum(map(len, problem.rows)), time.process_time() - start, peak_megabytes() - memory


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nonzeros", type=int, default=1_000_000, help="in the larger model")
    largest = parser.parse_args().nonzeros
    print("| Format | Nonzeros | File, MB | CPU seconds | Memory, MB |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for problem in map(sparse_model, (largest // 10, largest)):
            for suffix in ("json", "mps", "lp"):
                path = Path(folder, f"model.{suffix}")
                iipref.write(problem, path)
                with multiprocessing.get_context("spawn").Pool(1) as pool:
                    nonzeros, seconds, memory = pool.apply(measure, [path])
                size = path.stat().st_size / 2**20
                print(
                    f"| {suffix.upper()} | {nonzeros:,} | {size:.1f} | {seconds:.2f} | {memory:.0f} |",
                    flush=True,
                )


if __name__ == "__main__":
    main()

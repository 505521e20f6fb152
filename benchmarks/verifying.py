"""The time and memory of `iipref verify` on a VIPR file of one length, and on one about ten times as long.

Run as `python -m benchmarks.verifying`, or give it certificates. The default ones prove that n binary
variables cannot sum to a half, by splitting on each in turn. Each is checked by a fresh process.
"""

import argparse
import contextlib
import io
import multiprocessing
import tempfile
import time
from pathlib import Path

from benchmarks.reading import peak_megabytes
from iipref import Certificate, Problem, write_certificate
from iipref.cli import main as iipref_main
from iipref.proof.checker.certificate import LEAF, Batch, Claim, SplitTree
from iipref.proof.checker.statement import statement_of


def parity_proof(n: int) -> Certificate:
    """The tree for 2 (x₁ + … + xₙ) = n, with n odd. Direction 0 is the row, and direction j is xⱼ."""
    statement = statement_of(Problem([0] * n, [[2] * n], [n], [n], bounds=[(0, 1)] * n))
    slots, values, cited, weights = (list[int]() for _ in range(4))

    def grow(zeros: int, ones: int) -> None:
        if 2 * max(zeros, ones) > n:
            too_many = int(2 * ones > n)
            slots.append(LEAF)
            values.append(n + 1)
            cited.extend([1 - too_many, *[2 * j + too_many for j in range(1, n + 1)]])
            weights.extend([1, *[2] * n])
        else:
            slots.append(2 * (zeros + ones + 1))
            values.append(0)
            grow(zeros + 1, ones)
            grow(zeros, ones + 1)

    grow(0, 0)
    directions = [statement.constraints[0].vector, *[((j, 1),) for j in range(n)]]
    premises = [(0, 0), (1, 0), *[(2 * j + k, 2 * j - k) for j in range(1, n + 1) for k in (0, 1)]]
    tree = SplitTree(directions, premises, [Batch(slots, values, cited, weights)])
    return Certificate(statement, Claim("infeasible"), (), [tree])


def measure(path: Path) -> tuple[float, float]:
    """The CPU seconds, and the peak memory of the whole process in MB."""
    start = time.process_time()
    with contextlib.redirect_stdout(io.StringIO()):
        if iipref_main(["verify", str(path)]):
            raise RuntimeError(f"{path} was not verified")
    return time.process_time() - start, peak_megabytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, metavar="CERTIFICATE")
    paths = parser.parse_args().paths
    print("| File | MB | CPU seconds | Memory, MB |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for n in () if paths else (15, 19):
            paths.append(Path(folder, f"parity-{n}.vipr"))
            write_certificate(parity_proof(n), paths[-1])
        for path in paths:
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                seconds, memory = pool.apply(measure, [path])
            print(
                f"| {path.name} | {path.stat().st_size / 2**20:.1f} | {seconds:.1f} | {memory:.0f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()

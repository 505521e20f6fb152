"""The wall time of `iipref solve` on one core and on several: `python -m benchmarks.cores [FILE...]`."""

import argparse
import json
import random
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import iipref
from benchmarks.families import narrow

_RUNS = 3


def timed(path: Path, jobs: int) -> tuple[float, str, object]:
    """The seconds of the whole process, the engine, and the answer."""
    command = [sys.executable, "-m", "iipref", "solve", str(path), "--json", "--jobs", str(jobs)]
    started = time.perf_counter()
    result = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return time.perf_counter() - started, result["method"], (result["status"], result["objective"])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument(
        "--narrow", type=int, nargs="*", default=[], help="also the race's family, in these sizes"
    )
    parser.add_argument("--jobs", type=int, default=2)
    arguments = parser.parse_args()
    print(f"| Model | Engine | 1 job | {arguments.jobs} jobs | Ratio |\n|---|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for size in arguments.narrow:
            arguments.files.append(path := Path(folder, f"narrow-{size}.json"))
            iipref.write(narrow(random.Random(f"2026 {path.stem}"), size), path)
        for path in arguments.files:
            runs = [(timed(path, 1), timed(path, arguments.jobs)) for _ in range(_RUNS)]
            if len({answer for pair in runs for _, _, answer in pair}) > 1:
                sys.exit(f"{path}: the answers differ: {runs}")
            alone, shared = (statistics.median(run[0] for run in each) for each in zip(*runs, strict=True))
            engine = runs[0][0][1]
            name = path.name.partition(".")[0]
            print(f"| {name} | {engine} | {alone:.1f} | {shared:.1f} | {shared / alone:.2f} |", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main())

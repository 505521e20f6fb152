"""A whole `iipref solve` process against importing NumPy: `python -m benchmarks.startup`."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

_RUNS = 30


def seconds(command: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - started


def main() -> None:
    example = Path(__file__).parents[1] / "corpus" / "thesis-2.62.json"
    ours = [str(Path(sys.executable).with_name("iipref")), "solve", str(example)]
    pairs = [(seconds(ours), seconds([sys.executable, "-c", "import numpy"])) for _ in range(_RUNS)]
    solve, numpy = map(statistics.median, zip(*pairs, strict=True))
    print(f"iipref solve: {solve:.3f} s; import numpy: {numpy:.3f} s; ratio {solve / numpy:.2f}")


if __name__ == "__main__":
    main()

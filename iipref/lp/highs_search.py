"""HiGHS's own search, as a child process.

It reads grants of seconds, writes points, and ends with its parent.
"""

import os
import pickle
import sys
import threading
import time
from pathlib import Path
from typing import IO, Any

import numpy as np

from iipref.lp.highs import loaded

_OPTIONS = {"output_flag": False, "threads": 1, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
# Rows and costs are scaled up no further than this, or HiGHS fails on their range.
_LARGEST_UNIT, _LARGEST_COST = 2.0**16, 2.0**30


class _Allowance:
    def __init__(self, grants: IO[bytes]) -> None:
        self._seconds, self._granted = time.process_time(), threading.Condition()
        threading.Thread(target=self._read, args=(grants,), daemon=True).start()

    def _read(self, grants: IO[bytes]) -> None:
        for line in grants:
            with self._granted:
                self._seconds += float(line)
                self._granted.notify()
        os._exit(0)

    def wait(self, _: object) -> None:
        with self._granted:
            self._granted.wait_for(lambda: time.process_time() < self._seconds)


def main(program: Path) -> None:
    points = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # HiGHS prints now and then, whatever it is told
    allowance = _Allowance(sys.stdin.buffer)
    rows, costs, lower, upper, integer = pickle.loads(program.read_bytes())
    # A row of integers goes in its own whole numbers, so that HiGHS's tolerance lets no wrong point through.
    scale = np.where(rows.all_of_row(integer), np.minimum(rows.unit, _LARGEST_UNIT), 1.0)
    rows = rows._replace(entry=rows.entry * scale[rows.row_of_entry])
    scale = np.concatenate([np.ones(len(costs)), scale])
    costs = costs / max(np.abs(costs).max() / _LARGEST_COST, 1)
    highs = loaded(rows, costs, lower * scale, upper * scale, integer, _OPTIONS)

    def send(x: Any) -> None:
        points.write(np.array(x, float).tobytes())
        points.flush()

    highs.cbMipImprovingSolution.subscribe(lambda event: send(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(allowance.wait)
    highs.run()
    if highs.getSolution().value_valid:
        send(highs.getSolution().col_value)


if __name__ == "__main__":
    try:
        main(Path(sys.argv[1]))
    finally:
        os._exit(0)  # the thread that reads would hold up an orderly end

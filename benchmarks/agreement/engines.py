"""The two engines on the same random problems: `python -m benchmarks.agreement.engines [COUNT [SEED]]`.

Each answer is checked by `solve`. If `IIPREF_VIPRCHK` names `viprchk`, it gets one in eleven of the sparse
engine's.
"""

import os
import sys
from collections import Counter

import iipref
from benchmarks import sparse_families
from benchmarks.exported import viprchk_verdict
from iipref.crosscheck.hunting import families


def main(count: int = 5000, seed: int = 0) -> int:
    names, totals, viprchk = (
        [*families.FAMILIES, *sparse_families.FAMILIES],
        Counter[str](),
        os.environ.get("IIPREF_VIPRCHK"),
    )
    for index in range(count):
        name = names[index % len(names)]
        is_sparse = name in sparse_families.FAMILIES
        problem = (
            sparse_families.make(name, 20, seed + index) if is_sparse else families.make(name, seed, index)
        )
        first, second = (iipref.solve(problem, engine, 20) for engine in ("lattice", "sparse"))
        if "limit" in (first.status, second.status):
            outcomes = ["no answer in time"]
        elif (first.status, first.objective) != (second.status, second.objective):
            outcomes = ["DIFFER"]
        else:
            outcomes = ["agree" if second.proved_by == "sparse" else "handed to the lattice engine"]
        if viprchk and index % 11 == 0 and second.certificate and second.status != "unbounded":
            outcomes.append(f"viprchk: {viprchk_verdict(second.certificate, viprchk)}")
        totals.update(outcomes)
        if not all(outcome.islower() and "time" not in outcome for outcome in outcomes):
            print(problem.name, *outcomes, flush=True)
    print(dict(totals))
    return int(not all(map(str.islower, totals)))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

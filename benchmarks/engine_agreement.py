"""The two engines on the same random problems: `python -m benchmarks.engine_agreement [COUNT [SEED]]`.

Each answer is checked by `solve`. If `IIPREF_VIPRCHK` names `viprchk`, it gets one in eleven of the sparse
engine's.
"""

import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import iipref
from benchmarks import sparse_families
from iipref.crosscheck.hunting import families


def viprchk_accepts(certificate: iipref.Certificate, program: str) -> bool:
    with tempfile.TemporaryDirectory() as folder:
        iipref.write_certificate(certificate, path := Path(folder, "proof.vipr"))
        return (
            "Successfully verified" in subprocess.run([program, path], capture_output=True, text=True).stdout
        )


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
            outcomes.append(
                "viprchk accepts" if viprchk_accepts(second.certificate, viprchk) else "viprchk REFUSES"
            )
        totals.update(outcomes)
        if not all(outcome.islower() and "time" not in outcome for outcome in outcomes):
            print(problem.name, *outcomes, flush=True)
    print(dict(totals))
    return int(not all(map(str.islower, totals)))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

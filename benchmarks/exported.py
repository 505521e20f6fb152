"""Hold our proofs to `viprchk`: `python -m benchmarks.exported VIPRCHK [FILE...]`, by default on the race."""

import os
import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import iipref
from benchmarks.families import generate
from iipref.lattice.paths import load_direct, load_kernel
from iipref.proof.vipr import writer

_MOST_BYTES = 200_000_000
_SECONDS = 60


def viprchk_verdict(certificate: iipref.Certificate, program: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        with open(path := Path(folder, "proof.vipr"), "w", encoding="utf-8") as file:
            size = 0
            for line in writer.lines(certificate):
                if (size := size + file.write(line)) > _MOST_BYTES:
                    return "too long"
        printed = subprocess.run([program, path], capture_output=True, text=True).stdout
    return "accepted" if "Successfully verified" in printed else "REFUSED"


def main(program: str, *paths: str) -> int:
    warnings.simplefilter("ignore", iipref.InputWarning)
    verdicts = Counter[str]()
    load_kernel(wait=True)
    load_direct(wait=True)
    named = ((os.path.basename(path), iipref.read(path)) for path in paths)
    for name, problem in named if paths else ((each.name, each) for each in generate(2026)):
        certificate = iipref.solve(problem, time_limit=_SECONDS).certificate
        verdicts[verdict := viprchk_verdict(certificate, program) if certificate else "no proof"] += 1
        print(name, verdict, flush=True)
    print(dict(verdicts))
    return int("REFUSED" in verdicts)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

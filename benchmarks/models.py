"""Us with proof and check, beside HiGHS and SCIP without: `python -m benchmarks.models FOLDER`.

Each solver runs on each model as a whole process, on one thread, with no gap. Times are CPU seconds with
child processes counted, and memory is the peak of the process plus that of its largest child. If the folder
has an `index.json` with the true answers, ours are held to them.
"""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from iipref import files
from iipref.formats import is_model_file

# Each prints its answer as `iipref solve --json` does, and last its peak memory in KiB.
_MEMORY = (
    "\nimport resource as r; print(sum(r.getrusage(w).ru_maxrss for w in (r.RUSAGE_SELF, r.RUSAGE_CHILDREN)))"
)
_SCRIPTS = {
    "iipref": "from iipref.cli import main; main(['solve', path, '--time-limit', limit, '--json', *more])",
    "highs": """import highspy
h = highspy.Highs()
for option in [("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0), ("time_limit", float(limit))]:
    h.setOptionValue(*option)
h.readModel(path); h.run()
print(json.dumps({"status": h.getModelStatus().name[1:].lower(), "objective": h.getObjectiveValue()}))""",
    "scip": """import pyscipopt
m = pyscipopt.Model(); m.hideOutput(); m.readProblem(path); m.setParam("limits/time", float(limit));
m.optimize()
print(json.dumps({"status": m.getStatus(), "objective": m.getPrimalbound()}))""",
}
_ANSWERS = ("optimal", "infeasible", "unbounded")


class Run(NamedTuple):
    status: str
    objective: Fraction | None
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:7.2f}{' ' if self.status in _ANSWERS else '*'}{self.megabytes:5.0f}"


def run(solver: str, path: Path, limit: float, more: list[str]) -> Run:
    script = f"import json, sys; path, limit, *more = sys.argv[1:]\n{_SCRIPTS[solver]}{_MEMORY}"
    command = [sys.executable, "-c", script, str(path), str(limit), *more]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as child:
        lines = child.stdout.read().splitlines() if child.stdout else []
        usage = os.wait4(child.pid, 0)[2]
    answer = json.loads(lines[-2]) if lines[1:] else {}
    value = answer.get("objective") if answer.get("status") == "optimal" else None
    megabytes = int(lines[-1]) / 1024 if answer else math.nan
    return Run(
        answer.get("status", "crash"), value and Fraction(value), usage.ru_utime + usage.ru_stime, megabytes
    )


def agrees(ours: Run, known: dict[str, Any]) -> bool:
    if ours.status not in _ANSWERS or ours.status != known.get("status", ours.status):
        return ours.status == "limit"
    if ours.objective is None or not ("objective" in known or "about" in known):
        return True
    if "objective" in known:
        return ours.objective == Fraction(known["objective"])
    return math.isclose(ours.objective, float(known["about"]), rel_tol=1e-7, abs_tol=1e-7)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--peers", nargs="*", choices=["highs", "scip"], default=["highs", "scip"])
    parser.add_argument("--relax", action="store_true", help="time only our relaxations")
    parser.add_argument("--stretch", action="store_true", help="take the models that the index marks so")
    options = parser.parse_args()
    index = options.folder / "index.json"
    known = {each["file"]: each for each in json.loads(index.read_text())} if index.exists() else {}
    paths = [path for path in sorted(options.folder.iterdir()) if is_model_file(path) and path != index]
    paths = [path for path in paths if known.get(path.name, {}).get("stretch", False) == options.stretch]
    solvers = ["iipref", *([] if options.relax else options.peers)]
    subprocess.run([sys.executable, "-m", "iipref.compiling"], check=True, stdout=subprocess.DEVNULL)
    print(f"{'seconds and MB; * is no answer':32}" + "".join(f"{solver:>14}" for solver in solvers))
    table, wrong = [], 0
    for path in paths:
        with tempfile.TemporaryDirectory() as folder:  # not all can read a packed file
            plain = Path(folder, f"model{files.suffix(path)}")
            plain.write_text(files.read_text(path))
            table.append(
                [run(each, plain, options.time_limit, ["--relax"] * options.relax) for each in solvers]
            )
        is_right = options.relax or agrees(table[-1][0], known.get(path.name, {}))
        wrong += not is_right
        print(f"{path.name:32}", *table[-1], "" if is_right else "DIFFERS", flush=True)
    for solver, runs in zip(solvers, zip(*table, strict=True), strict=True):
        solved = sum(each.status in _ANSWERS for each in runs)
        logs = [
            math.log((row[0].seconds + 1) / (each.seconds + 1)) for row, each in zip(table, runs, strict=True)
        ]
        ratio = f"; (our time + 1) / (its + 1) is {math.exp(sum(logs) / len(logs)):.2f} in the geometric mean"
        print(f"{solver}: {solved} of {len(runs)} answered{ratio if solver != 'iipref' else ''}")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())

"""Race `iipref.solve`, proof and check included, against five solvers: `python -m benchmarks.race`."""

import argparse
import math
import multiprocessing
import statistics
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import iipref
from benchmarks.families import SETS, generate
from iipref import Problem, Result
from iipref.crosscheck import open_oracle
from iipref.crosscheck.judging.verdicts import judge
from iipref.lattice.paths import load_kernel

PEERS = ("cpsat", "highs", "scip", "isl", "z3")
_LIKE_A_BOX = ("cpsat", "highs", "scip")
_REPEAT_BELOW_SECONDS = 0.3


class Run(NamedTuple):
    seconds: float
    """The cap, if there was no right answer."""
    failure: str = ""


class Line(NamedTuple):
    name: str
    ours: Run
    megabytes: float
    peers: dict[str, Run]

    @property
    def family(self) -> str:
        return self.name.rpartition("-")[0]

    @property
    def best_peer(self) -> float:
        return min((run.seconds for run in self.peers.values()), default=math.nan)

    @property
    def ratio(self) -> float:
        return self.best_peer / self.ours.seconds


def run_ours(problem: Problem, cap: float) -> tuple[Run, float, Result]:
    """In a process of its own, so that the peak memory is this problem's."""
    load_kernel(wait=True)
    for warm_up in (each for each in generate(-1) if each.name in ("flat-02", "skew-08")):
        iipref.solve(warm_up)
    times: list[float] = []
    while len(times) < 3 and sum(times) < _REPEAT_BELOW_SECONDS:
        started = time.perf_counter()
        result = iipref.solve(problem, time_limit=cap)
        times.append(time.perf_counter() - started)
    run = Run(cap, "-") if result.status == "limit" else Run(min(times))
    return (
        run,
        _peak_megabytes(),
        Result(result.status, result.objective, result.x, result.bound, result.verified),
    )


def _peak_megabytes() -> float:
    """From Linux's own count, as `getrusage` includes the parent's peak. Elsewhere it is unknown."""
    status = Path("/proc/self/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024 if status.exists() else math.nan


def run_peer(name: str, problem: Problem, truth: Result, cap: float) -> Run:
    from oracles import boxed

    given = boxed(problem) if name in _LIKE_A_BOX else problem
    times: list[float] = []
    with open_oracle(name) as oracle:
        oracle.solve(Problem([1], [[2]], [0], [7]), cap)
        while len(times) < 3 and sum(times) < _REPEAT_BELOW_SECONDS:
            answer = oracle.solve(given, cap)
            if judge(problem, truth, answer).wrong:
                return Run(cap, "wrong")
            if answer.status not in ("optimal", "infeasible") or answer.seconds > cap:
                return Run(cap, "range" if answer.status == "out-of-range" else "-")
            times.append(answer.seconds)
    return Run(min(times))


def race(problem: Problem, peers: Sequence[str], cap: float) -> Line:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        ours, megabytes, truth = pool.apply(run_ours, (problem, cap))
    return Line(problem.name, ours, megabytes, {name: run_peer(name, problem, truth, cap) for name in peers})


def table_row(line: Line) -> str:
    times = [run.failure or f"{run.seconds:.2g}" for run in (line.ours, *line.peers.values())]
    return (
        "| "
        + " | ".join(
            [line.name, *times, f"{line.ratio:.{2 if line.ratio < 10 else 0}f}", f"{line.megabytes:.0f}"]
        )
        + " |"
    )


def summary(lines: Sequence[Line]) -> str:
    families = dict.fromkeys(line.family for line in lines)
    means = [
        f"{family} {statistics.geometric_mean(line.ratio for line in lines if line.family == family):.1f}"
        for family in families
    ]
    overall = statistics.geometric_mean(line.ratio for line in lines)
    worst = min(lines, key=lambda line: line.ratio)
    return (
        f"Proved: {sum(not line.ours.failure for line in lines)} of {len(lines)}.\n"
        f"Fastest peer ÷ iipref, geometric mean: {overall:.1f}.\n"
        f"By family: {', '.join(means)}.\nLeast: {worst.ratio:.2f}, on {worst.name}."
    )


def draw(lines: Sequence[Line], cap: float, path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 6), layout="constrained")
    *panels, memory = figure.subplots(2, 4).flat
    for panel, family in zip(panels, dict.fromkeys(line.family for line in lines), strict=False):
        own = [line for line in lines if line.family == family]
        sizes = [int(line.name.rpartition("-")[2]) for line in own]
        panel.axhline(cap, color="0.6", linestyle=":", label="the cap")
        for peer in own[0].peers:
            panel.plot(sizes, [line.peers[peer].seconds for line in own], ".-", linewidth=0.8, label=peer)
        panel.plot(sizes, [line.ours.seconds for line in own], "ko-", label="iipref")
        panel.set(
            title=family, yscale="log", ylim=(2e-4, 2 * cap), xticks=sizes, xlabel="size", ylabel="seconds"
        )
        memory.plot(sizes, [line.megabytes for line in own], "k.-", linewidth=0.6)
    memory.set(title="iipref's peak memory", xlabel="size", ylabel="MB")
    memory.set_ylim(0, 1.1 * memory.get_ylim()[1])
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=7, frameon=False)
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--set", choices=SETS, default="main")
    parser.add_argument("--folder", type=Path, help="race on its files, named like corner-10.json, instead")
    parser.add_argument("--only", default="", help="only the problems whose name starts so")
    parser.add_argument("--peers", nargs="*", default=PEERS, choices=PEERS)
    parser.add_argument("--cap", type=float, default=10, help="seconds")
    parser.add_argument("--plot", type=Path, default=Path("race.png"))
    arguments = parser.parse_args()
    if arguments.folder:
        problems = [
            iipref.read(path).replace(name=path.stem) for path in sorted(arguments.folder.glob("*.json"))
        ]
    else:
        problems = generate(arguments.seed, SETS[arguments.set])
    columns = ["Problem", "iipref", *arguments.peers, "Ratio", "MB"]
    print("| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")
    lines = []
    for problem in problems:
        if problem.name.startswith(arguments.only):
            lines.append(race(problem, arguments.peers, arguments.cap))
            print(table_row(lines[-1]), flush=True)
    if arguments.peers:
        print(f"\n{summary(lines)}")
    draw(lines, arguments.cap, arguments.plot)


if __name__ == "__main__":
    main()

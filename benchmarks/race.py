"""Race `iipref.solve`, proof and check included, against seven peers: `python -m benchmarks.race`."""

import argparse
import contextlib
import functools
import itertools
import math
import multiprocessing
import signal
import statistics
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import iipref
from benchmarks.expert import reduced
from benchmarks.families import SETS, Sizes, generate, narrow
from iipref import Problem, Result
from iipref.crosscheck.protocol import Answer, Oracle
from iipref.crosscheck.running.adapters import load
from iipref.crosscheck.trials import judge
from iipref.lattice.paths import load_direct, load_finder, load_kernel
from iipref.parallel.worker import Worker, WorkerDied

PEERS = ("lll+scip", "lll+highs", "cpsat", "highs", "scip", "isl", "z3")
_NO_LIMIT = 1e5  # The solvers' own limits are on the wall clock.
_QUICK_MARGIN = 1.5
_MODELS = {".json", ".lp", ".mps"}
_REPEAT_BELOW_SECONDS = 0.3
# Python runs a function slowly for its first few calls. The peers' processes live through a whole family.
_WARM_UP: Sizes = {narrow: (23, *range(1, 13))}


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
    load_finder(wait=True)
    load_direct(wait=True)
    for warm_up in generate(-1, _WARM_UP):
        iipref.solve(warm_up)
    times: list[float] = []
    while len(times) < 3 and sum(times) < _REPEAT_BELOW_SECONDS:
        started = time.process_time()
        result = iipref.solve(problem, time_limit=3 * cap)
        times.append(time.process_time() - started)
    run = Run(cap, "-") if result.status == "limit" or min(times) > cap else Run(min(times))
    return (
        run,
        _peak_megabytes(),
        Result(result.status, result.objective, result.x, result.bound, result.verified),
    )


def _peak_megabytes() -> float:
    """From Linux's own count, as `getrusage` includes the parent's peak. Elsewhere it is unknown."""
    status = Path("/proc/self/status")
    return int(status.read_text().split("VmHWM:")[1].split()[0]) / 1024 if status.exists() else math.nan


def _start_peer(solver: str) -> tuple[Callable[..., Any], None]:
    return functools.partial(_time_peer, load(solver, {})), None


def _time_peer(oracle: Oracle, name: str, problem: Problem, cap: float) -> tuple[Answer, float]:
    """In a worker, which dies after `cap` CPU seconds, if not 0. The reduction is timed, and no box is."""
    from oracles import boxed

    oracle.solve(Problem([1], [[2]], [0], [7]), _NO_LIMIT)
    given = problem if name in ("isl", "z3") else boxed(problem)
    seconds, reduction = 0.0, None
    if name.startswith("lll+"):
        started = time.process_time()
        reduction = reduced(problem, given)
        seconds = time.process_time() - started
        given = reduction.problem
    signal.setitimer(signal.ITIMER_PROF, cap)
    started = time.process_time()
    try:
        answer = oracle.solve(given, _NO_LIMIT)
    except OverflowError:
        answer = Answer("out-of-range")
    seconds += time.process_time() - started
    signal.setitimer(signal.ITIMER_PROF, 0)
    while cap and time.process_time() < started + seconds + 0.02:  # The timer stops at the next tick.
        pass
    x = None if answer.x is None else [round(value) for value in answer.x]
    return Answer(answer.status, reduction.point(x) if reduction and x is not None else x), seconds


def run_peer(name: str, worker: Worker, problem: Problem, truth: Result, cap: float) -> Run:
    times: list[float] = []
    while len(times) < 4 and sum(times) < _REPEAT_BELOW_SECONDS:
        try:
            answer, seconds = worker.call(name, problem, 0 if times else cap)
        except WorkerDied:
            return Run(math.inf, "-")
        if judge(problem, truth, answer).wrong:
            return Run(math.inf, "wrong")
        if answer.status not in ("optimal", "infeasible"):
            return Run(math.inf, "range" if answer.status == "out-of-range" else "-")
        times.append(seconds)
    return Run(min(times[1:] or times))  # While its timer runs, a process's clock is coarse.


def race(problems: Sequence[Problem], peers: Sequence[str], cap: float, quick: bool) -> list[Line]:
    """The problems of one family, by rising size."""
    lines, out_of_depth = [], set[str]()
    with contextlib.ExitStack() as stack:
        starts = {name: functools.partial(_start_peer, name.removeprefix("lll+")) for name in peers}
        workers = {
            name: stack.enter_context(contextlib.closing(Worker(start))) for name, start in starts.items()
        }
        for problem in problems:
            with multiprocessing.get_context("spawn").Pool(1) as pool:
                ours, megabytes, truth = pool.apply(run_ours, (problem, cap))
            runs, best = {}, cap
            for name, worker in workers.items():
                limit = min(_QUICK_MARGIN * best + 0.01, cap) if quick else cap
                run = Run(cap, "-") if name in out_of_depth else run_peer(name, worker, problem, truth, limit)
                runs[name], best = run._replace(seconds=min(run.seconds, cap)), min(best, run.seconds)
            if quick and all(run.failure for run in runs.values()):
                out_of_depth |= {name for name, run in runs.items() if run.failure == "-"}
            lines.append(Line(problem.name, ours, megabytes, runs))
    return lines


def table_row(line: Line) -> str:
    times = [run.failure or f"{run.seconds:.2g}" for run in (line.ours, *line.peers.values())]
    ratio = f"{line.ratio:.{1 if line.ratio < 10 else 0}f}" if line.peers else "-"
    return "| " + " | ".join([line.name, *times, ratio, f"{line.megabytes:.0f}"]) + " |"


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
        panel.plot(sizes, [line.best_peer for line in own], ".-", label="the fastest peer")
        panel.plot(sizes, [line.ours.seconds for line in own], "ko-", label="iipref")
        panel.set(
            title=family, yscale="log", ylim=(2e-4, 2 * cap), xticks=sizes, xlabel="size", ylabel="seconds"
        )
        memory.plot(sizes, [line.megabytes for line in own], "k.-", linewidth=0.6)
    memory.set(title="iipref's peak memory", xlabel="size", ylabel="MB")
    memory.set_ylim(0, 1.1 * memory.get_ylim()[1])
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=9, frameon=False)
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--set", choices=SETS, default="main")
    parser.add_argument("--folder", type=Path, help="race on its models instead")
    parser.add_argument("--only", default="", help="only the problems whose name starts so")
    parser.add_argument("--peers", nargs="*", default=PEERS, choices=PEERS)
    parser.add_argument("--cap", type=float, default=10, help="seconds of CPU time")
    parser.add_argument(
        "--quick",
        action="store_true",
        help="stop a peer once another is clearly faster, or once all have failed on a smaller size",
    )
    parser.add_argument("--jobs", type=int, default=1, help="families to race at a time")
    parser.add_argument("--plot", type=Path, default=Path("race.png"))
    arguments = parser.parse_args()
    if arguments.folder:
        paths = [path for path in sorted(arguments.folder.iterdir()) if _MODELS & set(path.suffixes)]
        problems = [
            iipref.read(path).replace(name=path.name.split(".")[0].replace("_", "-")) for path in paths
        ]
    else:
        problems = generate(arguments.seed, SETS[arguments.set])
    columns = ["Problem", "iipref", *arguments.peers, "Ratio", "MB"]
    print("| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")
    lines = []
    chosen = [problem for problem in problems if problem.name.startswith(arguments.only)]
    families = [list(each) for _, each in itertools.groupby(chosen, lambda p: p.name.rpartition("-")[0])]
    one_family = functools.partial(race, peers=arguments.peers, cap=arguments.cap, quick=arguments.quick)
    with ThreadPoolExecutor(arguments.jobs) as threads:  # They only wait for other processes.
        for family in threads.map(one_family, families):
            lines += family
            print("\n".join(map(table_row, family)), flush=True)
    if arguments.peers:
        print(f"\n{summary(lines)}")
    if all(line.name.rpartition("-")[2].isdigit() for line in lines):
        draw(lines, arguments.cap, arguments.plot)


if __name__ == "__main__":
    from benchmarks import race as importable  # Workers look functions up by their module's name.

    importable.main()

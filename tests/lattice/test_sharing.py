"""One proof on several processes. `solve` checks each, so a part that is lost or out of order shows."""

import contextlib
import functools
import itertools
import json
import random
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

import iipref
from benchmarks import families
from iipref import InputError, ProofError, solve
from iipref.compiling.cache import PACKAGE_ROOT
from iipref.lattice import exact_search
from iipref.lattice.kernel import sharing
from iipref.lattice.kernel.loop import search as kernel_search
from iipref.parallel import crew
from iipref.parallel.pools import Pool
from iipref.proof.checker.rules import check
from tests.crosscheck.processes import all_gone, dask_cluster, wait_until
from tests.lattice.problems import knapsacks
from tests.proof.test_tree_rule import NODES, refutation

HARD = families.narrow(random.Random(1), 20)


@pytest.fixture
def eager(monkeypatch, compiled):
    """All work is shared from the first pause on. Returns the calls that are submitted."""
    is_ready, submit, calls = crew.Crew.is_ready, crew.Crew.submit, []

    def wait_until_ready(self, warm_up, seconds):
        wait_until(lambda: is_ready(self, warm_up, 1))
        return True

    monkeypatch.setattr(crew.Crew, "is_ready", wait_until_ready)
    monkeypatch.setattr(crew.Crew, "submit", lambda self, call: calls.append(call) or submit(self, call))
    return calls


@pytest.fixture
def threads(monkeypatch, eager):
    """Workers that see our patches, and report after every few nodes."""

    @contextlib.contextmanager
    def local_pool(jobs, may_fork):
        with ThreadPoolExecutor(jobs) as executor:
            yield Pool(executor, lambda: jobs)

    monkeypatch.setattr(crew, "local_pool", local_pool)
    monkeypatch.setattr(sharing, "_JOB_SECONDS", 0)
    monkeypatch.setattr(sharing, "_WORK_BETWEEN_LOOKS", 20_000)
    monkeypatch.setattr("iipref.lattice.kernel.driver._FIRST_NODES", 4)
    return eager


def names(calls):
    return {call.func.__name__ for call in calls if isinstance(call, functools.partial)}


def _limit_depth(monkeypatch):
    monkeypatch.setattr(exact_search.Task, "depth_limit", 7)


def _refuse_some_leaves(monkeypatch):
    write, turns = kernel_search.write_leaf, itertools.cycle([True] * 8 + [False] * 2)
    monkeypatch.setattr(sharing, "worker_kernel", lambda: functools.partial)
    monkeypatch.setattr(kernel_search, "write_leaf", lambda *arguments: next(turns) and write(*arguments))


@pytest.mark.parametrize("hamper", [None, _limit_depth, _refuse_some_leaves])
def test_a_shared_search_gives_the_same_answer(use, threads, monkeypatch, hamper):
    far = knapsacks(2, 2, 10, costs=10**30)
    moved = [side + 10**20 * sum(row) for side, row in zip(far.upper, far.A, strict=True)]
    problems = {
        "lattice": [families.corner(random.Random(1), 7), families.narrow(random.Random(2), 9)],
        "own": [knapsacks(1, 3, 14), far.replace(upper=moved, bounds=[(10**20, 10**20 + 1)] * 10)],
    }
    for coordinates, each in problems.items():
        use("compiled", coordinates)
        truths = [solve(problem, "lattice").objective for problem in each]
        with monkeypatch.context() as patch:
            if hamper:
                hamper(patch)
            assert [solve(problem, "lattice", jobs=3).objective for problem in each] == truths
    assert names(threads) == {"explore", "_make_all"}


def test_a_false_leaf_is_refused_in_another_process(eager):
    with crew.Crew(2) as workers:
        spread = functools.partial(workers.run_all, poll=lambda: None)
        assert check(refutation(NODES), spread=spread).status == "infeasible"
        with pytest.raises(ProofError, match="depth 1 do not sum"):
            check(refutation(NODES._replace(weights=[1, 2, 1, 3])), spread=spread)
    assert names(eager) == {"_make_all"}


def test_every_call_is_made_once_however_they_are_bundled(threads, monkeypatch):
    made, asked = [], itertools.count()
    is_ready = crew.Crew.is_ready
    monkeypatch.setattr(crew.Crew, "is_ready", lambda *arguments: next(asked) > 2 and is_ready(*arguments))
    with crew.Crew(2) as workers:
        workers.run_all((functools.partial(made.append, k) for k in range(50)), poll=lambda: None)
    assert sorted(made) == list(range(50))
    assert max(len(call.args[0]) for call in threads if call is not int) > 1


@pytest.mark.parametrize("seconds", [0.0, 1e9])
@pytest.mark.parametrize("false_one", [0, 20, 39])
def test_no_timing_lets_a_false_part_go_unchecked(threads, monkeypatch, seconds, false_one):
    """The size of a bundle follows the workers' clocks, and an empty one would end the check."""

    def check_part(number):
        if number == false_one:
            raise ProofError("false")

    monkeypatch.setattr(crew, "_make_all", lambda calls: [call() for call in calls] and seconds)
    with crew.Crew(2) as workers, pytest.raises(ProofError, match="false"):
        workers.run_all((functools.partial(check_part, k) for k in range(40)), poll=lambda: None)


def test_a_pool_that_cannot_open_says_why(eager, monkeypatch):
    def refuse(jobs, may_fork):
        raise InputError("no processes here")

    monkeypatch.setattr(crew, "local_pool", refuse)
    with pytest.raises(InputError, match="no processes here"):
        solve(HARD, jobs=2)


def test_an_easy_problem_starts_no_process(monkeypatch):
    monkeypatch.setattr(crew, "local_pool", None)
    monkeypatch.setattr(crew, "_SECONDS_TO_SHARE", 60)
    assert solve(families.narrow(random.Random(1), 10), jobs=2).verified


def _on_the_second_job(monkeypatch, action):
    submit, jobs = crew.Crew.submit, itertools.count()

    def submit_then_act(self, call):
        future = submit(self, call)
        if names([call]) == {"explore"} and next(jobs) == 1:
            action()
        return future

    monkeypatch.setattr(crew.Crew, "submit", submit_then_act)


def test_killed_workers_cost_only_their_parts(eager, monkeypatch):
    truth, before, killed = solve(HARD), set(psutil.Process().children(recursive=True)), []

    def kill_all():
        killed.extend(set(psutil.Process().children()) - before)
        for process in killed:
            process.kill()

    _on_the_second_job(monkeypatch, kill_all)
    assert (solve(HARD, jobs=2).objective, len(killed)) == (truth.objective, 2)
    assert set(psutil.Process().children(recursive=True)) <= before


def test_a_cluster_that_loses_a_worker_gives_the_same_answer(eager, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(PACKAGE_ROOT))
    with dask_cluster() as (address, workers):
        _on_the_second_job(monkeypatch, workers[0].kill)
        result = solve(HARD, scheduler=address)
        assert workers[0].poll() is not None
    assert (result.status, result.objective) == ("optimal", solve(HARD).objective)


@pytest.mark.usefixtures("compiled")
def test_ctrl_c_leaves_no_process_behind(tmp_path):
    iipref.write(families.narrow(random.Random(1), 34), tmp_path / "long.json")
    command = [sys.executable, "-m", "iipref", "solve", tmp_path / "long.json", "--jobs", "2", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, cwd=PACKAGE_ROOT) as run:
        try:
            # Each worker is a supervisor and its runner.
            wait_until(lambda: sum(bool(each.children()) for each in psutil.Process(run.pid).children()) == 2)
            family = [each for each in psutil.Process(run.pid).children(recursive=True) if _is_worker(each)]
            run.send_signal(signal.SIGINT)
            assert (json.load(run.stdout)["status"], run.wait()) == ("limit", 3)
        finally:
            run.kill()
    assert (len(family), all_gone(family)) == (4, True)


def _is_worker(process):
    """A fork has the command's own line, and the builder of a kernel has not."""
    return "builder" not in " ".join(process.cmdline())


@pytest.mark.parametrize("options", [{"jobs": 0}, {"jobs": 1.5}, {"jobs": True}, {"scheduler": 8786}])
def test_bad_options(options):
    with pytest.raises(InputError, match=f"{next(iter(options))} must be"):
        solve(HARD, **options)

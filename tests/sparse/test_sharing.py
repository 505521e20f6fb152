import contextlib
import functools
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from benchmarks import sparse_families
from iipref.parallel import crew
from iipref.parallel.pools import Pool
from iipref.sparse import cuts, runner
from iipref.sparse.tree import records, sharing
from tests.sparse.checks import answer, solved


@pytest.fixture
def submitted(monkeypatch):
    """The crew takes over at once, with tiny jobs. This lists what it is given."""
    names, submit = [], crew.Crew.submit

    def is_ready(self, *arguments, ready=crew.Crew.is_ready):
        while not ready(self, arguments[0], 60):
            pass
        return True

    def noting(self, call):
        names.append(call.func.__name__ if isinstance(call, functools.partial) else "")
        return submit(self, call)

    monkeypatch.setattr(crew.Crew, "is_ready", is_ready)
    monkeypatch.setattr(crew.Crew, "submit", noting)
    monkeypatch.setattr(runner, "_WORK_AT_A_TIME", 30_000)
    monkeypatch.setattr(sharing, "_JOB_SECONDS", 0)
    monkeypatch.setattr(records, "_TERMS_IN_A_PART", 300)
    monkeypatch.setattr(cuts, "_MOST_ROUNDS", 1)
    return names


@pytest.mark.parametrize("kind", ["facilities", "covering", "best_fit"])
def test_a_shared_search_gives_the_same_answer(kind, submitted, monkeypatch):
    @contextlib.contextmanager
    def threads(jobs, may_fork):
        with ThreadPoolExecutor(jobs) as executor:
            yield Pool(executor, lambda: jobs)

    monkeypatch.setattr(crew, "local_pool", threads)
    for seed in range(3):
        problem = sparse_families.make(kind, 70, seed)
        assert answer(solved(problem, jobs=3)) == answer(solved(problem)), problem.name
    assert {"search_nodes", "_make_all"} <= set(submitted)


def test_killed_workers_cost_only_their_parts(submitted, monkeypatch):
    problem, submit, killed = sparse_families.make("covering", 90, 4), crew.Crew.submit, []
    truth, before = answer(solved(problem)), set(psutil.Process().children(recursive=True))

    def then_kill(self, call):
        future = submit(self, call)
        if "search_nodes" in submitted and not killed:
            killed.extend(set(psutil.Process().children()) - before)
            for process in killed:
                process.kill()
        return future

    monkeypatch.setattr(crew.Crew, "submit", then_kill)
    assert answer(solved(problem, jobs=2)) == truth
    assert len(killed) >= 2
    assert set(psutil.Process().children(recursive=True)) <= before

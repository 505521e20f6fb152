import collections
import contextlib
import functools
import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import psutil
import pytest

from benchmarks import sparse_families
from iipref.parallel import crew
from iipref.parallel.pools import Pool
from iipref.sparse import cuts, runner
from iipref.sparse.kernel import data
from iipref.sparse.tree import heuristics, records, search, sharing, walk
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


@pytest.fixture
def threads(monkeypatch):
    @contextlib.contextmanager
    def local_pool(jobs, may_fork):
        with ThreadPoolExecutor(jobs) as executor:
            yield Pool(executor, lambda: jobs)

    monkeypatch.setattr(crew, "local_pool", local_pool)


@pytest.mark.usefixtures("threads")
@pytest.mark.parametrize("kind", ["facilities", "covering", "best_fit"])
def test_a_shared_search_gives_the_same_answer(kind, submitted):
    for seed in range(3):
        problem = sparse_families.make(kind, 70, seed)
        assert answer(solved(problem, jobs=3)) == answer(solved(problem)), problem.name
    assert {"search_nodes", "_make_all"} <= set(submitted)


@pytest.mark.usefixtures("threads", "submitted")
@pytest.mark.parametrize("is_basis", [True, False])
def test_a_shared_node_starts_from_its_own_basis_if_that_is_one(is_basis, monkeypatch):
    problem, start, kept = sparse_families.make("covering", 70, 1), walk.Walk.start, []
    truth = answer(solved(problem))

    def noting(self, recording, node=None):
        if node and not is_basis:
            node = node._replace(start=(node.start[0] | 1, node.start[1]))
        start(self, recording, node)
        if node and self.root.basic != (own := np.flatnonzero(node.start[0] == data.BASIC).tolist()):
            kept.append(self.lp.basis.basic == own)

    monkeypatch.setattr(walk.Walk, "start", noting)
    assert answer(solved(problem, jobs=3)) == truth
    assert set(kept) == {is_basis}


def test_a_crew_waits_for_a_point_twice_as_long_as_it_ever_has(monkeypatch):
    monkeypatch.setattr(search, "_LEAST_PATIENCE", 10)
    patience = search.Patience(None)
    reports = [(10, None), (1, None), (4, 7), (30, 7), (1, 6), (5, 5), (62, 5), (1, 5)]
    assert [k for k, report in enumerate(reports) if patience.runs_out_after(*report)] == [1, 7]


@pytest.mark.usefixtures("threads", "submitted")
def test_a_crew_drops_a_proof_that_began_with_a_worse_point(monkeypatch):
    problem, share, outcomes = sparse_families.make("best_fit", 70, 0), search.Search._share, []
    truth = answer(solved(problem))

    def noting(self, crew, target):
        proof = share(self, crew, target)
        outcomes.append((self._incumbent.target != target, proof is None))
        return proof

    def search_nodes(job, nodes, run=sharing.search_nodes):
        report = run(job, nodes)
        records = [piece for piece in report.pieces if not isinstance(piece, walk.OpenNode)]
        written[job.recording] += sum(len(batch.slots) for batch in records)
        return report

    written = collections.Counter()
    monkeypatch.setattr(sharing, "search_nodes", search_nodes)
    monkeypatch.setattr(search.Search, "_share", noting)
    monkeypatch.setattr(search, "_LEAST_PATIENCE", math.inf)
    monkeypatch.setattr(search, "_KEPT_FROM_SHARE", 2)
    monkeypatch.setattr(heuristics.Heuristics, "take_turn", lambda *_: None)
    assert answer(solved(problem, jobs=3)) == truth
    assert outcomes == [(True, True), (False, False)]
    assert {recording: count > 0 for recording, count in written.items()} == {True: True, False: False}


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

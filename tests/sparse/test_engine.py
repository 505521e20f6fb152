import json
import os
import warnings
from fractions import Fraction

import pytest

import iipref
from benchmarks import sparse_families
from benchmarks.exported import viprchk_verdict
from iipref import Problem, engines
from iipref.crosscheck.hunting import families
from iipref.deadline import Deadline, LimitReached
from iipref.goal import Goal
from iipref.proof import tree
from iipref.solving import pursue
from iipref.sparse import branch_and_cut, cuts
from iipref.sparse.tree import heuristics, search, walk
from tests.sparse.checks import answer, solved, truth

KINDS = list(sparse_families.FAMILIES)


@pytest.mark.parametrize("family", families.FAMILIES)
def test_the_engines_agree(family):
    for index in range(12):
        problem = families.make(family, 3, index)
        assert answer(iipref.solve(problem, "sparse", 60)) == truth(problem), problem.name


@pytest.mark.parametrize("kind", KINDS)
def test_real_kinds_of_model_get_the_lattice_engines_answer(kind):
    for seed in range(4):
        problem = sparse_families.make(kind, 20, seed)
        assert answer(solved(problem)) == truth(problem), problem.name


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("with_cuts", [True, False])
def test_the_kernel_runs_uncompiled(kind, with_cuts, monkeypatch):
    monkeypatch.setattr(cuts, "_MOST_ROUNDS", 3 * with_cuts)
    monkeypatch.setattr(walk, "_SNAPSHOT_BYTES", 10**6 * with_cuts)
    for seed in range(2):
        problem = sparse_families.make(kind, 24, seed)
        assert answer(solved(problem)) == truth(problem), problem.name


@pytest.mark.parametrize(
    ("family", "index"),
    [("large", 963), ("large", 1287), ("large", 1377)],
)
def test_values_too_large_for_the_tolerances_are_settled_exactly(family, index):
    problem = families.make(family, 1, index)
    assert answer(solved(problem)) == truth(problem)


def test_cuts_close_a_gap_that_branching_would_not():
    result = solved(sparse_families.make("lot_sizing", 150, 0))
    assert result.status == "optimal"
    assert result.work["cuts"] > 0
    assert result.work["nodes"] < 2000


def test_a_restart_proves_under_the_cutoff_and_then_discharges_it(monkeypatch):
    monkeypatch.setattr(branch_and_cut, "_FEWEST_FIXED", 1)
    restarts, restarted = [], branch_and_cut.Reduction.restarted
    monkeypatch.setattr(
        branch_and_cut.Reduction, "restarted", lambda *arguments: restarts.append(1) or restarted(*arguments)
    )
    for seed in range(25):
        problem = sparse_families.make("knapsacks", 25, seed)
        assert answer(solved(problem)) == truth(problem), problem.name
    assert len(restarts) >= 3


def test_a_long_proof_spills_to_disk_and_can_be_read_twice(monkeypatch):
    monkeypatch.setattr(tree, "_TERMS_IN_MEMORY", 10)
    monkeypatch.setattr(walk, "_TERMS_AT_A_TIME", 10)
    monkeypatch.setattr(heuristics, "_FIRST_RUN", 1000)
    monkeypatch.setattr(search, "_LEAST_PATIENCE", 1000)
    problem = sparse_families.make("covering", 90, 4)
    result = solved(problem)
    assert result.work["nodes"] > 10
    assert iipref.verify(problem, result.certificate).lower == result.objective


@pytest.mark.parametrize(
    ("problem", "status"),
    [
        (Problem([1, 1], [[3, -2]], [1], [2], bounds=[(0, None)] * 2), "unbounded"),
        (Problem([1, 0, 0], [[0, 3, 5], [0, 5, 3]], [7, 0], [7, 30], bounds=[(0, None)] * 3), "infeasible"),
        (Problem([1, 0, 0], [[0, 3, 5], [0, 5, 3]], [8, 0], [9, 30], bounds=[(0, None)] * 3), "unbounded"),
        (Problem([1, 1], [[1, 1], [1, -1]], [3, 0], [None, None], integer=[False] * 2), "unbounded"),
        (Problem([1, 1], [[1, 2], [2, 1], [1, 1]], [3, 3, None], [None, None, 1]), "infeasible"),
        (Problem([1], bounds=[(2, 1)]), "infeasible"),
        (Problem([], offset=3), "optimal"),
        (Problem([0, 0], [[2, 3]], [1], [4], bounds=[(0, 5)] * 2), "optimal"),
    ],
)
def test_each_status(problem, status):
    assert solved(problem).status == status


@pytest.mark.parametrize(
    "problem",
    [
        Problem(
            [0, 0, 0],
            [[1, -1, -1]],
            [0],
            [0],
            bounds=[(None, None)] * 2 + [("1/4", "3/4")],
            integer=[1, 1, 0],
        ),
        Problem([0, 0, 0], [[3, -3, 1], [3, -3, -1]], [1, 1], [2, 2]),
        Problem([1, 1], [[10**200 + 1, 10**200], [1, -2]], [0, -9], [10**201, 9]),
        Problem([1, 1], [[2, 3], [3, -2]], [None, 0], [10**20 + 1, 7]),
    ],
)
def test_what_splits_on_variables_cannot_do_still_gets_its_answer(problem):
    result = iipref.solve(problem, "sparse")
    assert (result.method, answer(result)) == ("sparse", truth(problem))


class Counted(Deadline):
    """Ends at a given look at the clock."""

    def __init__(self, looks, stop=LimitReached):
        super().__init__()
        self.looks, self.stop = looks, stop

    def check(self):
        self.looks -= 1
        if self.looks < 0:
            raise self.stop


@pytest.mark.parametrize("kind", ["facilities", "knapsacks"])
@pytest.mark.parametrize("stop", [LimitReached, KeyboardInterrupt])
def test_a_stop_at_any_moment_gives_what_is_true_and_never_less_than_the_relaxation(kind, stop):
    problem = sparse_families.make(kind, 40, 4)
    clock = Counted(10**9)
    optimum = engines.run("sparse", problem, clock, Goal(), auto=False)[1].certificate.claim.lower
    relaxed, seen = iipref.solve(problem, relax=True).objective, set()
    total = 10**9 - clock.looks
    for looks in range(0, total, total // 25 + 1):
        _, outcome = engines.run("sparse", problem, Counted(looks, stop), Goal(), auto=False)
        assert outcome.interrupted == (stop is KeyboardInterrupt and outcome.status == "limit")
        _, lower, upper, _ = (
            iipref.verify(problem, outcome.certificate) if outcome.certificate else [None] * 4
        )
        assert lower is None or relaxed <= lower <= optimum
        assert upper is None or upper >= optimum
        seen.add((lower is None, upper is None))
    assert {(True, True), (False, True)} <= seen


@pytest.mark.parametrize("kind", ["facilities", "knapsacks", "covering"])
def test_a_goal_stops_the_proof_early(kind):
    problem = sparse_families.make(kind, 60, 4)
    best = solved(problem)
    relaxed = iipref.solve(problem, relax=True).objective
    halfway = Fraction(best.objective + relaxed, 2)
    enough = pursue(problem, Goal(best.x, bound=halfway), "sparse")
    assert halfway <= enough.bound <= enough.objective == best.objective
    assert pursue(problem, Goal(bound=halfway), "sparse").bound >= halfway
    assert pursue(problem, Goal(bound=best.objective + 50), "sparse").objective == best.objective
    assert pursue(problem, Goal(beat=best.objective + 10**6), "sparse").objective is not None


def test_a_start_counts_only_if_it_is_feasible():
    problem = sparse_families.make("facilities", 40, 0)
    best = solved(problem)
    blurred = [float(value) + 1e-7 for value in best.x]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert answer(solved(problem, start=blurred)) == answer(best)
    with pytest.warns(iipref.InputWarning, match="the start is not used: it breaks row"):
        assert answer(solved(problem, start=[0] * problem.n)) == answer(best)
    with pytest.raises(iipref.InputError, match="holds no point"):
        iipref.solve(problem, start="infeasible")


@pytest.mark.skipif("IIPREF_VIPRCHK" not in os.environ, reason="IIPREF_VIPRCHK is not set")
@pytest.mark.parametrize("kind", KINDS)
def test_viprchk_accepts_the_proofs(kind):
    for seed in range(3):
        certificate = iipref.solve(sparse_families.make(kind, 50, seed), "sparse").certificate
        assert viprchk_verdict(certificate, os.environ["IIPREF_VIPRCHK"]) == "accepted"


@pytest.mark.filterwarnings("ignore::iipref.InputWarning")
@pytest.mark.parametrize(
    ("folder", "name"),
    [
        *[("miplib3", name) for name in ("egout", "flugpl", "gen", "p0282", "fixnet6")],
        *[("wcet", f"value_{value}") for value in (7102358774, 501434, 10361387)],
        *[
            ("regressions", f"highs_{name}")
            for name in ("2122", "sp150x300d", "issue-2290", "infeasible-mip0")
        ],
    ],
)
def test_public_models(public_data, folder, name):
    index = json.loads((public_data / "sparse" / folder / "index.json").read_text(encoding="utf-8"))
    (known,) = [each for each in index if each["file"].startswith(f"{name}.")]
    result = iipref.solve(iipref.read(public_data / "sparse" / folder / known["file"]), "sparse")
    value = known.get("objective", known.get("about"))
    assert answer(result) == (known["status"], value and Fraction(value))

import json
import math
import pickle
import random
import warnings
from fractions import Fraction

import psutil
import pytest
from flint import fmpz_mat

import iipref
from benchmarks import families
from iipref import InputError, Problem, solve, verify
from iipref.deadline import Deadline, LimitReached
from iipref.goal import OPTIMUM
from iipref.lattice import corner, engine, region, root
from iipref.lattice.reduction import lll
from iipref.lp.matrices import dense_row
from iipref.proof import tree
from tests.lattice.problems import half_open, knapsacks

HUGE = 10**10_000


@pytest.mark.parametrize(
    ("problem", "status", "objective"),
    [
        (Problem([]), "optimal", 0),
        (Problem([], [[]], [1]), "infeasible", None),
        (Problem([0, 0], offset="1/2"), "optimal", Fraction(1, 2)),
        (Problem([1, 0]), "unbounded", None),
        (Problem([1], bounds=[(2, 1)]), "infeasible", None),
        (Problem([0, 0], [[2, 2]], [1], [1]), "infeasible", None),
        (Problem([1], [[1], [-2]], [0, -7]), "optimal", 3),
        # The relaxation is unbounded, and there is no point.
        (Problem([1, 1, 1], [[1, 1, -2], [1, -1, 0]], [1, 0], [1, 0]), "infeasible", None),
        # A thin triangle with no point, drawn out without end along (1, 1, 1).
        (
            Problem([-1, 0, 0], [[11, 13, -24], [7, -9, 2], [1, 0, 0]], [27, -10, 0], [45, 4, None]),
            "infeasible",
            None,
        ),
        (Problem([1, 1], [[1, -HUGE], [0, 2]], None, [0, 3]), "optimal", HUGE + 1),
        (Problem([1, 0], [[HUGE + 1, -HUGE], [1, 0]], [1, None], [1, 3 * HUGE]), "optimal", 2 * HUGE + 1),
        (Problem([1, 0], [[HUGE + 1, HUGE], [HUGE, HUGE - 1]], [0, 0], [1, 1]), "optimal", HUGE),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_known_answers(problem, status, objective):
    result = solve(problem)
    assert (result.status, result.objective == objective, result.verified) == (status, True, True)


def test_fixed_and_unused_variables_stay_out_of_the_reduction(monkeypatch):
    widths, reduce = [], lll._reduce
    monkeypatch.setattr(lll, "_reduce", lambda matrix: widths.append(len(matrix[0])) or reduce(matrix))
    bounds = [(0, 50), (0, 50), (None, None), *[(1, 1)] * 30]
    assert (
        solve(Problem([3, 5, 0] + [1] * 30, [{0: 7, 1: 11, 3: 4}], None, [100], bounds=bounds)).objective
        == 73
    )
    assert set(widths) == {2}


def test_a_big_m_row_is_tightened_so_that_the_lp_closes_it(use):
    use("exact", "own")
    pairs = 12
    rows = [{2 * k: 1, 2 * k + 1: -(10**6)} for k in range(pairs)]
    result = solve(Problem([2, -11] * pairs, rows, None, [0] * pairs, bounds=[(0, 5), (0, 1)] * pairs))
    assert (result.objective, result.work["nodes"] < pairs) == (0, True)


@pytest.mark.parametrize("seed", range(60))
def test_the_relaxation_agrees_with_scipy(seed):
    from scipy.optimize import LinearConstraint, milp

    problem = half_open(seed).replace(
        lower=[None if b is None else b - Fraction(1, 3) for b in half_open(seed).lower]
    )
    result = solve(problem, "lattice", relax=True)
    assert verify(problem.relaxed(), result.certificate).status == result.status

    def floats(sides, missing):
        return [missing if side is None else float(side) for side in sides]

    inf = float("inf")
    rows = LinearConstraint(problem.A, floats(problem.lower, -inf), floats(problem.upper, inf))
    lower, upper = zip(*problem.bounds, strict=True)
    theirs = milp(problem.c, constraints=rows, bounds=(floats(lower, -inf), floats(upper, inf)))
    assert theirs.success == (result.status == "optimal")
    assert theirs.fun == (pytest.approx(float(result.objective)) if theirs.success else None)


@pytest.mark.parametrize("n", [9, 21, 70])
@pytest.mark.parametrize(
    ("last", "least"), [((0, 1), 2), ((0, 1), 9), (("0.2", "0.8"), None), ((3, 0), None)]
)
def test_a_knapsack_with_crossed_bounds_is_infeasible(n, last, least):
    rows, bounds = [list(range(11, 11 + n)), {n - 1: 1}], [(0, 1)] * (n - 1) + [last]
    problem = Problem([1] * n, rows, [None, least], [50, None], bounds=bounds)
    assert {solve(problem, method).status for method in ("auto", "lattice")} == {"infeasible"}


def test_a_relaxation_with_crossed_sides_is_infeasible():
    assert solve(Problem([1], [[2]], ["1/2"], ["1/3"]), "lattice", relax=True).status == "infeasible"


def stop_after(monkeypatch, polls, signal=LimitReached):
    """A limit that does not depend on the clock."""
    left = iter(range(polls))

    def check(self):
        if self.remaining < float("inf") and next(left, None) is None:
            raise signal

    monkeypatch.setattr(Deadline, "check", check)


@pytest.mark.parametrize(
    "problem", [families.corner(random.Random(1), 8), knapsacks(1, 3, 16)], ids=["lattice", "own"]
)
def test_a_stop_at_any_moment_gives_only_what_is_true(use, monkeypatch, problem):
    use("exact")
    optimum = solve(problem).objective
    seen = set()
    for polls in (int(1.5**k) for k in range(24)):
        stop_after(monkeypatch, polls)
        result = solve(problem, time_limit=1000)
        seen.add((result.status, result.x is not None, result.bound is not None))
        assert result.status == "limit" or result.objective == optimum
        assert result.bound is None or verify(problem, result.certificate).upper == result.bound >= optimum
        assert result.x is None or (not problem.violations(result.x) and result.objective <= optimum)
    assert seen >= {
        ("limit", False, False),
        ("limit", False, True),
        ("limit", True, True),
        ("optimal", True, True),
    }


def test_ctrl_c_is_a_limit(use, monkeypatch):
    use("exact")
    stop_after(monkeypatch, 60, KeyboardInterrupt)
    result = solve(families.corner(random.Random(1), 8), time_limit=1000)
    assert (result.status, result.interrupted, result.verified) == ("limit", True, True)


@pytest.mark.parametrize("wrong_choice", ["own", "lattice"])
def test_a_side_attempt_can_answer(use, monkeypatch, wrong_choice):
    problem = knapsacks(1, 2, 12)
    optimum = solve(problem).objective
    use("exact", wrong_choice)
    monkeypatch.setattr(engine, "_FIRST_SIDE_ATTEMPT_SECONDS", 0)
    monkeypatch.setattr(engine, "_SIDE_SHARE", 1e12)
    run = engine._Engine(root.Root(problem), Deadline(), OPTIMUM, None)
    assert verify(problem, run.run().certificate).upper == optimum
    assert [search.nodes > 0 for search in run._searches] == [False, True]


@pytest.mark.parametrize(("cutoff", "attempts"), [(5, 1), (None, 0)])
def test_a_first_point_is_sought_aside_only_while_the_main_search_has_a_cutoff(cutoff, attempts):
    problem = Problem([1, 1], [[2, 4], [1, -1]], [1, 0], [1, 9])
    run = engine._Engine(root.Root(problem), Deadline(), OPTIMUM, None)
    assert run.run().status == "infeasible"
    run._main.incumbent.cutoff, run._may_leave_lattice, tried = cutoff, False, []
    run._try = lambda *_, **options: tried.append(options)
    run._try_other_ways(1)
    assert len(tried) == attempts


def test_a_side_attempt_past_the_size_limit_does_not_stop_the_search(use, monkeypatch):
    small = knapsacks(1, 2, 12)
    padded = small.replace(
        A=[*small.A, *[[k] + [1] * 11 for k in range(9)]],
        lower=None,
        upper=[*small.upper, *[99] * 9],
        row_names=None,
    )
    use("exact")
    optimum = solve(small).objective
    monkeypatch.setattr(engine, "_FIRST_SIDE_ATTEMPT_SECONDS", 0)
    monkeypatch.setattr(engine, "_SIDE_SHARE", 1e12)
    monkeypatch.setattr(region, "MAX_TABLEAU_ENTRIES", 60)
    assert solve(padded).objective == optimum


def test_a_long_reduction_runs_apart_and_ends_with_the_limit(monkeypatch):
    matrix = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [10**6, 10**6 + 1, 3 * 10**6 + 7]]
    reduced = lll.reduce_columns(matrix, Deadline().check)
    monkeypatch.setattr(lll, "_LONG_RUN", 0)
    assert lll.reduce_columns(matrix, Deadline().check) == reduced
    before = set(psutil.Process().children())
    with pytest.raises(LimitReached):
        lll.reduce_columns(matrix, Deadline(0).check)
    assert set(psutil.Process().children()) <= before


def test_the_index_of_the_rows_is_estimated_in_steps_that_a_limit_stops():
    ratios = []
    for seed in range(40):
        rng = random.Random(seed)
        rows = [[rng.randint(-9, 9) for _ in range(6)] for _ in range(3)]
        rows[2] = [a + (1, 7, 1000)[seed % 3] * b for a, b in zip(rows[0], rows[2], strict=True)]
        whole = root.Root(Problem([0] * 6, rows, None, [5] * 3)).region(Deadline().check)
        matrix = fmpz_mat([dense_row(whole.vector(row), 6) for row in whole.rows])
        hermite = matrix.transpose().hnf()
        index = math.prod(int(hermite[i, i]) for i in range(3))
        ratios.append(round(math.exp(corner._log_index(whole, list(whole.rows))) / index, 6))
    assert (min(ratios), max(ratios) < 7, ratios.count(1) > 30) == (1, True, True)
    with pytest.raises(LimitReached):
        corner._log_index(whole.copy(Deadline(0).check), list(whole.rows))


def test_ctrl_c_during_the_check_keeps_the_point_and_the_bound(monkeypatch):
    problem = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15])
    outcome = engine.solve(problem, Deadline())
    monkeypatch.setattr(iipref.lattice, "solve", lambda *_: outcome)
    stop_after(monkeypatch, 0, KeyboardInterrupt)
    result = solve(problem, time_limit=10**400)
    assert (result.status, result.objective, result.bound, result.interrupted) == ("limit", 12, 13, True)


def test_a_long_proof_goes_to_disk_and_still_checks(use, monkeypatch):
    use("exact")
    monkeypatch.setattr(tree, "_BATCH_TERMS", 20)
    monkeypatch.setattr(tree, "_TERMS_IN_MEMORY", 50)
    for seed in range(8):
        problem = families.corner(random.Random(seed), 6)
        result = solve(problem)
        (step,) = [step for step in result.certificate.steps if hasattr(step, "batches")]
        assert step.batches._offsets
        assert verify(problem, pickle.loads(pickle.dumps(result.certificate))).upper == result.objective


def test_a_proof_on_many_variables_is_in_plain_steps(monkeypatch):
    problem = knapsacks(1, 2, 12)
    optimum = solve(problem).objective
    monkeypatch.setattr(root, "_MOST_PACKED_VARIABLES", 5)
    result = solve(problem)
    assert result.objective == optimum
    assert {type(step).__name__ for step in result.certificate.steps} <= {
        "Assume",
        "Combine",
        "Round",
        "Join",
    }


@pytest.mark.parametrize("relax", [False, True])
def test_a_tableau_past_the_limit_is_refused(monkeypatch, relax):
    monkeypatch.setattr(region, "MAX_TABLEAU_ENTRIES", 30)
    with pytest.raises(InputError, match="3 rows by 16 variables is past the engine's limit"):
        solve(knapsacks(1, 3, 16), "lattice", relax=relax)


@pytest.mark.usefixtures("compiled")
def test_the_public_models(public_data):
    entries = json.loads((public_data / "models" / "index.json").read_text(encoding="utf-8"))
    pure = [entry for entry in entries if entry["kind"] == "pure-integer" and not entry.get("stretch")]
    assert len(pure) == 28
    for entry in pure:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", iipref.InputWarning)
            result = solve(iipref.read(public_data / "models" / entry["file"]))
        objective = None if result.objective is None else str(result.objective)
        assert (result.status, objective) == (entry["status"], entry["objective"]), entry["file"]


@pytest.mark.usefixtures("compiled")
def test_the_public_benchmark_problems(public_data):
    documents = {
        path: json.loads(path.read_text(encoding="utf-8")) for path in (public_data / "bench").glob("*.json")
    }
    known = {path: document["expected"] for path, document in documents.items() if "expected" in document}
    assert known
    for path, expected in known.items():
        result = solve(iipref.read(path))
        assert (result.status, str(result.objective)) == (
            expected["status"],
            expected.get("objective", "None"),
        )

"""Points with continuous values, and what each solver's own tolerances excuse."""

import dataclasses
from fractions import Fraction

import pytest

import iipref
from iipref import Problem, Result
from iipref.crosscheck.judging import points
from iipref.crosscheck.judging.points import complete, examine, with_rounded_point
from iipref.crosscheck.protocol import Answer, Precision
from iipref.crosscheck.trials import assess, conclude

FLOATS = Precision.within(1e-6)
HIGHS = Precision(1e-6, 1e-6, digits=17, optimality=1e-7, absolute_rows=True)
PRINTS = dataclasses.replace(FLOATS, digits_printed=8)
EXACT = Precision()


def mixed(c, A, lower, upper, bounds, sense="max"):
    """The first variable, z, is an integer, and the second, y, is continuous."""
    return Problem(c, A, lower, upper, sense, bounds=bounds, integer=[True, False], variables=["z", "y"])


def optimum(problem, *x):
    assert not problem.violations(x)
    return Result("optimal", problem.value(x), x)


THIRDS = mixed([1, 1], [[1, 3]], [None], [3], [(0, 2), (0, None)])
STEEP = mixed([0, 1], [[0, 3000]], [None], [1000], [(0, 2), (0, None)])
BIG_M = mixed([-200, 1], [[-(10**6), 1]], [None], [0], [(0, 1), (0, 100)])
LARGE = mixed([0, 1], [[-6, 1]], [None], [75999988], [(0, 1), (0, None)])
# With z = 1, y would have to be at least 1 and at most 1 - 1e-7.
SLIVER = mixed([1, 0], [[-1, 1], [0, 1]], [0, None], [None, "0.9999999"], [(0, 1), (0, None)])
TRUTHS = {
    THIRDS: optimum(THIRDS, 2, Fraction(1, 3)),
    STEEP: optimum(STEEP, 0, Fraction(1, 3)),
    BIG_M: optimum(BIG_M, 0, 0),
    LARGE: optimum(LARGE, 1, 75999994),
    SLIVER: optimum(SLIVER, 0, 0),
}


def outcome(problem, x, precision, tolerance=1e-6, truth=None, **more):
    answer = with_rounded_point(Answer("optimal", x, **more), problem, precision)
    trial = assess(
        problem, truth or TRUTHS.get(problem) or iipref.solve(problem), answer, precision, tolerance
    )
    return f"{trial.verdict.kind}/{trial.blame.fairness}" if trial.blame else trial.verdict.kind


@pytest.mark.parametrize(
    ("problem", "x", "precision", "expected"),
    [
        (THIRDS, [2.0, 1 / 3], FLOATS, "agree"),
        (THIRDS, [1.9999999, 0.3333336], FLOATS, "agree"),
        (THIRDS, [2, 0.333333], FLOATS, "agree"),
        (THIRDS, [2, "1/3"], EXACT, "agree"),
        (THIRDS, [2, 0.33333334], EXACT, "bad-point/plain"),
        (THIRDS, [2, 1 / 3], EXACT, "suboptimal/plain"),
        (THIRDS, [2, 0.333334], FLOATS, "bad-point/tolerance"),
        (THIRDS, [2, 0.34], FLOATS, "bad-point/plain"),
        (THIRDS, [2, -0.001], FLOATS, "bad-point/plain"),
        (THIRDS, [1.5, 0.5], FLOATS, "fractional/plain"),
        (THIRDS, [1, 2 / 3], FLOATS, "suboptimal/plain"),
        (THIRDS, [2, 0.3], FLOATS, "suboptimal/plain"),
        (STEEP, [1, 0.33333334], FLOATS, "bad-point/tolerance"),
        (STEEP, [1, 0.333333336], PRINTS, "agree"),
        (STEEP, [1, 0.33333335], PRINTS, "bad-point/tolerance"),
        (BIG_M, [1e-7, 0.1], HIGHS, "bad-point/tolerance"),
        (BIG_M, [0, 0.1], HIGHS, "bad-point/plain"),
        (BIG_M, [0, 0.1], FLOATS, "bad-point/tolerance"),
        (LARGE, [1, 76000000], FLOATS, "bad-point/tolerance"),
        (LARGE, [1, 76000000], HIGHS, "bad-point/plain"),
        (LARGE, [1, 75999990], HIGHS, "suboptimal/plain"),
        (LARGE, [1, 75999994.00000001], HIGHS, "agree"),
        (SLIVER, [1, 1], HIGHS, "bad-point/tolerance"),
        (SLIVER, [0, 0.5], HIGHS, "agree"),
    ],
)
def test_a_point_with_continuous_values(problem, x, precision, expected):
    assert outcome(problem, x, precision) == expected


def test_the_tolerance_is_the_users():
    assert outcome(THIRDS, [2, 0.3334], FLOATS, tolerance=1e-3) == "agree"
    assert outcome(THIRDS, [2, 0.33333334], FLOATS, tolerance=0) == "bad-point/tolerance"
    assert outcome(THIRDS, [2, "1/3"], FLOATS, tolerance=0) == "agree"


def test_a_point_that_holds_only_within_tolerances_is_named_so():
    answer = Answer("optimal", (1, 1))
    for truth in (TRUTHS[SLIVER], Result("limit")):
        verdict = assess(SLIVER, truth, answer, FLOATS).verdict
        assert verdict.detail.startswith("feasible only within tolerances: it breaks row r2 by 1e-7")
        assert [each.name for each in verdict.violations] == ["r2"]
    forced = SLIVER.replace(bounds=[(1, 1), (0, None)])
    assert outcome(forced, [1, 1], FLOATS, truth=Result("infeasible")) == "bad-point/tolerance"
    whole_row = mixed([1, 0], [[1, 0]], [None], ["0.9999999"], [(0, 1), (0, 1)])
    assert outcome(whole_row, [1, 0], FLOATS, truth=optimum(whole_row, 0, 0)) == "bad-point/tolerance"


def test_a_point_that_is_optimal_only_by_its_tolerance_is_held_to_its_completion():
    problem = mixed([-1, 10**7], [[-Fraction(1, 10**6), 1]], [None], [0], [(0, 1), (0, None)])
    trial = assess(
        problem, optimum(problem, 1, Fraction(1, 10**6)), Answer("optimal", (0, Fraction(1, 10**6))), FLOATS
    )
    assert (trial.verdict.kind, trial.blame.fairness) == ("suboptimal", "tolerance")
    assert trial.verdict.detail == "made exact it is worth 0, and a point with z = 1 (not 0) is better by 9"


def test_a_point_is_refuted_by_its_own_completion_with_no_proof():
    assert outcome(THIRDS, [2, 0.3], FLOATS, truth=Result("limit")) == "suboptimal/plain"
    assert outcome(THIRDS, [2, 0.3333334], FLOATS, truth=Result("limit")) == "unsettled"


def test_a_point_that_was_not_completed_in_time_does_not_agree(monkeypatch):
    monkeypatch.setattr(points, "solve", lambda *_, **__: Result("limit"))
    assert outcome(STEEP, [1, 0.3333333334], FLOATS) == "unsettled"


@pytest.mark.parametrize(
    ("bound", "gap", "kind", "detail"),
    [
        (None, 1, "unsettled", ""),
        (21, 0, "unsettled", "proved within 5% of the optimum"),
        (21, Fraction(1, 21), "unsettled", "proved within 5% of the optimum"),
        (21, Fraction(1, 20), "agree", "proved within 5% of the optimum"),
        (20, 0, "agree", ""),
    ],
)
@pytest.mark.parametrize("sign", [1, -1])
def test_a_bound_settles_a_point_within_the_gap(bound, gap, kind, detail, sign):
    problem = Problem([sign], bounds=[(0, 20)], sense="max" if sign > 0 else "min")
    answer = Answer("optimal", (20,))
    point = complete(problem, examine(problem, answer, FLOATS, 1e-6), 1)
    truth = Result("limit", bound=bound and sign * bound)
    verdict = conclude(problem, truth, answer, FLOATS, point, gap).verdict
    assert (verdict.kind, verdict.detail) == (kind, detail)


@pytest.mark.parametrize(
    ("status", "truth", "kind"),
    [
        ("unbounded", Result("limit", bound=9), "false-unbounded"),
        ("infeasible", Result("limit", bound=9), "unsettled"),
        ("infeasible-or-unbounded", Result("limit", 0, (0, 0)), "unsettled"),
        ("infeasible-or-unbounded", Result("limit", 0, (0, 0), 9), "false-infeasible"),
    ],
)
def test_a_bound_or_a_point_refutes_a_status(status, truth, kind):
    assert assess(THIRDS, truth, Answer(status), FLOATS).verdict.kind == kind


CANCELLING = Problem([1000, -1000], [[1, -1]], [None], [1], bounds=[(10**6, 10**6 + 5)] * 2)


@pytest.mark.parametrize(
    ("stated", "precision", "expected"),
    [
        (2999, FLOATS, "wrong-objective/plain"),
        (2999, EXACT, "wrong-objective/plain"),
        (1001, FLOATS, "wrong-objective/plain"),
        (Fraction("1000.0001"), FLOATS, "agree"),
        (Fraction("1000.0001"), EXACT, "wrong-objective/plain"),
    ],
)
def test_terms_that_cancel_do_not_loosen_the_stated_objective(stated, precision, expected):
    assert outcome(CANCELLING, [10**6 + 1, 10**6], precision, objective=stated) == expected


def test_a_large_stated_objective_is_held_to_its_digits():
    problem = Problem([1], bounds=[(0, 10**9 + 1)])
    assert outcome(problem, [10**9 + 1], FLOATS, objective=10**9 + 501) == "wrong-objective/tolerance"


@pytest.mark.parametrize(
    ("c", "bounds", "expected"),
    [
        (["1e-8", 0], [(0, None), (0, None)], "false-optimal/tolerance"),
        (["-1e-8", 0], [(None, 0), (0, 0)], "false-optimal/tolerance"),
        (["1e-8", -1], [(0, None), (0, None)], "agree"),
        (["1e-8", "1e-3"], [(0, None), (0, None)], "false-optimal/plain"),
        (["1e-8", "1e-3"], [(0, 1), (0, None)], "false-optimal/plain"),
    ],
)
def test_a_ray_under_the_dual_tolerance_is_excused(c, bounds, expected):
    problem = Problem(c, [[1, -1]], [None], [1], bounds=bounds)
    assert outcome(problem, [1 if expected == "agree" else 0, 0], HIGHS) == expected


def test_a_long_way_under_the_dual_tolerance_is_excused():
    problem = Problem(["1e-8"], bounds=[(0, 10**8)])
    assert outcome(problem, [0], HIGHS) == "suboptimal/tolerance"
    assert outcome(problem, [0], dataclasses.replace(HIGHS, optimality=0)) == "suboptimal/plain"


def test_an_absolute_test_of_rows_excuses_no_large_entry():
    problem = Problem([-1], [[10**8]], [10], [None])
    assert outcome(problem, [0], HIGHS) == "bad-point/plain"
    assert outcome(problem, [1e-7], HIGHS) == "bad-point/tolerance"
    assert outcome(problem, [0], FLOATS) == "bad-point/tolerance"


def test_the_dual_tolerance_covers_the_slacks_of_rows():
    """SCIP 10 stops 0.000316 short here, and no longer does once its dual tolerance is 1e-9."""
    costs = "9.400088 0.900106 9.200083 0.40062 0.500299 0.400867 0.700228 0.600312 8.200021"
    problem = Problem(costs.split(), [[94, 9, 92, 4, 5, 4, 7, 6, 82]], upper=[1184], bounds=[(0, 9)] * 9)
    assert outcome(problem, [6, 2, 4, 9, 9, 9, 9, 9, 0], HIGHS) == "suboptimal/tolerance"
    assert outcome(problem, [6, 1, 4, 9, 9, 9, 9, 9, 0], HIGHS) == "suboptimal/plain"


@pytest.mark.parametrize(("entry", "fairness"), [(10**9, "tolerance"), (10**3, "plain")])
def test_a_better_point_that_needs_a_value_under_epsilon_is_no_plain_fault(entry, fairness):
    problem = mixed([1, 0], [[1, entry]], [0], [None], [(-1, None), (None, None)], "min")
    assert outcome(problem, [0, 0], FLOATS) == f"suboptimal/{fairness}"


def test_a_point_with_unstated_values_is_never_judged_by_their_fillers(monkeypatch):
    start = {"unstated": (1,)}
    assert outcome(THIRDS, [2, 0], FLOATS, **start) == "agree"
    unbounded = THIRDS.replace(upper=[None])
    assert outcome(unbounded, [2, 0], FLOATS, **start) == "false-optimal/plain"
    monkeypatch.setattr(points, "solve", lambda *_: Result("limit"))
    assert outcome(THIRDS, [1, 0], FLOATS, **start) == "unsettled"


def test_numbers_past_the_range_of_a_double_excuse_no_broken_row():
    problem = mixed([0, 1], [[0, 1]], [None], [10**400], [(0, 0), (0, None)])
    truth = optimum(problem, 0, 10**400)
    assert outcome(problem, [0, 10**400 + 1], FLOATS, truth=truth).startswith("bad-point")

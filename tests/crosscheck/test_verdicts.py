"""Verdicts, and the blame that goes with a wrong one."""

from fractions import Fraction

import pytest

import iipref
from iipref import InputError, InternalError, Problem, Result
from iipref.crosscheck import trials
from iipref.crosscheck.judging.points import rounded
from iipref.crosscheck.judging.wording import brief
from iipref.crosscheck.protocol import Answer, Precision
from iipref.crosscheck.trials import assess, judge

THESIS = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15], row_names=["oil", "gas"])
EMPTY = Problem([1], [[2]], [1], [1])
OPEN = Problem([1], bounds=[(0, None)])
FLOATS = Precision.within(1e-6)


@pytest.mark.parametrize(
    ("problem", "answer", "kind", "detail"),
    [
        (THESIS, Answer("optimal", (7, -5)), "agree", ""),
        (THESIS, Answer("feasible", (7, -5)), "agree", ""),
        (THESIS, Answer("optimal", (6, -4)), "suboptimal", "x1 = 7 (not 6), x2 = -5 (not -4) is better by 2"),
        (THESIS.replace(sense="min"), Answer("optimal", (7, -5)), "suboptimal", "is better by 22"),
        (THESIS, Answer("feasible", (6, -4)), "no-answer", "no claim"),
        (THESIS, Answer("optimal", (8, -5)), "bad-point", "breaks row gas by 2 (17 > 15)"),
        (THESIS, Answer("feasible", (0, 0)), "bad-point", "breaks row gas by 2 (0 < 2)"),
        (OPEN, Answer("optimal", (-1,)), "bad-point", "breaks the bound on x1 by 1"),
        (Problem([0] * 5, bounds=[(1, 1)] * 5), Answer("optimal", (0,) * 5), "bad-point", "and 2 more"),
        (THESIS, Answer("optimal", (Fraction(13, 2), -4)), "fractional", "x1 = 6.5 is not an integer"),
        (THESIS, Answer("infeasible"), "false-infeasible", "it is optimal 12 at x1 = 7, x2 = -5"),
        (THESIS, Answer("unbounded"), "false-unbounded", "optimal 12"),
        (THESIS, Answer("infeasible-or-unbounded"), "false-infeasible", "optimal 12"),
        (
            THESIS,
            Answer("optimal", (7, -5), objective=13),
            "wrong-objective",
            "claims 13 for a point worth 12",
        ),
        (THESIS, Answer("optimal", (7, -5), objective=Fraction("-12.0000001")), "agree", ""),
        (THESIS, Answer("optimal", objective=12), "agree", ""),
        (THESIS, Answer("optimal", objective=11), "wrong-objective", "optimal 12"),
        (THESIS, Answer("optimal"), "no-answer", "no point"),
        (THESIS, Answer("crash", detail="killed"), "no-answer", "crash: killed"),
        (THESIS, Answer("time-out", (99, 99)), "no-answer", "time-out"),
        (EMPTY, Answer("infeasible"), "agree", ""),
        (EMPTY, Answer("infeasible-or-unbounded"), "agree", ""),
        (EMPTY, Answer("unbounded"), "false-unbounded", "it is infeasible"),
        (EMPTY, Answer("optimal", objective=0), "false-optimal", "it is infeasible"),
        (OPEN, Answer("unbounded"), "agree", ""),
        (OPEN, Answer("infeasible"), "false-infeasible", "it is unbounded"),
        (OPEN, Answer("optimal", (5,)), "false-optimal", "it is unbounded"),
    ],
)
def test_verdicts(problem, answer, kind, detail):
    verdict = judge(problem, iipref.solve(problem), answer)
    assert verdict.kind == kind
    assert detail in verdict.detail
    assert verdict.wrong == (kind not in ("agree", "no-answer"))


@pytest.mark.parametrize(
    ("answer", "kind"),
    [
        (Answer("optimal", (7, -5)), "unsettled"),
        (Answer("optimal", (6, -4)), "unsettled"),
        (Answer("optimal", objective=11), "unsettled"),
        (Answer("optimal", objective=3), "wrong-objective"),
        (Answer("unbounded"), "unsettled"),
        (Answer("optimal", (1, 0)), "suboptimal"),
        (Answer("optimal", (0, 0)), "bad-point"),
        (Answer("infeasible"), "false-infeasible"),
    ],
)
def test_without_a_proof_only_what_is_refuted_is_wrong(answer, kind):
    assert judge(THESIS, Result("limit", 10, (6, -4)), answer).kind == kind


@pytest.mark.parametrize("truth", [Result("infeasible"), Result("optimal", 10, (6, -4))])
def test_a_point_that_refutes_our_proof_is_our_bug(truth):
    with pytest.raises(InternalError):
        judge(THESIS, truth, Answer("optimal", (7, -5)))


def test_only_noise_is_rounded():
    problem = Problem([1] * 4)
    point = [6.9999999, 7.001, 1e12 + 2**-11, 1e12 + 0.5]
    assert rounded(point, problem, FLOATS) == (7, Fraction("7.001"), 10**12, 10**12 + Fraction(1, 2))
    assert rounded(point, problem, Precision())[0] == Fraction("6.9999999")
    assert rounded([2.0**70], Problem([1]), FLOATS) == (2**70,)
    for bad in ([1], [1, 2, 3, float("nan")]):
        with pytest.raises(InputError):
            rounded(bad, problem, FLOATS)


def test_a_huge_number_is_cut_short_in_a_message():
    assert len(brief(10**10_000 + Fraction(1, 2))) < 50


BIG_M = Problem([-1], [[10**7]], [1], [None])
NEAR_TIE = Problem([1], bounds=[(0, 10**5 + 3)])
SMALL_DUAL = Problem(["5e-6"], [[55]], [0], [5500])
LONG = Problem([1], [[1]], [0], [123456789])
RAY = Problem([1, 0], [[2, -2]], [1], [1])
PRINTS = Precision(1e-6, 1e-6, digits=17, digits_printed=8)
CBC = Precision(unsure_when_unbounded=True)


@pytest.mark.parametrize(
    ("problem", "answer", "precision", "fairness"),
    [
        (THESIS, Answer("infeasible"), FLOATS, "plain"),
        (THESIS, Answer("optimal", (6, -4)), FLOATS, "plain"),
        (THESIS, Answer("optimal", (8, -5)), FLOATS, "plain"),
        (OPEN, Answer("optimal", (-1,)), FLOATS, "plain"),
        (Problem([1], [["0.63"]], [0], ["1.27"]), Answer("infeasible"), FLOATS, "plain"),
        (BIG_M, Answer("optimal", (0,)), FLOATS, "tolerance"),
        (BIG_M, Answer("optimal", (0,)), Precision(), "plain"),
        (BIG_M.replace(lower=[30]), Answer("optimal", (0,)), FLOATS, "tolerance"),
        (BIG_M.replace(lower=[300]), Answer("optimal", (0,)), FLOATS, "plain"),
        (NEAR_TIE, Answer("optimal", (10**5 + 1,)), FLOATS, "plain"),
        (SMALL_DUAL, Answer("optimal", (0,)), Precision(optimality=1e-7), "tolerance"),
        (SMALL_DUAL, Answer("optimal", (0,)), Precision(optimality=1e-9), "plain"),
        (NEAR_TIE, Answer("optimal", (10**5 + 1,)), Precision(relative_gap=1e-4), "tolerance"),
        (NEAR_TIE, Answer("optimal", (10**5 + 1,)), Precision(absolute_gap=2), "tolerance"),
        (Problem([1], [["1e-10"]], [0], [1]), Answer("unbounded"), FLOATS, "tolerance"),
        (Problem([1], [[2**40]], [0], [2**60]), Answer("infeasible"), FLOATS, "tolerance"),
        (LONG, Answer("optimal", (123456790,)), PRINTS, "wrapper"),
        (LONG, Answer("optimal", (123456790,)), Precision(1e-12, digits=13), "wrapper"),
        (LONG, Answer("optimal", (123456790,)), Precision(1e-12, digits=17), "plain"),
        (LONG, Answer("optimal", (123456790,)), Precision(), "plain"),
        (LONG, Answer("optimal", (123999991,)), FLOATS, "plain"),
        (LONG, Answer("infeasible"), Precision(digits=6), "wrapper"),
        (Problem([1], [[1]], [0], [2**53 + 1]), Answer("infeasible"), FLOATS, "wrapper"),
        (Problem([1], [[1]], [0], [10**400]), Answer("unbounded"), FLOATS, "wrapper"),
        (RAY, Answer("unbounded"), CBC, "wrapper"),
        (OPEN, Answer("infeasible"), CBC, "wrapper"),
        (EMPTY, Answer("unbounded"), CBC, "plain"),
        (RAY, Answer("unbounded"), FLOATS, "plain"),
        (THESIS, Answer("unbounded"), CBC, "plain"),
    ],
)
def test_blame(problem, answer, precision, fairness):
    assert assess(problem, iipref.solve(problem), answer, precision).blame.fairness == fairness


def test_ctrl_c_in_a_proof_stops_the_caller(monkeypatch):
    monkeypatch.setattr(trials, "pursue", lambda *_: Result("limit", interrupted=True))
    with pytest.raises(KeyboardInterrupt):
        trials.prove(THESIS, 1)

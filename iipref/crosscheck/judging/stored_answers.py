"""The verdict on the answer that a problem's own file expects."""

from iipref.crosscheck.judging.verdicts import Verdict, advantage, bound_of, judge_status, known
from iipref.formats import Expected
from iipref.problem import Problem
from iipref.result import Result


def judge_expected(problem: Problem, expected: Expected, truth: Result) -> Verdict:
    """Exact, unlike the verdict on a solver. An `expected` may leave the objective out."""
    if expected.status != "optimal":
        return judge_status(problem, truth, expected.status)
    if truth.status in ("infeasible", "unbounded"):
        return Verdict("false-optimal", known(problem, truth))
    pairs = [(truth.objective, expected.objective), (expected.objective, bound_of(truth))]
    if any(
        one is not None and other is not None and advantage(problem, one, other) > 0 for one, other in pairs
    ):
        return Verdict("wrong-objective", known(problem, truth))
    return Verdict("agree" if truth.status == "optimal" else "unsettled")

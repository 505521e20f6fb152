"""Both default oracles against the truth.

Whether an outside solver is right on hard numbers varies by build. So on the corpus's pure problems,
what is tested is that our verdict on its answer is the one that the stored answer implies.
"""

import pytest
from hypothesis import given, settings

import iipref
from iipref.crosscheck.trials import judge
from tests.differential.brute_force import brute_force
from tests.differential.problems import boxed_programs, interval_programs, shipped_problems


def verdict_on(oracle, problem, status, objective):
    answer = oracle.solve(problem, 0.5)
    verdict = judge(problem, iipref.solve(problem), answer)
    if answer.status == "optimal":
        right = not problem.violations(answer.x) and problem.value(answer.x) == objective
        assert (verdict.kind == "agree", verdict.wrong) == (right, not right)
    elif answer.status in ("infeasible", "unbounded", "infeasible-or-unbounded"):
        assert verdict.wrong == (status not in answer.status)
    return verdict


@pytest.mark.parametrize("name", ["thesis-2.62", "thesis-A1.17", "thesis-A2.16"])
def test_the_worked_examples(oracle, name):
    model = shipped_problems()[name]
    answer = oracle.solve(model.problem, 30)
    assert (answer.status, model.problem.value(answer.x)) == ("optimal", model.expected.objective)


def test_the_corpus(oracle):
    models = [model for model in shipped_problems().values() if all(model.problem.integer)]
    verdicts = [
        verdict_on(oracle, each.problem, each.expected.status, each.expected.objective) for each in models
    ]
    assert sum(verdict.kind == "agree" for verdict in verdicts) > len(models) / 2


@given(problem=interval_programs() | boxed_programs())
@settings(max_examples=40)
def test_small_problems(oracle, problem):
    assert not verdict_on(oracle, problem, *brute_force(problem)).wrong

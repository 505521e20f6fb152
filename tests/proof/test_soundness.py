"""No mutation of a certificate proves a false claim. Brute force is the judge."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from iipref import ProofError, solve
from iipref.proof.checker.certificate import Assume, Cutoff
from iipref.proof.checker.rules import check
from iipref.proof.checker.statement import statement_of
from iipref.proof.expansion import plain_steps
from tests.proof.examples import feasible_points, mutated, naive_certificate, random_problem, with_steps


def plain_certificate(problem):
    certificate = naive_certificate(problem)
    return with_steps(certificate, plain_steps(certificate))


def solved_certificate(problem):
    """The engine's proofs add rounding, and splits on other vectors than the variables."""
    certificate = solve(problem).certificate
    return with_steps(certificate, plain_steps(certificate))


def cutoff_certificate(problem):
    """As SCIP proves an optimum: the case beyond it is no assumption, but a cutoff."""
    certificate = plain_certificate(problem)
    if certificate.claim.kind != "range":
        return certificate
    statement, level = certificate.statement, certificate.claim.lower
    beyond = (statement.objective, *((">=", level + 1) if statement.sense == "max" else ("<=", level - 1)))
    steps = list(certificate.steps)
    k = next(k for k, step in enumerate(steps) if isinstance(step, Assume) and step.constraint == beyond)
    steps[k] = Cutoff(steps[k].constraint)
    return with_steps(certificate, steps[:-1])


def is_true(conclusion, problem):
    points = feasible_points(problem)
    if conclusion.status in ("infeasible", "unbounded"):
        return conclusion.status == "infeasible" and not points
    if conclusion.x is not None and conclusion.x not in points:
        return False
    infinity = float("-inf" if problem.sense == "max" else "inf")
    optimum = (max if problem.sense == "max" else min)(map(problem.value, points), default=infinity)
    _, lower, upper, _ = conclusion
    return (lower is None or lower <= optimum) and (upper is None or optimum <= upper)


@pytest.mark.parametrize(
    "prove", [naive_certificate, plain_certificate, solved_certificate, cutoff_certificate]
)
def test_no_mutation_proves_a_false_claim(prove):
    generator = random.Random(7)
    outcomes = Counter()
    for _ in range(40):
        problem = random_problem(generator)
        certificate = prove(problem)
        assert is_true(check(certificate, problem), problem)
        for _ in range(25):
            asked, mutant = problem, certificate
            if generator.random() < 0.5:  # The same steps, offered for a problem with another answer.
                part = generator.choice(["c", "A", "lower", "upper"])
                changed = mutated([*getattr(problem, part)], generator)
                if len(changed) == len(getattr(problem, part)):
                    asked = problem.replace(**{part: changed})
                    mutant = replace(mutant, statement=statement_of(asked))
            for part in generator.choices(["steps", "steps", "claim", "points"], k=generator.randint(0, 2)):
                mutant = replace(mutant, **{part: mutated(getattr(mutant, part), generator)})
            try:
                conclusion = check(mutant, asked)
            except ProofError:
                outcomes["refused"] += 1
            else:
                outcomes["accepted"] += 1
                assert is_true(conclusion, asked)
    assert min(outcomes["refused"], outcomes["accepted"]) > 200

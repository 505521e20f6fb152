import itertools
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

import iipref
from iipref import Problem, ProofError
from iipref.exact import dot
from iipref.proof.checker.certificate import ABSURDITY, Certificate, Claim, Combine, Round, Statement
from iipref.proof.checker.conflict_rule import ConflictCertificate, check_conflict
from iipref.proof.checker.statement import statement_of
from tests.proof.examples import constraint, feasible_points, mutated, random_problem


def refutation(constraints, steps, integers=()):
    return Certificate(
        Statement(("a", "b"), frozenset(integers), "max", (), constraints), Claim("infeasible"), (), steps
    )


# The constraints are 0: x + y = 9, 1: 2y + 2z = 1, 2: x >= 0, 3: x <= 4, 4: y <= 4.
PROBLEM = Problem([1, 0, 0], [[1, 1, 0], [0, 2, 2]], [9, 1], [9, 1], bounds=[(0, 4), (None, 4), (None, None)])
SUM = refutation(
    (constraint([1, 1], ">=", 9), constraint([1, 0], "<=", 4), constraint([0, 1], "<=", 4)),
    [Combine(ABSURDITY, [(0, 1), (1, -1), (2, -1)])],
)
LINEAR = ConflictCertificate(
    statement_of(PROBLEM),
    [(0, ">="), (3, "<="), (4, "<=")],
    [],
    SUM,
    [0, 1],
    [(0, 0, 0), (9, 0, 0), (0, 9, 0)],
)
PARITY = refutation(
    (constraint([2, 2], "=", 1),),
    [
        Combine(constraint([1, 1], "<=", Fraction(1, 2)), [(0, Fraction(1, 2))]),
        Combine(constraint([1, 1], ">=", Fraction(1, 2)), [(0, Fraction(1, 2))]),
        Round(constraint([1, 1], "<=", 0), [(1, 1)]),
        Combine(ABSURDITY, [(2, 1), (3, -1)]),
    ],
    integers=[0, 1],
)
INTEGER = ConflictCertificate(statement_of(PROBLEM), [(1, ">=")], [(1, "<=")], PARITY, [1, 2], [(0, 0, 0)])
FRACTIONAL = 0, Fraction(1, 2), 0


def test_what_is_concluded():
    members = constraint([1, 1, 0], ">=", 9), constraint([1, 0, 0], "<=", 4), constraint([0, 1, 0], "<=", 4)
    assert check_conflict(LINEAR, PROBLEM) == ("infeasible", members, (), True, False)
    assert check_conflict(INTEGER)[2:] == ((constraint([0, 2, 2], "<=", 1),), True, None)
    assert check_conflict(replace(INTEGER, fractional=FRACTIONAL))[3:] == (True, True)
    assert check_conflict(replace(LINEAR, witnesses=(), members=LINEAR.members * 2))[3:] == (False, False)
    assert check_conflict(replace(LINEAR, members=[], kept=LINEAR.members, witnesses=[]))[1::2] == ((), True)
    assert repr(LINEAR) == "<Certificate: conflict>"


@pytest.mark.parametrize(
    ("certificate", "changes", "message"),
    [
        (LINEAR, {"members": LINEAR.members[1:], "witnesses": ()}, "rests on -1 x1 - 1 x2 <= -9"),
        (LINEAR, {"members": [(0, "<="), *LINEAR.members[1:]], "witnesses": ()}, "not given"),
        (LINEAR, {"columns": [0, 2]}, "not given"),
        (LINEAR, {"kept": [(5, "<=")]}, "there is no constraint 5"),
        (LINEAR, {"kept": [(-1, "<=")]}, "there is no constraint -1"),
        (LINEAR, {"kept": [(True, "<=")]}, "there is no constraint True"),
        (LINEAR, {"kept": [(2, "<=")]}, "constraint 2 has no side <="),
        (LINEAR, {"kept": [(1, "=")]}, "constraint 1 has no side ="),
        (LINEAR, {"refutation": replace(SUM, claim=Claim("range"))}, "does not show infeasibility"),
        (LINEAR, {"refutation": replace(SUM, steps=())}, "the claim"),
        (LINEAR, {"witnesses": LINEAR.witnesses[:2]}, "3 members, and 2 points"),
        (LINEAR, {"witnesses": LINEAR.witnesses * 2}, "3 members, and 6 points"),
        (LINEAR, {"witnesses": LINEAR.witnesses[::-1]}, "the point for member 0 breaks 1 x2 <= 4"),
        (LINEAR, {"witnesses": [(0, 0, Fraction(1, 2)), *LINEAR.witnesses[1:]]}, "fractional value"),
        (LINEAR, {"kept": [(1, ">=")]}, "the point for member 0 breaks"),
        (LINEAR, {"kept": [(3, "<=")]}, "is also kept"),
        (LINEAR, {"members": LINEAR.members * 2, "witnesses": LINEAR.witnesses * 2}, "given twice"),
        (LINEAR, {"fractional": (4, 4, 0)}, "the fractional point breaks"),
        (INTEGER, {"fractional": (0, 1, 0)}, "the fractional point breaks"),
        (INTEGER, {"statement": statement_of(PROBLEM.relaxed())}, "continuous variable to be an integer"),
    ],
)
def test_near_misses(certificate, changes, message):
    with pytest.raises(ProofError, match=message):
        check_conflict(replace(certificate, **changes))


def test_it_is_held_to_the_problem():
    with pytest.raises(ProofError, match="about another problem"):
        check_conflict(LINEAR, PROBLEM.replace(lower=[8, 1]))


def test_it_polls_at_each_step_and_each_point():
    polls = itertools.count()
    check_conflict(LINEAR, None, lambda: next(polls))
    assert next(polls) == 4


def meets(x, sides):
    return all((dot(a, x) <= b) if relation == "<=" else (dot(a, x) >= b) for a, relation, b in sides)


def test_no_mutation_proves_a_false_conflict():
    generator, outcomes = random.Random(3), Counter()
    problems = (
        problem for _ in itertools.count() if not feasible_points(problem := random_problem(generator))
    )
    for problem in itertools.islice(problems, 25):
        # With the bounds kept, brute force over the box is the whole truth.
        certificate = iipref.explain(problem, keep=problem.variables).certificate
        box = list(itertools.product(*(range(lower, upper + 1) for lower, upper in problem.bounds)))
        for _ in range(20):
            part = generator.choice(["members", "members", "witnesses", "columns"])
            changes = {part: mutated(list(getattr(certificate, part)), generator)}
            try:
                proved = check_conflict(replace(certificate, **changes), problem)
            except ProofError:
                outcomes["refused"] += 1
                continue
            outcomes["accepted"] += 1
            assert not any(meets(x, proved.conflict) for x in box)
            for k in range(len(proved.conflict) if proved.minimal else 0):
                assert any(meets(x, proved.conflict[:k] + proved.conflict[k + 1 :]) for x in box)
    assert min(outcomes["refused"], outcomes["accepted"]) > 80

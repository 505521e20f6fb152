import itertools
import random
from collections import Counter
from dataclasses import replace
from fractions import Fraction

import pytest

import iipref
from iipref import Problem, ProofError
from iipref.deadline import Deadline
from iipref.exact import dot
from iipref.proof.checker.certificate import ABSURDITY, Certificate, Claim, Combine
from iipref.proof.checker.halfspaces import halves
from iipref.proof.checker.points_rule import PointsCertificate, Single, check_points, other_cases
from iipref.proof.checker.statement import statement_of
from iipref.questions.cases import Cases
from tests.proof.examples import OPEN_PROBLEM, UNBOUNDED, constraint, feasible_points, mutated, random_problem
from tests.proof.lists import claiming_nothing, naive_list

HALF = Fraction(1, 2)


def by_sum(problem, constraints, terms, claim=None, last=ABSURDITY):
    statement = statement_of(problem)._replace(constraints=tuple(constraints))
    return Certificate(statement, claim or Claim("infeasible"), (), [Combine(last, terms)])


def listed(problem, points, parts=None, ray=None):
    return PointsCertificate(claiming_nothing(problem), False, points, parts, ray)


# A continuous y in [0, 1], and then x in {0, 1}. Setting x = 0 and x = 1 aside leaves x >= 1 and x <= 0.
PAIR = Problem([0, 3], bounds=[(0, 1), (0, 1)], integer=[False, True], offset=10)
X_MOVED = [constraint([0, 1], ">=", 1), constraint([0, 1], "<=", 0)]
BOTH = listed(PAIR, [(1, 0), (HALF, 1)], [Single((0, 0)), Single((0, 1))])


def best(sense):
    """The one optimum of 3x, or of -3x under min, with a proof that the rest reach only 0."""
    sign, relation = (1, "<=") if sense == "max" else (-1, ">=")
    problem = PAIR.replace(c=[0, 3 * sign], sense=sense)

    def bound(most, reached=None, points=()):
        claim = Claim("range", *[reached, 3 * sign * most][::sign])
        last = constraint([0, 3 * sign], relation, 3 * sign * most)
        return replace(
            by_sum(problem, [constraint([0, 1], "<=", most)], [(0, 3 * sign)], claim, last), points=points
        )

    base = bound(1, 3 * sign, [(), ((1, 1),), ()])
    base = replace(
        base, statement=statement_of(problem), steps=[base.steps[0]._replace(terms=[(3, 3 * sign)])]
    )
    return problem, PointsCertificate(base, True, [(0, 1)], [Single((0, 1)), bound(0)]), bound


def test_what_is_concluded():
    assert check_points(BOTH, PAIR) == ("complete", 2, False, None)
    assert check_points(replace(BOTH, parts=None)) == ("limit", 2, False, None)
    assert check_points(listed(PAIR, [])) == ("limit", 0, False, None)
    assert check_points(listed(OPEN_PROBLEM, [(1, 0)], ray=(2, 1))) == ("infinite", 1, False, None)
    assert check_points(PointsCertificate(UNBOUNDED, True, [])) == ("complete", 0, True, None)
    assert check_points(PointsCertificate(UNBOUNDED, False, [(1, 0)])) == ("limit", 1, False, None)
    assert (repr(BOTH), BOTH.statement) == ("<Certificate: points>", statement_of(PAIR))


@pytest.mark.parametrize("optimal", [False, True])
def test_an_infeasible_problem_has_no_points(optimal):
    base = by_sum(PAIR, X_MOVED, [(0, 1), (1, -1)])
    assert check_points(PointsCertificate(base, optimal, [])) == ("complete", 0, optimal, None)
    assert (
        check_points(PointsCertificate(replace(base, claim=Claim("range")), False, [], [base]))[0]
        == "complete"
    )
    with pytest.raises(ProofError, match="lists a point, but the problem is infeasible"):
        check_points(PointsCertificate(base, optimal, [()]))


@pytest.mark.parametrize(("sense", "objective"), [("max", 13), ("min", 7)])
def test_a_list_of_optima(sense, objective):
    problem, certificate, bound = best(sense)
    assert check_points(certificate, problem) == ("complete", 1, True, objective)
    assert check_points(replace(certificate, optimal=False, parts=None), problem) == ("limit", 1, False, None)
    other_objective = by_sum(
        problem.replace(c=[0, 0]),
        [],
        [],
        Claim("range", *[None, 0][:: 1 if sense == "max" else -1]),
        constraint([0, 0], "=", 0),
    )
    # A point of value 0 bounds the optimum from the other side, which shows nothing.
    turned = replace(bound(0), claim=Claim("range", *[0, None][:: 1 if sense == "max" else -1]), points=[()])
    for changes, message in [
        ({"points": [(0, 0)]}, "point 1 breaks"),
        ({"base": replace(certificate.base, claim=Claim("range"))}, "does not prove the optimum"),
        ({"optimal": False}, "does not show that it is empty"),
        ({"parts": [Single((0, 1)), bound(1)]}, "does not show that it is empty"),
        ({"parts": [Single((0, 1)), other_objective]}, "does not show that it is empty"),
        ({"parts": [Single((0, 1)), turned]}, "does not show that it is empty"),
        ({"parts": [bound(0)], "points": []}, "not given"),
    ]:
        with pytest.raises(ProofError, match=message):
            check_points(replace(certificate, **changes), problem)


def test_a_ray_among_the_optima_keeps_the_objective():
    problem = Problem([0, -1], bounds=[(0, None), (0, None)])
    certificate = PointsCertificate(iipref.solve(problem).certificate, True, [(0, 0)], ray=(1, 0))
    assert check_points(certificate, problem) == ("infinite", 1, True, 0)
    with pytest.raises(ProofError, match="the ray breaks"):
        check_points(replace(certificate, ray=(1, 1)), problem)


OPEN_PAIR = PAIR.replace(bounds=[(0, None), (0, 1)])


@pytest.mark.parametrize(
    ("certificate", "message"),
    [
        (replace(BOTH, points=[(1, 0)]), "the list has 1 points, but the proof leaves room for 2"),
        (replace(BOTH, points=[(0, 0), (1, 0)]), "point 2 is repeated"),
        (replace(BOTH, points=[(0, 1), (1, 0)]), "point 2 is repeated, or out of order"),
        (replace(BOTH, points=[(0, 0), (0, 2)]), "point 2 breaks"),
        (replace(BOTH, points=[(0, 0), (0, HALF)]), "point 2 gives the integer x2 a fractional value"),
        (replace(BOTH, parts=[]), "still open"),
        (replace(BOTH, parts=BOTH.parts[:1], points=[(0, 0)]), "still open"),
        (replace(BOTH, parts=BOTH.parts * 2), "goes on after its last case"),
        (replace(BOTH, parts=[Single((0, HALF))]), "a point set aside gives the integer x2 a fractional"),
        (listed(PAIR, [(0, 0)], [Single((0, 0)), by_sum(PAIR, X_MOVED, [(0, 1), (1, -1)])]), "not given"),
        (listed(PAIR, [(0, 0)], [Single((0, 0)), claiming_nothing(PAIR)]), "does not show that it is empty"),
        (listed(OPEN_PROBLEM, [], ray=(2, 1)), "needs a point"),
        (listed(OPEN_PROBLEM, [(1, 0)], ray=(0, 0)), "a ray that moves an integer"),
        (listed(OPEN_PROBLEM, [(1, 0)], ray=(1, HALF)), "the ray gives the integer x2 a fractional value"),
        (listed(OPEN_PROBLEM, [(1, 0)], ray=(-2, -1)), "the ray breaks"),
        (listed(OPEN_PROBLEM, [(1, 0)], ray=(3, 1)), "the ray breaks"),
        (listed(OPEN_PAIR, [(0, 0)], ray=(1, 0)), "a ray that moves an integer"),
        (PointsCertificate(UNBOUNDED, True, [(3, 1)]), "the problem is unbounded"),
    ],
)
def test_near_misses(certificate, message):
    with pytest.raises(ProofError, match=message):
        check_points(certificate)


def test_a_tree_counts_only_the_problem_that_it_states():
    wide, narrow = Problem([0], bounds=[(0, 2)]), Problem([0], bounds=[(0, 1)])
    assert check_points(naive_list(wide), wide).listed == 3
    with pytest.raises(ProofError, match="not given"):
        check_points(replace(naive_list(narrow), base=claiming_nothing(wide)))
    with pytest.raises(ProofError, match="about another problem"):
        check_points(naive_list(narrow), wide)


def test_a_case_keeps_what_held_in_the_case_that_opened_it():
    """Past x ≥ 1, the point 2 is at the upper bound and leaves x ≤ 1, where 1 is the only one."""
    singles = [Single((0,)), Single((2,)), Single((1,))]
    assert (
        check_points(listed(Problem([0], bounds=[(0, 2)]), [(0,), (1,), (2,)], singles)).status == "complete"
    )


def test_it_polls_at_each_point_and_each_part():
    polls = itertools.count()
    check_points(BOTH, None, lambda: next(polls))
    assert next(polls) == 4


def test_the_other_cases_hold_each_other_point_once():
    generator = random.Random(1)
    for _ in range(60):
        lows = [generator.randint(-2, 1) for _ in range(3)]
        problem = Problem([0] * 3, bounds=[(low, low + generator.randint(0, 2)) for low in lows])
        box, known = feasible_points(problem), set(halves(statement_of(problem).constraints))
        point = generator.choice(box)
        cases = list(other_cases(point, {0, 1, 2}, known))
        inner = sum(low < value < high for value, (low, high) in zip(point, problem.bounds, strict=True))
        assert len(cases) <= 1 + 2 * inner
        for x in box:
            assert sum(all(dot(a, x) <= side for a, _, side in case) for case in cases) == (x != point)


def engine_list(problem):
    certificate = iipref.points(problem).certificate
    (part,) = certificate.parts
    tree = part.tree._replace(batches=list(part.tree.batches))
    return replace(certificate, points=list(certificate.points), parts=[part._replace(tree=tree)])


def list_by_cases(problem):
    cases = Cases(problem.replace(c=[0] * problem.n), None)
    while cases.waiting:
        cases.advance(Deadline(), 60)
    return listed(problem, sorted(cases.points), list(cases.parts))


def with_parts_mutated(certificate, generator):
    parts = list(certificate.parts)
    k = generator.randrange(len(parts))
    if isinstance(parts[k], Certificate):
        del parts[k]
    elif isinstance(parts[k], Single):
        parts[k : k + 1] = generator.choice([[], [parts[k]] * 2, [mutated(parts[k], generator)]])
    else:
        field = generator.choice(["batches", "batches", "premises", "directions"])
        tree = parts[k].tree._replace(**{field: mutated(list(getattr(parts[k].tree, field)), generator)})
        parts[k] = parts[k]._replace(tree=tree)
    return replace(certificate, parts=parts)


@pytest.mark.parametrize("prove", [naive_list, engine_list, list_by_cases])
def test_no_list_with_a_point_left_out_added_or_repeated_is_accepted(prove):
    generator, outcomes = random.Random(5), Counter()
    for _ in range(30):
        problem = random_problem(generator)
        problem = problem.replace(upper=[side + 3 for side in problem.upper])
        truth, certificate = feasible_points(problem), prove(problem)
        assert check_points(certificate, problem) == ("complete", len(truth), False, None)
        assert certificate.points == truth
        for _ in range(15):
            points, stray = list(truth), tuple(generator.randint(-3, 3) for _ in range(problem.n))
            for edit in generator.sample(["leave out", "add", "repeat", "nothing"], generator.randint(1, 2)):
                if edit == "add":
                    points.append(stray)
                elif edit == "leave out" and points:
                    points.remove(generator.choice(points))
                elif edit == "repeat" and points:
                    points.append(generator.choice(points))
            mutant = replace(certificate, points=sorted(points))
            if generator.random() < 0.6:  # The proof is doctored too, to cover up.
                mutant = with_parts_mutated(mutant, generator)
            try:
                check_points(mutant, problem)
            except ProofError:
                outcomes["refused"] += 1
            else:
                outcomes["accepted"] += 1
                assert mutant.points == truth
    assert outcomes["refused"] > 250
    assert outcomes["accepted"] > 20

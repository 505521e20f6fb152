"""Each rule accepts what it should, and refuses a near miss."""

from dataclasses import replace
from fractions import Fraction
from types import SimpleNamespace

import pytest

from iipref import Problem, ProofError
from iipref.errors import ForgottenError
from iipref.exact import sparse
from iipref.proof.checker.certificate import (
    ABSURDITY,
    Assume,
    Certificate,
    Claim,
    Combine,
    Constraint,
    Cutoff,
    Join,
    Round,
)
from iipref.proof.checker.rules import Conclusion, check
from iipref.proof.checker.statement import statement_of
from tests.proof.examples import OPEN_PROBLEM, OPTIMUM, PROBLEM, UNBOUNDED, constraint, with_steps

HALF = Fraction(1, 2)
NO_CLAIM = Claim("range")


def derive(given, *steps, integers=(0, 1), claim=NO_CLAIM, points=(), sense="max", objective=(1, 0)):
    """Check steps on two variables, from constraints given as (values, relation, side)."""
    constraints = tuple(constraint(*each) for each in given)
    statement = OPTIMUM.statement._replace(
        integers=frozenset(integers), constraints=constraints, sense=sense, objective=sparse(objective)
    )
    return check(Certificate(statement, claim, tuple(map(sparse, points)), steps))


def refused(match):
    return pytest.raises(ProofError, match=match)


def test_each_kind_of_claim():
    assert check(OPTIMUM, PROBLEM) == Conclusion("optimal", 4, 4, (4, 2))
    assert check(OPTIMUM) == Conclusion("optimal", 4, 4, (4, 2))
    assert check(OPTIMUM, PROBLEM.replace(offset=HALF)) == ("optimal", 4 + HALF, 4 + HALF, (4, 2))
    assert check(UNBOUNDED, OPEN_PROBLEM) == Conclusion("unbounded", x=(3, 1))
    assert derive([([0, 0], ">=", 1)], claim=Claim("infeasible")) == Conclusion("infeasible")
    assert check(replace(OPTIMUM, points=(), claim=Claim("range", None, 4)), PROBLEM) == (
        "bounded",
        None,
        4,
        None,
    )
    assert repr(OPTIMUM) == "<Certificate: range>"


@pytest.mark.parametrize("ends", [(3, 4), (4, 5), (4, None), (None, 4), (None, None)])
def test_a_wider_range_is_not_an_optimum(ends):
    assert check(replace(OPTIMUM, claim=Claim("range", *ends)), PROBLEM)[:3] == ("bounded", *ends)


SUMS = [
    # The relations of x ? 1 and y ? 2, their multipliers, and what follows.
    ("<=", "<=", 2, 3, ([2, 3], "<=", 8)),
    ("<=", ">=", HALF, -Fraction(1, 3), ([HALF, -Fraction(1, 3)], "<=", -Fraction(1, 6))),
    ("<=", "<=", -1, -1, ([-1, -1], ">=", -3)),
    (">=", "=", 1, -1, ([1, -1], ">=", -1)),
    ("<=", "=", 1, 1, ([1, 1], "<=", 3)),
    ("=", "=", 1, -2, ([1, -2], "=", -3)),
    ("<=", ">=", 1, 0, ([1, 0], "<=", 1)),
]


@pytest.mark.parametrize(("first", "second", "a", "b", "follows"), SUMS)
@pytest.mark.parametrize("relation", ["<=", ">=", "="])
@pytest.mark.parametrize("shift", [-Fraction(1, 10**30), 0, Fraction(1, 10**30)])
def test_a_sum_implies_only_what_is_weaker(first, second, a, b, follows, relation, shift):
    values, known, side = follows
    given = [([1, 0], first, 1), ([0, 1], second, 2)]
    step = Combine(constraint(values, relation, side + shift), [(0, a), (1, b)])
    if known in (relation, "=") and {"<=": shift >= 0, ">=": shift <= 0, "=": shift == 0}[relation]:
        assert derive(given, step).status == "bounded"
    else:
        with refused("step 2: it claims .*, but what follows is"):
            derive(given, step)


def test_a_refusal_names_the_step_the_claim_and_what_follows():
    with pytest.raises(ProofError) as error:
        derive([([2, -1], "<=", 3)], Combine(constraint([2, 1], "<=", 3), [(0, 1)], "cut"))
    assert str(error.value) == "step 1 (cut): it claims 2 x + 1 y <= 3, but what follows is 2 x - 1 y <= 3"


@pytest.mark.parametrize("relation", ["<=", ">=", "="])
def test_opposite_inequalities_do_not_add(relation):
    with refused("adds a <= constraint to a >="):
        derive(
            [([1, 0], "<=", 1), ([0, 1], ">=", 2)], Combine(constraint([1, 1], relation, 3), [(0, 1), (1, 1)])
        )


@pytest.mark.parametrize(
    ("relation", "side", "absurd"),
    [
        ("<=", -HALF, True),
        ("<=", 0, False),
        (">=", HALF, True),
        (">=", 0, False),
        ("=", -1, True),
        ("=", 0, False),
    ],
)
def test_only_a_false_constant_implies_everything(relation, side, absurd):
    arguments = [([0, 0], relation, side)], Combine(constraint([1, 1], "=", 7), [(0, 1)])
    if absurd:
        assert derive(*arguments).status == "bounded"
    else:
        with refused("what follows"):
            derive(*arguments)


@pytest.mark.parametrize("number", [-1, HALF, 0.0, 1, 2])
def test_a_step_cites_only_what_came_before(number):
    with refused("does not come before"):
        derive([([1, 0], "<=", 1)], Combine(constraint([1, 0], "<=", 1), [(number, 1)]))


@pytest.mark.parametrize(
    ("relation", "side", "rounded", "too_far"),
    [
        ("<=", 7, 3, 2),
        ("<=", -7, -4, -5),
        (">=", 7, 4, 5),
        (">=", -7, -3, -2),
        ("<=", 6, 3, 2),
        (">=", 6, 3, 4),
    ],
)
def test_rounding_goes_to_the_next_integer(relation, side, rounded, too_far):
    given = [([2, 4], relation, side)]
    assert derive(given, Round(constraint([1, 2], relation, rounded), [(0, HALF)])).status == "bounded"
    with refused("what follows"):
        derive(given, Round(constraint([1, 2], relation, too_far), [(0, HALF)]))


def test_rounding_near_misses():
    with refused("what follows"):
        derive([([2, 4], "<=", 7)], Combine(constraint([1, 2], "<=", 3), [(0, HALF)]))
    with refused("y, which is continuous"):
        derive([([2, 4], "<=", 7)], Round(constraint([1, 2], "<=", 3), [(0, HALF)]), integers=[0])
    with refused("fractional coefficient on y"):
        derive([([2, 1], "<=", 7)], Round(constraint([1, HALF], "<=", 3), [(0, HALF)]))
    with refused("rounds an equation"):
        derive([([2, 4], "=", 7)], Round(constraint([1, 2], "=", 4), [(0, HALF)]))


def split(below, above, **options):
    """Join two cases, in each of which 0 <= 0."""
    trivial = constraint([], "<=", 0)
    cases = Assume(constraint(*below)), Assume(constraint(*above))
    return derive([([], "<=", 0)], *cases, Join(trivial, 0, 1, 0, 2), **options)


def test_a_split_is_on_any_integer_vector_in_either_order():
    below, above = ([3, -2], "<=", -1), ([3, -2], ">=", 0)
    assert split(below, above) == split(above, below) == Conclusion("bounded")


@pytest.mark.parametrize(
    ("below", "above"),
    [
        (([1, 2], "<=", 0), ([1, 2], ">=", 2)),
        (([1, 2], "<=", HALF), ([1, 2], ">=", 1 + HALF)),
        (([1, 2], "<=", 0), ([1, 3], ">=", 1)),
        (([1, 2], "=", 0), ([1, 2], ">=", 1)),
        (([1, 2], "<=", 0), ([1, 2], "=", 1)),
        (([1, 2], ">=", 0), ([1, 2], ">=", 1)),
        (([1, 2], "<=", 0), ([1, 2], "<=", 1)),
        (([1, HALF], "<=", 0), ([1, HALF], ">=", 1)),
    ],
)
def test_a_split_leaves_no_point_out(below, above):
    with refused("not the two sides of a split|fractional coefficient"):
        split(below, above)


def test_a_split_is_not_on_a_continuous_variable():
    with refused("x, which is continuous"):
        split(([1, 2], "<=", 0), ([1, 2], ">=", 1), integers=[1])


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        (Join(constraint([1, 0], "<=", 3), 3, 3, 10, 4), "step 11: it claims"),
        (Join(constraint([1, 0], "<=", 3), 10, 4, 3, 3), "step 11: it claims"),
        (Join(constraint([1, 0], "<=", 4), 3, 4, 10, 3), "rests on assumption 3"),
        (Join(constraint([1, 0], "<=", 4), 3, 3, 3, 4), "rests on assumption 3"),
        (Join(constraint([1, 0], "<=", 4), 10, 3, 10, 4), "rests on assumption 4"),
        (Join(constraint([1, 0], "<=", 4), 3, 3, 9, 4), "rests on assumption 7"),
        (Join(constraint([1, 0], "<=", 4), 9, 4, 3, 3), "rests on assumption 7"),
        (Combine(constraint([1, 0], "<=", 4), [(10, 1)]), "rests on assumption 4"),
        (Round(constraint([1, 0], "<=", 4), [(3, 1)]), "rests on assumption 3"),
        (Assume(constraint([1, 0], "<=", 4)), "rests on assumption 11"),
        (SimpleNamespace(constraint=constraint([1, 0], "<=", 4), name=""), "no known rule"),
    ],
)
def test_a_wrong_last_step(last, cause):
    with refused(cause):
        check(with_steps(OPTIMUM, [*OPTIMUM.steps[:-1], last]))


@pytest.mark.parametrize("kept", range(len(OPTIMUM.steps)))
def test_a_proof_cut_short(kept):
    with refused("the claim"):
        check(with_steps(OPTIMUM, OPTIMUM.steps[:kept]), PROBLEM)


@pytest.mark.parametrize(
    "claim",
    [
        *(Claim("range", z, z) for z in (3, 5, 4 + HALF)),
        Claim("range", 5, None),
        Claim("range", None, 3),
        Claim("range", 4.0, 4),
        Claim("range", 4, 4.0),
        Claim("infeasible"),
        Claim("unbounded"),
        Claim("optimal", 4, 4),
    ],
)
def test_an_altered_claim(claim):
    with pytest.raises(ProofError):
        check(replace(OPTIMUM, claim=claim), PROBLEM)


@pytest.mark.parametrize("sense", ["max", "min"])
def test_each_end_of_a_range_needs_its_own_evidence(sense):
    sign, relation = (1, "<=") if sense == "max" else (-1, ">=")

    def claim(reached, bound, points, last=relation):
        ends = (sign * reached, sign * bound)[::sign]
        points = [(sign * x, 0) for x in points]
        return derive([([1, 0], last, sign * 5)], claim=Claim("range", *ends), points=points, sense=sense)

    assert claim(5, 5, [2, 5, 3]) == Conclusion("optimal", sign * 5, sign * 5, (sign * 5, 0))
    assert claim(2, 6, [3]).status == "bounded"
    for reached, bound in ((5, 6), (3, 4), (5, 4)):
        with refused("the claim"):
            claim(reached, bound, [4])
    for points in ([], [4], [4, 3]):
        with refused("no point reaches"):
            claim(5, 5, points)
    with refused("the claim: it claims"):
        claim(4, 4, [4])
    with refused("the claim: it claims"):
        claim(5, 5, [5], last=">=" if sign > 0 else "<=")


def test_a_claim_with_nothing_behind_it():
    with refused("no step to prove it"):
        derive([], claim=Claim("infeasible"))
    with refused("no step to prove it"):
        derive([], claim=Claim("range", None, 0))
    with refused("no point reaches"):
        derive([], claim=Claim("range", 0, None))


@pytest.mark.parametrize(
    ("point", "cause"),
    [([4, 3], "constraint 0"), ([4, 1], "constraint 1"), ([4, 2 + HALF / 5], "fractional")],
)
def test_every_point_must_be_feasible(point, cause):
    with refused(cause):
        check(replace(OPTIMUM, points=(*OPTIMUM.points, sparse(point))))


def test_a_continuous_variable_may_be_fractional():
    assert derive([([2, 0], "=", 1)], integers=[1], points=[(HALF, 3)]).x == (HALF, 3)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"ray": sparse([2, 0])}, "the ray breaks constraint 0"),
        ({"ray": sparse([3, 1])}, "the ray breaks constraint 0"),
        ({"ray": sparse([-2, -1])}, "the ray breaks constraint 1"),
        ({"ray": sparse([1, HALF])}, "fractional"),
        ({"ray": ()}, "improves"),
        ({"points": ()}, "needs a feasible point"),
        ({"points": (sparse([2, 1]),)}, "a point breaks"),
        ({"statement": UNBOUNDED.statement._replace(sense="min")}, "improves"),
        ({"statement": UNBOUNDED.statement._replace(objective=sparse([1, -2]))}, "improves"),
    ],
)
def test_unboundedness_near_misses(changes, cause):
    with refused(cause):
        check(replace(UNBOUNDED, **changes))


def test_a_ray_may_improve_by_little():
    statement = UNBOUNDED.statement._replace(sense="min", objective=sparse([0, -HALF]))
    assert check(replace(UNBOUNDED, statement=statement)).status == "unbounded"


class Wrapping(int):
    """Stands for a machine integer, whose arithmetic is not exact."""

    numerator = property(lambda self: self)


def wrapped_fraction(part):
    fraction = Fraction(1, 2)
    setattr(fraction, part, Wrapping(getattr(fraction, part)))
    return fraction


INEXACT = [1.0, True, Wrapping(1), wrapped_fraction("_numerator"), wrapped_fraction("_denominator")]
BAD_VECTORS = [((0, 0),), ((0, 1), (0, 1)), ((1, 1), (0, 1)), ((2, 1),), ((-1, 1),), ((0.5, 1),), [(0, 1)]]


@pytest.mark.parametrize("vector", BAD_VECTORS + [((0, value),) for value in INEXACT])
@pytest.mark.parametrize("place", ["objective", "constraint", "step", "point", "ray"])
def test_a_malformed_vector(vector, place):
    blank = Certificate(OPTIMUM.statement._replace(constraints=()), NO_CLAIM)
    changes = {
        "objective": {"statement": blank.statement._replace(objective=vector)},
        "constraint": {"statement": blank.statement._replace(constraints=(Constraint(vector, "<=", 0),))},
        "step": {"steps": [Assume(Constraint(vector, "<=", 0))]},
        "point": {"points": [vector]},
        "ray": {"ray": vector},
    }
    with refused("a vector|neither an int"):
        check(replace(blank, **changes[place]))


@pytest.mark.parametrize("value", INEXACT)
def test_an_inexact_side_or_multiplier(value):
    with refused("neither an int"):
        derive([([1, 0], "<=", value)])
    with refused("neither an int"):
        derive([([1, 0], "<=", 0)], Combine(constraint([1, 0], "<=", 0), [(0, value)]))


def test_unknown_words():
    with refused("not a relation"):
        derive([([1, 0], "<", 0)])
    with refused("no known kind"):
        derive([], sense="maximise")


@pytest.mark.parametrize("index", [-1, 1])
def test_an_integer_outside_the_variables_cannot_stand_for_one(index):
    problem = Problem([1], [[2]], upper=[1])
    statement = statement_of(problem)._replace(integers=frozenset([index]))
    steps = [Combine(constraint([1], "<=", HALF), [(0, HALF)])]
    with refused("not one of the variables"):
        check(Certificate(statement, Claim("range", HALF, HALF), [sparse([HALF])], steps), problem)


def test_polling_can_abandon_the_check():
    def poll():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        check(OPTIMUM, PROBLEM, poll)


def test_a_deep_proof():
    """x = 1/2 is refuted by walking x >= -depth up to 1, one nested split at a time."""
    depth = 3000
    steps = []
    for k in range(-depth, 1):
        number = 1 + len(steps)
        steps += [Assume(constraint([1], "<=", k)), Assume(constraint([1], ">=", k + 1))]
        steps.append(Combine(ABSURDITY, [(0, 1), (number, -2)]))
    steps.append(Combine(ABSURDITY, [(0, -1), (len(steps) - 1, 2)]))
    for number in range(3 * depth + 1, 0, -3):
        steps.append(Join(ABSURDITY, number + 2, number, len(steps), number + 1))
    assert derive([([2, 0], "=", 1)], *steps, claim=Claim("infeasible")).status == "infeasible"


BOX = [([1, 0], ">=", -9), ([1, 0], "<=", 9), ([0, 1], ">=", 0), ([0, 1], "<=", 9)]
TINY = Fraction(1, 1000)


@pytest.mark.parametrize(("sense", "sign", "relation"), [("max", 1, ">="), ("min", -1, "<=")])
@pytest.mark.parametrize(
    ("objective", "integers", "gap"),
    [
        ((4, 6), (0, 1), 2),
        ((HALF, Fraction(1, 3)), (0, 1), Fraction(1, 6)),
        ((4, 0), (0,), 4),
        ((4, 6), (0,), 0),
    ],
)
def test_a_cutoff_goes_one_gap_past_the_best_point(sense, sign, relation, objective, integers, gap):
    def cut(*cutoff):
        points = [(0, 1), (sign, 1), (-sign, 1)]
        step = Cutoff(constraint(*cutoff))
        return derive(BOX, step, integers=integers, points=points, sense=sense, objective=objective)

    level = sign * objective[0] + objective[1] + sign * gap
    assert (
        cut(objective, relation, level).status == cut(objective, relation, level - sign).status == "bounded"
    )
    opposite = "<=" if relation == ">=" else ">="
    for near_miss in [
        (objective, relation, level + sign * TINY),
        (objective, opposite, level),
        (objective, "=", level),
        ((1, 1), relation, level),
    ]:
        with refused("step 4: .* what the rule sol allows is"):
            cut(*near_miss)


def test_a_cutoff_needs_a_feasible_point():
    with refused("the rule sol needs a point"):
        derive(BOX, Cutoff(constraint([1], ">=", -99)))
    with refused("a point breaks"):
        derive(BOX, Cutoff(constraint([1], ">=", 11)), points=[(10, 0)])


@pytest.mark.parametrize(("sense", "sign", "relation"), [("max", 1, ">="), ("min", -1, "<=")])
def test_a_cutoff_proves_no_bound_that_the_best_point_breaks(sense, sign, relation):
    steps = (
        Cutoff(constraint([1], relation, 10 * sign)),
        Combine(ABSURDITY, [(4, sign), (int(sign > 0), -sign)]),
    )

    def claiming(claim):
        return derive(BOX, *steps, claim=claim, points=[(9 * sign, 0)], sense=sense)

    def up_to(bound):
        return Claim("range", *((None, bound) if sign > 0 else (bound, None)))

    assert claiming(Claim("range", 9 * sign, 9 * sign)).status == "optimal"
    assert claiming(up_to(12 * sign)).status == "bounded"
    for false in (Claim("infeasible"), up_to((9 - TINY) * sign)):
        with refused("still rests on a cutoff"):
            claiming(false)


def test_no_join_closes_a_cutoff_and_no_cutoff_excuses_an_assumption():
    cutoff, other_side = Cutoff(constraint([1], ">=", 10)), Assume(constraint([1], "<=", 9))
    absurd = Combine(ABSURDITY, [(4, 1), (1, -1)])
    with refused("still rests on a cutoff"):
        steps = cutoff, other_side, absurd, Join(ABSURDITY, 6, 4, 6, 5)
        derive(BOX, *steps, claim=Claim("infeasible"), points=[(9, 0)])
    with refused("cites constraint -1"):
        derive(BOX, cutoff, other_side, absurd, Join(ABSURDITY, 6, -1, 6, 5), points=[(9, 0)])
    with refused("still rests on assumption 5"):
        steps = Cutoff(constraint([1], ">=", 4)), Assume(constraint([1], "<=", 3))
        derive(
            BOX, *steps, Combine(ABSURDITY, [(4, 1), (5, -1)]), claim=Claim("range", 3, 3), points=[(3, 0)]
        )


@pytest.mark.parametrize("cases", [(5, 6), (6, 5)])
def test_a_join_may_forget_the_steps_since_its_earlier_assumption(cases):
    known = constraint([1], "<=", 9)
    steps = [Combine(known, [(1, 1)]), Assume(constraint([1], "<=", 0)), Assume(constraint([1], ">=", 1))]

    def then_cite(number, forgets):
        return derive(
            BOX,
            *steps,
            Join(known, 4, cases[0], 4, cases[1], forgets=forgets),
            Combine(constraint([], "=", 0), [(number, 0)]),
        )

    for number in range(8):
        assert then_cite(number, forgets=False).status == "bounded"
        if number in (5, 6):
            with pytest.raises(ForgottenError, match=f"step 8: it cites constraint {number}"):
                then_cite(number, forgets=True)
        else:
            assert then_cite(number, forgets=True).status == "bounded"


def test_a_cutoff_is_no_constraints_number():
    given = [([1, 0], "<=", 9)]
    steps = Cutoff(constraint([1], ">=", 10)), Combine(ABSURDITY, [(1, 1), (0, -1)])
    with refused("still rests on a cutoff"):
        derive(given, *steps, Join(ABSURDITY, 2, 0, 2, 1), claim=Claim("infeasible"), points=[(9, 0)])
    with refused("still rests on a cutoff"):
        derive(given, *steps, claim=Claim("range", None, 8), points=[(9, 0)])
    with refused("still rests on assumption 0"):
        derive([], Assume(ABSURDITY), claim=Claim("range", None, 9), points=[(9, 0)])

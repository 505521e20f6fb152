from fractions import Fraction

import pytest

from iipref import ProofError
from iipref.proof.checker.certificate import Statement
from iipref.proof.checker.halfspaces import Polyhedron, halves, require_relaxation
from tests.proof.examples import constraint

HALF = Fraction(1, 2)
KNOWN = {constraint([0, 1, 2], "<=", 3), constraint([0, -1, -2], "<=", -1)}
WHOLE = Statement(("x", "y", "z"), frozenset({1}), "max", (), ())
REGION = Polyhedron([constraint([HALF, HALF], "<=", 2), constraint([1, 0], ">=", 1)], ("x", "y"))


def part(*constraints, integers=()):
    return Statement(("a", "b"), frozenset(integers), "max", (), constraints)


def test_halves():
    below, above = constraint([1, -2], "<=", 3), constraint([-1, 2], "<=", -3)
    assert [[*halves([constraint([1, -2], r, 3)])] for r in ("<=", ">=", "=")] == [
        [below],
        [above],
        [below, above],
    ]


def test_a_relaxation_may_drop_constraints_and_integrality_and_add_what_is_always_true():
    for constraints in (
        [constraint([1, 2], ">=", 1), constraint([0, 0], "=", 0)],
        [constraint([1, 2], "<=", 3)],
    ):
        require_relaxation(part(*constraints), [1, 2], WHOLE, KNOWN)
        require_relaxation(part(*constraints, integers=[0]), [1, 2], WHOLE, KNOWN)


@pytest.mark.parametrize(
    ("statement", "columns", "message"),
    [
        (part(constraint([1, 2], "<=", 2)), [1, 2], "rests on 1 y . 2 z <= 2, which is not given"),
        (part(constraint([1, 2], "=", 3)), [1, 2], "not given"),
        (part(constraint([1, 2], "<=", 3)), [0, 2], "not given"),
        (part(constraint([0, 0], "<=", -HALF)), [1, 2], "not given"),
        (part(integers=[1]), [1, 2], "takes a continuous variable to be an integer"),
        (part(), [1], "other variables"),
        (part(), [0, 1, 2], "other variables"),
        (part(), [1, 3], "other variables"),
        (part(), [-1, 1], "other variables"),
    ],
)
def test_near_misses_of_a_relaxation(statement, columns, message):
    with pytest.raises(ProofError, match=message):
        require_relaxation(statement, columns, WHOLE, KNOWN)


def test_points_on_the_boundary_and_points_that_break_only_what_is_excused():
    REGION.require((1, 3), [0, 1], "it")
    REGION.require((Fraction(3), HALF), [0], "it")
    REGION.require((0, 0), [0], "it", excused=constraint([-1, 0], "<=", -1))


class Overflowing(int):
    """Stands for NumPy's integers."""


def holding(numerator, denominator):
    fraction = Fraction(1, 2)
    fraction._numerator, fraction._denominator = numerator, denominator
    return fraction


@pytest.mark.parametrize(
    ("point", "message"),
    [
        ((1, 3 + Fraction(1, 10**9)), "it breaks 1/2 x . 1/2 y <= 2"),
        ((0, 0), "it breaks -1 x <= -1"),
        ((3 * HALF, 0), "gives the integer x a fractional value"),
        ((1,), "one exact number"),
        ((1, 1, 0), "one exact number"),
        ((1, 1.0), "one exact number"),
        ((1, Overflowing(1)), "one exact number"),
        ((1, holding(Overflowing(1), 2)), "one exact number"),
        ((1, holding(Overflowing(1), Overflowing(2))), "one exact number"),
    ],
)
def test_near_misses_of_a_point(point, message):
    with pytest.raises(ProofError, match=message):
        REGION.require(point, [0], "it", excused=constraint([-1, 0], "<=", 0))

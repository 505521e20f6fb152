from fractions import Fraction

import pytest

from iipref import Problem
from iipref.proof.builder import ProofBuilder
from iipref.sparse.presolve.system import Refuted, System
from iipref.sparse.reduction import Reduction
from tests.sparse.checks import answer, solved, truth


def presolved(problem):
    assert answer(solved(problem)) == truth(problem)
    return Reduction(System(ProofBuilder(problem), lambda: None), lambda: None).model


def test_substitution_brings_out_a_common_divisor():
    # x = y = z, so x + y + 2z + 4w <= 7 is 4x + 4w <= 7, and then x + w <= 1.
    rows = [[1, -1, 0, 0], [0, 1, -1, 0], [1, 1, 2, 4]]
    model = presolved(Problem([1, 1, 1, 2], rows, [0, 0, None], [0, 0, 7], bounds=[(0, None)] * 4))
    assert (model.program.rows, model.box.upper[-1]) == ([((0, 1), (1, 1))], 1)


def test_a_free_objective_variable_goes_and_leaves_a_whole_cost():
    problem = Problem(
        [0, 0, 1],
        [[3, 5, -1], [4, 7, 0]],
        [0, None],
        [0, 20],
        bounds=[(0, 9), (0, 9), (None, None)],
        integer=[1, 1, 0],
    )
    model = presolved(problem)
    assert (model.variables, model.has_whole_cost) == ([0, 1], True)


@pytest.mark.parametrize("lower", [None, -(10**6) + 5])
def test_a_big_m_shrinks_even_in_a_range(lower):
    problem = Problem([2, -3], [[1, -(10**6)]], [lower], [0], bounds=[(0, "17/2"), (0, 1)], integer=[0, 1])
    assert ((0, -2), (1, 17)) in presolved(problem).program.rows


def test_a_long_row_bounds_each_of_its_variables():
    weights = list(range(3, 23))
    problem = Problem([1] * 20, [weights], None, [50], bounds=[(0, None)] * 20, integer=[1] + [0] * 19)
    assert presolved(problem).box.upper[:20] == [16] + [Fraction(50, weight) for weight in weights[1:]]


def test_a_bound_with_a_long_denominator_is_rounded_outwards():
    problem = Problem([1, 1], [[1000000007, 3]], None, [10**10], bounds=[(0, None), (0, 5)], integer=[0, 1])
    bound = presolved(problem).box.upper[0]
    assert 0 < bound - Fraction(10**10, 1000000007) < 2**-20


def test_a_variable_that_loses_nothing_at_a_bound_goes():
    problem = Problem(
        [-1, 2, 3], [[1, 2, 3], [-1, 1, -1]], [None, -3], [8, None], bounds=[(1, 9), (0, 9), (0, 9)]
    )
    assert presolved(problem).variables == [1, 2]


def test_opposite_rows_become_an_equation():
    problem = Problem([1, 2, 3], [[2, 3, 5], [-4, -6, -10]], None, [17, -34], bounds=[(0, 9)] * 3)
    model = presolved(problem)
    assert (len(model.program.rows), model.box.lower[-1]) == (1, model.box.upper[-1])


@pytest.mark.parametrize(
    "problem",
    [
        Problem([1, 1], [[2, 4]], [3], [3]),
        Problem([1, 1], [[1, 1]], [5], None, bounds=[(0, 2)] * 2),
        Problem([1, 1], [[1, 1], [2, 2]], [5, None], [None, 9]),
        Problem([1], [[0]], [1], None),
    ],
)
def test_presolve_alone_refutes(problem):
    with pytest.raises(Refuted):
        presolved(problem)

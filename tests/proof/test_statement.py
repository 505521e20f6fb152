"""A certificate is held to the problem that was asked."""

from dataclasses import replace
from fractions import Fraction

import pytest

from iipref import Problem, ProofError
from iipref.proof.checker.certificate import Claim
from iipref.proof.checker.rules import check
from iipref.proof.checker.statement import intervals, match_statement, statement_of
from tests.proof.examples import OPTIMUM, PROBLEM, constraint


def test_a_statement_is_the_problem_as_given():
    half = Fraction(1, 2)
    problem = Problem(
        [0, half], [[2, 4], [1, 0], [1, 1]], [half, 3, None], [7, 3, None], "min", integer=[0, 1],
        bounds=[(0, None), (None, 5)],
    )  # fmt: skip
    rows = [([2, 4], ">=", half), ([2, 4], "<=", 7), ([1], "=", 3), ([1], ">=", 0), ([0, 1], "<=", 5)]
    constraints = tuple(constraint(*row) for row in rows)
    assert statement_of(problem) == (("x1", "x2"), {1}, "min", ((1, half),), constraints)


@pytest.mark.parametrize(
    ("changes", "difference"),
    [
        ({"upper": [2, 10]}, "only the problem has 1 x + 1 y <= 10"),
        ({"upper": [2, "9.5"]}, "only the problem has 1 x + 1 y <= 19/2"),
        ({"upper": [2, None]}, "only the certificate has 1 x + 1 y <= 9"),
        ({"lower": [0, None]}, "only the problem has 3 x - 5 y >= 0"),
        ({"lower": [2, None]}, "only the problem has 3 x - 5 y = 2"),
        ({"lower": [1, 9], "upper": [2, None]}, "only the problem has 1 x + 1 y >= 9"),
        ({"lower": [1, 9]}, "only the problem has 1 x + 1 y = 9"),
        ({"A": [[3, -5], [1, 2]]}, "only the problem has 1 x + 2 y <= 9"),
        ({"A": [[3, -5], [2, 2]]}, "only the problem has 2 x + 2 y <= 9"),
        ({"A": [[3, -5], [-1, -1]]}, "only the problem has -1 x - 1 y <= 9"),
        ({"bounds": [(None, None), (None, 1)]}, "only the problem has 1 y <= 1"),
        ({"c": [-2, 0]}, "its objective is 1 x"),
        ({"c": [0, 0]}, "its objective is 1 x"),
        ({"c": [2, 0], "sense": "min"}, "its sense is max, and the problem's is min"),
        ({"c": [1, 1]}, "its objective is 1 x"),
        ({"sense": "min"}, "its sense is max, and the problem's is min"),
        ({"integer": [True, False]}, "it takes y to be an integer"),
        ({"variables": ["y", "x"]}, "its objective is 1 x"),
    ],
)
def test_one_change_to_the_problem(changes, difference):
    with pytest.raises(ProofError) as error:
        check(OPTIMUM, PROBLEM.replace(**changes))
    assert str(error.value) == f"the certificate is about another problem: {difference}"


def test_a_relaxation_is_another_problem():
    with pytest.raises(ProofError, match="it takes x to be continuous"):
        match_statement(statement_of(PROBLEM.relaxed()), PROBLEM)


@pytest.mark.parametrize("n", [1, 3])
def test_another_number_of_variables(n):
    with pytest.raises(ProofError, match=f"it has 2 variables, and the problem has {n}"):
        check(OPTIMUM, Problem([1] * n))


@pytest.mark.parametrize(("lower", "upper"), [(1, None), (None, -1), (0, -1), (1, 1)])
def test_an_impossible_empty_row_is_not_padding(lower, upper):
    impossible = Problem([1], [[0]], [lower], [upper])
    for stated, asked in ((impossible, Problem([1])), (Problem([1]), impossible)):
        with pytest.raises(ProofError, match="only the"):
            match_statement(statement_of(stated), asked)


def test_an_equation_is_both_of_its_halves():
    equation = statement_of(Problem([1], [[2]], [3], [3]))
    assert list(match_statement(equation, Problem([1], [[2], [-4]], [3, -6]))[0]) == [0]
    for half in (Problem([1], [[2]], lower=[3]), Problem([1], [[2]], upper=[3])):
        with pytest.raises(ProofError, match="only the certificate has 2 x1 = 3"):
            match_statement(equation, half)


def test_rows_may_be_scaled_reordered_and_padded():
    same = Problem([1, 0], [["-1/2", "-1/2"], [0, 0], [6, -10]], ["-9/2", 0, 2], [None, None, 4])
    assert check(OPTIMUM, same).x == (4, 2)


@pytest.mark.parametrize("names", [("x", "y"), ("t_x", "t_y")])
def test_variables_match_by_name(names):
    swapped = Problem([0, 1], [[-5, 3], [1, 1]], [1, None], [2, 9], variables=["y", "x"])
    certificate = replace(OPTIMUM, statement=OPTIMUM.statement._replace(variables=names))
    assert check(certificate, swapped).x == (2, 4)


def test_a_cycle_of_names_carries_the_point_and_the_integers_along():
    stated = Problem([1, 2, 3], variables=["a", "b", "c"], integer=[1, 0, 0])
    asked = Problem([2, 3, 1], variables=["b", "c", "a"], integer=[0, 0, 1])
    point = ((0, 10), (1, 20), (2, 30))
    certificate = replace(OPTIMUM, statement=statement_of(stated), points=[point], steps=())
    assert check(replace(certificate, claim=OPTIMUM.claim._replace(upper=None)), asked).x == (20, 30, 10)
    with pytest.raises(ProofError, match="it takes b to be continuous"):
        match_statement(certificate.statement, asked.replace(integer=[1, 0, 0]))


def test_a_repeated_name_cannot_merge_two_variables():
    stated = statement_of(Problem([1, 0]))._replace(variables=("x2", "x2"))
    assert list(match_statement(stated, Problem([1, 0]))[0]) == [0, 1]


@pytest.mark.parametrize(
    ("cost", "sense", "ends"),
    [
        (2, "max", (16, 20)),
        ("1/3", "max", (11, Fraction(35, 3))),
        (-1, "min", (5, 7)),
        ("-3/2", "min", (Fraction(5, 2), Fraction(11, 2))),
    ],
)
def test_the_objective_may_be_scaled_or_turned_with_the_sense(cost, sense, ends):
    asked = PROBLEM.replace(c=[cost, 0], sense=sense, offset=10)
    assert check(OPTIMUM, asked) == ("optimal", *[asked.value((4, 2))] * 2, (4, 2))
    assert check(replace(OPTIMUM, claim=Claim("range", 3, 5)), asked)[1:3] == ends
    only_bound = check(replace(OPTIMUM, claim=Claim("range", None, 5)), asked)
    assert only_bound[1:3] == ((None, ends[1]) if sense == "max" else (ends[0], None))


def test_the_factor_is_the_stated_cost_over_the_problems():
    stated = statement_of(Problem(["2/3", -4], sense="min"))
    assert match_statement(stated, Problem(["-1/2", 3]))[1] == Fraction(-4, 3)
    assert match_statement(stated, Problem(["2/3", -4], sense="min"))[1] == 1
    assert match_statement(statement_of(Problem([0], sense="min")), Problem([0]))[1] == -1


def test_a_free_variable_has_an_interval_unless_that_is_left_out():
    problem = Problem([0, 0, 0], [[1, 2, 0]], bounds=[(None, None), (None, 0), (0, None)])
    row, units = (((0, 1), (1, 2)), None, None), [(((j, 1),), *problem.bounds[j]) for j in range(3)]
    assert (intervals(problem), intervals(problem, with_free=False)) == ([row, *units], [row, *units[1:]])

import dataclasses
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import sympy
from scipy import sparse

from iipref import InputError, Problem

ROWS = [[1, 0, 0.1], [0, -4, 3]]
PROBLEM = Problem([1, -1, 0], [[1, 0, "1/10"], [0, -4, 3]], [None, 2], [8, None])


@pytest.mark.parametrize(
    "matrix",
    [
        ROWS,
        [{2: 0.1, 0: 1}, {np.int64(1): -4, 2: 3, 0: 0}],
        (iter(row) for row in ROWS),
        np.array(ROWS),
        np.array(ROWS, dtype=np.float32),
        sparse.csr_matrix(ROWS).todense(),
        sparse.csc_array(np.array(ROWS, dtype=np.float32)),
        sparse.coo_matrix(([1, 0.1, -5, 1, 3], ([0, 0, 1, 1, 1], [0, 2, 1, 1, 2]))),
        sympy.Matrix(ROWS),
        pd.DataFrame(ROWS),
    ],
    ids=lambda matrix: type(matrix).__name__,
)
def test_every_kind_of_matrix(matrix):
    problem = Problem(sympy.Matrix([1, -1, 0]), matrix, np.array([-np.inf, 2]), [8, sympy.oo])
    assert problem == PROBLEM
    assert {type(value) for row in problem.rows for pair in row for value in pair} == {int, Fraction}


def test_the_defaults():
    assert (PROBLEM.m, PROBLEM.n, PROBLEM.sense, PROBLEM.offset) == (2, 3, "max", 0)
    assert (PROBLEM.variables, PROBLEM.row_names) == (("x1", "x2", "x3"), ("r1", "r2"))
    assert set(PROBLEM.bounds) == {(None, None)}
    assert ((1, 0, Fraction(1, 10)), (0, -4, 3)) == PROBLEM.A
    assert Problem([1], np.empty((0, 0))).m == 0


def test_a_problem_is_a_value():
    assert pickle.loads(pickle.dumps(PROBLEM)) == PROBLEM
    assert len({PROBLEM, PROBLEM.replace(name="other"), PROBLEM.replace(sense="min")}) == 2
    assert repr(PROBLEM.replace(name="p")) == "<Problem 'p': max, 2 × 3>"
    with pytest.raises(dataclasses.FrozenInstanceError):
        PROBLEM.c = (0, 0, 0)


def test_a_relaxation_leaves_the_problem_alone():
    assert PROBLEM.relaxed() == PROBLEM.replace(integer=np.zeros(3, dtype=bool))
    assert all(PROBLEM.integer)


def test_values_and_violations_do_not_overflow_or_round():
    problem = Problem([4], [[4]], [0], [1], offset="1/2", bounds=[(1, None)])
    assert problem.value(np.array([2**62])) == 2**64 + Fraction(1, 2)
    assert [(found.kind, found.name, found.amount) for found in problem.violations([-0.1])] == [
        ("integrality", "x1", Fraction(1, 10)),
        ("row", "r1", Fraction(2, 5)),
        ("bound", "x1", Fraction(11, 10)),
    ]
    with pytest.raises(InputError, match="x needs one entry for each variable"):
        problem.value([1, 2])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sense": "maximize"}, "sense must be 'max' or 'min'"),
        ({"c": "123"}, "c: expected a list, not '123'"),
        ({"c": 5}, "c: expected a list, not int"),
        ({"c": [1, np.nan, 0]}, r"c\[1\]: 'nan' is not a number"),
        ({"A": [[1, 2, 3], [1, 2]]}, r"A\[1\] needs one entry for each variable \(3\), but has 2"),
        ({"A": np.ones((2, 2))}, r"A needs one column for each variable \(3\), but has 2"),
        ({"A": [1, 2]}, r"A\[0\]: expected a list"),
        ({"A": [{3: 1}, {}]}, r"A\[0\]: 3 is not a column from 0 to 2"),
        ({"A": [{"x1": 1}, {}]}, r"A\[0\]: 'x1' is not a column"),
        ({"A": [{}, {1: True}]}, r"A\[1\]\[1\]: True is a boolean"),
        ({"lower": [0]}, r"lower needs one entry for each row \(2\), but has 1"),
        ({"lower": [np.inf, 0]}, r"lower\[0\]: inf is on the wrong side"),
        ({"upper": [0, np.nan]}, r"upper\[1\]: 'nan' is not a number"),
        ({"upper": [0, [10**5000]]}, r"upper\[1\]: a very long list is not a number"),
        ({"offset": None}, "offset: None is not a number"),
        ({"bounds": [(0, 1, 2)] * 3}, r"bounds\[0\]: expected a lower and an upper bound"),
        ({"integer": [1, 2, 0]}, r"integer\[1\]: 2 is neither true nor false"),
        ({"integer": np.ones((3, 2))}, r"integer\[0\]: .* is neither true nor false"),
        ({"variables": ["a", "b", "a"]}, "variables: the name 'a' is given twice"),
        ({"variables": ["a", "", "c"]}, r"variables\[1\]: a name is empty"),
        ({"row_names": [1, 2]}, r"row_names\[0\]: expected a string, not int"),
    ],
)
def test_an_error_names_the_place(changes, message):
    with pytest.raises(InputError, match=message):
        PROBLEM.replace(**changes)

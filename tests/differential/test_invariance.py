"""Changes that must keep the answer. They also reach numbers that brute force could not."""

from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.differential.brute_force import brute_force
from tests.differential.problems import METHODS, assert_solves, integers, interval_programs


def unimodular_change(problem, draw):
    columns = [list(column) for column in zip(problem.c, *problem.A, strict=True)]
    for _ in range(3):
        first, *rest = draw(st.permutations(columns))
        factor = draw(st.integers(-2, 2))
        columns = (
            [[factor * b - a for a, b in zip(first, rest[0], strict=True)], *rest]
            if rest
            else [[-a for a in first]]
        )
    c, *A = zip(*columns, strict=True)
    return problem.replace(c=c, A=A)


def shift(problem, draw):
    by = draw(integers(problem.n, 10**20))
    gain, *moves = (sum(a * step for a, step in zip(row, by, strict=True)) for row in (problem.c, *problem.A))
    lower, upper = (
        [side + move for side, move in zip(sides, moves, strict=True)]
        for sides in (problem.lower, problem.upper)
    )
    return problem.replace(lower=lower, upper=upper, offset=problem.offset - gain)


def with_rows(problem, rows):
    A, lower, upper = zip(*rows, strict=True)
    return problem.replace(A=A, lower=lower, upper=upper)


def scaled_rows(problem, draw):
    rows = []
    for row, *sides in zip(problem.A, problem.lower, problem.upper, strict=True):
        factor = draw(st.sampled_from([2, -1, -3, Fraction(1, 7), Fraction(-2, 5)]))
        rows.append(
            ([factor * a for a in row], *[factor * side for side in sides][:: 1 if factor > 0 else -1])
        )
    return with_rows(problem, rows)


def permuted_rows(problem, draw):
    return with_rows(
        problem, draw(st.permutations(list(zip(problem.A, problem.lower, problem.upper, strict=True))))
    )


@pytest.mark.parametrize("change", [unimodular_change, shift, scaled_rows, permuted_rows])
@given(problem=interval_programs(), data=st.data())
@settings(max_examples=30)
def test_the_answer_is_kept(change, problem, data):
    changed, truth = change(problem, data.draw), brute_force(problem)
    for method in METHODS:
        assert_solves(changed, method, truth)

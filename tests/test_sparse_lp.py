"""The exact sparse simplex from any basis, against the dense one."""

import random
from fractions import Fraction

import pytest

import iipref
from iipref.lp import sparse_simplex
from iipref.lp.program import Basis, Box, Program
from iipref.lp.sparse_lu import Factors


def random_program(rng):
    n, m = rng.randint(1, 6), rng.randint(0, 6)
    rows = [
        tuple((j, a) for j in range(n) if (a := rng.choice([0, 0, 1, -1, rng.randint(-9, 9)])))
        for _ in range(m)
    ]
    lower = [rng.choice([None, 0, Fraction(rng.randint(-9, 2), 3)]) for _ in range(n + m)]
    upper = [rng.choice([None, (side or 0) + rng.choice([0, 1, Fraction(7, 2)])]) for side in lower]
    return Program([rng.randint(-3, 3) for _ in range(n)], rows), Box(lower, upper)


@pytest.mark.parametrize("patience", [100, -100])
def test_any_guess_leads_to_the_true_answer(patience, monkeypatch):
    monkeypatch.setattr(sparse_simplex, "_PATIENCE", patience)
    rng, statuses = random.Random(0), set()
    for _ in range(300):
        program, box = random_program(rng)
        n, size = program.n, len(box.lower)
        guess = Basis(*[rng.sample(range(size), rng.randint(0, size)) for _ in range(2)], rng.randrange(size))
        solution = sparse_simplex.solve(program, box, guess, lambda: None)
        bounds = list(zip(*box, strict=True))[:n]
        problem = iipref.Problem(
            program.costs, map(dict, program.rows), box.lower[n:], box.upper[n:], "min", bounds=bounds
        ).relaxed()
        true = iipref.solve(problem, "lattice")
        statuses.add(solution.status)
        assert solution.status == true.status
        assert solution.status == "infeasible" or not problem.violations(solution.x)
        assert solution.status != "optimal" or problem.value(solution.x) == true.objective
        if solution.status == "unbounded":
            far = [value + 10**6 * step for value, step in zip(solution.x, solution.ray, strict=True)]
            assert not problem.violations(far)
            assert problem.value(far) < problem.value(solution.x)
    assert len(statuses) == 3


@pytest.mark.parametrize(("size", "share", "singular"), [(30, 0.1, False), (20, 0.9, False), (20, 0.9, True)])
def test_the_factors_solve_both_ways(size, share, singular):
    rng = random.Random(size)
    matrix = {
        i: {j: rng.randint(1, 9) for j in range(size) if j == i or rng.random() < share} for i in range(size)
    }
    if singular:
        matrix[0] = dict(matrix[1])
    factors = Factors({i: dict(row) for i, row in matrix.items()}, lambda: None)
    assert len(factors.rows) == len(factors.columns) == size - singular
    sides = {k: rng.randint(-9, 9) for k in range(size)}
    x, y = factors.solve(sides), factors.solve_transposed(sides)
    assert all(sum(a * x.get(j, 0) for j, a in matrix[i].items()) == sides[i] for i in factors.rows)
    assert all(sum(matrix[i].get(j, 0) * w for i, w in y.items()) == sides[j] for j in factors.columns)

"""The problems that everything is run on, and the one assertion that it is held to."""

import functools
from fractions import Fraction
from pathlib import Path

from hypothesis import assume
from hypothesis import strategies as st

import iipref
from iipref.formats import read_model
from tests.differential.brute_force import minors

THESIS_METHODS = ("gomory", "condensed", "condensed-split", "enumeration")
METHODS = ("lattice", *THESIS_METHODS)
SENSES = st.sampled_from(["max", "min"])


@functools.cache
def shipped_problems():
    return {
        path.stem: read_model(path) for path in sorted((Path(__file__).parents[2] / "corpus").glob("*.json"))
    }


def assert_solves(problem, method, truth):
    result = iipref.solve(problem, method, time_limit=60)
    assert (result.status, result.objective) == truth
    assert iipref.verify(problem, result.certificate).status == result.status
    if result.status == "optimal":
        assert (problem.violations(result.x), problem.value(result.x)) == ([], result.objective)


def integers(count, size):
    return st.lists(st.integers(-size, size), min_size=count, max_size=count)


@st.composite
def interval_programs(draw):
    """Problems of the thesis's class, with zero costs, flat and empty intervals, and fractions."""
    m = draw(st.sampled_from([1, 2, 2, 3, 3]))
    n = m + draw(st.sampled_from([0, 0, 1, 2]))
    A = [draw(integers(n, 5)) for _ in range(m)]
    assume(any(minors(A).values()))
    if draw(st.booleans()):
        # Otherwise a wide A nearly always reaches every integer z, and there is little to do.
        A[-1] = [2 * last + first for first, last in zip(A[0], A[-1], strict=True)]
    c = draw(integers(n, 5))
    if draw(st.integers(0, 3)):
        weights = draw(integers(m, 2))
        c = [sum(weight * row[j] for weight, row in zip(weights, A, strict=True)) for j in range(n)]
    lower = [Fraction(side, draw(st.sampled_from([1, 1, 1, 2]))) for side in draw(integers(m, 6))]
    upper = [side + draw(st.sampled_from([3, 5, 2, 4, 1, 1, 0, 0, 3, 2, 4, -1])) for side in lower]
    per = draw(st.sampled_from([1, 1, 3]))
    return iipref.Problem([Fraction(cost, per) for cost in c], A, lower, upper, draw(SENSES), offset=per - 1)


@st.composite
def boxed_programs(draw):
    """Any rank, with missing sides. The variables are bounded, so that all points can be tried."""
    n, m = draw(st.integers(1, 3)), draw(st.integers(0, 4))
    lower = [draw(st.none() | st.integers(-9, 3)) for _ in range(m)]
    upper = [draw(st.none() | st.integers(-3, 9)) for _ in range(m)]
    bounds = [(low, low + draw(st.integers(0, 5))) for low in draw(integers(n, 3))]
    A = [draw(integers(n, 5)) for _ in range(m)]
    return iipref.Problem(draw(integers(n, 5)), A, lower, upper, draw(SENSES), bounds=bounds)

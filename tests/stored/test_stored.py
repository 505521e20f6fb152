"""Files as release 0.1 wrote them. Every later release must open them, so they are never regenerated."""

from fractions import Fraction
from pathlib import Path

import pytest

from iipref import Problem, read_certificate, verify
from iipref.formats import Expected, Model, read_model

FOLDER = Path(__file__).parent
PROBLEM = Problem(
    c=[1, -1, "0.25"],
    A=[[1, 2, 0], [4, 3, 0], ["1/3", 0, 1], [1, 1, 1]],
    lower=[-3, 2, None, None],
    upper=[8, 15, 5, None],
    offset=5,
    bounds=[(None, None), (-9, None), ("1/3", 4)],
    variables=["x", "y", "größe 1"],
    row_names=["first", "second row", "thirds", "spare"],
)
MODEL = Model(PROBLEM, Expected("optimal", Fraction(35, 2)), note="A sample.", source="Written for this test")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", ["problem.json", "problem.mps", "problem.lp"])
def test_a_model(name):
    assert read_model(FOLDER / name) == MODEL


def test_a_sparse_and_mixed_model():
    problem = Problem([1, 1], [[1, -2], [1, 0]], [1, 0], [1, None], integer=[True, False])
    assert read_model(FOLDER / "problem-sparse.json").problem == problem


def test_a_proof_of_an_optimum():
    optimum = MODEL.expected.objective
    assert verify(PROBLEM, read_certificate(FOLDER / "optimum.vipr")) == (
        "optimal",
        optimum,
        optimum,
        (7, -5, 2),
    )


def test_a_proof_of_unboundedness():
    problem = read_model(FOLDER / "problem-sparse.json").problem
    assert verify(problem, read_certificate(FOLDER / "unbounded.txt")).status == "unbounded"

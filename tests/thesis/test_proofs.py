import os
import subprocess

import pytest
from hypothesis import given, settings

import iipref
from iipref import Problem
from iipref.proof.checker.certificate import Round, SplitTree
from iipref.thesis import cut_proof, steps
from iipref.thesis.enumeration import split_proof
from tests.differential.problems import THESIS_METHODS, interval_programs, shipped_problems

EXAMPLE = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15])
NEEDS_SPLIT_VARIABLES = Problem([0] * 4, [[1, -5, 3, 4], [-15, -17, 7, -14]], [0, 1], [0, 1])


def kinds(result, kind):
    return [step for step in result.certificate.steps if isinstance(step, kind)]


@pytest.mark.parametrize("method", ["gomory", "condensed", "condensed-split"])
def test_cuts_are_rounding_steps(method):
    result = iipref.solve(EXAMPLE, method)
    assert result.proved_by == method
    assert [step.constraint for step in kinds(result, Round)] == [
        (((0, 2), (1, 1)), "<=", 10),
        (((0, 1),), "<=", 7),
    ]


def test_cuts_that_the_conclusion_does_not_need_are_left_out():
    result = iipref.solve(EXAMPLE.replace(c=[0, 0]), "condensed")
    assert result.work["cuts"] > 0
    assert kinds(result, Round) == []


def test_the_enumeration_gives_a_split_tree():
    result = iipref.solve(EXAMPLE, "enumeration")
    assert (result.proved_by, len(kinds(result, SplitTree))) == ("enumeration", 1)


@given(interval_programs())
@settings(max_examples=60)
def test_condensed_and_enumeration_prove_themselves(problem):
    for method in ("condensed", "enumeration"):
        assert iipref.solve(problem, method).proved_by == method


@pytest.mark.parametrize("c", [[0, 0], [2, 0], [2 * 10**9, 1]])
@pytest.mark.parametrize("side", [0, 1])
def test_the_tree_does_not_walk_along_a_wide_cheap_row(c, side):
    result = iipref.solve(Problem(c, [[0, 1], [2, 0]], [0, side], [10**18, 1]), "enumeration")
    assert (result.status, result.proved_by) == ("infeasible" if side else "optimal", "enumeration")
    assert sum(len(batch.slots) for tree in kinds(result, SplitTree) for batch in tree.batches) < 10


def test_a_tree_in_many_batches(monkeypatch):
    monkeypatch.setattr(split_proof, "_BATCH_NODES", 2)
    (tree,) = kinds(iipref.solve(EXAMPLE.replace(c=[7, -4]), "enumeration"), SplitTree)
    assert len(tree.batches) > 1


@pytest.mark.parametrize("method", ["condensed-split", "gomory"])
def test_an_answer_that_rests_on_split_variables_is_certified_by_the_engine(method):
    result = iipref.solve(NEEDS_SPLIT_VARIABLES, method)
    assert (result.status, result.verified, result.method, result.proved_by) == (
        "infeasible",
        True,
        method,
        "lattice",
    )


def test_a_cut_on_split_variables_is_not_stated_in_x():
    result = iipref.solve(Problem([2, 1], [[2, 1]], [0], [1]), "condensed-split", trace=True)
    assert [cut.coefficients for cut in result.steps if isinstance(cut, steps.Cut)] == [None]


@pytest.mark.parametrize(
    ("method", "module", "limit"),
    [("condensed", cut_proof, "MAX_PROOF_BYTES"), ("enumeration", split_proof, "MAX_TREE_NUMBERS")],
)
def test_a_proof_that_outgrows_its_room_is_left_to_the_engine(monkeypatch, method, module, limit):
    monkeypatch.setattr(module, limit, 5)
    result = iipref.solve(EXAMPLE, method)
    assert (result.x, result.verified, result.proved_by) == ((7, -5), True, "lattice")


@pytest.mark.skipif("IIPREF_VIPRCHK" not in os.environ, reason="IIPREF_VIPRCHK is not set")
@pytest.mark.parametrize(
    ("method", "relax"), [*((method, False) for method in THESIS_METHODS), ("condensed", True)]
)
def test_viprchk_accepts_the_proofs(tmp_path, method, relax):
    accepted = 0
    for model in shipped_problems().values():
        try:
            result = iipref.solve(model.problem, method, time_limit=0.2, relax=relax)
        except iipref.NotApplicableError:
            continue
        if result.status in ("optimal", "infeasible") and result.proved_by == result.method:
            iipref.write_certificate(result.certificate, tmp_path / "proof.vipr")
            run = subprocess.run(
                [os.environ["IIPREF_VIPRCHK"], tmp_path / "proof.vipr"], capture_output=True, text=True
            )
            assert "Successfully verified" in run.stdout, model.problem
            accepted += 1
    assert accepted >= 30

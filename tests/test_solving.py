"""`solve` believes no method: a faulty one ends in a loud error, and never in an answer."""

import dataclasses

import pytest

from iipref import InputError, InternalError, Problem, ProofError, lattice, solve, thesis, verify
from iipref.deadline import Deadline, LimitReached
from iipref.proof.checker.certificate import Claim
from iipref.proof.outcome import Outcome

EXAMPLE = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15])
TRUE = lattice.solve(EXAMPLE, Deadline())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"certificate": dataclasses.replace(TRUE.certificate, claim=Claim("range", 11, 11))}, "was refused"),
        ({"certificate": solve(EXAMPLE.replace(c=[1, 1])).certificate}, "another problem"),
        (
            {"certificate": dataclasses.replace(TRUE.certificate, claim=Claim("range", 12, 13))},
            "shows bounded",
        ),
        ({"status": "infeasible"}, "shows optimal"),
        ({"x": (6, -4)}, "not as good"),
        ({"x": (8, -4)}, "not as good"),
    ],
)
def test_a_faulty_engine_is_an_internal_error(monkeypatch, change, message):
    monkeypatch.setattr(lattice, "solve", lambda *_: dataclasses.replace(TRUE, **change))
    with pytest.raises(InternalError, match=message):
        solve(EXAMPLE)


def test_an_answer_with_no_proof_is_certified_by_the_engine(monkeypatch):
    monkeypatch.setattr(thesis, "solve", lambda *_: Outcome("optimal", (7, -5)))
    result = solve(EXAMPLE, "gomory")
    assert (result.objective, result.verified, result.method, result.proved_by) == (
        12,
        True,
        "gomory",
        "lattice",
    )
    monkeypatch.setattr(lattice, "solve", lambda *_: Outcome("limit"))
    assert (solve(EXAMPLE, "gomory").status, solve(EXAMPLE, "gomory").verified) == ("limit", False)


def test_an_answer_that_the_engine_contradicts_is_an_internal_error(monkeypatch):
    monkeypatch.setattr(thesis, "solve", lambda *_: Outcome("infeasible"))
    with pytest.raises(InternalError, match="gomory answered infeasible, but the lattice engine optimal"):
        solve(EXAMPLE, "gomory")


@pytest.mark.parametrize("signal", [LimitReached, KeyboardInterrupt])
def test_a_method_that_is_stopped_gives_no_answer(monkeypatch, signal):
    def stopped(*_):
        raise signal

    monkeypatch.setattr(lattice, "solve", stopped)
    result = solve(EXAMPLE)
    assert (result.status, result.verified, result.interrupted) == (
        "limit",
        False,
        signal is KeyboardInterrupt,
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("model.mps",), "iipref.read"),
        ((EXAMPLE, "simplex"), "no method 'simplex'"),
        ((EXAMPLE, "auto", -1), "time limit"),
        ((EXAMPLE, "auto", float("nan")), "time limit"),
        ((EXAMPLE, "auto", "1"), "time limit"),
        ((EXAMPLE.replace(integer=[True, False]), "gomory"), "pure integer program, but x2 is continuous"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(*arguments)


def test_auto_takes_a_thesis_method_only_for_what_the_engine_lacks():
    outside = EXAMPLE.replace(lower=None)
    assert (
        solve(EXAMPLE).method
        == solve(outside, trace=True).method
        == solve(outside, relax=True).method
        == "lattice"
    )
    assert solve(EXAMPLE, trace=True).steps
    assert solve(EXAMPLE, relax=True).optima is not None


def test_verify():
    assert verify(None, TRUE.certificate).upper == 12
    with pytest.raises(ProofError, match="another problem"):
        verify(EXAMPLE.replace(sense="min"), TRUE.certificate)
    with pytest.raises(InputError, match="expected a certificate"):
        verify(EXAMPLE, None)

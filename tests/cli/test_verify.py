import json
from dataclasses import replace
from pathlib import Path

import pytest

from iipref import solve, write, write_certificate
from iipref.proof.checker.certificate import Claim
from tests.proof.examples import OPEN_PROBLEM, OPTIMUM, PROBLEM, UNBOUNDED


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(PROBLEM.replace(offset=10), "model.lp")
    write_certificate(OPTIMUM, "proof.vipr")


def test_with_and_without_the_model(cli):
    assert cli("verify", "model.lp", "proof.vipr") == (
        0,
        "verified: the optimum is 14\nThe certificate is about model.lp.\n",
        "",
    )
    run = cli("verify", "proof.vipr")
    assert run.code == 0
    assert run.out.startswith(
        "verified: the optimum is 4\nThis is about its own problem (sense max, variables 2"
    )


def test_as_json(cli):
    assert json.loads(cli("verify", "model.lp", "proof.vipr", "--json").out) == {
        "verified": True, "status": "optimal", "objective": "14", "x": [4, 2], "lower": "14", "upper": "14",
    }  # fmt: skip
    run = cli("verify", "model.lp", "proof.vipr", "--json", "--sense", "min")
    assert (run.code, json.loads(run.out)["verified"]) == (1, False)
    assert "about another problem: its sense is max" in run.err


def test_a_bound_and_unboundedness(cli):
    write_certificate(replace(OPTIMUM, claim=Claim("range", 0, None)), "proof.vipr")
    assert "0 <= optimum <= inf, which does not settle" in cli("verify", "proof.vipr").out
    write(OPEN_PROBLEM, "open.json")
    write_certificate(UNBOUNDED, "proof.vipr")
    assert cli("verify", "open.json", "proof.vipr").out.startswith("verified: the problem is unbounded")
    assert cli("verify", "model.lp", "proof.vipr").code == 1


def test_a_relaxation_is_checked_only_as_one(cli):
    write_certificate(solve(PROBLEM, relax=True).certificate, "relaxed.vipr")
    proved = json.loads(cli("verify", "model.lp", "relaxed.vipr", "--relax", "--json").out)
    assert (proved["objective"], proved["x"]) == ("127/8", ["47/8", "25/8"])
    for arguments, hint in [
        (["relaxed.vipr"], "--relax checks it"),
        (["proof.vipr", "--relax"], "without --relax"),
    ]:
        run = cli("verify", "model.lp", *arguments)
        assert (run.code, hint in run.err) == (1, True)


@pytest.mark.parametrize(
    ("old", "new", "code", "cause"),
    [
        ("range 4 4", "range 3 3", 1, "the claim"),
        ("d5 L 5", "d5 L 4", 1, "step 5 (d5): it claims 1 x <= 4, but what follows is 1 x <= 5"),
        ("DER 9", "DER 10", 1, "cut short"),
        ("asm", "sol", 1, "rule sol"),
        ("VER", "VERSION", 2, "not a certificate"),
        ("1/8", "1e999999999", 2, "past the limit"),
    ],
)
def test_the_exit_code_tells_a_bad_proof_from_bad_input(cli, old, new, code, cause):
    path = Path("proof.vipr")
    path.write_text(path.read_text().replace(old, new))
    run = cli("verify", "model.lp", path)
    assert (run.code, run.out, cause in run.err) == (code, "", True)


@pytest.mark.parametrize(
    "arguments", [[], ["a", "b", "c"], ["proof.vipr", "--relax"], ["absent"], ["proof.vipr", "model.lp"]]
)
def test_bad_usage(cli, arguments):
    assert cli("verify", *arguments).code == 2

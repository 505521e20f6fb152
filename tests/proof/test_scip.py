"""Certificates as exact SCIP writes them, and long ones that are checked without keeping every step."""

import io
import json
import random
import signal
from pathlib import Path

import pytest

import iipref
from iipref import Problem, ProofError, read_certificate, verify, write_certificate
from iipref.cli import verify as verify_command
from iipref.errors import ForgottenError
from iipref.proof.vipr import reader, writer
from tests.proof.examples import naive_certificate, random_problem

SCIP = Path(__file__).parent / "scip"
# max 3x + 2y with 2x + 2y <= 7, x <= 2 and an offset, stated as SCIP would: turned, halved and renamed.
PROBLEM = Problem([3, 2], [[2, 2]], upper=[7], offset=1, bounds=[(0, 2), (0, 9)], variables=["x", "y"])
CERTIFICATE = """\
VER 1.0
VAR 2
t_y t_x
INT 2
0 1
OBJ min
2 0 -1 1 -3/2
CON 5 4
C0 L 7 2 0 2 1 2
B1 G 0 1 0 1
B2 L 9 1 0 1
B3 G 0 1 1 1
B4 G -4 1 1 -2
RTP range -4 -4
SOL 1
best 2 0 1 1 2
DER 9
R5 L 3 2 0 1 1 1 { rnd 1 0 1/2 } -1
G6 L 3 1 0 1 { lin weak { 0 } 1 5 1 } -1 global
W7 G -6 OBJ { lin weak { 0 } 0 } -1
O8 L -9/2 OBJ { sol } -1
A9 L 1 1 1 1 { asm } -1
A10 G 2 1 1 1 { asm } -1
W11 G -7/2 OBJ { lin weak { 1 U 1 9 1 } 1 5 -1 } -1
W12 G 1/2 0 { lin weak { 0 } 2 5 -1 8 -1 } -1
U13 G -7/2 OBJ { uns 11 9 12 10 } -1
"""


def checked(text, problem=PROBLEM, forgetful=False):
    return verify(problem, reader.parse([text], "scip", forgetful))


def test_cutoffs_weak_sums_and_a_turned_objective_together(tmp_path):
    assert checked(CERTIFICATE) == checked(CERTIFICATE, forgetful=True) == ("optimal", 9, 9, (2, 1))
    (tmp_path / "scip.vipr").write_text(CERTIFICATE)
    write_certificate(read_certificate(tmp_path / "scip.vipr"), tmp_path / "again.vipr")
    assert verify(PROBLEM, read_certificate(tmp_path / "again.vipr")).lower == 9


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (" global", "", r"step 7 \(W7\): .* what follows is .* >= -12"),
        ("{ 1 U 1 9 1 }", "{ 0 }", r"step 11 \(W11\): .* what follows is .* >= -4"),
        ("{ 1 U 1 9 1 }", "{ 1 U 1 10 1 }", r"step 11 \(W11\): it adds a <= constraint to a >="),
        ("{ 1 U 1 9 1 }", "{ 1 U 1 12 1 }", "line 24: step W11: it cites constraint 12"),
        ("{ 1 U 1 9 1 }", "{ 1 X 1 9 1 }", "line 24: expected L or U"),
        ("B3 G 0", "B3 L 2", "line 19: step G6: it needs a bound on t_x"),
        ("O8 L -9/2", "O8 L -5", r"step 8 \(O8\): .* what the rule sol allows"),
        ("U13 G -7/2 OBJ { uns 11 9 12 10 }", "U13 G -7/2 OBJ { lin 1 11 1 }", "rests on assumption 9"),
        ("RTP range -4 -4", "RTP range -7/2 inf", "rests on a cutoff"),
    ],
)
def test_near_misses(old, new, message):
    with pytest.raises(ProofError, match=message):
        checked(CERTIFICATE.replace(old, new), None)


def test_scip_reads_a_tenth_through_a_double(cli):
    assert cli("verify", SCIP / "tenth.vipr").out.startswith("verified: the optimum is -9")
    run = cli("verify", SCIP / "tenth.mps", SCIP / "tenth.vipr")
    assert (run.code, "another problem: only the problem has 1/10 x <= 1" in run.err) == (1, True)


@pytest.mark.parametrize(
    ("name", "code", "words"),
    [
        ("p0033", 0, "the optimum is 3089"),
        ("flugpl", 0, "the optimum is 1201500"),
        ("highs_infeasible-mip1", 0, "the problem is infeasible"),
        ("scip_MANN_a9.clq", 0, "the optimum is 16"),
        ("highs_2171", 1, "about another problem"),
    ],
)
def test_the_public_certificates(cli, public_data, name, code, words):
    folder = public_data / "proofs" / "scip"
    run = cli("verify", folder / f"{name}.mps", folder / f"{name}.raw.vipr.gz")
    assert (run.code, words in run.out + run.err) == (code, True)


def test_a_mixed_point_has_integers_and_strings_in_the_models_order(cli, tmp_path):
    problem = Problem([1, 1], bounds=[(0, "5/2"), (0, 3)], integer=[False, True], variables=["x", "y"])
    write_certificate(iipref.solve(problem).certificate, tmp_path / "proof.vipr")
    swapped = Problem([1, 1], bounds=problem.bounds[::-1], integer=[True, False], variables=["y", "x"])
    iipref.write(swapped, tmp_path / "model.json")
    assert json.loads(cli("verify", tmp_path / "proof.vipr", "--json").out)["x"] == ["5/2", 3]
    assert json.loads(cli("verify", tmp_path / "model.json", tmp_path / "proof.vipr", "--json").out)["x"] == [
        3,
        "5/2",
    ]


def test_our_own_proofs_never_need_a_forgotten_step():
    generator = random.Random(4)
    for problem in (random_problem(generator) for _ in range(15)):
        for certificate in (naive_certificate(problem), iipref.solve(problem, "sparse").certificate):
            assert checked("".join(writer.lines(certificate)), problem, forgetful=True) == verify(
                problem, certificate
            )


def test_a_step_that_was_forgotten_too_soon_is_found_by_reading_again(cli, tmp_path, monkeypatch):
    text = (
        CERTIFICATE.replace("DER 9", "DER 11") + "A G 0 0 { lin 1 11 0 } -1\nB G -4 OBJ { lin 1 13 1 } -1\n"
    )
    with pytest.raises(ForgottenError):
        checked(text, forgetful=True)
    (tmp_path / "proof.vipr").write_text(text)
    assert cli("verify", tmp_path / "proof.vipr").code == 0
    for given, code in ((text, 0), (text.replace("lin 1 11 0", "lin 1 99 0"), 1)):
        monkeypatch.setattr("sys.stdin", io.StringIO(given))
        assert cli("verify", "-").code == code


def test_the_shortcut_for_usual_lines_reads_as_the_long_way_does(monkeypatch):
    generator = random.Random(2)
    head, _, steps = CERTIFICATE.partition("DER 9")
    words = steps.replace("\n", " \n ").split(" ")
    noise = [*words, "+1", "1_0", "²", "01", "1e9", "999999999999", "", "1/0"]

    def outcome(text):
        try:
            return list(reader.parse([text], "scip").steps)
        except iipref.IiprefError as error:
            return repr(error)

    texts = []
    for _ in range(600):
        damaged = list(words)
        damaged[generator.randrange(len(words))] = generator.choice(noise)
        texts.append(f"{head}DER 9{' '.join(damaged)}")
    quick = list(map(outcome, texts))
    monkeypatch.setattr(reader._Parser, "_usual_step", lambda _: None)
    assert quick == list(map(outcome, texts))


def test_ctrl_c_is_left_to_the_system_only_while_a_huge_fraction_is_in_play(cli, tmp_path, monkeypatch):
    handlers = []

    def watching(problem, certificate):
        handlers.append(signal.getsignal(signal.SIGINT))
        return verify(problem, certificate)

    monkeypatch.setattr(verify_command, "verify", watching)
    usual = signal.getsignal(signal.SIGINT)
    for side in ("9", "9" + "0" * 100_000 + "/1" + "0" * 100_000):
        (tmp_path / "proof.vipr").write_text(CERTIFICATE.replace("B2 L 9", f"B2 L {side}"))
        assert cli("verify", tmp_path / "proof.vipr").code == 0
    assert (handlers, signal.getsignal(signal.SIGINT)) == ([usual, signal.SIG_DFL], usual)


def test_a_refusal_shows_a_number_of_a_million_digits_cut_short(cli, tmp_path):
    (tmp_path / "proof.vipr").write_text(CERTIFICATE.replace("C0 L 7", "C0 L " + "4" * 1_000_000))
    run = cli("verify", tmp_path / "proof.vipr")
    assert (run.code, "<= 22222222222222222222...2222222222" in run.err) == (1, True)

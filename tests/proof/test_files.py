"""Certificates on disk. Where IIPREF_VIPRCHK names the field's own checker, it must accept what we write."""

import gzip
import os
import random
import re
import subprocess
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from iipref import InputError, Problem, ProofError, read_certificate, solve, verify, write_certificate
from iipref.proof.checker.certificate import Certificate, Claim, Combine
from iipref.proof.checker.statement import statement_of
from iipref.proof.files import parse_certificate
from iipref.proof.vipr import reader as vipr_reader
from tests.proof.examples import (
    OPEN_PROBLEM,
    OPTIMUM,
    PROBLEM,
    UNBOUNDED,
    constraint,
    naive_certificate,
    random_problem,
    with_steps,
)

PROBES = Path(__file__).parent / "probes"
VALID = (PROBES / "valid_split_rnd_cutoff.vipr").read_text()
HUGE = 10**10_000 + 1

SOLVED = {
    "zero objective": Problem([0, 0], [[2, 3]], [1], [1]),
    "zero objective, no rows": Problem([0]),
    "no variables": Problem([]),
    "no variables, infeasible": Problem([], [[]], [1]),
    "bounds only": Problem([1, -1], bounds=[(0, 3), (-2, 5)]),
    "min, with an offset": Problem([2, 3], [[3, 5]], [8], sense="min", offset=7, bounds=[(0, None)] * 2),
    "fractions": Problem(["1/3", "-0.2"], [["1/2", "2/7"], [1, "-1/9"]], ["-5/2", 0], ["9/4", "7.5"]),
    "odd names": Problem([1] * 7, bounds=[(0, 1)] * 7, variables=["a b", "v1", "%", "é", "OBJ", "{", "x\ny"]),
    "parity": Problem([1, 0], [[2, 2]], [1], [1]),
    "empty interval": Problem([1], [[1]], [2], [1]),
    "empty row": Problem([1], [[0]], [1], [None]),
    "10,000 digits": Problem([HUGE], [[3]], upper=[HUGE]),
    "unbounded": OPEN_PROBLEM,
    "unbounded, no rows": Problem([1], sense="min"),
}
ABSURD = Problem([1], [[0]], lower=[1])
ODD_ENDINGS = {
    "no bound": (PROBLEM, replace(OPTIMUM, claim=Claim("range", 4, None), steps=())),
    "no point": (PROBLEM, replace(OPTIMUM, claim=Claim("range", None, 4), points=())),
    "no claim": (PROBLEM, Certificate(OPTIMUM.statement, Claim("range"))),
    "a weaker claim": (PROBLEM, replace(OPTIMUM, claim=Claim("range", 3, Fraction(9, 2)))),
    "an absurdity as given": (ABSURD, Certificate(statement_of(ABSURD), Claim("infeasible"))),
    "a bound from an absurdity": (ABSURD, Certificate(statement_of(ABSURD), Claim("range", None, 5))),
    "terms repeated or zero": (
        PROBLEM,
        with_steps(
            OPTIMUM,
            [
                *OPTIMUM.steps,
                Combine(constraint([1], "<=", 4), [(11, Fraction(1, 4)), (3, 0), (11, Fraction(3, 4))]),
            ],
        ),
    ),
}


@pytest.fixture
def round_trip(tmp_path):
    def run(problem, certificate):
        path = tmp_path / "proof.vipr"
        write_certificate(certificate, path)
        assert verify(problem, read_certificate(path)) == verify(problem, certificate)
        if (viprchk := os.environ.get("IIPREF_VIPRCHK")) and certificate.claim.kind != "unbounded":
            outcome = subprocess.run([viprchk, path], capture_output=True, text=True, check=False)
            assert outcome.returncode == 0, outcome.stdout + outcome.stderr
        return path.read_text(encoding="utf-8")

    return run


@pytest.fixture
def parse(tmp_path):
    def run(content):
        path = tmp_path / "given.vipr"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return verify(None, read_certificate(path))

    return run


@pytest.mark.parametrize("relax", [False, True])
@pytest.mark.parametrize("name", SOLVED)
def test_what_a_solve_proves_survives_the_file(round_trip, name, relax):
    problem = SOLVED[name]
    round_trip(problem.relaxed() if relax else problem, solve(problem, relax=relax).certificate)


@pytest.mark.parametrize("name", ODD_ENDINGS)
def test_any_sound_ending_is_spelt_as_viprchk_needs(round_trip, name):
    round_trip(*ODD_ENDINGS[name])


def test_trees_survive_the_file(round_trip):
    generator = random.Random(3)
    for problem in (random_problem(generator) for _ in range(25)):
        round_trip(problem, naive_certificate(problem))


def test_the_file_states_the_problem_as_given(round_trip):
    text = round_trip(PROBLEM.replace(offset=10), OPTIMUM)
    assert text.startswith("VER 1.0\nVAR 2\nx y\nINT 2\n0 1\nOBJ max\n1 0 1\nCON 3 0\nc0 G 1 2 0 3 1 -5\n")
    assert "RTP range 4 4\n" in text
    assert text.endswith("d11 L 4 OBJ { uns 3 3 10 4 } -1\n")


def test_only_a_certificate_is_written(tmp_path):
    with pytest.raises(InputError, match="expected a certificate, not NoneType"):
        write_certificate(None, tmp_path / "proof.vipr")


@pytest.mark.parametrize(
    "content",
    [
        VALID.replace("\n", "\r\n").encode("utf-16"),
        VALID.replace(" ", "\t").rstrip().encode("utf-8-sig"),
        gzip.compress(VALID.encode()),
        VALID.partition("\n")[2].replace(" ", "\n\n"),
        VALID.replace("} -1", "} 11 global % free text").replace("VER 1.0", "VER 1.1"),
        VALID.replace("1/8", "0.125").replace("2 0 4 1 2", "2 1 2 0 4").replace("G 1 0 {", "G 1 1 0 0 {"),
        "%" + "long comment " * 200_000 + "\n" + VALID,
    ],
    ids=range(7),
)
def test_other_spellings(parse, content):
    assert parse(content) == ("optimal", 4, 4, (4, 2))


@pytest.mark.parametrize("path", sorted(PROBES.glob("false_*.vipr")), ids=lambda path: path.stem)
def test_false_proofs_that_viprchk_accepts(parse, path):
    with pytest.raises(ProofError, match=r"rule sol|continuous|not the two sides"):
        parse(path.read_text())


def test_the_public_samples_get_their_published_verdicts(parse, public_data):
    folder = public_data / "proofs" / "vipr-samples"
    verdicts = re.findall(r"\| `(.*)` \| \d+ \| (\d+) \| (.*) \|", (folder / "SOURCES.md").read_text())
    assert len(verdicts) == 12
    for name, code, verdict in verdicts:
        if code == "0":
            assert (parse((folder / name).read_text()).status == "infeasible") == ("infeas" in verdict)
        elif "weak" in name:
            assert parse((folder / name).read_text()).status == "infeasible"
        else:
            with pytest.raises(ProofError, match=f"step {verdict.split()[-1]} is only a sketch"):
                parse((folder / name).read_text())


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("DER 9", "DER 10", "line 25: the certificate is cut short"),
        ("DER 9", "DER 8", "line 25: the certificate goes on"),
        ("VAR 2", "VAR 99999999", "cut short"),
        ("INT 2\n0 1", "INT 2\n0 2", "line 6: there is no variable 2"),
        ("INT 2\n0 1", "INT 2\n0 -1", "line 6: expected a count or an index, not '-1'"),
        ("best 2 0 4 1 2", "best 2 0 4 2 0", "line 15: there is no variable 2"),
        ("best 2 0 4 1 2", "best 2 0 4 0 2", "line 15: an index is given twice"),
        ("rnd 2 1 1/8 2 5/8", "rnd 2 1 1/8 1 5/8", "line 19: an index is given twice"),
        ("1/8", "1/0", "line 19: '1/0' divides by zero"),
        ("1/8", "nan", "line 19: 'nan' is not a number"),
        ("rnd", "cut", "line 19: step d5 follows no known rule: 'cut'"),
        ("rnd 2", "lin incomplete 2", "line 19: step d5 is only a sketch"),
        ("OBJ max", "OBJ most", "line 7: expected max or min, not 'most'"),
        ("RTP range 4 4", "RTP unbounded", "line 13: expected infeas or range"),
        ("RTP range 4 4", "RTP range inf inf", "line 13: 'inf' is not a number"),
        ("SOL 1", "SOLS 1", "line 14: expected SOL, not 'SOLS'"),
    ],
)
def test_a_garbled_certificate_is_refused_at_its_line(parse, old, new, message):
    with pytest.raises(ProofError, match=message):
        parse(VALID.replace(old, new))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file is empty"),
        ('\n{"c": [1]}', "line 2: this is not a certificate"),
        ("[" * 200_000, "this is not a certificate"),
        (VALID.replace("VER 1.0", "VER 2.0"), "VER 2.0 is unknown; this release reads 1.0 and 1.1"),
        ("IIPREF-UNBOUNDED 2\nVAR 0", "IIPREF-UNBOUNDED 2 is unknown"),
        (VALID.replace("1/8", "1e999999999"), "line 19: the exponent .* is past the limit"),
        (VALID.replace("1/8", "1" * 1_000_001), "line 19: a number is longer than the limit"),
        (VALID.replace("VAR 2", "VAR 999999999999"), "line 3: a count or an index is past the limit"),
        (VALID.replace("DER 9", "DER " + "9" * 5000), "line 16: a count or an index is past the limit"),
        (VALID.replace("SOL 1", "SOL 1001"), "past the limit of 1,000"),
        (VALID.replace("CON 3 0", "CON 999 0" + "\nc L 1e20000 0" * 999), "the exponents so far"),
    ],
    ids=range(11),
)
def test_bad_input(parse, content, message):
    with pytest.raises(InputError, match=message):
        parse(content)


def test_the_limits_on_a_line_and_on_the_cache(parse, monkeypatch):
    monkeypatch.setattr(vipr_reader, "_CACHED_VECTORS", 1)
    assert parse(VALID).status == "optimal"
    monkeypatch.setattr("iipref.proof.vipr.words.MAX_LINE", 100)
    with pytest.raises(InputError, match="line 2: the line is longer than the limit"):
        parse("VER 1.0\n" + "x" * 101)
    for header in (
        "VER 1.0",
        "IIPREF-POINTS 1",
    ):  # The line may end within the piece that takes it past the limit.
        with pytest.raises(InputError, match="line 2: the line is longer than the limit"):
            verify(None, parse_certificate(iter([f"{header}\n" + "x" * 100, "x\nmore\n"]), "long"))


@pytest.mark.parametrize(("problem", "certificate"), [(PROBLEM, OPTIMUM), (OPEN_PROBLEM, UNBOUNDED)])
def test_a_file_cut_anywhere_is_refused(round_trip, problem, certificate):
    text = round_trip(problem, certificate).rstrip()
    for end in range(text.index(" "), len(text)):
        with pytest.raises(ProofError):
            verify(problem, vipr_reader.parse([text[:end]], "cut"))


def test_a_damaged_file_ends_in_the_truth_or_our_own_error():
    generator = random.Random(5)
    words = VALID.partition("\n")[2].replace("\n", " \n ").split(" ")
    noise = [*words, "-1", "1/2", "1e400", "²", "inf", "", "%", "99"]
    accepted = 0
    for _ in range(1500):
        damaged = list(words)
        for _ in range(generator.randint(1, 2)):
            damaged[generator.randrange(len(words))] = generator.choice(noise)
        try:
            status, lower, upper, _ = verify(PROBLEM, vipr_reader.parse([" ".join(damaged)], "damaged"))
        except (InputError, ProofError):
            continue
        accepted += 1
        assert status in ("optimal", "bounded")
        assert (lower or 0) <= 4 <= (4 if upper is None else upper)
    assert accepted > 20

import pickle
import random
from dataclasses import replace

import pytest

import iipref
from iipref import InputError, Problem, ProofError
from iipref.proof.answers import shelf
from iipref.proof.answers.shelf import Shelf
from tests.proof.lists import naive_list
from tests.proof.test_conflict_rule import FRACTIONAL, INTEGER, LINEAR
from tests.proof.test_points_rule import BOTH, best, listed

HUGE = 10**5000
SQUARE = Problem([0, 0], [[1, 1]], [1], [2], bounds=[(0, 1)] * 2, variables=["END", "| %"])
CERTIFICATES = {
    "linear": LINEAR,
    "integer": replace(INTEGER, fractional=FRACTIONAL),
    "singles": BOTH,
    "optima": best("min")[1],
    "tree": naive_list(SQUARE),
    "ray": listed(Problem([0]), [(0,)], ray=(1,)),
}


@pytest.fixture
def text_of(tmp_path):
    def written(certificate):
        iipref.write_certificate(certificate, tmp_path / "written")
        return (tmp_path / "written").read_text(encoding="utf-8")

    return written


@pytest.fixture
def proved_by(tmp_path):
    def verify(text, problem=None):
        (tmp_path / "proof").write_text(text, encoding="utf-8")
        return iipref.verify(problem, iipref.read_certificate(tmp_path / "proof"))

    return verify


@pytest.mark.parametrize("name", CERTIFICATES)
def test_a_round_trip_and_every_file_that_is_cut_short(text_of, proved_by, name):
    text = text_of(CERTIFICATES[name])
    assert proved_by(text) == iipref.verify(None, CERTIFICATES[name])
    assert proved_by("% A note.\n\n" + text.replace("\n", " \r\n% More.\n")) == proved_by(text)
    lines = text.splitlines(keepends=True)
    for count in range(1, len(lines)):
        with pytest.raises(ProofError):
            proved_by("".join(lines[:count]))


def test_odd_names_huge_numbers_and_packing(tmp_path):
    for problem in (SQUARE, Problem([0], [[HUGE]], [HUGE**2 - 1], [HUGE**2 + HUGE]), Problem([])):
        found = iipref.points(problem)
        iipref.write_certificate(found.certificate, tmp_path / "proof.gz")
        again = iipref.read_certificate(tmp_path / "proof.gz")
        assert (again.points, iipref.verify(problem, again).status) == (found.points, "complete")


@pytest.mark.parametrize(
    ("name", "old", "new", "error", "message"),
    [
        (
            "linear",
            "CONFLICT 1",
            "CONFLICT 2",
            InputError,
            "IIPREF-CONFLICT 2 is unknown; this release reads 1",
        ),
        (
            "linear",
            "MEMBER 0 G",
            "MEMBER 0 E",
            ProofError,
            r"line \d+: MEMBER takes the number of a constraint",
        ),
        ("linear", "MEMBER 0 G", "MEMBER", ProofError, "MEMBER takes the number of a constraint"),
        ("linear", "COLUMNS 0 1", "COLUMNS 0 1/2", ProofError, "COLUMNS takes only whole numbers"),
        ("linear", "WITNESS 9", "WITNESS nine", ProofError, "'nine' is not a number"),
        ("linear", "WITNESS 9", "WITNESS 1e99999", InputError, "past the limit"),
        (
            "linear",
            "| RTP infeas",
            "| RTP never",
            ProofError,
            r"in the REFUTATION after line \d+, line 12: expected",
        ),
        ("linear", "END\n", "END\nEND\n", ProofError, "goes on past its stated end"),
        ("tree", "LIST feasible", "LIST some", ProofError, "expected optimal or feasible, not 'some'"),
        ("tree", "POINT 1 1\n", "", ProofError, "the list has 2 points, but the proof leaves room for 3"),
        ("tree", "PREMISE 1 2", "PREMISE 1 2 3 4", ProofError, "PREMISE takes two numbers"),
        ("tree", "PIN 0 1", "PIN 0", ProofError, "PIN takes pairs of numbers"),
        ("tree", "COMPLETE\n", "", ProofError, "expected END, not 'TREE'"),
    ],
)
def test_garbled_files(text_of, proved_by, name, old, new, error, message):
    text = text_of(CERTIFICATES[name])
    assert old in text
    with pytest.raises(error, match=message):
        proved_by(text.replace(old, new))


def test_no_garbled_word_ends_in_anything_but_a_verdict(text_of, proved_by):
    generator = random.Random(0)
    for certificate in CERTIFICATES.values():
        lines = [line.split(" ") for line in text_of(certificate).split("\n")]
        refused = 0
        for _ in range(60):
            garbled = [list(line) for line in lines]
            line = generator.choice([line for line in garbled if line[0] != "|"])
            line[generator.randrange(len(line))] = generator.choice(
                ["-1", "0", "99", "1/2", "", "POINT", "9" * 30]
            )
            try:
                proved_by("\n".join(map(" ".join, garbled)))
            except (ProofError, InputError):
                refused += 1
        assert refused > 30


def test_a_line_past_the_limit(text_of, proved_by, monkeypatch):
    monkeypatch.setattr("iipref.proof.vipr.words.MAX_LINE", 100)
    with pytest.raises(InputError, match="line 2: the line is longer than the limit"):
        proved_by("IIPREF-POINTS 1\n" + "x" * 200)


@pytest.mark.parametrize("count", [0, 1, 3, 6, 7, 50])
def test_a_shelf_reads_like_a_list_and_holds_one_page(monkeypatch, count):
    monkeypatch.setattr(shelf, "_PAGES_IN_A_RUN", 2)
    items = random.Random(count).choices(range(20), k=count)
    stored = Shelf(3, items)
    assert len(stored._last_page) <= 3
    assert (list(stored), len(stored), [stored[k - count] for k in range(count)]) == (items, count, items)
    assert (stored[1::2], stored.sorted(), stored.sorted(lambda k: -k)) == (
        tuple(items[1::2]),
        sorted(items),
        sorted(items, reverse=True),
    )
    assert stored == pickle.loads(pickle.dumps(stored)) == tuple(items) != [*items, 0]
    assert repr(stored) == (repr(items) if count <= 10 else f"{repr(items[:10])[:-1]}, ... 40 more]")
    with pytest.raises(IndexError):
        stored[count]

import json

import pytest

import iipref
from iipref import Problem
from iipref.formats import Expected, Model, four_block, read_model, write

PROBLEM = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15], variables=["x", "[b]é"], integer=[1, 0])
MODEL = Model(PROBLEM, Expected("optimal", 12), note="A note.")


@pytest.fixture(autouse=True)
def _model(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(MODEL, "in.json")


def test_a_chain_of_formats_loses_nothing(cli):
    assert cli("convert", "in.json", "a.mps") == (
        0,
        "Wrote a.mps: max, 2 × 2.\nVariables renamed for other readers: 1. iipref maps them back.\n",
        "",
    )
    assert cli("convert", "a.mps", "b.lp.gz").code == 0
    assert cli("convert", "b.lp.gz", "c.json") == (0, "Wrote c.json: max, 2 × 2.\n", "")
    assert read_model("c.json") == MODEL


def test_the_options(cli):
    run = cli("convert", "in.json", "a.lp", "--json", "--sense", "min", "--four-block")
    assert json.loads(run.out) == {
        "out": "a.lp",
        "format": "lp",
        "rows": 4,
        "variables": 8,
        "renamed": {"[b]é_pos": "v2", "[b]é_neg": "v4"},
    }
    assert iipref.read("a.lp") == four_block(PROBLEM.replace(sense="min"))


@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [
        ("in.json", "out.txt", "cannot tell which format"),
        ("in.json", "in.json", "is the input file"),
        ("absent.mps", "out.lp", "absent.mps: No such file"),
        ("third.json", "out.lp", "no decimal equals it; JSON holds it exactly"),
    ],
)
def test_a_refusal_writes_nothing(cli, tmp_path, source, target, cause):
    write(Problem(["1/3"]), "third.json")
    run = cli("convert", source, target)
    assert (run.code, run.out) == (2, "")
    assert cause in run.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.json", "third.json"]

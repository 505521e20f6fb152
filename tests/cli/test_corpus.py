import json
import os
from pathlib import Path

import pytest

from iipref import Problem, Result, formats
from iipref.crosscheck.corpus.folder import fingerprint
from iipref.formats import Expected, Model
from tests.crosscheck.planted import shell

THESIS = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15])
SOLVER = shell('cat answer > "$1"')


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    formats.write(THESIS, "p.mps.gz")


def test_a_file_is_stored_with_its_proved_answer_and_origin(cli):
    assert cli("corpus", "add", "p.mps.gz", "--note", "it flips").out == "p.mps.gz: added as corpus/p.json\n"
    assert formats.read_model("corpus/p.json") == Model(
        THESIS, Expected("optimal", 12), "it flips", "p.mps.gz"
    )
    formats.write(THESIS.replace(sense="min"), "p.lp")
    formats.write(Problem([1], name="../known faults"), "problem.json")
    assert cli("corpus", "add", "p.lp", "problem.json", "--source", "a report").code == 0
    assert sorted(os.listdir("corpus")) == ["known-faults-2.json", "p-2.json", "p.json"]
    row, origin = cli("corpus", "list").out.splitlines()[1:3]
    assert (row.split(), origin) == (["known-faults-2.json", "0", "×", "1", "unbounded", "0"], "    a report")
    assert cli("corpus", "check") == (0, "3 of 3 problems proved again; 0 stored answers false.\n", "")


def test_a_duplicate_is_recognised_whatever_its_names_format_or_order(cli):
    cli("corpus", "add", "p.mps.gz")
    rows = [[-4, -3], [1, 2], [1, 2]]
    formats.write(Problem([1, -1], rows, [-15, -3, None], [-2, None, 8], variables=["a", "b"]), "twin.lp")
    run = cli("corpus", "add", "twin.lp", "--json")
    assert json.loads(run.out)["files"] == [
        {"file": "twin.lp", "outcome": "duplicate", "detail": "corpus/p.json"}
    ]
    assert (run.code, os.listdir("corpus")) == (0, ["p.json"])
    changes = [
        {"sense": "min"},
        {"offset": 1},
        {"upper": [8, 16]},
        {"c": [1, 1]},
        {"bounds": [(0, None)] * 2},
    ]
    assert len({fingerprint(THESIS.replace(**change)) for change in [{}, *changes]}) == 6


def test_a_false_answer_is_neither_stored_nor_passed(cli):
    formats.write(Model(Problem([1]), Expected("optimal", 3)), "false.json")
    assert cli("corpus", "add", "false.json", "p.mps.gz").code == 1
    assert os.listdir("corpus") == ["p.json"]
    os.rename("false.json", "corpus/false.json")
    run = cli("corpus", "check")
    assert run.code == 1
    assert run.out.splitlines()[1].split() == ["false.json", "expected", "false", "false-optimal"]


def test_what_is_not_proved_in_time_exits_3(cli, monkeypatch):
    cli("corpus", "add", "p.mps.gz")
    for module in ("corpus.maintenance", "checking.proving"):
        monkeypatch.setattr(f"iipref.crosscheck.{module}.prove", lambda *_: Result("limit"))
    assert cli("corpus", "add", "p.mps.gz", "--sense", "min").code == 3
    assert cli("corpus", "check").code == 3
    assert os.listdir("corpus") == ["p.json"]


def test_ci_fails_only_on_a_new_fault_and_reports_a_mended_one(cli):
    def check(version, answer, *flags):
        Path("answer").write_text(answer)
        run = cli("corpus", "check", "--command", SOLVER, "--solver-version", version, "--json", *flags)
        return run.code, [event["standing"] for event in json.loads(run.out)["events"]]

    cli("corpus", "add", "p.mps.gz")
    assert check("1", "=infeas=") == (1, ["new"])
    assert check("1", "=infeas=", "--record") == (0, ["new"])
    os.rename("corpus/p.json", "corpus/renamed.json")
    assert check("2", "=infeas=") == (0, ["known"])
    assert check("1", "garbage", "--record") == (3, ["known"])
    assert check("1", "=unbounded=") == (1, ["new"])
    assert check("2", "x1 7\nx2 -5", "--record") == (0, ["mended"])
    assert check("2", "garbage") == (3, ["no-answer"])
    assert check("1", "=infeas=") == (0, ["known"])
    run = cli("corpus", "check", "--command", SOLVER, "--solver-version", "3")
    assert (run.code, "Faults: 1 new, 0 known, 0 mended." in run.out) == (1, True)
    (listed,) = json.loads(cli("corpus", "list", "--json").out)["problems"]
    assert listed["known_faults"] == [{"solver": SOLVER, "solver_version": "1", "kind": "false-infeasible"}]


def test_bad_usage_exits_2_and_stores_nothing(cli):
    Path("bad.json").write_text("{")
    assert "bad.json, line 1" in cli("corpus", "add", "p.mps.gz", "bad.json").err
    assert "holds no corpus" in cli("corpus", "list").err
    assert "--record needs a solver" in cli("corpus", "check", "--record").err
    assert "bad.json, line 1" in cli("corpus", "check", "--dir", ".").err
    assert not os.path.exists("corpus")


def test_a_solver_that_never_answers_does_not_pass(cli):
    cli("corpus", "add", "p.mps.gz")
    assert cli("corpus", "check", "--command", shell('echo =infeas= > "$1"'), "--record").code == 0
    run = cli("corpus", "check", "--command", shell("echo no such script; exit 2"))
    assert run.code == 3
    assert "gave no answer at all" in run.err
    assert "no such script)" in run.err
    assert "there is a record for" in run.err

import json

import pytest

from iipref import Problem, Result, formats
from iipref.crosscheck.checking import proving
from iipref.crosscheck.corpus import folder as corpus
from tests.cli.screen import said, verdicts
from tests.crosscheck.planted import shell

THESIS = {"c": [1, -1], "A": [[1, 2], [4, 3]], "lower": [-3, 2], "upper": [8, 15]}
RIGHT = shell('printf "x1 7\\nx2 -5" > "$1"')


def test_every_method_and_both_default_oracles_agree_on_the_thesis_example(cli, save):
    run = cli("check", save("p.json", THESIS))
    assert (run.code, run.err) == (0, "")
    lines = run.out.splitlines()
    assert lines[:2] == ["p.json: optimal 12, proved", "  at x1 = 7, x2 = -5"]
    names = ["lattice", "gomory", "condensed", "condensed-split", "enumeration", "cpsat", "cbc"]
    assert [(words[0], *words[1:3], words[-1]) for words in map(str.split, lines[3:10])] == [
        (name, "optimal", "12", "agree") for name in names
    ]
    assert lines[-1] == "1 problem: 7 agree, 0 wrong."


def test_a_wrong_answer_exits_1_and_no_answer_does_not(cli, save):
    model = save("p.json", THESIS | {"lower": [-3, None]})
    run = cli("check", model, "--command", shell("exit 9"))
    assert run.code == 0
    assert "no answer: crash: exit code 9" in run.out
    assert "thesis - skipped: the thesis's methods need finite sides" in said(run)
    assert "gomory" not in run.out
    varied = shell('printf "x1 $2\\nx2 -5" > "$1"') + " {x}"
    run = cli("check", model, "--command", varied, "--command", RIGHT, "--vary", "command-1:x=7,8", "--json")
    assert run.code == 1
    assert list(verdicts(run).items())[-3:] == [
        ("command-1[x=7]", "agree"),
        ("command-1[x=8]", "bad-point"),
        ("command-2", "agree"),
    ]
    line = json.loads(run.out)["problems"][0]["lines"][-2]
    assert (line["x"], line["objective"], line["fairness"]) == ([8, -5], "13", "plain")
    assert line["violations"] == [{"kind": "row", "name": "r2", "value": "17", "limit": "15", "amount": "2"}]


@pytest.mark.parametrize(
    ("solution", "code", "text"),
    [
        ("x1 7\nx2 -5", 0, "agree: integral, feasible and optimal 1 problem"),
        ("x1 6.9999999\nx2 -5", 0, "optimal once rounded"),
        (
            "x1 6\nx2 -4",
            1,
            "integral and feasible, but a point with x1 = 7 (not 6), x2 = -5 (not -4) is better by 2",
        ),
        ("x1 8\nx2 -5", 1, "breaks row r2 by 2 (17 > 15)"),
        ("x1 6.5\nx2 -4", 1, "x1 = 6.5 is not an integer"),
        ("=infeas=", 1, "false-infeasible: it is optimal 12"),
    ],
)
def test_a_solution_file_is_judged_without_any_oracle(cli, save, solution, code, text):
    run = cli("check", save("p.json", THESIS), "--solution", save("p.sol", solution))
    assert run.code == code
    assert text in said(run)
    assert "cpsat" not in run.out


def test_an_excusable_fault_is_wrong_all_the_same_and_says_why(cli, save):
    arguments = "check", save("p.json", {"c": [-1], "A": [[10**7]], "lower": [1], "upper": [None]})
    run = cli(*arguments, "--solution", save("p.sol", "x1 0"))
    assert run.code == 1
    assert "[tolerance: " in said(run)
    assert "[tolerance: " not in said(cli(*arguments, "--solution", "p.sol", "--tolerance", 0))


@pytest.mark.parametrize(
    ("expected", "verdict"),
    [
        ({"status": "optimal", "objective": "12"}, "agree"),
        ({"status": "optimal", "objective": "-12"}, "wrong-objective"),
        ({"status": "optimal", "objective": "12.0000000001"}, "wrong-objective"),
        ({"status": "infeasible"}, "false-infeasible"),
        ({"status": "unbounded"}, "false-unbounded"),
    ],
)
def test_a_stored_answer_is_checked_exactly(cli, save, expected, verdict):
    run = cli(
        "check",
        save("p.json", THESIS | {"expected": expected}),
        "--solution",
        save("s", "x1 7\nx2 -5"),
        "--json",
    )
    assert (run.code, verdicts(run)["expected"]) == (int(verdict != "agree"), verdict)


def test_a_bad_file_in_a_folder_does_not_stop_the_rest(cli, save):
    save("models/a.json", "{")
    save("models/b [bold].json", THESIS)
    save("models/c.json", THESIS | {"integer": [True]})
    save("models/notes.txt", "not a model")
    run = cli("check", "models", "--command", RIGHT)
    assert run.code == 2
    assert "models/b [bold].json: optimal 12" in run.out
    assert "3 problems: 6 agree, 0 wrong, 2 not read." in run.out
    assert "a.json, line 1" in run.err
    assert "c.json, line 1" in run.err


def test_with_no_path_it_checks_the_shipped_corpus(cli, save, tmp_path, monkeypatch):
    assert len(corpus.model_files([corpus.shipped()])) > 50
    save("shipped/p.json", THESIS)
    monkeypatch.setattr(corpus, "shipped", lambda: tmp_path / "shipped")
    assert cli("check", "--command", RIGHT, "--quiet") == (0, "1 problem: 6 agree, 0 wrong.\n", "")


def test_without_a_proof_in_time_it_exits_3(cli, save, monkeypatch):
    monkeypatch.setattr(proving, "prove", lambda *_: Result("limit"))
    model = save("p.json", THESIS | {"expected": {"status": "optimal"}})
    run = cli("check", model, "--solution", save("s", "x1 7\nx2 -5"), "--time-limit", 1)
    assert run.code == 3
    assert "raise --time-limit" in run.out
    assert "unsettled: integral and feasible" in said(run)


def test_two_proofs_that_differ_are_a_bug_of_ours(cli, save, monkeypatch):
    monkeypatch.setattr(
        proving,
        "prove",
        lambda _, __, how="", goal=None: Result("infeasible" if how == "gomory" else "unbounded"),
    )
    assert cli("check", save("p.json", THESIS), "--solution", save("s", "=infeas=")).code == 4


def test_sense_and_huge_numbers(cli, save):
    formats.write(Problem([-1], [[1]], [0], [10**10_000]), "p.json")
    run = cli("check", "p.json", "--sense", "min", "--solution", save("s", "x1 1e10000"), "--json")
    assert (run.code, run.out.count('"agree"')) == (0, 7)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["p.json", "--oracle", "gurobi"], "there is no oracle 'gurobi'"),
        (["p.json", "--option", "presolve"], "not of the form KEY=VALUE"),
        (["p.json", "--option", "highs:presolve=off"], "for no solver that was named"),
        (["p.json", "--tolerance", "nan"], "nan"),
        (["p.json", "--gap", "inf"], "not a finite number"),
        (["p.json", "--gap", "-1"], "--gap"),
        (["p.json", "--junit", "nowhere/j.xml"], "nowhere does not exist"),
        (["p.json", "--junit", "p.json"], "is the input file"),
        (["p.json", "--solutions", "empty"], "no file in it has the stem of a model"),
        (["p.json", "--solutions", "empty", "--solution", "p.json"], "not both"),
        (
            ["p.json", "--command", "true {mps} {sol} {seconds}", "--option", "seconds=9"],
            "--time-limit sets it",
        ),
        (["p.json", "--command", "true {mps} {sol}", "--option", "sol=x"], "cannot be set by an option"),
        (["p.json", "--vary", "a=1,2,3,4,5,6,7,8,9", "--vary", "b=1,2,3,4,5,6,7,8"], "more than 64"),
        (["--solution", "p.json"], "exactly one model"),
        (["missing.json", "--solution", "p.json"], "missing.json"),
        (["empty"], "no .json, .mps or .lp file"),
    ],
)
def test_bad_usage_exits_2(cli, save, arguments, message):
    save("p.json", THESIS)
    save("empty/notes.txt", "")
    run = cli("check", *arguments)
    assert run.code == 2
    assert message in run.err


def test_oracles_lists_versions_and_what_is_missing(cli, monkeypatch):
    monkeypatch.setattr("iipref.crosscheck.running.adapters.oracle_names", lambda: ["absent", "cbc-direct"])
    absent, cbc = json.loads(cli("oracles", "--json").out)["oracles"]
    assert (absent["installed"], absent["version"], cbc["installed"]) == (False, None, True)
    assert "PuLP" in cbc["version"]
    monkeypatch.setattr("iipref.crosscheck.running.adapters.oracle_names", lambda: ["absent"])
    assert "there is no oracle" in cli("oracles").out


@pytest.mark.parametrize(
    ("cost", "printed", "verdict"),
    [
        (1234564, "1.23456e+06", "agree"),
        (1234564, "1.23459e+06", "wrong-objective"),
        ("0.333", "0.33", "agree"),
        ("0.333", "0.34", "wrong-objective"),
    ],
)
def test_a_stated_objective_may_be_off_by_its_printing(cli, save, cost, printed, verdict):
    model = save("p.json", {"c": [cost], "A": [[1]], "lower": [0], "upper": [1]})
    run = cli("check", model, "--solution", save("p.sol", f"=obj= {printed}\nx1 1\n"), "--json")
    assert verdicts(run)["solution"] == verdict


def test_a_file_of_comments_claims_nothing(cli, save):
    model, silent = save("p.json", THESIS), shell('echo "# no solution found" > "$1"')
    assert verdicts(cli("check", model, "--command", silent, "--json"))["command"] == "no-answer"
    for text in ("# no solution found", "Stopped on time (no integer solution) - objective value 3"):
        run = cli("check", model, "--solution", save("p.sol", text))
        assert (run.code, "nothing to judge" in run.err) == (2, True)


def test_arguments_in_the_wrong_place_get_a_hint(cli, save):
    assert "give it as --solution p.sol" in cli("check", save("p.json", THESIS), save("p.sol", "x1 7")).err
    assert "give its certificate after it" in cli("verify", "p.json").err


@pytest.mark.parametrize(
    ("words", "offered"),
    [("check --oracle cb", "cbc-direct"), ("plot --oracle cp", "cpsat"), ("fuzz --family kn", "knapsack")],
)
def test_the_shell_completes_names(cli, monkeypatch, capsys, words, offered):
    for key, value in {
        "_IIPREF_COMPLETE": "bash_complete",
        "COMP_WORDS": f"iipref {words}",
        "COMP_CWORD": "3",
    }.items():
        monkeypatch.setenv(key, value)
    with pytest.raises(SystemExit):
        cli()
    assert f"plain,{offered}\n" in capsys.readouterr().out

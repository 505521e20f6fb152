import json
import os
import subprocess
import sys

import pytest

import iipref
from iipref import InternalError, Problem, Result
from iipref.cli import COMMANDS, output

EXAMPLE = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15])


@pytest.fixture
def saved(tmp_path):
    def save(problem=EXAMPLE):
        iipref.write(problem, tmp_path / "problem.json")
        return tmp_path / "problem.json"

    return save


@pytest.mark.parametrize(
    "method", ["auto", "lattice", "gomory", "condensed", "condensed-split", "enumeration"]
)
def test_each_method_as_json(cli, saved, method):
    code, out, err = cli("solve", saved(), "--method", method, "--json")
    answer = json.loads(out)
    assert (code, err) == (0, "")
    assert [answer[key] for key in ("status", "objective", "x", "verified")] == [
        "optimal",
        "12",
        [7, -5],
        True,
    ]


def test_the_relaxation_is_in_exact_strings(cli, saved):
    answer = json.loads(cli("solve", saved(), "--relax", "--json").out)
    assert (answer["objective"], answer["x"], "optima" in answer) == ("66/5", ["39/5", "-27/5"], True)
    assert "optimal: 66/5\n  x1 = 39/5\n" in cli("solve", saved(), "--relax").out


def test_numbers_of_any_length_are_printed(cli, saved):
    path = saved(Problem([1], [[1]], None, [10**10_000]))
    assert f'"x": [1{"0" * 10_000}]' in cli("solve", path, "--json").out
    assert f"x1 = 1{'0' * 10_000}\n" in cli("solve", path).out


def test_names_are_printed_as_text(cli, saved):
    out = cli("solve", saved(EXAMPLE.replace(variables=["[red]größe[/red]", "\x1b[2Jx"]))).out
    assert "[red]größe[/red] = 7\n  \\x1b[2Jx = -5" in out


def test_many_zeros_are_left_out(cli, saved):
    out = cli("solve", saved(Problem([1] + [-1] * 30, bounds=[(0, 4)] * 31))).out
    assert "  x1 = 4\n  (the other 30 variables are 0)\n" in out


@pytest.mark.parametrize(
    ("problem", "status"), [(Problem([1]), "unbounded"), (Problem([1], [[2]], [1], [1]), "infeasible")]
)
def test_a_certificate_is_written_and_verifies(cli, saved, tmp_path, problem, status):
    code, out, _ = cli("solve", saved(problem), "--certificate", tmp_path / "proof")
    assert (code, out.splitlines()[0]) == (0, status)
    assert cli("verify", saved(problem), tmp_path / "proof").code == 0


def test_a_certificate_never_replaces_the_model(cli, saved):
    path = saved()
    assert "is the input file" in cli("solve", path, "--certificate", path).err
    assert "does not exist" in cli("solve", path, "--certificate", path.parent / "no" / "proof").err
    assert iipref.read(path) == EXAMPLE


def test_a_closed_pipe_is_no_accusation_and_loses_no_proof(saved, tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "iipref", "solve", saved(), "--certificate", tmp_path / "proof"]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert (done.returncode, done.stderr, (tmp_path / "proof").exists()) == (141, b"", True)


def test_the_trace(cli, saved):
    assert "66/5" in cli("solve", saved(), "--trace").out
    assert json.loads(cli("solve", saved(), "--trace", "--json").out)["steps"]
    assert "only the thesis's methods" in cli("solve", saved(EXAMPLE.replace(lower=None)), "--trace").err


@pytest.mark.parametrize(
    ("result", "expected"),
    [
        (Result("limit"), "limit: out of time, with no answer\nNo point was found.\nA longer --time-limit"),
        (Result("limit", 10, (6, -4), 13, True, interrupted=True), "No point is above 13.\nThe best point"),
    ],
)
def test_a_limit_exits_3(cli, saved, monkeypatch, tmp_path, result, expected):
    monkeypatch.setattr(iipref, "solve", lambda *_, **__: result)
    code, out, err = cli("solve", saved(), "--certificate", tmp_path / "proof")
    assert (code, expected in out, "no certificate is written" in err) == (3, True, True)


@pytest.mark.parametrize(
    ("error", "code", "message"),
    [
        (InternalError("a bug"), 4, "a bug"),
        (ZeroDivisionError("unforeseen"), 4, "ZeroDivisionError: unforeseen. This is a bug in iipref"),
        (MemoryError(), 3, "out of memory"),
        (KeyboardInterrupt(), 3, "interrupted"),
        (PermissionError(13, "Permission denied", "here"), 2, "here: Permission denied"),
    ],
)
def test_every_failure_has_its_exit_code(cli, saved, monkeypatch, error, code, message):
    def fail(*_, **__):
        raise error

    monkeypatch.setattr(iipref, "solve", fail)
    run = cli("solve", saved(), "--json")
    assert (run.code, message in run.err, message in json.loads(run.out)["error"]) == (code, True, True)


@pytest.mark.parametrize(
    "arguments", [["--time-limit", "nan"], ["--time-limit", "0"], ["--method", "x"], ["more"]]
)
def test_bad_usage_says_where_to_look(cli, saved, arguments):
    run = cli("solve", saved(), *arguments)
    assert (run.code, run.err.splitlines()[-1]) == (2, "Try 'iipref solve --help'.")


def test_the_frame(cli):
    assert cli("--version").out == f"iipref {iipref.__version__}\n"
    assert (cli().code, cli("slove").code) == (2, 2)
    assert all(f"\n  {command} " in cli("--help").out for command in COMMANDS)


@pytest.mark.parametrize("no_color", [False, True])
def test_a_terminal_gets_colour_unless_asked_not_to(cli, saved, monkeypatch, no_color):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("NO_COLOR", "1")
    if not no_color:
        monkeypatch.delenv("NO_COLOR")
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert ("\x1b[32m" in cli("solve", saved()).out) != no_color


def test_a_table_keeps_markup_as_text(capsys):
    output.table(["name", "value"], [["[bold]a", ":smile:"]])
    assert capsys.readouterr().out == "name     value\n[bold]a  :smile:\n"

import json
import re
import sys
from fractions import Fraction

import pytest

import iipref
from benchmarks.questions import change, queens
from iipref import Problem, formats
from iipref.deadline import Deadline
from iipref.questions import explaining
from tests.questions.test_explain import PLAN, pigeons
from tests.questions.test_points import TRIANGLE

OPEN = Problem([-1, 0], [[1, 2]], [0], [0], "min", bounds=[(0, None), (None, 0)], integer=[True, False])
PARITY = Problem([0] * 3, [[1, -2, 0], [1, 0, -2]], [0, 1], [0, 1], variables=["x", "y", "z"])


@pytest.fixture
def run(cli, tmp_path):
    """Run a command on a problem, and `verify` on its certificate."""

    def both(command, problem, *options):
        iipref.write(problem, tmp_path / "model.json")
        done = cli(command, tmp_path / "model.json", "--certificate", tmp_path / "proof", *options)
        flags = [option for option in options if option == "--json"]
        return done, cli("verify", tmp_path / "model.json", tmp_path / "proof", *flags)

    return both


def test_a_conflict_as_json(run):
    done, verified = run("explain", PLAN, "--json", "--keep", "order*")
    document = json.loads(done.out)
    assert [each.pop("weight") for each in document["weights"]] == ["-1/4", "1/2", "11/4", "3/4"]
    sides = [("labour", "upper"), ("sets", "lower"), ("order[1]", "lower"), ("order[2]", "lower")]
    sides = [{"kind": "row", "name": name, "side": side} for name, side in sides]
    assert document == {
        "status": "infeasible",
        "verified": True,
        "conflict": sides[:2],
        "minimal": True,
        "needs_integrality": False,
        "kept": sides[2:],
        "weights": sides,
        "divisibility": None,
    }
    expected = {
        "verified": True,
        "status": "infeasible",
        "count": 2,
        "minimal": True,
        "needs_integrality": False,
    }
    assert (done.code, verified.code, json.loads(verified.out)) == (0, 0, expected)


def test_divisibility(run):
    reason = json.loads(run("explain", PARITY, "--json")[0].out)["divisibility"]
    assert [each["weight"] for each in reason.pop("weights")] == ["-1", "-1", "1", "1"]
    assert reason == {"coefficients": {"y": 2, "z": -2}, "lower": "1", "upper": "1", "divisor": 2}


@pytest.mark.parametrize(
    ("problem", "options", "expected"),
    [
        (
            PARITY,
            [],
            ["  -1 * r1: x - 2 y = 0\n", "  2 y - 2 z = 1\n", "a multiple of 2, but 1 is not", "one side"],
        ),
        (Problem([0], bounds=[("0.2", "0.8")]), [], ["(bound) 0.2 <= x1 <= 0.8", "a whole number, but none"]),
        (
            Problem([0], [[0]], [1]),
            [],
            ["this constraint cannot be met\n  1 * r1: 0 >= 1", "add up to 0 >= 1."],
        ),
        (PLAN, ["--keep", "*"], ["were kept conflict by themselves"]),
        (
            Problem([0], [[Fraction(10**20, 3)], [7]], [1, None], [None, 0]),
            [],
            ["~-4.76190e+18 * r2", "is rounded"],
        ),
        (
            Problem([0] * 40, [[2] * 40], [1], [1], row_names=["a\x1b[2J"]),
            [],
            ["a\\x1b[2J:", "... (10 more) = 1"],
        ),
        (pigeons(2), [], ["It needs integrality", "  r4: x1 + x3 <= 1\n"]),
        (
            OPEN.replace(integer=None),
            [],
            ["unbounded\n", "  x1 += 2\n  x2 -= 1\nEach step lowers the objective by 2."],
        ),
        (TRIANGLE, [], ["optimal: 8\n", "The optimum is not unique. Another differs in:\n  x1 = "]),
        (
            Problem([1] * 25, bounds=[(0, 1)] + [(-1, 0)] * 24),
            [],
            ["other 24 variables are 0", "is unique.\n"],
        ),
        (OPEN.replace(sense="max"), [], ["unique in its integer variables"]),
        (OPEN.replace(sense="max").relaxed(), [], ["this model has none"]),
    ],
)
def test_explanations_as_text(run, problem, options, expected):
    done, verified = run("explain", problem, *options)
    assert (done.code, verified.code) == (0, 0)
    assert [text for text in expected if text not in done.out] == [], done.out
    assert max(len(line) for line in done.out.splitlines()[:-1]) <= 80


def test_a_ray_and_an_optimum_as_json(run):
    ray = json.loads(run("explain", OPEN.replace(A=[[1, 1]]), "--json")[0].out)
    assert (ray["status"], ray["x"], ray["ray"]) == ("unbounded", [0, "0"], [1, "-1"])
    tied = json.loads(run("explain", TRIANGLE, "--json")[0].out)
    assert (tied["objective"], tied["unique"], sum(tied["other"])) == ("8", False, 3)
    assert tied["other"] != tied["x"]


def test_explain_at_a_limit(run, monkeypatch):
    done, _ = run("explain", pigeons(3), "--time-limit", "1e-9")
    assert (done.code, done.out.splitlines()[0]) == (3, "limit: out of time, with no answer to explain")
    monkeypatch.setattr(explaining, "Deadline", lambda _: Deadline(0))
    done, verified = run("explain", PLAN)
    assert (done.code, verified.code) == (0, 0)
    assert "may not be minimal" in done.out
    assert "by a conflict of 8 constraints" in verified.out
    done, _ = run("explain", TRIANGLE, "--json")
    assert (done.code, json.loads(done.out)["unique"]) == (3, None)
    assert "none ruled out" in run("explain", TRIANGLE)[0].out


def test_points_as_json(run):
    done, verified = run("points", TRIANGLE, "--optimal", "--json")
    assert json.loads(done.out) == {
        "status": "complete",
        "count": 4,
        "points": [[0, 3], [1, 2], [2, 1], [3, 0]],
        "verified": True,
        "objective": "8",
        "ray": None,
        "variables": ["x1", "x2"],
    }
    expected = {"verified": True, "status": "complete", "count": 4, "optimal": True, "objective": "8"}
    assert (done.code, json.loads(verified.out)) == (0, expected)
    endless = json.loads(run("points", OPEN, "--json", "--most", 2)[0].out)
    assert (endless["status"], endless["points"]) == ("infinite", [[0, "0"], [1, "-1/2"]])


@pytest.mark.parametrize(
    ("problem", "options", "code", "expected", "verdict"),
    [
        (
            change(10),
            [],
            0,
            "complete: 4 points\n  x1  x2  x3  x4  x5\n   0   0   1   0   0\n",
            "exactly 4 feasible",
        ),
        (queens(5), [], 0, "are 0.\n   1: x5=1 x8=1 x11=1 x19=1 x22=1\n", "exactly 10"),
        (change(100), ["--most", 3], 3, "limit: --most 3 is reached, with 3 points", "at least 3"),
        (
            OPEN,
            [],
            0,
            "another:\n  x1 += 1\n  x2 -= 1/2\nPoints that differ only",
            "infinitely many feasible",
        ),
        (OPEN, ["--optimal"], 0, "0 optima, as the problem is unbounded", "exactly 0 optima"),
        (PARITY, [], 0, "0 points, as the problem is infeasible", "exactly 0"),
        (change(100), ["--time-limit", "1e-9"], 3, "out of time, with 0 points\nA longer", "at least 0"),
    ],
)
def test_points_as_text(run, problem, options, code, expected, verdict):
    done, verified = run("points", problem, *options)
    assert (done.code, verified.code) == (code, 0)
    assert expected in done.out
    assert verdict in verified.out


def test_a_terminal_shows_the_count_so_far(run, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    done, _ = run("points", change(100), "--json")
    assert json.loads(done.out)["count"] == 292
    assert "292 found" in done.err


@pytest.mark.parametrize("command", ["explain", "points"])
def test_a_certificate_is_refused_for_another_model_and_never_replaces_the_input(cli, run, tmp_path, command):
    run(command, PLAN)
    iipref.write(PLAN.replace(upper=[190, 134, None, None, None]), tmp_path / "mended.json")
    refused = cli("verify", tmp_path / "mended.json", tmp_path / "proof")
    assert (refused.code, "about another problem" in refused.err) == (1, True)
    assert cli("verify", tmp_path / "proof").code == 0
    assert cli(command, tmp_path / "model.json", "--certificate", tmp_path / "model.json").code == 2


@pytest.mark.parametrize(("problem", "hinted"), [(PLAN, True), (OPEN, True), (TRIANGLE, False)])
def test_solve_points_to_explain(run, problem, hinted):
    assert ("iipref explain" in run("solve", problem)[0].out) == hinted


@pytest.mark.parametrize(
    "command", ["solve", "explain", "points", "points --optimal", "check --oracle cpsat"]
)
def test_a_stall_is_not_blamed_on_the_time_limit(cli, tmp_path, command):
    """Doubles cannot hold the first row, and there are too many variables for the lattice engine."""
    n, huge = 5100, 10**100
    rows = [{0: huge, 1: huge + 1, 2: huge + 3, 3: huge + 7}, *({j - 1: 2, j: 3} for j in range(1, n))]
    problem = Problem(
        [1] * n, rows, [9 * huge] + [5] * (n - 1), [10 * huge] + [23] * (n - 1), bounds=[(0, 5)] * n
    )
    iipref.write(formats.Model(problem, formats.Expected("optimal")), tmp_path / "model.json")
    done = cli(*command.split(), tmp_path / "model.json")
    assert done.code == 3
    assert "stalled" in done.out
    assert not re.search("out of time|time.limit", done.out)

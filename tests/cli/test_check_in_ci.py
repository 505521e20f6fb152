"""Folders of models, pools, JUnit files, and streams that fail."""

import contextlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import psutil
import pytest

from iipref import formats
from iipref.crosscheck.hunting import families
from iipref.crosscheck.running import lending
from iipref.crosscheck.running.adapters import UnavailableError
from tests.cli.screen import lines, said, verdicts
from tests.crosscheck.planted import LocalSession, as_command, honest, nonnegative, shell
from tests.crosscheck.processes import dask_cluster

THESIS = {"c": [1, -1], "A": [[1, 2], [4, 3]], "lower": [-3, 2], "upper": [8, 15]}
RIGHT, WORSE = "x1 7\nx2 -5", "x1 6\nx2 -4"
# What the schema of Jenkins's xUnit plugin allows.
ATTRIBUTES = {
    "testsuites": {"name", "time", "tests", "failures", "errors"},
    "testsuite": {"name", "time", "tests", "failures", "errors", "skipped"},
    "testcase": {"name", "time", "classname"},
    **{tag: {"type", "message"} for tag in ("failure", "error", "skipped")},
}


def outcomes(path):
    root = ElementTree.parse(path).getroot()
    assert all(each.attrib.keys() <= ATTRIBUTES[each.tag] for each in root.iter())
    found = {
        (case.get("classname"), case.get("name")): case[0].tag if len(case) else "passed"
        for case in root.iter("testcase")
    }
    counts = [len(found), *(list(found.values()).count(tag) for tag in ("failure", "error"))]
    assert [int(root.get(key)) for key in ("tests", "failures", "errors")] == counts
    return found


def solution_verdicts(run):
    return {
        each["file"]: [(line["name"], line["verdict"]) for line in each["lines"][5:]]
        for each in json.loads(run.out)["problems"]
    }


def test_solutions_are_paired_by_stem(cli, save):
    for name in ("a", "b", "c", "east/d", "west/d"):
        save(f"models/{name}.json", THESIS)
    for name, text in {"a.sol": RIGHT, "b.sol": WORSE, "b.csv": "x1,7\nx2,-5", "b.log": "noise"}.items():
        save(f"out/{name}", text)
    for name, text in {"east/d.sol": RIGHT, "west/d.sol": WORSE, "e.sol": RIGHT, ".old/c.sol": WORSE}.items():
        save(f"out/{name}", text)
    run = cli("check", "models", "--solutions", "out", "--json")
    assert (run.code, run.err) == (1, "warning: there is no model for out/e.sol\n")
    assert solution_verdicts(run) == {
        "models/a.json": [("solution", "agree")],
        "models/b.json": [("out/b.csv", "agree"), ("out/b.sol", "suboptimal")],
        "models/c.json": [("solution", "no-answer")],
        "models/east/d.json": [("solution", "agree")],
        "models/west/d.json": [("solution", "suboptimal")],
    }
    some = "check", "models/a.json", "models/c.json", "--solutions", "out", "--quiet"
    assert cli(*some)[:2] == (0, "2 problems: 11 agree, 0 wrong, 1 no answer.\n")
    run = cli(*some, "--strict")
    assert (run.code, "out has no file for it" in said(run), "a.json" in run.out) == (3, True, False)


def test_solutions_may_lie_beside_their_models(cli, save):
    problem = formats.read(save("all/a.json", THESIS))
    formats.write(problem, "all/a.mps.gz")
    formats.write(problem, "all/b.lp")
    save("all/a.sol", RIGHT)
    save("all/b.json", {"x1": 6, "x2": -4})
    assert solution_verdicts(cli("check", "all", "--solutions", "all", "--json")) == {
        "all/a.json": [("solution", "agree")],
        "all/a.mps.gz": [("solution", "agree")],
        "all/b.lp": [("solution", "suboptimal")],
    }


def test_a_junit_file_fails_what_the_exit_code_fails(cli, save):
    for name, text in {"a": RIGHT, "<b\x01>": WORSE, "c": "# none", "d": "y 1"}.items():
        save(f"m/{name}.json", THESIS)
        save(f"s/{name}.sol", text)
    for flags, silent in (([], "skipped"), (["--strict"], "error")):
        assert cli("check", "m", "--solutions", "s", "--junit", "j.xml", *flags).code == 1
        found = {file: outcome for (file, name), outcome in outcomes("j.xml").items() if name == "solution"}
        assert found == {"m/a.json": "passed", "m/<b\ufffd>.json": "failure", "m/c.json": silent}
        assert outcomes("j.xml")["m/d.json", "can be checked"] == "error"
    assert cli("check", "m/d.json", "--solution", "s/d.sol", "--junit", "j.xml").code == 2
    assert list(outcomes("j.xml").values()) == ["error"]


def test_a_corpus_takes_mixed_problems_jobs_and_junit(cli, save):
    save("a.json", THESIS), save("b.json", THESIS | {"integer": [True, False]})
    assert cli("corpus", "add", "a.json", "b.json").code == 0
    liar = shell('echo =infeas= > "$1"')
    arguments = (
        "corpus",
        "check",
        "--command",
        liar,
        "--oracle",
        "cpsat",
        "--junit",
        "j.xml",
        "--time-limit",
        60,
    )
    run = cli(*arguments, "--jobs", 2)
    assert (run.code, "b.json cpsat skipped skipped" in said(run)) == (1, True)
    assert [outcomes("j.xml")["b.json", name] for name in ("expected", "command")] == ["passed", "failure"]
    for flags in (["--record"], []):
        assert cli("corpus", "check", "--command", liar, "--junit", "j.xml", *flags).code == 0
        assert outcomes("j.xml")["b.json", "command"] == "skipped"


def test_a_default_oracle_that_cannot_run_is_skipped_but_a_named_one_is_an_error(cli, save, monkeypatch):
    def start(solver):
        if solver.name == "cbc":
            raise UnavailableError("cbc is unavailable: its CBC program cannot run here")
        session = LocalSession(honest, solver)
        session.takes = lambda _: True
        return session

    monkeypatch.setattr(lending, "Session", start)
    run = cli("check", save("p.json", THESIS), "--json")
    assert (run.code, list(verdicts(run).items())[-2:]) == (0, [("cpsat", "agree"), ("cbc", "skipped")])
    assert "cannot run here" in lines(run)["cbc"]["detail"]
    assert cli("check", "p.json", "--oracle", "cbc").code == 2


def test_a_solver_killed_from_outside_is_asked_again(cli, save):
    once = shell(f'if [ -e tried ]; then printf "{RIGHT}" > "$1"; else touch tried; kill -9 $$; fi')
    assert verdicts(cli("check", save("p.json", THESIS), "--command", once, "--json"))["command"] == "agree"


def waiting_commands():
    """Our descendants that `as_command` started, and that have no answer yet."""
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.NoSuchProcess):
            words = process.cmdline()
            if words[1:3] == ["-S", "-I"] and Path(words[-2]).exists() and not Path(words[-1]).exists():
                yield process


def without_times(run):
    return run.code, json.loads(run.out, object_hook=lambda each: each | {"seconds": None})


@pytest.mark.parametrize("where", ["jobs", "dask"])
def test_a_pool_gives_the_same_report_though_a_worker_is_killed(cli, save, where):
    save("models/bad.lp", "Maximize")
    for index in range(12):
        formats.write(families.make(("binary", "presolve")[index % 2], 0, index), f"models/{index}.json")
    calls = []

    def solver(problem):
        calls.append(problem)
        if len(calls) == 5:  # Its worker is above the command, that one's runner, and the supervisor.
            next(waiting_commands()).parents()[2].send_signal(signal.SIGKILL)
        return nonnegative(problem)

    with as_command(solver) as command:
        arguments = "check", "models", "--command", command, "--time-limit", 60, "--json"
        if where == "jobs":
            pooled = without_times(cli(*arguments, "--jobs", 2))
        else:
            with dask_cluster() as (address, workers):
                pooled = without_times(cli(*arguments, "--scheduler", address))
                assert sorted(worker.poll() is None for worker in workers) == [False, True]
        assert len(calls) > 12
        assert pooled == without_times(cli(*arguments))
    assert (len(pooled[1]["problems"]), pooled[1]["totals"]["unread"]) == (13, 1)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no device that is always full")
@pytest.mark.parametrize("flags", [["--json"], []])
@pytest.mark.parametrize("errors_too", [False, True])
def test_a_full_disk_exits_2(save, flags, errors_too):
    with open("/dev/full", "w") as full:
        done = subprocess.run(
            [sys.executable, "-m", "iipref", "solve", save("p.json", THESIS), *flags],
            stdout=full,
            stderr=full if errors_too else subprocess.PIPE,
            env=os.environ | {"PYTHONPATH": str(Path(formats.__file__).parents[2])},
        )
    assert (done.returncode, done.stderr) == (2, None if errors_too else b"error: No space left on device\n")

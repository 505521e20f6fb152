"""`iipref fuzz` and `iipref shrink`, on real workers."""

import json
import os
import shlex
import signal
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import psutil
import pytest

import iipref
from iipref import Problem, Result, formats
from iipref.crosscheck.hunting import families, findings
from iipref.parallel import pools
from tests.crosscheck import planted
from tests.crosscheck.planted import as_command, shell
from tests.crosscheck.processes import all_gone, wait_until

NEVER = shell('echo =infeas= > "$1"')


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_an_honest_command_passes_on_every_family_and_on_mutants(cli):
    formats.write(Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15], integer=[1, 0]), "mine.lp")
    with as_command(planted.honest, "mps") as command:
        run = cli(
            "fuzz",
            "--command",
            command,
            "--mutate",
            "mine.lp",
            "--count",
            38,
            "--jobs",
            2,
            "--out",
            "out",
            "--json",
        )
    summary = json.loads(run.out)
    assert (run.code, summary["findings"], summary["solvers"]) == (0, [], {"command": {"agree": 38}})
    assert (len(summary["families"]), summary["families"]["mutant"]) == (19, 2)
    assert ElementTree.parse("out/junit.xml").getroot().get("failures") == "0"


@pytest.mark.parametrize(
    ("fault", "family", "count", "minimum"),
    [
        (planted.large_entry, "narrow", 1, Problem([0], [[1001]])),
        (planted.seven, "free", 3, Problem([0], [[7]], [8])),
        (planted.truncates, "small", 1, Problem([0], [["1/2"]], [1])),
        (planted.always_maximises, "small", 2, Problem([1], sense="min", bounds=[(0, 1)])),
        (planted.nonnegative, "narrow", 1, Problem([0], bounds=[(None, -1)])),
    ],
)
def test_a_planted_fault_is_found_and_shrunk_to_its_minimum(cli, fault, family, count, minimum):
    with as_command(fault) as command:
        run = cli("fuzz", "--command", command, "--family", family, "--count", count, "--out", "out")
    best = findings.load_all(Path("out"))[0]
    assert (run.code, best.fairness, best.minimal) == (1, "plain", True)
    assert iipref.read(f"out/{best.name}/problem.json") == minimum
    assert f"Start with out/{best.name}/report.md" in run.out


def test_with_no_solver_named_highs_takes_cpsats_place_on_mixed_problems(cli):
    run = cli("fuzz", "--family", "binary", "--family", "presolve-lp", "--count", 6, "--out", "a", "--json")
    half = {"agree": 3, "skipped": 3}
    assert json.loads(run.out)["solvers"] == {"cpsat": half, "cbc": {"agree": 6}, "highs": half}
    run = cli("fuzz", "--family", "binary", "--count", 2, "--out", "b", "--json")
    assert list(json.loads(run.out)["solvers"]) == ["cpsat", "cbc"]


def test_a_solver_of_pure_problems_gets_the_pure_families(cli):
    summary = json.loads(cli("fuzz", "--oracle", "cpsat", "--count", 12, "--out", "out", "--json").out)
    assert tuple(summary["families"]) == families.PURE


def test_the_values_of_a_varied_option_are_tried_as_cures(cli):
    script = 'if [ "$2" = on ]; then echo =infeas=; fi > "$1"'
    command = f"sh -c {shlex.quote(script)} {{json}} {{sol}} {{cuts}}"
    formats.write(Problem([0]), "origin.json")
    arguments = "--vary", "cuts=on,off", "--family", "mutant", "--mutate", "origin.json", "--count", 1
    run = cli("fuzz", "--command", command, *arguments, "--out", "out")
    assert findings.load_all(Path("out"))[0].cures == {"cuts=off": "cuts=off"}
    assert "\n  cures: cuts=off\n" in run.out


def test_a_solver_that_never_answers_is_not_passed_in_silence(cli):
    run = cli(
        "fuzz",
        "--command",
        shell("echo no licence; exit 1"),
        "--count",
        2,
        "--out",
        "out",
        "--junit",
        "j.xml",
    )
    assert run.code == 0
    assert "command gave no answer at all (exit code 1: no licence)" in run.err
    assert ElementTree.parse("j.xml").find("testsuite").get("skipped") == "1"


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL], ids=["ctrl-c", "kill"])
def test_after_a_signal_nothing_is_left_running_and_the_campaign_resumes(cli, tmp_path, how):
    arguments = ["fuzz", "--command", NEVER, "--family", "pure", "--jobs", "2", "--out", "out"]
    (tmp_path / "scratch").mkdir()
    with subprocess.Popen(
        [sys.executable, "-m", "iipref", *arguments],
        env=os.environ | {"TMPDIR": str(tmp_path / "scratch")},
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as hunter:
        try:
            assert any(line.startswith("found ") for line in hunter.stderr)
            family = psutil.Process(hunter.pid).children(recursive=True)
        finally:
            hunter.send_signal(how)
        said = hunter.stderr.read()
    assert (hunter.returncode, "the same command resumes" in said) == (
        (1, True) if how == signal.SIGINT else (-how, False)
    )
    wait_until(lambda: all_gone(family))
    assert not os.listdir("scratch")
    (finding,) = findings.load_all(Path("out"))
    assert cli("verify", f"out/{finding.name}/problem.json", f"out/{finding.name}/certificate.vipr").code == 0
    count = json.loads(Path("out/campaign.json").read_text())["problems"] + 3
    summary = json.loads(cli(*arguments, "--count", count, "--json").out)
    assert (summary["problems"], [each["name"] for each in summary["findings"]]) == (count, [finding.name])


def test_on_dask_a_killed_worker_changes_nothing(cli):
    distributed = pytest.importorskip("distributed")
    victims = []

    def honest_but_kills_a_worker(problem):
        if problem.name.endswith("-10") and not victims:
            (victim,) = [worker for worker in workers if runs_problem(worker, problem)]
            victims.extend(psutil.Process(victim.pid).children(recursive=True))
            victim.kill()
        return planted.honest(problem)

    def runs_problem(worker, problem):
        processes = psutil.Process(worker.pid).children(recursive=True)
        words = [word for each in processes if not all_gone([each]) for word in command_line(each)]
        return any(word.endswith("model.json") and name_in(word) == problem.name for word in words)

    options = {
        "n_workers": 0,
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "scheduler_kwargs": {"dashboard": False},
    }
    with distributed.LocalCluster(**options) as cluster, as_command(honest_but_kills_a_worker) as command:
        start = [sys.executable, "-m", "distributed.cli.dask_worker", cluster.scheduler_address, "--no-nanny"]
        start += [
            "--nthreads",
            "1",
            "--host",
            "127.0.0.1",
            "--no-dashboard",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        workers = [
            subprocess.Popen([*start, "--local-directory", "."], stderr=subprocess.DEVNULL) for _ in range(2)
        ]
        try:
            wait_until(lambda: len(cluster.scheduler.workers) == 2)
            arguments = "fuzz", "--command", command, "--count", 24, "--json"
            remote = json.loads(
                cli(*arguments, "--scheduler", cluster.scheduler_address, "--out", "remote").out
            )
            assert sorted(worker.poll() is None for worker in workers) == [False, True]
            wait_until(lambda: all_gone(victims))
            assert not any(psutil.Process(each.pid).children() for each in workers if each.poll() is None)
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()
        local = json.loads(cli(*arguments, "--out", "local").out)
    assert remote["solvers"] == {"command": {"agree": 24}}
    assert remote["digest"] == local["digest"]


def command_line(process):
    try:
        return process.cmdline()
    except psutil.Error:
        return []


def name_in(path):
    try:
        return iipref.read(path).name
    except iipref.InputError:
        return None


def test_dask_that_is_missing_or_out_of_reach_is_bad_usage(cli, monkeypatch):
    pytest.importorskip("distributed")
    run = cli("fuzz", "--out", "out", "--scheduler", "nonsense://127.0.0.1:0")
    assert (run.code, "cannot reach a Dask scheduler" in run.err) == (2, True)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "pip install distributed" in cli("fuzz", "--out", "out", "--scheduler", "any").err


def test_a_job_that_keeps_dying_is_reported():
    with pools.local_pool(1) as pool:
        with pytest.raises(iipref.InternalError, match=r"died twice \(exit code 7\)"):
            pool.executor.submit(os._exit, 7).result()
        assert pool.executor.submit(abs, -1).result() == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--family", "mutant"], "there is no family 'mutant'"),
        (["--mutate", "mixed.json", "--oracle", "cpsat"], "a model to mutate has continuous variables"),
        (
            ["--family", "tame", "--oracle", "cpsat"],
            "the family presolve has continuous variables, and cpsat",
        ),
        (["--family", "timid"], "there is no family 'timid'"),
        (["--junit", "nowhere/j.xml"], "no folder nowhere"),
        (["--command", "true"], "--command needs"),
        (["--count", "0"], "--count"),
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(cli, arguments, message):
    formats.write(Problem([1]).relaxed(), "mixed.json")
    run = cli("fuzz", "--out", "out", *arguments)
    assert (run.code, message in run.err, os.listdir()) == (2, True, ["mixed.json"])


BIG = Problem([3, 1, 2], [[4, 5000, 1], [1, 1, 1]], [0, 0], [9000, 7], bounds=[(0, 9)] * 3)


def test_shrink_writes_the_minimum_with_its_proved_answer(cli):
    formats.write(BIG, "big.mps")
    with as_command(planted.large_entry) as command:
        run = cli("shrink", "big.mps", "--command", command, "--out", "tiny.json")
    assert run.code == 0
    assert "Shrunk from 2 × 3 to 1 × 1" in run.out
    model = formats.read_model("tiny.json")
    assert (model.problem, model.expected) == (Problem([0], [[1001]]), formats.Expected("optimal", 0))


def test_shrink_that_is_stopped_early_still_writes(cli):
    formats.write(BIG.replace(c=["1/3", 1, 1]), "big.json")
    arguments = "shrink", "big.json", "--command", NEVER, "--seconds", 1e-9
    assert json.loads(cli(*arguments, "--out", "out.json", "--json").out)["minimal"] is False
    assert "stopped early" in cli(*arguments, "--out", "out.json").out
    run = cli(*arguments, "--out", "out.mps")
    assert (run.code, '"1/3"' in run.err) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--out", "t.json"], 2, "exactly one solver"),
        (["--out", "t.txt", "--command", NEVER], 2, "cannot write t.txt"),
        (["--out", "t.json", "--command", shell('echo "x1 7" > "$1"')], 2, "is right on big.json"),
        (["--out", "t.json", "--command", shell("exit 1")], 2, "gave no answer"),
        (["--out", "t.json", "--command", shell("sleep 600"), "--time-limit", 0.01], 3, "time-out"),
    ],
)
def test_shrink_without_a_fault_writes_nothing(cli, arguments, code, message):
    formats.write(BIG, "big.json")
    run = cli("shrink", "big.json", *arguments)
    assert (run.code, message in run.err, os.listdir()) == (code, True, ["big.json"])


def test_shrink_needs_a_proof(cli, monkeypatch):
    formats.write(BIG, "big.json")
    monkeypatch.setattr("iipref.crosscheck.shrinking.prove", lambda *_: Result("limit"))
    assert cli("shrink", "big.json", "--command", NEVER, "--out", "t.json").code == 3

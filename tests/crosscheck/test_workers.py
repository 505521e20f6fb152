"""Sessions and commands: whatever the solver does costs one answer, and nothing is left behind."""

import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from multiprocessing.connection import Pipe

import psutil
import pytest

from iipref import InputError, InternalError, NotApplicableError, Problem
from iipref.crosscheck import open_oracle
from iipref.crosscheck.running.command import Command
from iipref.crosscheck.running.session import Session, Solver, start_oracle
from iipref.parallel import supervisor
from tests.crosscheck.planted import as_command, honest, shell
from tests.crosscheck.processes import all_gone, wait_until

THESIS = Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15])

PLUGIN = """
import os, time
from oracles import Answer, Oracle, Precision

class Moody(Oracle):
    '''Does as the problem's name says'''
    precision = Precision.within(1e-6)
    calls = 0

    def __init__(self, options):
        if "load" in options:
            os.abort() if options["load"] == "abort" else 1 / 0

    def version(self):
        return "0.1"

    def solve(self, problem, time_limit):
        self.calls += 1
        if problem.name == "hang":
            time.sleep(600)
        if problem.name == "abort":
            open("litter", "w").close()
            os.abort()
        if problem.name == "flood":
            print("noise" * 10**6, flush=True)
        status = {"raise": lambda: 1 / 0, "babble": lambda: "splendid"}.get(problem.name, lambda: "optimal")()
        return Answer(status, [self.calls - 1e-9, 0.0])
"""


@pytest.fixture
def plugin(tmp_path, monkeypatch):
    """Another package's oracle, found the way that ours are."""
    site = tmp_path / "site"
    (site / "moody-1.dist-info").mkdir(parents=True)
    (site / "moody-1.dist-info/METADATA").write_text("Name: moody\nVersion: 1\n")
    (site / "moody-1.dist-info/entry_points.txt").write_text("[iipref.oracles]\nmoody = moody:Moody\n")
    (site / "moody.py").write_text(PLUGIN)
    monkeypatch.syspath_prepend(site)


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    folder = tmp_path / "temporary files"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.chdir(tmp_path)
    return folder


def descendants():
    return set(psutil.Process().children(recursive=True))


def test_a_crash_a_hang_or_a_flood_costs_one_run(plugin, scratch):
    before = descendants()
    with open_oracle("moody") as oracle:

        def ask(name, **how):
            answer = oracle.solve(THESIS.replace(name=name), 0.05 if name == "hang" else 30, **how)
            return answer.status, answer.x and answer.x[0], answer.detail

        assert [ask("") for _ in range(2)] == [("optimal", 1, ""), ("optimal", 2, "")]
        assert ask("flood") == ("optimal", 3, "")
        assert ask("", fresh=True) == ("optimal", 1, "")
        assert ask("hang") == ("time-out", None, "")
        assert ask("abort") == ("crash", None, "killed by SIGABRT")
        assert ask("raise") == ("crash", None, "ZeroDivisionError: division by zero")
        assert ask("babble") == ("crash", None, "ValueError: 'splendid' is not a status")
        assert ask("") == ("optimal", 3, "")
        started = descendants() - before
    assert len(started) == 2
    assert all_gone(started)
    assert not list(scratch.iterdir())
    assert not (scratch.parent / "litter").exists()


def test_a_session_outlives_its_worker_and_an_interrupted_call(plugin, scratch):
    before = descendants()
    with open_oracle("moody") as oracle:
        (worker,) = descendants() - before
        worker.kill()
        wait_until(lambda: all_gone([worker]))
        assert oracle.solve(THESIS, 30).status == "optimal"
        previous = signal.signal(signal.SIGUSR1, signal.default_int_handler)
        threading.Timer(0.2, signal.pthread_kill, (threading.get_ident(), signal.SIGUSR1)).start()
        with pytest.raises(KeyboardInterrupt):
            oracle.solve(THESIS.replace(name="hang"), 600)
        signal.signal(signal.SIGUSR1, previous)
        assert descendants() <= before
        assert oracle.solve(THESIS, 30).x == (1, 0)
        with pytest.raises(NotApplicableError):
            oracle.solve(THESIS.relaxed(), 1)


def test_an_oracle_that_cannot_start_says_why(plugin):
    with pytest.raises(InputError, match=r"moody crashed while it was being loaded \(killed by SIGABRT"):
        open_oracle("moody", {"load": "abort"})
    with pytest.raises(InputError, match=r"no oracle 'moddy'; choose from .*moody"):
        open_oracle("moddy")
    with pytest.raises(InputError, match="moody could not be loaded: ZeroDivisionError"):
        start_oracle(Solver("moody", (("load", "raise"),)))


def test_cbc_runs_where_the_temporary_folder_has_a_blank_in_its_name(scratch):
    with open_oracle("cbc") as oracle:
        assert oracle.solve(THESIS, 1e308).x == (7, -5)
    assert not list(scratch.iterdir())


def test_nothing_survives_a_parent_that_is_killed_and_has_no_main_guard(scratch):
    script = scratch.parent / "script.py"
    script.write_text(
        "from iipref import Problem\n"
        "from iipref.crosscheck.running.session import Session, Solver\n"
        "print('started', flush=True)\n"
        f"command = {shell('sleep 600 & touch busy; sleep 600')!r}\n"
        "Session(Solver('command', command=command)).solve(Problem([1]), 600)\n"
    )
    with subprocess.Popen([sys.executable, script], stdout=subprocess.PIPE, text=True) as parent:
        try:
            wait_until((scratch.parent / "busy").exists)
            family = psutil.Process(parent.pid).children(recursive=True)
            assert len(family) >= 4
            assert list(scratch.iterdir())
        finally:
            parent.kill()
        assert parent.stdout.read() == "started\n"
    wait_until(lambda: all_gone(family))
    assert not list(scratch.iterdir())


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux hands orphans to an ancestor")
def test_a_command_leaves_nothing_running_even_outside_its_process_group(scratch):
    script = 'setsid sleep 600 & echo $! > pid; mktemp; echo =infeas= > "$1"'
    with Session(Solver("command", command=shell(script))) as session:
        assert session.solve(THESIS, 30).status == "infeasible"
        assert not psutil.pid_exists(int((scratch.parent / "pid").read_text()))
        assert not list(scratch.iterdir())


def test_a_command_that_floods_for_ever_is_a_time_out(scratch):
    with Session(Solver("command", command=shell("yes"))) as session:
        assert session.solve(THESIS, 0.05).status == "time-out"


def test_the_runner_sends_back_values_and_errors():
    ours, theirs = Pipe()
    runner = threading.Thread(
        target=supervisor.serve, args=(theirs, lambda text: Problem([1 / len(text), text]).c)
    )
    runner.start()
    replies = []
    for text in ("3", "x", ""):
        ours.send((text,))
        replies.append(ours.recv())
    ours.close()
    runner.join()
    assert replies[0] == ("value", (1, 3))
    assert [(outcome, type(error)) for outcome, error in replies[1:]] == [
        ("error", InputError),
        ("error", InternalError),
    ]


def obey(order):
    return {"count": lambda: os.getpid(), "hang": lambda: time.sleep(600), "die": lambda: os._exit(5)}[
        order
    ]()


def start_obeying():
    return obey, "hello"


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_the_supervisor_replaces_its_runner_only_when_it_must(monkeypatch):
    monkeypatch.setattr(supervisor, "_kill_strays", lambda: None)  # Here they would be the test run's own.
    ours, theirs = Pipe()
    replies = []

    def parent():
        with ours:
            ours.send(start_obeying)
            replies.append(ours.recv())
            for order, once in [("count", 0), ("count", 0), ("count", 1), ("hang", 0), ("die", 0)]:
                ours.send((pickle.dumps((order,)), 0.05 if order == "hang" else 60, once))
                replies.append(ours.recv())
            ours.send((pickle.dumps(("hang",)), None, False))
            signal.getsignal(signal.SIGTERM)()

    previous = signal.getsignal(signal.SIGTERM)
    threading.Thread(target=parent, daemon=True).start()
    with pytest.raises(EOFError):
        supervisor._Supervisor(theirs).run()
    signal.signal(signal.SIGTERM, previous)
    greeting, (_, first), (_, second), (_, third), *failures = replies
    assert (greeting, failures) == (("value", "hello"), [("late", None), ("died", 5)])
    assert first == second != third
    assert not any(map(psutil.pid_exists, (first, third)))


def command(text, **options):
    return Command(text, options, 1e-6, "1")


@pytest.mark.parametrize("suffix", ["json", "mps", "lp"])
def test_a_command_gets_each_format_and_awkward_names_come_back(suffix):
    problem = THESIS.replace(variables=["my x; $(id)", "é[1]"], offset=3)
    with as_command(honest, suffix) as text:
        answer = command(text).solve(problem, 30)
    assert (answer.status, answer.x) == ("optimal", (7, -5))


def test_an_mps_file_for_a_command_never_depends_on_objsense(scratch):
    command("""sh -c 'cp "$0" seen.mps' {mps} {sol}""").solve(THESIS, 30)
    assert "MAX" not in (scratch.parent / "seen.mps").read_text().upper()


@pytest.mark.parametrize(
    ("script", "status", "x", "detail"),
    [
        ('echo "x2 4" > "$1"', "optimal", (0, 4), ""),
        (': > "$1"', "optimal", (0, 0), ""),
        ('echo =unbounded= > "$1"', "unbounded", None, ""),
        ('printf "Stopped on time - objective value 1\\n 0 x1 1 0\\n" > "$1"', "feasible", (1, 0), ""),
        ('echo "x9 1" > "$1"', "unknown", None, "model.sol, line 1"),
        (
            'echo "x1 1" > "$1"; echo first; echo no licence >&2; exit 3',
            "crash",
            None,
            "exit code 3: no licence",
        ),
        ("kill -SEGV $$", "crash", None, "killed by SIGSEGV"),
        ("head -c 5000000 /dev/zero | tr '\\0' x", "crash", None, "it wrote no solution file: xxx"),
    ],
)
def test_what_a_command_may_do(scratch, script, status, x, detail):
    answer = command(shell(script)).solve(THESIS, 30)
    assert (answer.status, answer.x) == (status, x)
    assert answer.detail.startswith(detail)
    assert len(answer.detail) < 300


def test_a_command_never_meets_a_shell_and_gets_its_options(scratch):
    command("touch {json} {sol} a;b $HOME {level}-{seconds}-{other}", level="x y").solve(THESIS, 2.5)
    assert {"a;b", "$HOME", "x y-2.5-{other}"} <= set(os.listdir(scratch.parent))


def test_a_model_that_the_format_cannot_hold_is_no_answer():
    assert command("true {lp} {sol}").solve(Problem([10**30]), 1).status == "out-of-range"


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("true {mps}", {}, "needs"),
        ("true {sol}", {}, "needs"),
        ("true '{mps} {sol}", {}, "no closing quotation"),
        ("no-such-solver {mps} {sol}", {}, "no program 'no-such-solver'"),
        ("true {mps} {sol}", {"cuts": "off"}, "put {cuts} where"),
    ],
)
def test_a_bad_command_is_refused_before_any_run(text, options, message):
    with pytest.raises(InputError) as raised:
        start_oracle(Solver("command", tuple(options.items()), text))
    assert message in str(raised.value)

"""A forked worker takes nothing of the user's with it. Each script runs alone, as pytest may have threads."""

import subprocess
import sys
import textwrap

import psutil
import pytest

from iipref.compiling.cache import PACKAGE_ROOT
from tests.crosscheck.processes import all_gone, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")

PRELUDE = """
import functools, os, signal, sys, time, psutil
from iipref.parallel.crew import Crew

def ask(crew, *call):
    while not crew.is_ready(int, 60):
        time.sleep(0.01)
    return crew.submit(functools.partial(*call)).result()

def are_forks():
    own = psutil.Process()
    return [each.cmdline() == own.cmdline() for each in own.children()]
"""


def command(script):
    return [sys.executable, "-W", "error", "-c", PRELUDE + textwrap.dedent(script)]


def output(script):
    run = subprocess.run(command(script), capture_output=True, text=True, cwd=PACKAGE_ROOT, timeout=120)
    assert (run.returncode, run.stderr) == (0, "")
    return run.stdout


def test_workers_are_forks_unless_another_thread_runs_or_the_fork_fails():
    script = """
        import _thread, threading

        def show():
            with Crew(2) as crew:
                print(ask(crew, abs, -7), are_forks())

        show()
        started, done = threading.Event(), threading.Event()
        _thread.start_new_thread(lambda: started.set() or done.wait(), ())
        started.wait()
        show()
        done.set()
        while len(sys._current_frames()) > 1:
            time.sleep(0.01)

        def no_memory():
            raise OSError(12, "Cannot allocate memory")

        os.fork = no_memory
        show()
        print(are_forks())
    """
    assert output(script) == "7 [True, True]\n7 [False, False]\n7 [False, False]\n[]\n"


def test_a_fork_writes_no_buffer_twice_and_runs_no_finaliser(tmp_path):
    script = f"""
        import atexit, gc

        class Cycle:
            def __del__(self):
                os.mkdir(os.path.join({str(tmp_path)!r}, str(os.getpid())))

        atexit.register(print, "at exit")
        gc.disable()
        cycle = Cycle()
        cycle.itself = cycle
        del cycle
        print("buffered", end=" ")
        with Crew(2) as crew:
            ask(crew, gc.collect)
            ask(crew, functools.partial(print, flush=True), "from a worker")
            print(ask(crew, gc.isenabled), os.listdir({str(tmp_path)!r}))
    """
    assert output(script) == "buffered True []\nat exit\n"


def test_a_fork_holds_no_pipe_open_and_has_no_handler_of_the_users():
    script = """
        signal.signal(signal.SIGUSR1, print)
        reading, writing = os.pipe()
        os.set_blocking(reading, False)
        with Crew(2) as crew:
            print(ask(crew, signal.getsignal, signal.SIGUSR1).name, ask(crew, signal.pthread_sigmask, 0, []))
            while not all(each.children() or ask(crew, int) for each in psutil.Process().children()):
                crew.submit(functools.partial(time.sleep, 0.05))
            os.close(writing)
            print(os.read(reading, 1), ask(crew, os.getsid, 0) == os.getsid(0))
        print(signal.getsignal(signal.SIGUSR1) is print, signal.pthread_sigmask(signal.SIG_BLOCK, []))
    """
    assert output(script) == "SIG_DFL set()\nb'' False\nTrue set()\n"


@pytest.mark.parametrize("which", [0, 1])
def test_ctrl_c_during_a_fork_leaves_no_child(which):
    script = f"""
        import itertools, threading

        forks, own = itertools.count(), os.getpid()

        def interrupt():
            if os.getpid() == own and next(forks) == {which}:
                signal.pthread_kill(threading.get_ident(), signal.SIGINT)

        signal.signal(signal.SIGINT, signal.default_int_handler)
        os.register_at_fork(after_in_parent=interrupt)
        try:
            with Crew(2) as crew:
                ask(crew, int)
        except KeyboardInterrupt:
            print(psutil.Process().children())
    """
    assert output(script) == "[]\n"


def test_a_killed_fork_is_replaced():
    script = """
        with Crew(1) as crew:
            ask(crew, int)
            (first,) = psutil.Process().children()
            first.kill()
            while first.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.01)
            print(ask(crew, abs, -7), are_forks())
        print(are_forks())
    """
    assert output(script) == "7 [False]\n[]\n"


def test_forks_end_when_their_parent_is_killed():
    script = """
        with Crew(2) as crew:
            print(ask(crew, int), flush=True)
            ask(crew, time.sleep, 600)
    """
    with subprocess.Popen(command(script), stdout=subprocess.PIPE, cwd=PACKAGE_ROOT) as run:
        try:
            assert run.stdout.readline() == b"0\n"
            family = psutil.Process(run.pid).children(recursive=True)
        finally:
            run.kill()
    assert len(family) > 2
    wait_until(lambda: all_gone(family))

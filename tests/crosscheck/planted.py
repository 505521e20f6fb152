"""An honest solver, faults to plant in it, and two quick ways to put it to the cross-check."""

import contextlib
import math
import shlex
import socketserver
import sys
import threading
from pathlib import Path

import iipref
from iipref.crosscheck.hunting.tasks import Plan
from iipref.crosscheck.protocol import Answer, Precision
from iipref.crosscheck.running.session import About, Solver

PLAN = Plan((Solver("planted", (("cuts", "off"),)),), 3, ("free", "narrow", "unbounded"))


def honest(problem):
    result = iipref.solve(problem)
    return Answer(result.status, result.x)


def _with_entries(problem, change):
    return problem.replace(A=[[change(entry) for entry in row] for row in problem.A])


def large_entry(problem):
    """Calls any problem with a coefficient above 1000 infeasible."""
    return Answer("infeasible") if any(abs(a) > 1000 for row in problem.A for a in row) else honest(problem)


def seven(problem):
    """Reads a coefficient of 7 as 8."""
    return honest(_with_entries(problem, lambda entry: 8 if entry == 7 else entry))


def truncates(problem):
    """Drops the decimals of a coefficient."""
    return honest(_with_entries(problem, math.trunc))


def always_maximises(problem):
    return honest(problem.replace(sense="max"))


def nonnegative(problem):
    """Takes a variable with no lower bound to be nonnegative."""
    return honest(problem.replace(bounds=[(0 if low is None else low, high) for low, high in problem.bounds]))


class LocalSession:
    """A session whose solver is a function in this process."""

    about = About("1.0", Precision.within(1e-6), "", takes_continuous=True)

    def __init__(self, function, solver=None):
        self.function, self.solver = function, solver

    def takes(self, problem):
        return True

    def solve(self, problem, time_limit, fresh=False, switch=""):
        return self.function(problem, switch) if switch else self.function(problem)

    def close(self):
        pass


_CLIENT = (
    "import _socket, sys; s = _socket.socket(); s.connect(('127.0.0.1', int(sys.argv[1]))); "
    "s.send(('\\n'.join(sys.argv[2:]) + '\\n').encode()); s.recv(1)"
)


@contextlib.contextmanager
def as_command(function, suffix="json"):
    """A command that has `function` solve its files. It calls back here, so as to start in milliseconds."""

    class Handler(socketserver.StreamRequestHandler):
        def handle(self):
            model, solution = (self.rfile.readline().decode().rstrip("\n") for _ in range(2))
            with contextlib.suppress(OSError, iipref.InputError):  # The run may have been killed.
                problem = iipref.read(model)
                answer = function(problem)
                text = {"infeasible": "=infeas=", "unbounded": "=unbounded="}.get(answer.status)
                pairs = zip(problem.variables, answer.x or (), strict=False)
                Path(solution).write_text(text or "\n".join(f"{name} {value}" for name, value in pairs))

    with socketserver.TCPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        words = [sys.executable, "-S", "-I", "-c", _CLIENT, str(server.server_address[1])]
        try:
            yield f"{shlex.join(words)} {{{suffix}}} {{sol}}"
        finally:
            server.shutdown()


def shell(script):
    """A command that runs `script` with the model as $0 and the solution as $1."""
    return f"sh -c {shlex.quote(script)} {{json}} {{sol}}"

"""Plant one fault at a time in the trusted checker, and see that its tests catch each.

Run as `python -m benchmarks.mutation` from the repository. It exits 1 if a mutant survives that is not
listed in `harmless_mutants.json` under the reason why it can accept no false proof, or if that
file lists one that is made no more.
"""

import argparse
import ast
import gc
import importlib
import io
import json
import multiprocessing
import os
import resource
import signal
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from types import FunctionType
from typing import Any

import pytest

from benchmarks.mutation.mutants import Mutant, mutants, units

FILES = sorted(path for path in Path("iipref/proof/checker").glob("*.py") if path.stem != "__init__")
HARMLESS = Path(__file__).with_name("harmless_mutants.json")
# Each file is held by the tests of its own name, and these by some more.
_ALSO_TESTED_IN = {
    "certificate": ["tree_rule"],
    "counting_tree": ["points_rule"],
    "dense_sums": ["dense_rule"],
    "halfspaces": ["conflict_rule", "points_rule"],
    "plain_rule": ["tree_rule"],
    "rules": ["statement", "tree_rule", "box_rule"],
    "tree_rule": ["plain_rule", "dense_rule"],
    "tree_walk": ["tree_rule", "plain_rule", "dense_rule"],
}
# A mutant may loop for ever. A test that takes this much longer than it does without one has caught it.
_SLOWER_BY, _SPARE_SECONDS = 5, 1


def _plant(path: Path, mutant: Mutant) -> None:
    """A function gets the faulty code in place, so that all who have already imported it get it too."""
    names = vars(importlib.import_module(f"iipref.proof.checker.{path.stem}"))
    made: dict[str, Any] = {}
    exec(mutant.source, names, made)
    made.pop("__annotations__", None)
    for name, faulty in made.items():
        sound = vars(names[mutant.owner])[name] if mutant.owner else names[name]
        sound, faulty = (getattr(each, "fget", each) for each in (sound, faulty))
        if isinstance(sound, FunctionType):
            sound.__code__, sound.__defaults__ = faulty.__code__, faulty.__defaults__
        else:
            names[name] = faulty


def _tests_of(path: Path) -> list[str]:
    tests = [f"tests/proof/test_{stem}.py" for stem in (path.stem, *_ALSO_TESTED_IN.get(path.stem, ()))]
    return list(filter(os.path.exists, tests))


def _run(test: pytest.Item) -> float:
    """The CPU seconds that the test takes, if it passes."""
    start = time.process_time()
    test.ihook.pytest_runtest_setup(item=test)
    test.runtest()
    test.ihook.pytest_runtest_teardown(item=test, nextitem=None)
    return time.process_time() - start


class _Campaign:
    """A pytest plugin: the tests are collected once, and then run in a forked child for each mutant."""

    def __init__(self, files: Sequence[Path], only: str) -> None:
        self.files, self.only = files, only
        self.harmless = {name for names in json.loads(HARMLESS.read_text("utf-8")).values() for name in names}
        self.made: set[str] = set()
        self.counts = {"killed": 0, "harmless": 0, "unexplained": 0}
        self.seconds: dict[pytest.Item, float] = {}
        self.tests: list[pytest.Item] = []
        self.running = multiprocessing.RawValue("i")

    def _try(self, path: Path, mutant: Mutant) -> None:
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
        sys.stderr = io.StringIO()
        _plant(path, mutant)
        for number, test in enumerate(self.tests):
            self.running.value = number
            signal.setitimer(signal.ITIMER_PROF, _SLOWER_BY * self.seconds[test] + _SPARE_SECONDS)
            _run(test)

    def survives(self, path: Path, mutant: Mutant) -> bool:
        child = multiprocessing.get_context("fork").Process(target=self._try, args=[path, mutant])
        child.start()
        child.join()
        # Neighbouring mutants tend to fall to the same test, which is tried first unless it is slow.
        if self.seconds[self.tests[self.running.value]] < 0.05:
            self.tests.insert(0, self.tests.pop(self.running.value))
        return child.exitcode == 0

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        for path in self.files:
            tests = [test for test in session.items if test.nodeid.partition("::")[0] in _tests_of(path)]
            self.seconds |= {test: _run(test) for test in tests if test not in self.seconds}
            self.tests = sorted(tests, key=self.seconds.__getitem__)
            gc.freeze()  # A collection in the child would copy all of its memory.
            # Were a sound function to fail when planted, each of its mutants would seem to be caught.
            for owner, unit in units(path):
                _plant(path, Mutant(0, "", owner, ast.unparse(unit)))
            if not (tests and self.survives(path, Mutant(0, "", "", ""))):
                pytest.exit(f"{path} has no tests, or they fail with no fault planted")
            before = dict(self.counts)
            for mutant in mutants(path):
                self.made.add(mutant.name)
                if self.only in mutant.name:
                    fate = "harmless" if mutant.name in self.harmless else "unexplained"
                    fate = fate if self.survives(path, mutant) else "killed"
                    self.counts[fate] += 1
                    if fate == "unexplained":
                        print(f"{path}:{mutant.line}: {mutant.name}", flush=True)
            counts = (f"{count - before[fate]} {fate}" for fate, count in self.counts.items())
            print(f"{path.name}: {', '.join(counts)}", flush=True)
        return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", metavar="FILE", help="such as box_rule; by default, all")
    parser.add_argument("--only", default="", help="try only the mutants whose description holds this text")
    arguments = parser.parse_args()
    files = [path for path in FILES if path.stem in (arguments.files or [path.stem])]
    if len(files) < len(set(arguments.files)):
        parser.error(f"the files are {', '.join(path.stem for path in FILES)}")
    campaign = _Campaign(files, arguments.only)
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    left_out = [
        f"-pno:{name}" for name in ("cacheprovider", "logging", "threadexception", "unraisableexception")
    ]
    tests = sorted({test for path in files for test in _tests_of(path)})
    failed = pytest.main(["-qq", "-s", "--assert=plain", "--noconftest", *left_out, *tests], [campaign])
    outdated = sorted(campaign.harmless - campaign.made) if files == FILES and not failed else []
    for name in outdated:
        print(f"{HARMLESS.name} lists a mutant that is made no more: {name}")
    print(", ".join(f"{count} {fate}" for fate, count in campaign.counts.items()))
    return int(bool(failed or outdated or campaign.counts["unexplained"]))


if __name__ == "__main__":
    sys.exit(main())

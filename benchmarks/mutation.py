"""Plant one fault at a time in the trusted checker, and see that its tests catch each.

Run as `python -m benchmarks.mutation` from the repository. It exits 1 if a mutant survives that is not
listed in `harmless_mutants.json` under the reason why it can accept no false proof.
"""

import argparse
import ast
import contextlib
import copy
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
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple

import pytest

from iipref.exact import shorten

FILES = sorted(path for path in Path("iipref/proof/checker").glob("*.py") if path.stem != "__init__")
HARMLESS = Path(__file__).with_name("harmless_mutants.json")
# Each file is held by the tests of its own name, and these by some more.
_ALSO_TESTED_IN = {
    "certificate": ["tree_rule"],
    "counting_tree": ["points_rule"],
    "halfspaces": ["conflict_rule", "points_rule"],
    "rules": ["statement", "tree_rule", "box_rule"],
}
# A mutant may loop for ever. A test that takes this much longer than it does without one has caught it.
_SLOWER_BY, _SPARE_SECONDS = 5, 1

_SWAPS: dict[type[ast.AST], list[type[ast.AST]]] = {
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.In: [ast.NotIn],
    ast.NotIn: [ast.In],
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
    ast.Mult: [ast.Add],
    ast.FloorDiv: [ast.Mult],
    ast.Mod: [ast.FloorDiv],
    ast.LShift: [ast.RShift],
    ast.BitXor: [ast.BitOr, ast.BitAnd],
    ast.BitOr: [ast.BitAnd],
    ast.BitAnd: [ast.BitOr],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
}
_OPPOSITES = {"min": "max", "max": "min", "floor": "ceil", "ceil": "floor", "<=": ">=", ">=": "<=", "=": "<="}


class Mutant(NamedTuple):
    line: int
    name: str
    owner: str
    """The class whose method is changed, if any."""
    source: str
    """The function or the constant, with the fault in it."""


def _variants(node: ast.AST) -> Iterator[ast.AST]:
    """What could stand in the place of `node` by one slip."""

    def changed(**fields: object) -> ast.AST:
        other = copy.copy(node)
        vars(other).update(fields)
        return other

    if isinstance(node, ast.Compare):
        for k, operator in enumerate(node.ops):
            yield from (
                changed(ops=[*node.ops[:k], swap(), *node.ops[k + 1 :]]) for swap in _SWAPS[type(operator)]
            )
        yield from (ast.Constant(truth) for truth in (True, False))
    elif isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign):
        yield from (changed(op=swap()) for swap in _SWAPS.get(type(node.op), []))
        if not isinstance(node, ast.AugAssign):
            yield from node.values if isinstance(node, ast.BoolOp) else (node.left, node.right)
    elif isinstance(node, ast.UnaryOp):
        yield node.operand
    elif isinstance(node, ast.Constant) and isinstance(node.value, int):
        values = [not node.value] if isinstance(node.value, bool) else [node.value + 1, node.value - 1]
        yield from map(ast.Constant, values)
    for field in ("id", "attr", "value"):
        if isinstance(word := getattr(node, field, None), str) and word in _OPPOSITES:
            yield changed(**{field: _OPPOSITES[word]})
    is_call = isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)
    is_local = isinstance(node, ast.Assign | ast.AugAssign) and node.col_offset > 0
    if is_call or is_local or isinstance(node, ast.Raise | ast.Break | ast.Continue):
        yield ast.Pass()


def _places(node: ast.AST) -> Iterator[tuple[ast.AST, ast.AST]]:
    """Each node with its parent, apart from annotations and the wording of messages."""
    is_wording = isinstance(node, ast.FunctionDef) and node.name.startswith(("describe", "__repr__"))
    is_type = isinstance(node, ast.Subscript) and ast.unparse(node.value) in ("list", "tuple", "Literal")
    if is_wording or is_type or isinstance(node, ast.Raise):
        return
    for child in ast.iter_child_nodes(node):
        if child not in (getattr(node, "annotation", None), getattr(node, "returns", None)):
            yield node, child
            yield from _places(child)


@contextlib.contextmanager
def _replaced(parent: ast.AST, old: ast.AST, new: ast.AST) -> Iterator[None]:
    fields = dict(vars(parent))
    for field, value in ast.iter_fields(parent):
        if isinstance(value, list):
            setattr(parent, field, [new if each is old else each for each in value])
        elif value is old:
            setattr(parent, field, new)
    yield
    vars(parent).update(fields)


def _units(path: Path) -> Iterator[tuple[str, ast.stmt]]:
    """Each function, method and constant, with its class. Other modules copy the data's constants."""
    for node in ast.parse(path.read_text(encoding="utf-8")).body:
        if isinstance(node, ast.ClassDef):
            yield from ((node.name, each) for each in node.body if isinstance(each, ast.FunctionDef))
        elif isinstance(node, ast.FunctionDef):
            yield "", node
        elif isinstance(node, ast.Assign | ast.AnnAssign) and path.stem != "certificate":
            target = ast.unparse(node.targets[0] if isinstance(node, ast.Assign) else node.target)
            if target.isupper():  # The others name types.
                yield "", node


def mutants(path: Path) -> Iterator[Mutant]:
    lines = path.read_text(encoding="utf-8").splitlines()
    for owner, unit in _units(path):
        for parent, node in list(_places(unit)):
            for variant in _variants(node):
                with _replaced(parent, node, variant):
                    source = ast.unparse(unit)
                # The name shows the changed line, and not its number, so that it outlasts edits elsewhere.
                assert isinstance(node, ast.expr | ast.stmt)
                line = lines[node.lineno - 1].encode()
                after = line[node.end_col_offset :] if node.end_lineno == node.lineno else b""
                change = f"«{shorten(ast.unparse(node), 60)} → {ast.unparse(variant)}»"
                name = f"{line[: node.col_offset].decode().lstrip()}{change}{after.decode()}"
                yield Mutant(node.lineno, name, owner, source)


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
        harmless = {name for names in json.loads(HARMLESS.read_text("utf-8")).values() for name in names}
        for path in self.files:
            tests = [test for test in session.items if test.nodeid.partition("::")[0] in _tests_of(path)]
            self.seconds |= {test: _run(test) for test in tests if test not in self.seconds}
            self.tests = sorted(tests, key=self.seconds.__getitem__)
            gc.freeze()  # A collection in the child would copy all of its memory.
            # Were a sound function to fail when planted, each of its mutants would seem to be caught.
            for owner, unit in _units(path):
                _plant(path, Mutant(0, "", owner, ast.unparse(unit)))
            if not (tests and self.survives(path, Mutant(0, "", "", ""))):
                pytest.exit(f"{path} has no tests, or they fail with no fault planted")
            before = dict(self.counts)
            for mutant in mutants(path):
                if self.only in mutant.name:
                    fate = "harmless" if mutant.name in harmless else "unexplained"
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
    print(", ".join(f"{count} {fate}" for fate, count in campaign.counts.items()))
    return int(bool(failed or campaign.counts["unexplained"]))


if __name__ == "__main__":
    sys.exit(main())

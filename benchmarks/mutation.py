"""Plant one fault at a time in the trusted checker, and see that its tests catch each.

Run as `python -m benchmarks.mutation` from the repository. It exits 1 if a mutant survives that is not
listed in `harmless_mutants.json` under the reason why it can accept no false proof.
"""

import argparse
import ast
import contextlib
import copy
import io
import json
import multiprocessing
import os
import resource
import sys
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType
from typing import NamedTuple

import pytest

# The other trusted file, certificate.py, only declares the data.
NAMES = "statement", "rules", "tree_rule", "halfspaces", "conflict_rule", "counting_tree", "points_rule"
FILES = [Path(f"iipref/proof/checker/{name}.py") for name in NAMES]
TESTS = [f"tests/proof/test_{path.stem}.py" for path in FILES]
HARMLESS = Path(__file__).with_name("harmless_mutants.json")
SECONDS_FOR_EACH = 10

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
    ast.LShift: [ast.RShift],
    ast.BitXor: [ast.BitOr, ast.BitAnd],
    ast.BitOr: [ast.BitAnd],
    ast.BitAnd: [ast.BitOr],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
}
_OPPOSITES = {"min": "max", "max": "min", "floor": "ceil", "ceil": "floor", "<=": ">=", ">=": "<=", "=": "<="}


class Mutant(NamedTuple):
    path: Path
    line: int
    name: str
    code: CodeType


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
    is_wording = isinstance(node, ast.FunctionDef) and node.name.startswith("describe")
    is_type = isinstance(node, ast.Subscript) and ast.unparse(node.value) in ("list", "tuple", "Literal")
    if is_wording or is_type or isinstance(node, ast.Raise):
        return
    for child in ast.iter_child_nodes(node):
        if isinstance(node, ast.ClassDef) and not isinstance(child, ast.FunctionDef):
            continue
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


def mutants(path: Path) -> Iterator[Mutant]:
    source = path.read_text(encoding="utf-8")
    tree, lines = ast.parse(source), source.splitlines()
    for parent, node in list(_places(tree)):
        for variant in _variants(node):
            with _replaced(parent, node, variant):
                code = compile(ast.unparse(tree), path, "exec")
            # The name shows the changed line, and not its number, so that it outlasts edits elsewhere.
            assert isinstance(node, ast.expr | ast.stmt)
            line = lines[node.lineno - 1].encode()
            after = line[node.end_col_offset :] if node.end_lineno == node.lineno else b""
            name = f"{line[: node.col_offset].decode().lstrip()}«{ast.unparse(variant)}»{after.decode()}"
            yield Mutant(path, node.lineno, name, code)


def _plant(mutant: Mutant) -> None:
    """Run the faulty code as its module. What others have already imported gets it too."""
    names = vars(sys.modules[f"iipref.proof.checker.{mutant.path.stem}"])
    functions = {name: value for name, value in names.items() if isinstance(value, FunctionType)}
    classes = {name: value for name, value in names.items() if isinstance(value, type)}
    exec(mutant.code, names)
    for name, old in classes.items():
        for method, function in vars(names[name]).items() if names[name] is not old else ():
            if isinstance(function, FunctionType) and function.__code__.co_filename == str(mutant.path):
                setattr(old, method, function)
        names[name] = old
    for name, function in functions.items():
        function.__code__, function.__defaults__ = names[name].__code__, names[name].__defaults__


class _Campaign:
    """A pytest plugin: the tests are collected once, and then run in a forked child for each mutant."""

    def __init__(self, only: str) -> None:
        self.only = only
        self.counts = {"killed": 0, "harmless": 0, "unexplained": 0}
        self.tests: list[pytest.Item] = []
        self.running = multiprocessing.RawValue("i")

    def _try(self, mutant: Mutant) -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (SECONDS_FOR_EACH, SECONDS_FOR_EACH))
        resource.setrlimit(resource.RLIMIT_AS, (2 << 30, 2 << 30))
        sys.stderr = io.StringIO()
        _plant(mutant)
        for number, test in enumerate(self.tests):
            self.running.value = number
            test.ihook.pytest_runtest_setup(item=test)
            test.runtest()
            test.ihook.pytest_runtest_teardown(item=test, nextitem=None)

    def survives(self, mutant: Mutant) -> bool:
        child = multiprocessing.get_context("fork").Process(target=self._try, args=[mutant])
        child.start()
        child.join()
        # Neighbouring mutants tend to fall to the same test.
        self.tests.insert(0, self.tests.pop(self.running.value))
        return child.exitcode == 0

    def pytest_runtestloop(self, session: pytest.Session) -> bool:
        self.tests = list(session.items)
        harmless = {name for names in json.loads(HARMLESS.read_text("utf-8")).values() for name in names}
        for path in FILES:
            if not self.survives(Mutant(path, 0, "", compile(path.read_text("utf-8"), path, "exec"))):
                pytest.exit(f"the tests fail with no fault planted in {path}")
            for mutant in mutants(path):
                if self.only in mutant.name:
                    fate = "harmless" if mutant.name in harmless else "unexplained"
                    fate = fate if self.survives(mutant) else "killed"
                    self.counts[fate] += 1
                    if fate == "unexplained":
                        print(f"{path}:{mutant.line}: {mutant.name}", flush=True)
        return True


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="try only the mutants whose description holds this text")
    campaign = _Campaign(parser.parse_args().only)
    os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    left_out = [
        f"-pno:{name}" for name in ("cacheprovider", "logging", "threadexception", "unraisableexception")
    ]
    failed = pytest.main(["-qq", "-s", "--assert=plain", "--noconftest", *left_out, *TESTS], [campaign])
    print(", ".join(f"{count} {fate}" for fate, count in campaign.counts.items()))
    return int(bool(failed or campaign.counts["unexplained"]))


if __name__ == "__main__":
    sys.exit(main())

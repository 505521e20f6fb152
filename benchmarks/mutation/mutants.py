"""Every small fault that can be planted in a file: a changed operator, constant, call or statement."""

import ast
import contextlib
import copy
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from iipref.exact import shorten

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
    ast.RShift: [ast.LShift],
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


def units(path: Path) -> Iterator[tuple[str, ast.stmt]]:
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
    for owner, unit in units(path):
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

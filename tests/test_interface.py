"""The public names, flags and JSON keys are a promise. Pin new ones under `added` in `interface.json`."""

import dataclasses
import functools
import importlib
import inspect
import json
import re
import sys
from pathlib import Path

import click
import pytest

import iipref
from iipref.cli import iipref_command

PINNED = json.loads(Path(__file__).with_name("interface.json").read_text(encoding="utf-8"))
ALWAYS_INFEASIBLE = "import sys; open(sys.argv[2], 'w').write('=infeas=')"


def parameters(function):
    bare = [each.replace(annotation=each.empty) for each in inspect.signature(function).parameters.values()]
    return str(inspect.Signature(bare))


def outline(thing):
    if not inspect.isclass(thing):
        return parameters(thing)
    if issubclass(thing, BaseException):
        return [base.__name__ for base in thing.__bases__]
    members = {
        name: parameters(member) if inspect.isfunction(member) else "attribute"
        for name, member in vars(thing).items()
        if not name.startswith("_")
    }
    if dataclasses.is_dataclass(thing):
        members |= {field.name: "attribute" for field in dataclasses.fields(thing)}
    return members | {"()": parameters(thing)} if thing.__name__ != "Certificate" else {}


def public_names():
    modules = [importlib.import_module(name) for name in ("iipref", "iipref.testing", "oracles")]
    return {
        f"{module.__name__}.{name}": outline(getattr(module, name))
        for module in modules
        for name in module.__all__
    }


def commands(group=iipref_command, path="iipref"):
    context = click.Context(group)
    yield path, group
    for name in group.list_commands(context) if isinstance(group, click.Group) else ():
        yield from commands(group.get_command(context, name), f"{path} {name}")


def flags():
    return {
        path: sorted(flag for each in command.params if isinstance(each, click.Option) for flag in each.opts)
        for path, command in commands()
    }


def keys(document, path=""):
    """Each key's path, with `[]` for a list."""
    if isinstance(document, list):
        return {key for item in document for key in keys(item, f"{path}[]")}
    if isinstance(document, dict):
        return {
            key
            for name, item in document.items()
            for key in {f"{path}.{name}", *keys(item, f"{path}.{name}")}
        }
    return set()


def json_keys(cli):
    """Run each command in the current folder."""
    iipref.write(iipref.Problem([1, -1], [[1, 2], [4, 3]], [-3, 2], [8, 15]), "p.json")
    iipref.write(iipref.Problem([1], [[2]], [1], [1]), "none.json")
    iipref.write(iipref.Problem([1]), "open.json")
    Path("p.sol").write_text("x1 8\nx2 -5\n")
    Path("liar.py").write_text(ALWAYS_INFEASIBLE)
    liar = ["--command", f'"{sys.executable}" -S liar.py {{json}} {{sol}}']
    runs = {
        "solve": ["p.json", "--certificate", "p.vipr"],
        "solve --relax": ["p.json"],
        "solve --trace": ["p.json"],
        "solve --trace --method enumeration": ["p.json"],
        "solve missing.json": [],
        "verify": ["p.json", "p.vipr"],
        "verify --sense min": ["p.json", "p.vipr"],
        "check": ["p.json", "--solution", "p.sol", *liar],
        "fuzz": ["--count", "2", "--family", "binary", "--out", "findings", *liar],
        "shrink": ["p.json", "--out", "tiny.json", *liar],
        "corpus add": ["p.json"],
        "corpus check": ["--record", *liar],
        "corpus list": [],
        "convert": ["p.json", "p.lp"],
        "plot": ["p.json", "--out", "p.svg"],
        "oracles": [],
        "explain": ["p.json"],
        "explain none.json": ["--certificate", "none.txt"],
        "explain open.json": [],
        "points": ["p.json", "--certificate", "points.txt"],
        "verify none.json": ["none.txt"],
        "verify p.json": ["points.txt"],
    }
    return {
        name: sorted(keys(json.loads(cli(*name.split(), *arguments, "--json").out)))
        for name, arguments in runs.items()
    }


def lost(pinned, present):
    """What `present` lacks of `pinned`. A signature may only gain parameters at its end, with defaults."""
    if isinstance(pinned, dict):
        return [f"{key}: {each}" for key in pinned for each in lost(pinned[key], present.get(key, {}))]
    if isinstance(pinned, list):
        return [each for each in pinned if each not in present]
    longer = re.escape(pinned[:-1]) + r"(, \*|, \w+=[^,]+)*" + re.escape(pinned[-1])
    return [] if re.fullmatch(longer, str(present)) else [pinned]


def test_a_loss_is_seen():
    assert lost({"f": "(a, b=1)", "g": ["-x"]}, {"f": "(a, b=1, *, c=2)", "g": ["-x", "-y"]}) == []
    assert lost({"f": "(a)", "g": ["-x"]}, {"f": "(a, b)"}) == ["f: (a)", "g: -x"]


def assert_pinned(part, present):
    """Nothing that a release had is lost, and nothing is public that no release has pinned."""
    releases = [PINNED[part], *[additions[part] for additions in PINNED["added"].values()]]
    assert [each for pinned in releases for each in lost(pinned, present)] == []
    assert lost(present, functools.reduce(merged, releases)) == []


def merged(earlier, later):
    if isinstance(earlier, dict):
        return earlier | {key: merged(earlier.get(key), value) for key, value in later.items()}
    return earlier + later if isinstance(earlier, list) else later


def test_the_public_names():
    assert_pinned("python", public_names())


def test_the_flags():
    assert_pinned("flags", flags())


def test_the_json_output(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_pinned("json", json_keys(cli))


@pytest.mark.parametrize("path", list(flags()))
def test_every_help_has_an_example_and_fits_a_terminal(cli, path):
    text = cli(*path.split()[1:], "--help").out
    assert f"\n    {path} " in text or f"\n    {path}\n" in text
    assert max(map(len, text.splitlines())) <= 80

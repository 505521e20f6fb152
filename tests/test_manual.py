"""Each page of the manual runs as printed, from top to bottom, in an empty folder.

A block with `title="name"` is saved as that file. In a `console` block, each `$` line must print the lines
below it, and succeed unless `echo $?` follows. A `pycon` block is a doctest. This file imports nothing of
iipref, so that it also tests an installed wheel.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)


def blocks(page):
    return BLOCK.findall(page.read_text(encoding="utf-8"))


def run(command, folder):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    return subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, "PATH": path, "PYTHONUNBUFFERED": "1"},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
    )


def reads_as(shown, printed):
    shown, printed = (re.sub(r"\d+\.\d+ s\b", "TIME", text) for text in (shown, printed))
    return doctest.OutputChecker().check_output(
        shown, printed, doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    )


def run_session(text, folder):
    code = 0
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", text, re.MULTILINE):
        if command == "echo $?":
            assert int(shown) == code
            code = 0
            continue
        assert code == 0, f"the command before `{command}` failed"
        done = run(["bash", "-c", command], folder)
        assert reads_as(shown, done.stdout), f"$ {command}\n{done.stdout}"
        code = done.returncode
    assert code == 0


@pytest.mark.skipif(not shutil.which("bash"), reason="the examples are for bash")
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(language in ("console", "pycon") for language, _, _ in blocks(page))],
    ids=lambda page: page.name,
)
def test_the_examples_run_as_printed(page, tmp_path):
    python = ""
    for language, title, text in blocks(page):
        if title:
            (tmp_path / title).write_text(text, encoding="utf-8")
        elif language == "console":
            run_session(text, tmp_path)
        elif language == "pycon":
            python += text + "\n"
    if python:
        (tmp_path / "examples.txt").write_text(python, encoding="utf-8")
        options = ["-o", "ELLIPSIS", "-o", "NORMALIZE_WHITESPACE"]
        done = run([sys.executable, "-X", "utf8", "-m", "doctest", *options, "examples.txt"], tmp_path)
        assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text(encoding="utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []

import os
import random
import subprocess
import sys

import pytest

from benchmarks import families
from iipref import solve
from iipref.lattice import compiler, paths
from iipref.lattice.kernel import build


@pytest.fixture
def cache(monkeypatch, tmp_path):
    """An empty cache folder."""
    monkeypatch.setenv("IIPREF_CACHE_DIR", str(tmp_path / "cache"))
    compiler.cache_file.cache_clear()
    yield tmp_path / "cache"
    compiler.cache_file.cache_clear()


def test_a_damaged_file_is_built_again_and_then_solves(cache, monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ.copy())
    compiler.cache_file().write_bytes(b"cut short")
    assert compiler.Loader().kernel(build=False) is None
    build.main([])
    monkeypatch.setattr(paths, "_loaded", [compiler.Loader().kernel(build=False)])
    assert solve(families.corner(random.Random(1), 9)).status == "optimal"
    written = compiler.cache_file().stat().st_mtime_ns
    build.main([str(compiler.cache_file())])
    assert (compiler.cache_file().parent, compiler.cache_file().stat().st_mtime_ns) == (cache, written)


@pytest.mark.usefixtures("cache")
def test_a_failed_build_warns_once_and_leaves_the_exact_search(monkeypatch):
    monkeypatch.setattr(compiler, "_BUILDER", "no_such_module")
    loader = compiler.Loader()
    with pytest.warns(UserWarning, match="did not compile") as caught:
        assert [loader.kernel(wait=True), loader.kernel(wait=True)] == [None, None]
    assert len(caught) == 1


@pytest.mark.usefixtures("compiled")
def test_a_child_forked_during_the_build_loads_the_kernel():
    script = (
        "import os; from iipref.lattice.compiler import LOADER\n"
        "LOADER._builder = 'a process that only the parent can wait for'\n"
        "if os.fork() == 0: print(LOADER.kernel(build=False) is not None)\n"
        "else: os.wait()"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "True\n"


def test_a_cache_that_cannot_be_written_falls_back_to_a_temporary_folder(cache):
    cache.write_text("a file, not a folder")
    assert compiler.cache_file().parent.is_dir()


@pytest.mark.usefixtures("compiled")
def test_the_exact_search_gives_way_to_the_kernel_in_mid_course(monkeypatch):
    problem = families.corner(random.Random(3), 9)
    optimum = solve(problem).objective
    monkeypatch.setattr(paths, "_loaded", [])
    monkeypatch.setattr(paths, "_WORK_TO_LOAD", 20_000)
    assert (solve(problem).objective, len(paths._loaded)) == (optimum, 1)


def test_a_small_problem_imports_nothing_heavy():
    script = (
        "import sys; from iipref.cli import main; main(['solve', 'corpus/thesis-2.62.json']);"
        "print(sorted({'numpy', 'numba', 'llvmlite', 'sympy', 'rich', 'matplotlib'} & set(sys.modules)))"
    )
    root = os.path.dirname(os.path.dirname(os.path.dirname(__file__)))
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=root).stdout
    assert printed.startswith("optimal: 12")
    assert printed.endswith("[]\n")

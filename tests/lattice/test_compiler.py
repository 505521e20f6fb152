import os
import random
import subprocess
import sys

import pytest

from benchmarks import families
from iipref import solve
from iipref.compiling import builder, loader
from iipref.compiling.cache import cache_file
from iipref.lattice import paths


@pytest.fixture
def cache(monkeypatch, tmp_path):
    """An empty cache folder."""
    monkeypatch.setenv("IIPREF_CACHE_DIR", str(tmp_path / "cache"))
    cache_file.cache_clear()
    yield tmp_path / "cache"
    cache_file.cache_clear()


def test_a_damaged_file_is_built_again_and_then_solves(cache, monkeypatch):
    monkeypatch.setattr(os, "environ", os.environ.copy())
    cache_file(paths.KERNEL).write_bytes(b"cut short")
    assert loader.Loader(paths.KERNEL).kernel(build=False) is None
    builder.main([paths.KERNEL])
    monkeypatch.setattr(paths, "_loaded", [loader.Loader(paths.KERNEL).kernel(build=False)])
    assert solve(families.corner(random.Random(1), 9)).status == "optimal"
    written = cache_file(paths.KERNEL).stat().st_mtime_ns
    subprocess.run([sys.executable, "-m", "iipref.lattice.kernel.build"], check=True, env=os.environ)
    assert (cache_file(paths.KERNEL).parent, cache_file(paths.KERNEL).stat().st_mtime_ns) == (cache, written)


@pytest.mark.usefixtures("cache")
def test_a_failed_build_warns_once_and_leaves_the_exact_search(monkeypatch):
    monkeypatch.setattr(loader, "_BUILDER", "no_such_module")
    failing = loader.Loader(paths.KERNEL)
    with pytest.warns(UserWarning, match="did not compile") as caught:
        assert [failing.kernel(wait=True), failing.kernel(wait=True)] == [None, None]
    assert len(caught) == 1


@pytest.mark.usefixtures("compiled")
def test_a_child_forked_during_the_build_loads_the_kernel():
    script = (
        "import os; from iipref.compiling.loader import loader_of\n"
        f"LOADER = loader_of({paths.KERNEL!r})\n"
        "LOADER._builder = 'a process that only the parent can wait for'\n"
        "if os.fork() == 0: print(LOADER.kernel(build=False) is not None)\n"
        "else: os.wait()"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "True\n"


def test_a_cache_that_cannot_be_written_falls_back_to_a_temporary_folder(cache):
    cache.write_text("a file, not a folder")
    assert cache_file(paths.KERNEL).parent.is_dir()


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

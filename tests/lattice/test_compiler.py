import os
import random
import subprocess
import sys
import time

import pytest

from benchmarks import families
from iipref import solve
from iipref.compiling import builder, loader
from iipref.compiling.cache import PACKAGE_ROOT, cache_file, clear_out, store, stored_code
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
    kernels = paths.KERNEL, paths.FINDER_KERNEL, paths.DIRECT_KERNEL
    for other in kernels[1:]:
        store(b"so that it is not built", cache_file(other))
    command = [sys.executable, "-m", "iipref.lattice.kernel.build"]
    printed = subprocess.run(command, check=True, env=os.environ, capture_output=True, text=True).stdout
    assert printed.splitlines() == [str(cache_file(kernel)) for kernel in kernels]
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


def test_a_cache_that_cannot_be_written_warns_once_and_falls_back_to_a_temporary_folder(cache, monkeypatch):
    cache.write_text("a file, not a folder")
    assert cache_file(paths.KERNEL).parent.is_dir()
    monkeypatch.setattr(loader, "_BUILDER", "this")  # a module that ends at once
    with pytest.warns(UserWarning, match="set IIPREF_CACHE_DIR") as caught:
        assert [loader.Loader(paths.KERNEL)._start_builder().wait() for _ in range(2)] == [0, 0]
    assert len(caught) == 1


def test_a_builder_that_cannot_start_is_a_warning(cache, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(cache / "missing"))
    with pytest.warns(UserWarning, match="did not compile.*No such file"):
        assert loader.Loader(paths.KERNEL).kernel() is None


@pytest.mark.parametrize(
    ("hindrance", "cause"),
    [
        ("sys.modules['llvmlite.binding'] = None", "llvmlite does not load"),
        # Linux's PR_SET_MDWE, as systemd's MemoryDenyWriteExecute sets it.
        ("sys.platform == 'linux' and not ctypes.CDLL(None).prctl(65, 1, 0, 0, 0) or exit(7)", "denies exec"),
    ],
)
@pytest.mark.usefixtures("compiled")
def test_where_no_kernel_can_run_there_is_one_warning_and_an_answer(hindrance, cause):
    script = (
        f"import ctypes, random, sys; {hindrance}\n"
        "import iipref; from benchmarks import families; from iipref.lattice import paths\n"
        "paths._WORK_TO_LOAD = 1000; print(iipref.solve(families.corner(random.Random(3), 8)).status)"
    )
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, cwd=PACKAGE_ROOT)
    if run.returncode == 7:
        pytest.skip("this system cannot deny executable memory")
    assert (run.stdout, run.stderr.count("UserWarning"), cause in run.stderr) == ("optimal\n", 1, True)


def test_stale_kernels_are_cleared_out_and_nothing_else(tmp_path):
    def written(name, days):
        (tmp_path / name).write_bytes(b"")
        os.utime(tmp_path / name, (time.time() - days * 86400,) * 2)
        return name

    kept = [written(f"loop-{k:020x}.o", k) for k in range(8)]
    kept += [written(f"other-{0:020x}.o", 29), written("notes.o", 99), written(f"used-{0:020x}.o", 99)]
    written(f"loop-{8:020x}.o", 8), written(f"kernel-{0:020x}.o", 31), written(f"other-{1:020x}.partial", 31)
    stored_code(tmp_path / kept[-1])
    clear_out(tmp_path)
    assert sorted(os.listdir(tmp_path)) == sorted(kept)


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

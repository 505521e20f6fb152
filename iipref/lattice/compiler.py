"""The compiled kernel: built once in the background, kept in the user's cache, and loaded on demand.

No search ever waits for the build. The exact search carries on until the kernel is there.
"""

import atexit
import ctypes
import functools
import hashlib
import os
import subprocess
import sys
import tempfile
import threading
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import llvmlite
import llvmlite.binding as llvm
import platformdirs

from iipref.proof.certificate import LEAF

if TYPE_CHECKING:
    from iipref.lattice.kernel.data import Model, Tableaus, Walk

ENTRY = "iipref_search"
_SCRATCH = "iipref-scratch-"
_BUILDER = "iipref.lattice.kernel.build"

Kernel = Callable[["Model", "Tableaus", "Walk"], Callable[[int, int], int]]
"""Binds `kernel.search.search` to its arrays, which leaves the limits to give."""


class _Compiled:
    def __init__(self, code: bytes) -> None:
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        prototype = ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_void_p] * 3, *[ctypes.c_int64] * 2)
        self._entry = prototype(self._engine.get_function_address(ENTRY))

    def __call__(self, model: "Model", stack: "Tableaus", walk: "Walk") -> Callable[[int, int], int]:
        tables: list[Any] = []
        records = [_record(fields, tables) for fields in (model, stack, walk)]
        search = functools.partial(self._entry, *records)
        vars(search).update(keeps_alive=(tables, model, stack, walk))
        return search


def _record(fields: Sequence[Any], tables: list[Any]) -> Any:
    """The fields as C lays them out. The tables of row pointers that this makes are added to `tables`."""
    import numpy as np

    words = []
    for field in fields:
        while not isinstance(field, int):
            start = field.ctypes.data
            if field.ndim == 1:
                field = start
            else:
                row_starts = np.arange(start, start + field.nbytes, field.shape[-1] * field.itemsize)
                field = row_starts.reshape(field.shape[:-1])
                tables.append(field)
        words.append(field)
    return (ctypes.c_int64 * len(words))(*words)


class Loader:
    def __init__(self) -> None:
        self._kernel: Kernel | None = None
        self.forget_builder()

    def forget_builder(self) -> None:
        """A forked child can neither wait for its parent's builder, nor take a lock that the parent held."""
        self._builder: subprocess.Popen[bytes] | None = None
        self._given_up = False
        self._lock = threading.Lock()

    def kernel(self, build: bool = True, wait: bool = False) -> Kernel | None:
        """The kernel, or None while it is not yet built, or if it cannot be."""
        with self._lock:
            if self._kernel is None and self._builder is None:
                self._kernel = _load(cache_file())
                if self._kernel is None and build:
                    self._builder = _start_builder()
            if self._kernel is None and self._builder is not None and not self._given_up:
                self._collect(self._builder, wait)
            return self._kernel

    def _collect(self, builder: "subprocess.Popen[bytes]", wait: bool) -> None:
        if (builder.wait() if wait else builder.poll()) is not None:
            self._kernel = _load(cache_file())
            if self._kernel is None:
                self._given_up = True
                advice = f"`python -m {_BUILDER}` shows why"
                warnings.warn(f"the search loop did not compile, so it runs slowly; {advice}", stacklevel=1)


def _start_builder() -> "subprocess.Popen[bytes]":
    """It may outlive us by some seconds: else a series of short runs would never get the kernel."""
    builder = subprocess.Popen(
        [sys.executable, "-m", _BUILDER, str(cache_file())],
        cwd=Path(__file__).parents[2],  # so that `-m` finds this very package, and nothing of the user's
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
    )
    if cache_file().parent.name.startswith(_SCRATCH):  # that folder goes when we do
        atexit.register(builder.wait)
        atexit.register(builder.kill)
    return builder


LOADER = Loader()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=LOADER.forget_builder)


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=cpu, features=features, opt=3, jit=True)


@functools.cache
def cache_file() -> Path:
    """A name that changes with the kernel's source, the compiler and the processor."""
    sources = [path.read_bytes() for path in sorted(Path(__file__).with_name("kernel").glob("*.py"))]
    key = hashlib.sha256(
        repr((sources, LEAF, llvmlite.__version__, llvm.get_process_triple(), _processor())).encode()
    )
    folder = Path(os.environ.get("IIPREF_CACHE_DIR") or platformdirs.user_cache_dir("iipref")).absolute()
    file = folder / f"kernel-{key.hexdigest()[:20]}.o"
    try:
        if not file.exists():
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        scratch = tempfile.TemporaryDirectory(prefix=_SCRATCH)
        atexit.register(scratch.cleanup)
        return Path(scratch.name) / file.name
    return file


def store(code: bytes, file: Path) -> None:
    partial = file.with_suffix(".partial")
    partial.write_bytes(hashlib.sha256(code).digest() + code)
    partial.replace(file)


def stored_code(file: Path) -> bytes | None:
    """The object code, unless the file is missing or damaged."""
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    digest, code = stored[:32], stored[32:]
    return code if hashlib.sha256(code).digest() == digest else None


def _load(file: Path) -> Kernel | None:
    code = stored_code(file)
    return None if code is None else _Compiled(code)


def _processor() -> tuple[str, str]:
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        return llvm.get_host_cpu_name(), ""

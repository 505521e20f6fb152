"""A compiled kernel: built once in the background, kept in the user's cache, and loaded on demand.

No search has to wait for the build. It can carry on another way until the kernel is there.
"""

import atexit
import ctypes
import functools
import os
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import llvmlite.binding as llvm

from iipref.compiling import cache

_BUILDER = "iipref.compiling.builder"


class Kernel(Protocol):
    """Binds an entry to its records, which leaves the numbers to give. `functools.partial` does it too."""

    def __call__(self, entry: Callable[..., int], /, *records: Any) -> Callable[..., int]: ...


def symbol(entry: Callable[..., int]) -> str:
    return f"iipref_{entry.__name__}"


class _Compiled:
    def __init__(self, code: bytes) -> None:
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), cache.target_machine())
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(code))
        self._engine.finalize_object()
        self._functions: dict[Callable[..., int], Callable[..., int]] = {}

    def __call__(self, entry: Callable[..., int], /, *records: Any) -> Callable[..., int]:
        if entry not in self._functions:
            numbers: dict[type, Any] = {int: ctypes.c_int64, float: ctypes.c_double}
            *parameters, _ = entry.__annotations__.values()
            prototype = ctypes.CFUNCTYPE(
                ctypes.c_int64, *[numbers.get(p, ctypes.c_void_p) for p in parameters]
            )
            self._functions[entry] = prototype(self._engine.get_function_address(symbol(entry)))
        tables: list[Any] = []
        bound = functools.partial(self._functions[entry], *[_record(fields, tables) for fields in records])
        vars(bound).update(keeps_alive=(tables, records))
        return bound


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
    def __init__(self, package: str) -> None:
        self._package = package
        self._kernel: Kernel | None = None
        self.forget_builder()
        if hasattr(os, "register_at_fork"):
            os.register_at_fork(after_in_child=self.forget_builder)

    def forget_builder(self) -> None:
        """A forked child can neither wait for its parent's builder, nor take a lock that the parent held."""
        self._builder: subprocess.Popen[bytes] | None = None
        self._given_up = False
        self._lock = threading.Lock()

    def kernel(self, build: bool = True, wait: bool = False) -> Kernel | None:
        """The kernel, or None while it is not yet built, or if it cannot be."""
        with self._lock:
            if self._kernel is None and self._builder is None:
                self._kernel = self._load()
                if self._kernel is None and build:
                    self._builder = self._start_builder()
            if self._kernel is None and self._builder is not None and not self._given_up:
                self._collect(self._builder, wait)
            return self._kernel

    def _collect(self, builder: "subprocess.Popen[bytes]", wait: bool) -> None:
        if (builder.wait() if wait else builder.poll()) is not None:
            self._kernel = self._load()
            if self._kernel is None:
                self._given_up = True
                advice = f"`python -m {_BUILDER} {self._package}` shows why"
                warnings.warn(f"the search loop did not compile, so it runs slowly; {advice}", stacklevel=1)

    def _load(self) -> Kernel | None:
        code = cache.stored_code(cache.cache_file(self._package))
        return None if code is None else _Compiled(code)

    def _start_builder(self) -> "subprocess.Popen[bytes]":
        """It may outlive us by some seconds: else a series of short runs would never get the kernel."""
        file = cache.cache_file(self._package)
        builder = subprocess.Popen(
            [sys.executable, "-m", _BUILDER, self._package, str(file)],
            cwd=cache.PACKAGE_ROOT,  # so that `-m` finds this very package, and nothing of the user's
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        if file.parent.name.startswith(cache.SCRATCH):  # that folder goes when we do
            atexit.register(builder.wait)
            atexit.register(builder.kill)
        return builder


@functools.cache
def loader_of(package: str) -> Loader:
    return Loader(package)

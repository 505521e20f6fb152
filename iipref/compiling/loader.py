"""A compiled kernel: built once in the background, kept in the user's cache, and loaded on demand.

No search has to wait for the build. It can carry on another way until the kernel is there.
"""

import atexit
import functools
import os
import subprocess
import sys
import threading
import warnings
from collections.abc import Callable
from typing import Any, Protocol

from iipref.exact import shorten

_BUILDER = "iipref.compiling.builder"


class Kernel(Protocol):
    """Binds an entry to its records, which leaves the numbers to give. `functools.partial` does it too."""

    def __call__(self, entry: Callable[..., int], /, *records: Any) -> Callable[..., int]: ...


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
            if self._kernel is None and not self._given_up:
                try:
                    self._kernel = self._find(build, wait) if _can_run_kernels() else None
                except OSError as error:  # No temporary folder either, or no process to spare.
                    self._give_up(str(error))
            return self._kernel

    @property
    def is_building(self) -> bool:
        return self._builder is not None and self._kernel is None and not self._given_up

    def _find(self, build: bool, wait: bool) -> Kernel | None:
        if self._builder is None:
            if (kernel := self._load()) or not build:
                return kernel
            self._builder = self._start_builder()
        if (self._builder.wait() if wait else self._builder.poll()) is None:
            return None
        if (kernel := self._load()) is None:
            self._give_up(f"`python -m {_BUILDER} {self._package}` shows why")
        return kernel

    def _give_up(self, advice: str) -> None:
        self._given_up = True
        warnings.warn(f"the search loop did not compile, so it runs slowly; {advice}", stacklevel=1)

    def _load(self) -> Kernel | None:
        from iipref.compiling import cache, machine

        code = cache.stored_code(cache.cache_file(self._package))
        return None if code is None else machine.Compiled(code)

    def _start_builder(self) -> "subprocess.Popen[bytes]":
        """It may outlive us by some seconds: else a series of short runs would never get the kernel."""
        from iipref.compiling import cache

        file = cache.cache_file(self._package)
        builder = subprocess.Popen(
            [sys.executable, "-m", _BUILDER, self._package, str(file)],
            cwd=cache.PACKAGE_ROOT,  # so that `-m` finds this very package, and nothing of the user's
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        if cache.is_scratch(file):
            atexit.register(builder.wait)
            atexit.register(builder.kill)
            _warn_of_no_cache(str(cache.folder()))
        return builder


@functools.cache
def _can_run_kernels() -> bool:
    """If not, one warning says why, however many kernels there are."""
    try:
        from iipref.compiling import machine
    except (ImportError, OSError) as error:
        cause = f"llvmlite does not load ({shorten(str(error).partition(chr(10))[0], 120)})"
    else:
        try:
            machine.require_executable_memory()
            return True
        except OSError:
            cause = "this system denies executable memory"
    warnings.warn(f"{cause}, so the search runs uncompiled, and slowly", stacklevel=1)
    return False


@functools.cache
def _warn_of_no_cache(folder: str) -> None:
    warnings.warn(
        f"{folder} cannot be written, so the search loop is compiled anew in every run; "
        "set IIPREF_CACHE_DIR to a folder that can",
        stacklevel=1,
    )


@functools.cache
def loader_of(package: str) -> Loader:
    return Loader(package)

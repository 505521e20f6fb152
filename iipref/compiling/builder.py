"""Compile a kernel to an object file with Numba: `python -m iipref.compiling.builder PACKAGE [FILE]`.

This runs once, in a process of its own. Later runs load the file with llvmlite alone, in a twentieth of
the time that importing Numba and reading its cache takes.
"""

import gc
import importlib
import inspect
import os
import pkgutil
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import filelock

from iipref.compiling import cache
from iipref.compiling.machine import symbol, target_machine

_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}
_MOST_RUNS = 2  # of the optimiser. A second can find more once the first has inlined, and takes as long.


def build(package: str) -> bytes:
    # Numba would optimise each function again inside each caller. Once over the whole is quicker and better.
    os.environ["NUMBA_OPT"] = "0"
    os.environ["NUMBA_DISABLE_JIT"] = os.environ["NUMBA_BOUNDSCHECK"] = "0"
    import llvmlite.binding as llvm

    listing = importlib.import_module(f"{package}.entries")
    for each in cache.packages_of(package):
        _register(each)
    module = llvm.parse_assembly("")
    for entry in listing.ENTRIES:
        compiled = _compile(entry)
        part = llvm.parse_assembly(compiled.inspect_llvm())
        part.get_function(compiled.native_name).name = symbol(entry)
        module.triple, module.data_layout = part.triple, part.data_layout
        module.link_in(part)
    exported = set(map(symbol, listing.ENTRIES))
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name not in exported:
            value.linkage = "internal"
    machine = target_machine()
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_unrolling = False  # The loops are short.
    tuning.loop_interleaving = getattr(listing, "INTERLEAVE", False)
    passes = llvm.create_pass_builder(machine, tuning)
    for run in range(1, _MOST_RUNS + 1):
        passes.getModulePassManager().run(module, passes)
        outside = [f.name for f in module.functions if f.is_declaration and not f.name.startswith("llvm.")]
        if not outside and run >= getattr(listing, "OPTIMISER_RUNS", _MOST_RUNS):
            return bytes(machine.emit_object(module))
    raise RuntimeError(f"the kernel needs symbols that only Numba has: {outside}")


def _register(package: str) -> None:
    from numba.extending import register_jitable

    for found in pkgutil.iter_modules(importlib.import_module(package).__path__):
        module = importlib.import_module(f"{package}.{found.name}")
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                register_jitable(no_cfunc_wrapper=True, no_rewrites=True, **_OPTIONS)(function)


def _compile(entry: Callable[..., int]) -> Any:
    """A C function that takes each record by a pointer."""
    from numba import cfunc, types

    from iipref.compiling.records import numba_type

    *parameters, _ = entry.__annotations__.values()
    return cfunc(types.int64(*map(numba_type, parameters)), **_OPTIONS)(entry)


def main(arguments: Sequence[str]) -> None:
    package, *named = arguments
    file = Path(named[0]) if named else cache.cache_file(package)
    with filelock.FileLock(file.with_name(f"{package}.lock")):
        if cache.stored_code(file) is None:
            cache.store(build(package), file)
            if file.parent == cache.folder():
                cache.clear_out(file.parent)
    print(file)


if __name__ == "__main__":
    # Each of these saves time that a first hard problem would wait, and suits only a process of our own.
    gc.disable()
    os.environ["NUMBA_DISABLE_ERROR_MESSAGE_HIGHLIGHTING"] = "1"
    sys.modules["scipy.linalg"] = None  # type: ignore[assignment]  # Numba imports it to look for a BLAS.
    main(sys.argv[1:])
    gc.freeze()  # Else Python would collect once more as it ends.

"""Compile the kernel to an object file with Numba: `python -m iipref.lattice.kernel.build [FILE]`.

This runs once, in a process of its own. Later runs load the file with llvmlite alone, in a twentieth of
the time that importing Numba and reading its cache takes.
"""

import functools
import gc
import inspect
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import filelock

from iipref.lattice import compiler
from iipref.lattice.kernel import branching, dual_simplex, leaves, search
from iipref.lattice.kernel.data import Model, Tableaus, Walk


def build() -> bytes:
    # Numba would optimise each function again inside each caller. Once over the whole is quicker and better.
    os.environ["NUMBA_OPT"] = "0"
    os.environ["NUMBA_DISABLE_JIT"] = os.environ["NUMBA_BOUNDSCHECK"] = "0"
    import llvmlite.binding as llvm

    entry = _compile_entry()
    module = llvm.parse_assembly(entry.inspect_llvm())
    for function in module.functions:
        if function.name == entry.native_name:
            function.name = compiler.ENTRY
        elif not function.is_declaration:
            function.linkage = "internal"
    for variable in module.global_variables:
        if not variable.is_declaration:
            variable.linkage = "internal"
    machine = compiler.target_machine()
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    tuning.loop_unrolling = tuning.loop_interleaving = False  # the loops are short
    passes = llvm.create_pass_builder(machine, tuning)
    for _ in range(2):
        passes.getModulePassManager().run(module, passes)
    outside = [f.name for f in module.functions if f.is_declaration and not f.name.startswith("llvm.")]
    if outside:
        raise RuntimeError(f"the kernel needs symbols that only Numba has: {outside}")
    return bytes(machine.emit_object(module))


def _compile_entry() -> Any:
    from numba import cfunc, types
    from numba.extending import register_jitable

    options = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract", "reassoc", "nsz"}}
    for module in (branching, dual_simplex, leaves, search):
        for _, function in inspect.getmembers(module, inspect.isfunction):
            if function.__module__ == module.__name__:
                register_jitable(forceinline=True, **options)(function)
    run = search.search

    def field_type(annotation: Any) -> Any:
        element, levels = getattr(annotation, "__metadata__", ("int64", 0))
        return functools.reduce(
            lambda inner, _: types.CPointer(inner), range(levels), getattr(types, element)
        )

    def pointer_to(record: type) -> Any:
        return types.CPointer(
            types.NamedTuple(list(map(field_type, record.__annotations__.values())), record)
        )

    def entry(model: Any, stack: Any, walk: Any, work: int, nodes: int) -> int:  # pragma: no cover
        return run(model[0], stack[0], walk[0], work, nodes)

    signature = types.int64(
        pointer_to(Model), pointer_to(Tableaus), pointer_to(Walk), types.int64, types.int64
    )
    return cfunc(signature, **options)(entry)


def main(arguments: Sequence[str]) -> None:
    file = Path(arguments[0]) if arguments else compiler.cache_file()
    with filelock.FileLock(file.with_name("build.lock")):
        if compiler.stored_code(file) is None:
            compiler.store(build(), file)
    print(file)


if __name__ == "__main__":
    gc.disable()  # a fifth of the time, in a process that ends soon anyway
    main(sys.argv[1:])

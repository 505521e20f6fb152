"""This machine as LLVM sees it, and object code made callable on it. Importing this loads llvmlite."""

import ctypes
import functools
from collections.abc import Callable, Sequence
from typing import Any

import llvmlite
import llvmlite.binding as llvm

from iipref.compiling.resizable import Resizable


def identity() -> tuple[object, ...]:
    """All that decides whether object code from elsewhere is the same as ours."""
    return llvmlite.__version__, llvm.get_process_triple(), _processor()


def require_executable_memory() -> None:
    """Raise `OSError` where a policy denies it. Loading code there would succeed, and calling it crash."""
    llvm.check_jit_execution()


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=cpu, features=features, opt=3, jit=True)


def _processor() -> tuple[str, str]:
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        return llvm.get_host_cpu_name(), ""


def symbol(entry: Callable[..., int]) -> str:
    return f"iipref_{entry.__name__}"


class Compiled:
    """A `Kernel` of machine code."""

    def __init__(self, code: bytes) -> None:
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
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


def _record(record: Any, tables: list[Any]) -> Any:
    if not isinstance(record, Resizable):
        return _laid_out(record, tables)
    if record.words is None:
        record.words = _laid_out([vars(record)[name] for name in record.field_places], record.tables)
    return record.words


def _laid_out(fields: Sequence[Any], tables: list[Any]) -> Any:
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

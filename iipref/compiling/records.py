"""A record as Numba sees it: one pointer, from which a field is loaded where it is named.

Numba would pass a named tuple field by field to every function, and compile several times as long.
"""

import functools
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.datamodel import models
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_getattr_generic, register_model


class _Record(types.Type):  # type: ignore[misc]
    def __init__(self, record: type) -> None:
        self.fields = {name: numba_type(kind) for name, kind in record.__annotations__.items()}
        super().__init__(f"{record.__module__}.{record.__name__}")


def numba_type(annotation: Any) -> Any:
    if hasattr(annotation, "_fields"):
        return _Record(annotation)
    element, levels = getattr(annotation, "__metadata__", ("float64" if annotation is float else "int64", 0))
    return functools.reduce(lambda inner, _: types.CPointer(inner), range(levels), getattr(types, element))


class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Record

    def generic_resolve(self, record: _Record, name: str) -> Any:
        return record.fields.get(name)


def _load_field(context: Any, builder: Any, record: _Record, pointer: Any, name: str) -> Any:
    """Every field is one word, and none changes during a call, so loops need not load it again."""
    words = builder.bitcast(pointer, context.get_value_type(record.fields[name]).as_pointer())
    field = builder.load(builder.gep(words, [ir.IntType(64)(list(record.fields).index(name))]))
    field.set_metadata("invariant.load", builder.module.add_metadata([]))
    return field


register_model(_Record)(models.OpaqueModel)
infer_getattr(_Fields)
lower_getattr_generic(_Record)(_load_field)

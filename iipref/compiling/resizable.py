"""Records whose ints may change between calls, so that one set of arrays serves problems of many sizes."""

from typing import Any, NamedTuple, TypeVar, cast

_Record = TypeVar("_Record", bound=NamedTuple)


class Resizable:
    """It has the fields of its record. `machine` gives it `words`, from which compiled code reads them."""

    def __init__(self, record: NamedTuple) -> None:
        vars(self).update(record._asdict())
        self.field_places = {name: place for place, name in enumerate(record._fields)}
        self.words: Any = None
        self.tables: list[Any] = []


def resizable(record: _Record) -> _Record:
    return cast(_Record, Resizable(record))


def resize(record: NamedTuple, **sizes: int) -> None:
    """`record` must have come from `resizable`, and its arrays must have room for the new sizes."""
    fields = vars(record)
    fields.update(sizes)
    if (words := fields["words"]) is not None:
        for name in sizes:
            words[fields["field_places"][name]] = fields[name]

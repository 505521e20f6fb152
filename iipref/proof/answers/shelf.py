"""A list that only grows, and that keeps all but its last items in a temporary file."""

import heapq
import mmap
import operator
import pickle
import tempfile
import weakref
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import IO, Any, TypeVar, overload

_Item = TypeVar("_Item")

# Sorting holds this many pages at once, and merging one page for each such run: more here, fewer there.
_PAGES_IN_A_RUN = 100
_NUMBERS_ON_A_PAGE = 10_000  # A larger page means fewer reads, and more memory for each.
_ITEMS_SHOWN = 10


class Shelf(Sequence[_Item]):
    """It reads like a tuple, and equals any sequence with the same items.

    >>> shelf = Shelf(2, "bread")
    >>> len(shelf), shelf[2], shelf.sorted() == list("abder")
    (5, 'e', True)
    """

    def __init__(self, page_size: int, items: Iterable[_Item] = ()) -> None:
        self._page_size = page_size
        self._last_page: list[_Item] = []
        self._offsets: list[int] = []
        self._file: IO[bytes] | None = None
        self._open_page: tuple[int, list[_Item]] = (-1, [])
        for item in items:
            self.append(item)

    def append(self, item: _Item) -> None:
        if len(self._last_page) == self._page_size:
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115 - it lives as long as the list
                weakref.finalize(self, self._file.close)
            offset = self._file.seek(0, 2)
            pickle.dump(self._last_page, self._file)
            self._file.flush()
            # In one statement, so that Ctrl-C leaves the list whole.
            self._offsets[len(self._offsets) :], self._last_page = [offset], []
        self._last_page.append(item)

    def sorted(self, key: Callable[[_Item], Any] = lambda item: item) -> "Shelf[_Item]":
        size, items = self._page_size * _PAGES_IN_A_RUN, iter(self)
        runs = Shelf[_Item](self._page_size)
        while run := sorted(islice(items, size), key=key):
            for item in run:
                runs.append(item)
        starts = range(0, len(runs._offsets) + 1, _PAGES_IN_A_RUN)
        return Shelf(self._page_size, heapq.merge(*[runs._read(k, _PAGES_IN_A_RUN) for k in starts], key=key))

    def _page(self, number: int) -> list[_Item]:
        if self._file is None or number == len(self._offsets):
            return self._last_page
        # A map has its own position, so several readers can be under way at once.
        with mmap.mmap(self._file.fileno(), 0, access=mmap.ACCESS_READ) as pages:
            pages.seek(self._offsets[number])
            page: list[_Item] = pickle.load(pages)
        return page

    def _read(self, first: int, count: int) -> Iterator[_Item]:
        return chain.from_iterable(map(self._page, range(first, min(first + count, len(self._offsets) + 1))))

    def __len__(self) -> int:
        return len(self._offsets) * self._page_size + len(self._last_page)

    def __iter__(self) -> Iterator[_Item]:
        return self._read(0, len(self._offsets) + 1)

    @overload
    def __getitem__(self, index: int) -> _Item: ...

    @overload
    def __getitem__(self, index: slice) -> tuple[_Item, ...]: ...

    def __getitem__(self, index: int | slice) -> _Item | tuple[_Item, ...]:
        if isinstance(index, slice):
            return tuple([self[k] for k in range(len(self))[index]])
        number, place = divmod(range(len(self))[index], self._page_size)
        opened, page = self._open_page
        if opened != number:
            page = self._page(number)
            self._open_page = number, page
        return page[place]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and len(self) == len(other) and all(map(operator.eq, self, other))

    def __reduce__(self) -> tuple[Any, ...]:
        return Shelf, (self._page_size, list(self))

    def __repr__(self) -> str:
        rest = f", ... {len(self) - _ITEMS_SHOWN:,} more" if len(self) > _ITEMS_SHOWN else ""
        return f"[{', '.join(map(repr, self[:_ITEMS_SHOWN]))}{rest}]"


def shelf_of_points(n: int, points: Iterable[_Item] = ()) -> Shelf[_Item]:
    """For points in `n` variables."""
    return Shelf(_NUMBERS_ON_A_PAGE // (n + 1) + 1, points)

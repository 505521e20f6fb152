"""Tasks and results pass through files, as a worker's pipes would copy a part of a proof a dozen times."""

import contextlib
import ctypes
import os
import pickle
from collections.abc import Callable, Sequence
from typing import Any

# For glibc's `mallopt`. By default each large block gets new pages, which costs a tenth of a part's check.
_TRIM_THRESHOLD, _MMAP_THRESHOLD = (-1, 32 << 20), (-3, 8 << 20)


def post(mailbox: int, content: object) -> None:
    with open(mailbox, "r+b", closefd=False) as file:
        file.seek(0)
        pickle.dump(content, file)


def collect(mailbox: int) -> Any:
    with open(mailbox, "rb", closefd=False) as file:
        file.seek(0)
        return pickle.load(file)


def start_caller(mailboxes: Sequence[int]) -> tuple[Callable[..., Any], None]:
    """In a worker: at each call, replace the task in that mailbox by its result."""
    for mailbox in mailboxes:
        os.set_inheritable(mailbox, False)
    with contextlib.suppress(AttributeError):  # another C library
        for setting in (_TRIM_THRESHOLD, _MMAP_THRESHOLD):
            ctypes.CDLL(None).mallopt(*setting)
    return (lambda mailbox: post(mailbox, collect(mailbox)())), None

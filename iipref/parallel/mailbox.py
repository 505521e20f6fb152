"""Tasks and results pass through files, as a worker's pipes would copy a part of a proof a dozen times."""

import os
import pickle
from collections.abc import Callable, Sequence
from typing import Any

from iipref.collector import reuse_large_blocks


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
    reuse_large_blocks()
    return (lambda mailbox: post(mailbox, collect(mailbox)())), None

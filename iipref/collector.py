"""Two ways in which managing memory would take a good part of a long run."""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    """The cycle collector would spend a third of the time on a large model, which has no cycles."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def reuse_large_blocks() -> None:
    """glibc takes new pages for each large block, unless it has seen a larger one freed. So free one."""
    bytes(16 << 20)

"""Where a compiled kernel is kept, and when it is cleared out."""

import atexit
import contextlib
import functools
import hashlib
import importlib
import os
import re
import tempfile
import time
from pathlib import Path

import platformdirs

from iipref.compiling import machine

PACKAGE_ROOT = Path(__file__).parents[2]
_SCRATCH = "iipref-scratch-"
_OUR_FILES = re.compile(r"(?P<package>[\w.]+)-[0-9a-f]{20}\.(o|partial)")
# Other versions and machines may share the folder, so a file is not stale just for not being ours.
_DAY = 24 * 60 * 60
_DAYS_UNUSED, _MOST_FILES_EACH = 30, 8


def folder() -> Path:
    return Path(os.environ.get("IIPREF_CACHE_DIR") or platformdirs.user_cache_dir("iipref")).absolute()


def packages_of(kernel: str) -> list[str]:
    """Those whose functions are compiled into it: its own, and any that it lists in `BORROWS`."""
    return [kernel, *getattr(importlib.import_module(kernel), "BORROWS", ())]


def _folder_of(package: str) -> Path:
    return PACKAGE_ROOT.joinpath(*package.split("."))


@functools.cache
def cache_file(package: str) -> Path:
    """A name that changes with the kernel's source, the compiler and the processor."""
    paths = [
        *sorted(path for each in packages_of(package) for path in _folder_of(each).glob("*.py")),
        *[Path(__file__).with_name(name) for name in ("builder.py", "records.py")],
    ]
    key = hashlib.sha256(repr(([path.read_bytes() for path in paths], machine.identity())).encode())
    file = folder() / f"{package.removeprefix('iipref.')}-{key.hexdigest()[:20]}.o"
    try:
        if stored_code(file) is None:
            file.parent.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=file.parent).close()
    except OSError:
        scratch = tempfile.TemporaryDirectory(prefix=_SCRATCH)
        atexit.register(scratch.cleanup)
        return Path(scratch.name) / file.name
    return file


def is_scratch(file: Path) -> bool:
    """Whether the file is in a folder that goes when we do, for want of a cache that can be written."""
    return file.parent.name.startswith(_SCRATCH)


def store(code: bytes, file: Path) -> None:
    partial = file.with_suffix(".partial")
    partial.write_bytes(hashlib.sha256(code).digest() + code)
    partial.replace(file)


def stored_code(file: Path) -> bytes | None:
    """The object code, unless the file is missing or damaged. Its time then says that it is in use."""
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    with contextlib.suppress(OSError):
        if time.time() - file.stat().st_mtime > _DAY:
            os.utime(file)
    digest, code = stored[:32], stored[32:]
    return code if hashlib.sha256(code).digest() == digest else None


def clear_out(place: Path) -> None:
    """Delete the kernels that have long been unused, and the oldest where one has many versions."""
    versions: dict[str, list[tuple[float, Path]]] = {}
    for file in place.iterdir():
        if match := _OUR_FILES.fullmatch(file.name):
            with contextlib.suppress(OSError):
                versions.setdefault(match["package"], []).append((time.time() - file.stat().st_mtime, file))
    for files in versions.values():
        for rank, (age, file) in enumerate(sorted(files)):
            if rank >= _MOST_FILES_EACH or age > _DAYS_UNUSED * _DAY:
                with contextlib.suppress(OSError):
                    file.unlink()

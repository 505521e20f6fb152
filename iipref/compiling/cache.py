"""Where a compiled kernel is kept, and for which machine it is made."""

import atexit
import functools
import hashlib
import os
import tempfile
from pathlib import Path
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import platformdirs

SCRATCH = "iipref-scratch-"
PACKAGE_ROOT = Path(__file__).parents[2]


def target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=cpu, features=features, opt=3, jit=True)


@functools.cache
def cache_file(package: str) -> Path:
    """A name that changes with the kernel's source, the compiler and the processor."""
    paths = [
        *sorted(PACKAGE_ROOT.joinpath(*package.split(".")).glob("*.py")),
        Path(__file__).with_name("builder.py"),
    ]
    sources = [path.read_bytes() for path in paths]
    key = hashlib.sha256(
        repr((sources, llvmlite.__version__, llvm.get_process_triple(), _processor())).encode()
    )
    folder = Path(os.environ.get("IIPREF_CACHE_DIR") or platformdirs.user_cache_dir("iipref")).absolute()
    file = folder / f"{package.removeprefix('iipref.')}-{key.hexdigest()[:20]}.o"
    try:
        if not file.exists():
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        scratch = tempfile.TemporaryDirectory(prefix=SCRATCH)
        atexit.register(scratch.cleanup)
        return Path(scratch.name) / file.name
    return file


def store(code: bytes, file: Path) -> None:
    partial = file.with_suffix(".partial")
    partial.write_bytes(hashlib.sha256(code).digest() + code)
    partial.replace(file)


def stored_code(file: Path) -> bytes | None:
    """The object code, unless the file is missing or damaged."""
    try:
        stored = file.read_bytes()
    except OSError:
        return None
    digest, code = stored[:32], stored[32:]
    return code if hashlib.sha256(code).digest() == digest else None


def _processor() -> tuple[str, str]:
    try:
        return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()
    except RuntimeError:
        return llvm.get_host_cpu_name(), ""

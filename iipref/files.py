"""The one place that opens, unpacks and decodes input, and that writes files whole or not at all."""

import codecs
import contextlib
import importlib
import io
import itertools
import os
import re
import stat
import sys
import warnings
from collections.abc import Iterable, Iterator
from typing import IO

from iipref.errors import InputError, InputWarning

Path = str | os.PathLike[str]

MIB = 1 << 20
MAX_BYTES = 256 * MIB
# Past this size, a packed file may grow only so many times, which refuses a bomb long before the limit.
FREELY_UNPACKED_BYTES = 48 * MIB
MAX_GROWTH = 200

_PACKERS = {".gz": "gzip", ".bz2": "bz2", ".xz": "lzma"}
_MAGIC = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\0": "lzma"}
_OTHER_MAGIC = {b"PK\3\4": "zip", b"\x28\xb5\x2f\xfd": "zstd", b"7z\xbc\xaf": "7z"}
_WORKBOOK = re.compile(rb"\[Content_Types\]\.xml|xl/workbook|vnd\.oasis\.opendocument")


def display_name(path: Path) -> str:
    """What messages call the file."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(path).__name__}")
    return "standard input" if path == "-" else os.fsdecode(path)


def suffix(path: Path) -> str:
    """The suffix in lower case, under any packing.

    >>> suffix("MODEL.MPS.gz")
    '.mps'
    """
    return _split(display_name(path))[1].lower()


def stem(path: Path) -> str:
    """The file's own name, less its suffix and any packing.

    >>> stem("plans/MODEL.MPS.gz")
    'MODEL'
    """
    return _split(os.path.basename(path))[0]


def _split(name: str) -> tuple[str, str]:
    start, last = os.path.splitext(name)
    return os.path.splitext(start) if last.lower() in _PACKERS else (start, last)


def read_text(path: Path) -> str:
    """The whole text of a file, or of standard input for "-", with each line ending in a bare newline."""
    # Unpacking comes first, so that a file past the limit is refused before any of it is decoded.
    blocks = list(_blocks(path, MAX_BYTES))
    return "".join(_decoded(iter(blocks), display_name(path))).rstrip("\x1a")


def read_pieces(path: Path, max_bytes: int) -> Iterator[str]:
    """As `read_text`, but piece by piece, for a file that may not fit in memory."""
    return _decoded(_blocks(path, max_bytes), display_name(path))


def _blocks(path: Path, max_bytes: int) -> Iterator[bytes]:
    name = display_name(path)
    try:
        with _opened(path) as stream:
            if path != "-":
                _require_size(os.fstat(stream.fileno()).st_size, max_bytes)
            head = stream.read(MIB)
            if head.startswith(b"\xd0\xcf\x11\xe0") or (
                head.startswith(b"PK\3\4") and _WORKBOOK.search(head)
            ):
                raise InputError("it is a workbook or a document; a spreadsheet has to be saved as CSV")
            for magic, kind in _OTHER_MAGIC.items():
                if head.startswith(magic):
                    raise InputError(f"it is packed as {kind}; unpack it, or pack it as .gz, .bz2 or .xz")
            packer = next((module for magic, module in _MAGIC.items() if head.startswith(magic)), None)
            if packer is None:
                yield from _limited(head, stream, max_bytes)
            else:
                yield from _unpacked(b"".join(_limited(head, stream, MAX_BYTES)), packer, max_bytes)
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None
    except ValueError as error:  # Our own errors, or a NUL in the path.
        raise InputError(f"{name}: {error}") from None


def _opened(path: Path) -> contextlib.AbstractContextManager[IO[bytes]]:
    if path != "-":
        return open(path, "rb")
    if hasattr(sys.stdin, "buffer"):
        return contextlib.nullcontext(sys.stdin.buffer)
    return io.BytesIO(sys.stdin.read().encode() if sys.stdin else b"")


def _require_size(size: int, max_bytes: int) -> None:
    if size > max_bytes:
        raise InputError(f"it is larger than the limit of {max_bytes // MIB:,} MiB")


def _limited(block: bytes, stream: IO[bytes], max_bytes: int) -> Iterator[bytes]:
    size = 0
    while block:
        size += len(block)
        _require_size(size, max_bytes)
        yield block
        block = stream.read(MIB)


def _unpacked(packed: bytes, packer: str, max_bytes: int) -> Iterator[bytes]:
    import lzma
    import zlib

    raw, size = io.BytesIO(packed), 0
    try:
        with importlib.import_module(packer).open(raw) as stream:
            # A small bomb is thus refused before the caller has spent any time on its contents.
            for block in _limited(stream.read(FREELY_UNPACKED_BYTES + 1), stream, max_bytes):
                size += len(block)
                if size > max(FREELY_UNPACKED_BYTES, MAX_GROWTH * raw.tell()):
                    raise InputError(
                        f"it unpacks past the limit of {FREELY_UNPACKED_BYTES // MIB} MiB and {MAX_GROWTH} "
                        "times its size; if it is genuine, unpack it first"
                    )
                yield from (block[start : start + MIB] for start in range(0, len(block), MIB))
    except (EOFError, OSError, lzma.LZMAError, zlib.error) as error:
        raise InputError(f"the packed file is cut off or damaged ({error})") from None


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no mark, UTF-16 shows by its first character, which is ASCII in every format that we read.
    if head[:2].count(0) == 1:
        return "utf-16-le" if head[0] else "utf-16-be"
    return "utf-8"


def _decoded(blocks: Iterator[bytes], name: str) -> Iterator[str]:
    head = next(blocks, b"")
    encoding = _encoding(head)
    errors = "surrogateescape" if encoding == "utf-8" else "strict"
    decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)(errors), translate=True)
    line, warned = 1, False
    for block in itertools.chain([head], blocks, [b""]):
        try:
            piece = decoder.decode(block, final=not block)
        except UnicodeError:
            raise InputError(f"{name}: it begins as {encoding.upper()}, but is cut off or not text") from None
        if "\0" in piece:
            line += piece.count("\n", 0, piece.index("\0"))
            raise InputError(f"{name}, line {line}: there is a NUL byte, so this is not a text file")
        if not piece.isascii() and (stray := re.search("[\udc80-\udcff]", piece)):
            if not warned:
                place = line + piece.count("\n", 0, stray.start())
                message = f"{name}, line {place}: this is not UTF-8, so it is read as Windows-1252"
                warnings.warn(message, InputWarning, stacklevel=2)
            piece, warned = piece.translate(_windows_1252()), True
        line += piece.count("\n")
        yield piece.lstrip("\ufeff") if block is head else piece


def _windows_1252() -> dict[int, str]:
    """The character for each byte that UTF-8 left undecoded. The five unassigned ones stay distinct."""
    return {0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)}


def write_atomically(path: Path, content: str | bytes | Iterable[str]) -> None:
    """Write bytes, or text as UTF-8, packed if the suffix says so. A failure leaves an earlier file whole."""
    name = display_name(path)
    if path == "-":
        raise InputError("name a file to write: '-' stands only for standard input")
    packer = _PACKERS.get(os.path.splitext(name)[1].lower())
    try:
        with _replacing(name) as raw, contextlib.ExitStack() as stack:
            stream = stack.enter_context(importlib.import_module(packer).open(raw, "wb")) if packer else raw
            for piece in [content] if isinstance(content, str | bytes) else content:
                stream.write(piece if isinstance(piece, bytes) else piece.encode("utf-8", "backslashreplace"))
    except OSError as error:
        raise InputError(f"cannot write {name}: {error.strerror or error}") from None


@contextlib.contextmanager
def _replacing(path: str) -> Iterator[IO[bytes]]:
    mode = os.stat(path).st_mode if os.path.exists(path) else None
    if mode is not None and not stat.S_ISREG(mode):  # A pipe or a device must not be replaced.
        with open(path, "wb") as stream:
            yield stream
        return
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".iipref-{os.urandom(6).hex()}.tmp")
    try:
        with open(temporary, "xb") as stream:
            yield stream
        if mode is not None:
            os.chmod(temporary, stat.S_IMODE(mode))
        os.replace(temporary, target)
    finally:
        with contextlib.suppress(FileNotFoundError):
            os.unlink(temporary)

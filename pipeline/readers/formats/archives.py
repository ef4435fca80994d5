"""The files inside gzip and zip archives, unpacked within limits."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Final

from lexisdb.errors import InputError
from lexisdb.pipeline.submitted.cells import MAX_FILE_BYTES

# The limits below protect against decompression bombs. They are by judgement, far above any real file.
MAX_MEMBERS: Final = 10_000
# Tables of counts compress by a factor of 5 to 50.
MAX_RATIO: Final = 200
_MIN_BUDGET_BYTES: Final = 32 * 1024**2
_MAX_DEPTH: Final = 3
_CHUNK_BYTES: Final = 4 * 1024**2
_MAX_BUFFERED_BYTES: Final = 128 * 1024**2
_WORKBOOK_PARTS: Final = frozenset({"xl/workbook.xml", "xl/workbook.bin", "content.xml"})
_DAMAGE_ERRORS: Final = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, OverflowError)
_LIMIT: Final = f"{MAX_FILE_BYTES // 1024**3} GiB"
TOO_LARGE: Final = f"is larger than the limit of {_LIMIT}. Split the file."


@dataclass
class _UnpackBudget:
    """The bytes and members that a file may still unpack to, over all its nested archives."""

    bytes: int
    members: int = MAX_MEMBERS

    def spend(self, size: int) -> None:
        self.bytes -= size
        if self.bytes < 0:
            raise InputError(
                f"unpacks past the limit of {_LIMIT}, or of {MAX_RATIO} times its own size (a decompression bomb). "
                "If you trust it, unpack it and load its parts."
            )


def unpack_archive(content: bytes) -> Iterator[tuple[str, bytes]]:
    """Each file with its path inside the archive, in order of name. The path is "" for a plain or gzipped file."""
    if len(content) > MAX_FILE_BYTES:
        raise InputError(TOO_LARGE)
    budget = _UnpackBudget(min(MAX_FILE_BYTES, max(_MIN_BUDGET_BYTES, MAX_RATIO * len(content))))
    try:
        yield from _members("", content, budget, 0)
    except _DAMAGE_ERRORS:
        raise InputError("is compressed, and damaged or cut short. Download or save it again.") from None
    except RuntimeError:  # zipfile raises this in both cases
        raise InputError("is a zip file with a password or an unusual compression. Unpack it first.") from None


def is_workbook(content: bytes) -> bool:
    """Excel's old container, or a zip file that holds a workbook's parts."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return True
    if not _is_zip(content):
        return False
    try:
        return not _WORKBOOK_PARTS.isdisjoint(zipfile.ZipFile(io.BytesIO(content)).namelist())
    except (*_DAMAGE_ERRORS, RuntimeError):
        return False


def _is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _members(path: str, content: bytes, budget: _UnpackBudget, depth: int) -> Iterator[tuple[str, bytes]]:
    gzipped = content.startswith(b"\x1f\x8b")
    if not gzipped and not _is_zip(content):
        yield path, content
        return
    if depth > _MAX_DEPTH:
        raise InputError(f"holds archives more than {_MAX_DEPTH} deep. Unpack it first.")
    if gzipped:
        inner = _inflate(lambda: gzip.GzipFile(fileobj=io.BytesIO(content)), budget)
        yield from _members(path, inner, budget, depth + 1)
        return
    archive = zipfile.ZipFile(io.BytesIO(content))
    entries = archive.infolist()
    budget.members -= len(entries)
    if budget.members < 0:
        raise InputError(f"holds more than the limit of {MAX_MEMBERS:,} files. Split it.")
    declared = sum(entry.file_size for entry in entries)
    if declared > budget.bytes:
        budget.spend(declared)
    if is_workbook(content):
        yield path, content
        return
    for entry in sorted(filter(_is_wanted, entries), key=lambda entry: entry.filename):
        inner = _inflate(partial(archive.open, entry), budget)
        yield from _members(f"{path}/{entry.filename}".lstrip("/"), inner, budget, depth + 1)


def _is_wanted(entry: zipfile.ZipInfo) -> bool:
    """Not a folder, nor what macOS and Office leave beside the files."""
    parts = PurePosixPath(entry.filename).parts
    hidden = any(part.startswith((".", "~$", "__MACOSX")) and part != ".." for part in parts)
    return bool(parts) and not entry.filename.endswith("/") and not hidden


def _inflate(open_stream: Callable[[], IO[bytes] | gzip.GzipFile], budget: _UnpackBudget) -> bytes:
    """Decompress a stream. A large one is measured before it is kept in memory, so that refusing it costs little."""
    chunks, size = [], 0
    with open_stream() as stream:
        while chunk := stream.read(_CHUNK_BYTES):
            budget.spend(len(chunk))
            size += len(chunk)
            if size <= _MAX_BUFFERED_BYTES:
                chunks.append(chunk)
    if size <= _MAX_BUFFERED_BYTES:
        return b"".join(chunks)
    with open_stream() as stream:
        return stream.read(size)

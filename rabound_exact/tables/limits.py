"""Size limits, enforced before the memory is spent."""

import io
import os
import stat
import sys
import zipfile
import zlib
from typing import IO

from rabound_exact.deadline import check_time
from rabound_exact.errors import InputError

MAX_BYTES = 256 * 2**20  # of a file, and of what a compressed file unpacks to
MAX_ROWS = 2_000_000
MAX_CELLS = 30_000_000

Source = str | os.PathLike[str] | IO[bytes] | IO[str]


def limit_bytes(size: int, what: str = "the file is") -> None:
    if size > MAX_BYTES:
        raise InputError(f"{what} larger than the limit of {MAX_BYTES // 2**20} MiB; split the table")


def limit_unpacked(size: int) -> None:
    limit_bytes(size, "unpacked, the file is")


def limit_shape(rows: int, cells: int) -> None:
    if rows % 256 == 0:
        check_time()
    if rows > MAX_ROWS:
        raise InputError(f"the table has more than the limit of {MAX_ROWS:,} rows; split it")
    if cells > MAX_CELLS:
        raise InputError(f"the table has more than the limit of {MAX_CELLS:,} cells; split it")


def read_bytes(source: Source) -> bytes:
    """The content of a path, an open file or standard input ("-")."""
    try:
        if not isinstance(source, str | os.PathLike):
            return _read_stream(source)
        if source == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise InputError("nothing is piped in")
            return _read_stream(getattr(sys.stdin, "buffer", sys.stdin))
        with open(source, "rb") as file:
            status = os.fstat(file.fileno())
            if stat.S_ISREG(status.st_mode):
                limit_bytes(status.st_size)
            return _read_stream(file)
    except OSError as error:
        raise InputError(f"cannot read it: {error.strerror or error}") from error


def _read_stream(stream: IO[bytes] | IO[str]) -> bytes:
    content = io.BytesIO()
    while chunk := stream.read(2**20):
        content.write(chunk.encode() if isinstance(chunk, str) else chunk)
        limit_bytes(content.tell())
        check_time()
    return content.getvalue()


def open_zip(content: bytes) -> zipfile.ZipFile:
    """Open an archive of acceptable size. `zipfile` never reads past a member's declared size."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
    except (zipfile.BadZipFile, NotImplementedError, ValueError) as error:
        raise InputError("the archive is damaged or cut short") from error
    limit_unpacked(sum(member.file_size for member in archive.infolist()))
    return archive


def inflated_size(packed: bytes | memoryview, already: int = 0) -> int:
    """`already` plus the size of a zlib stream's content, found without holding that content."""
    inflater, size = zlib.decompressobj(), already
    for start in range(0, len(packed), 2**14):
        size += len(inflater.decompress(packed[start : start + 2**14]))
        limit_unpacked(size)
    return size

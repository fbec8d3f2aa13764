"""Safe file output. A reader sees the old file or the whole new one."""

import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rabound_exact.errors import InputError

_NUMBER = re.compile(r"-?[0-9.]+(e[-+]?[0-9]+)?")


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, and move it onto `path` if the block succeeds."""
    target = Path(os.path.realpath(path))
    if target.exists() and not target.is_file():
        raise InputError(f"cannot write {path}: it is not a regular file")
    scratch = target.with_name(f".rabound-{secrets.token_hex(6)}{target.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        os.replace(scratch, target)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from error
    finally:
        if scratch.exists():
            scratch.unlink()


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write `content` to `path`; text goes out as UTF-8."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def spreadsheet_safe(value: object) -> str:
    """A CSV cell that stays on one line, and that a spreadsheet will not run as a formula."""
    text = (
        ""
        if value is None
        else str(value).lower()
        if isinstance(value, bool)
        else " ".join(str(value).split())
    )
    return "'" + text if text.startswith(("=", "+", "-", "@", "'")) and not _NUMBER.fullmatch(text) else text

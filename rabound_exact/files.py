"""Safe file output. A reader sees the old file or the whole new one."""

import os
import secrets
import stat
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from rabound_exact.errors import InputError
from rabound_exact.exact import is_decimal


def _refusal(path: str | os.PathLike[str], cause: object) -> InputError:
    name = os.fspath(path)
    shown = name if len(name) <= 200 else f"{name[:100]}...{name[-40:]}"
    return InputError(f"cannot write {shown}: {getattr(cause, 'strerror', None) or cause}")


def _mode_to_keep(path: str | os.PathLike[str]) -> int | None:
    """The permissions of the file that would be replaced, if there is one and it may be."""
    try:
        mode = os.stat(path).st_mode
    except FileNotFoundError:
        if not os.path.basename(path):
            raise _refusal(path, "it names no file") from None
        return None
    except (OSError, ValueError) as error:
        raise _refusal(path, error) from None
    if not stat.S_ISREG(mode):
        raise _refusal(path, "it is not a regular file")
    # A rename would get round the permission, and the superuser passes every test of access.
    if not (mode & 0o222 and os.access(path, os.W_OK)):
        raise _refusal(path, "it is read-only")
    return stat.S_IMODE(mode)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse, before any long work, a file that could not be written. Nothing is left behind."""
    _mode_to_keep(path)
    try:
        tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()
    except OSError as error:
        raise _refusal(path, error) from None


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, and move it onto `path` if the block succeeds."""
    mode, target = _mode_to_keep(path), Path(os.path.realpath(path))
    scratch = target.with_name(f".rabound-{secrets.token_hex(6)}{target.suffix[:32]}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        if mode is not None:
            scratch.chmod(mode)
        os.replace(scratch, target)
    except OSError as error:
        raise _refusal(path, error) from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Write `content` to `path`; text goes out as UTF-8."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def spreadsheet_safe(value: object) -> str:
    """A CSV cell that stays on one line, and that a spreadsheet will not run as a formula."""
    if value is None:
        return ""
    text = str(value).lower() if isinstance(value, bool) else " ".join(str(value).split())
    return "'" + text if text.startswith(("=", "+", "-", "@", "'")) and not is_decimal(text) else text

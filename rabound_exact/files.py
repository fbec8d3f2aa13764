"""Safe file output. A reader sees the old file or the whole new one."""

import os
import secrets
import stat
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from rabound_exact.errors import InputError
from rabound_exact.exact import is_decimal

Pathname: TypeAlias = str | os.PathLike[str]


def _refusal(path: Pathname, cause: object) -> InputError:
    name = os.fspath(path)
    shown = name if len(name) <= 200 else f"{name[:100]}...{name[-40:]}"
    return InputError(f"cannot write {shown}: {getattr(cause, 'strerror', None) or cause}")


def _mode_to_keep(path: Pathname) -> int | None:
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


def check_writable(path: Pathname) -> None:
    """Refuse, before any long work, a file that could not be written. Nothing is left behind."""
    _mode_to_keep(path)
    try:
        tempfile.TemporaryFile(dir=Path(os.path.realpath(path)).parent).close()
    except OSError as error:
        raise _refusal(path, error) from None


def check_outputs(*outputs: Pathname | None, inputs: Iterable[Pathname | None] = ()) -> None:
    """`check_writable` for each output that was asked for, none of which may replace an input or another."""
    uses = {os.path.realpath(path): "is an input" for path in inputs if path is not None}
    for path in outputs:
        if path is None:
            continue
        check_writable(path)
        if use := uses.get(os.path.realpath(path)):
            raise _refusal(path, f"it {use}, and would be overwritten")
        uses[os.path.realpath(path)] = "is also another output"


@contextmanager
def replacing(path: Pathname) -> Iterator[Path]:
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


def write_atomically(path: Pathname, content: str | bytes) -> None:
    """Write `content` to `path`; text goes out as UTF-8."""
    with replacing(path) as scratch:
        scratch.write_bytes(content.encode() if isinstance(content, str) else content)


def spreadsheet_safe(value: object) -> str:
    """A CSV cell that stays on one line, and that a spreadsheet will not run as a formula."""
    if value is None:
        return ""
    text = str(value).lower() if isinstance(value, bool) else " ".join(str(value).split())
    return "'" + text if text.startswith(("=", "+", "-", "@", "'")) and not is_decimal(text) else text

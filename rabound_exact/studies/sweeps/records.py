"""A sweep's file: one line for each point, in order, as CSV or JSON Lines."""

import csv
import io
import json
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from rabound_exact.errors import InputError
from rabound_exact.files import Pathname, spreadsheet_safe

FORMAT = "rabound-sweep/1"
OK, WIDE, FAILED = "ok", "wide", "failed"
Record = dict[str, Any]


@dataclass(frozen=True)
class Layout:
    is_csv: bool
    columns: Sequence[str]

    @classmethod
    def for_file(cls, path: Pathname, columns: Sequence[str]) -> "Layout":
        suffix = Path(path).suffix.lower()
        if suffix not in (".csv", ".jsonl", ".ndjson"):
            raise InputError(f"a sweep's file must end in .csv or .jsonl, unlike {path}")
        return cls(suffix == ".csv", columns)

    @property
    def header(self) -> bytes:
        return (",".join(self.columns) + "\n").encode() if self.is_csv else b""

    def line(self, record: Record) -> bytes:
        if not self.is_csv:
            return (json.dumps(record) + "\n").encode()
        csv.writer(text := io.StringIO(), lineterminator="\n").writerow(
            spreadsheet_safe(record.get(name)) for name in self.columns
        )
        return text.getvalue().encode(errors="replace")

    def record(self, line: bytes) -> Record:
        """Raises ValueError for a line that is none of a sweep's."""
        if self.is_csv:
            cells = next(csv.reader([line.decode()]), [])
            record = {
                name: cell.removeprefix("'") for name, cell in zip(self.columns, cells, strict=True) if cell
            }
        else:
            record = json.loads(line)
        if not isinstance(record, dict) or record.get("format") != FORMAT:
            raise ValueError(f"its format is not {FORMAT}")
        return record | {"index": int(record.get("index", -1))}


def read_sweep(path: Pathname) -> list[Record]:
    """The finished rows of a sweep's file. Numbers that are not counts stay exact text.

    >>> import tempfile
    >>> import rabound_exact as rb
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     summary = rb.sweep(f"{folder}/ways.csv", "ln_binomial", a=9, b="1:3", digits=3)
    ...     rows = rb.read_sweep(f"{folder}/ways.csv")
    >>> [(row["b"], row["ln_binomial_upper"][:4]) for row in rows]
    [('1', '2.19'), ('2', '3.58'), ('3', '4.43')]
    """
    try:
        with open(path, "rb") as file:
            lines = [line for line in file if line.endswith(b"\n")]
        layout = Layout.for_file(path, lines[0].decode().strip().split(",") if lines else [])
        return [layout.record(line) for line in (lines[1:] if layout.is_csv else lines)]
    except InputError:
        raise
    except (OSError, ValueError, csv.Error) as error:
        raise InputError(f"cannot read the sweep {path}: {error}") from None


def stored_digest(path: Pathname) -> str | None:
    """The digest in the first row, if the file has one."""
    if not os.path.isfile(path):
        return None
    with suppress(OSError), open(path, "rb") as file:
        if found := re.search(re.escape(FORMAT) + r"\W+(?:sweep\W+)?(s[0-9a-f]{15})", str(file.read(4096))):
            return found[1]
    return None


def _lock(file: IO[bytes], path: Pathname) -> None:
    # Windows has no flock. The lock ends with the process, however it ends.
    with suppress(ImportError):
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another sweep is writing {path}") from None


@dataclass
class Tally:
    """The rows that a file has."""

    statuses: list[str]
    first_failed: Record | None = None

    def add(self, record: Record) -> None:
        self.statuses.append(str(record.get("status")))
        if self.first_failed is None and "error" in record:
            self.first_failed = record


def _finished(file: IO[bytes], layout: Layout, digest: str) -> Tally:
    """The rows already there. A last line that a kill tore is cut off."""
    earlier = Tally([])
    # A header alone holds no work, and does not say which sweep it was for.
    if layout.is_csv and re.fullmatch(rb"format,sweep,index,[\w,]+,status,error\n", file.read(4096)):
        file.truncate(0)
    file.seek(0)
    start = file.read(len(layout.header))
    if not layout.header.startswith(start):
        raise ValueError("its columns differ")
    file.write(layout.header[len(start) :])
    file.seek(kept := len(layout.header))
    opening = layout.line({"format": FORMAT, "sweep": digest}).split(digest.encode())[0] + digest.encode()
    while line := file.readline():
        # A power cut can leave zeros where the last write should be.
        if not opening.startswith(line.rstrip(b"\0")[: len(opening)]):
            raise ValueError("its rows are for other parameters")
        if not line.endswith(b"\n"):
            break
        record = layout.record(line)
        if record["index"] != len(earlier.statuses):
            raise ValueError("its rows are out of order")
        earlier.add(record)
        kept += len(line)
    file.truncate(kept)
    file.seek(kept)
    return earlier


@contextmanager
def resumed(path: Pathname, layout: Layout, digest: str) -> Iterator[tuple[IO[bytes], Tally]]:
    """The file, locked and ready for its next row, and the rows that it has."""
    try:
        with os.fdopen(
            os.open(path, os.O_RDWR | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o666), "r+b"
        ) as file:
            _lock(file, path)
            try:
                earlier = _finished(file, layout, digest)
            except (ValueError, TypeError, csv.Error) as error:
                raise InputError(
                    f"{path} is not this sweep's file ({error}): remove it, or name another"
                ) from None
            yield file, earlier
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror or error}") from None

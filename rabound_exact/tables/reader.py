"""Telling the format from the content, and importing only that format's reader."""

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from rabound_exact.deadline import Deadline, check_time, reading_until
from rabound_exact.errors import InputError
from rabound_exact.tables.delimited import read_delimited
from rabound_exact.tables.limits import limit_unpacked, open_zip, read_bytes
from rabound_exact.tables.table import Request, Table, Vocabulary, quoted
from rabound_exact.tables.text import decode

_DECIMAL_MARKS = {None: None, ".": ".", "point": ".", ",": ",", "comma": ","}
_UNREAD_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an .xls workbook, or one with a password; save it as plain .xlsx or CSV",
    b"Octave-1-": "in Octave's own binary format; save it with  save -v7",
    b"\x89HDF": "an HDF5 file but no MAT-file; in Octave, save it with  save -v7",
    b"PAR1": "a Parquet file; save it as CSV",
    b"%PDF-": "a PDF document; save the table as CSV",
}
# Version 4 has no magic: five small integers (type, rows, columns, complex, the name's length), then a name.
_MAT_V4 = re.compile(
    rb"(?s)(?:[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0[\2-\x40]\0\0\0|\0\0[\3\4].{9}\0\0\0[\0\1]\0\0\0[\2-\x40])\w+\0"
)
_PRINTED_ARRAY = re.compile(r"\s*\[\[ *[-+.0-9e]+ +[-+.0-9]")
_POINTS = re.compile(r"\s*+(?:coordinates\s*+)?\{?((?:\s*+\([^(),]*+,[^(),]*+\))++)\s*+\}?;?\s*+")
_ASSIGNMENT = re.compile(r"[\w)\]] *[=:]\s*(?:[-\[0-9]|n(?:um)?py?\.array\(|Columns? )")
_PLOT = re.compile(r"\\(?:addplot|draw|begin\{\w{0,10}axis\})")


def read_table(
    source: Any,
    columns: Sequence[str] | str | None = None,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    axes: Sequence[str] | str | None = None,
    curve: str | int | None = None,
    vocabulary: Vocabulary | None = None,
    deadline: Deadline | float | None = None,
) -> Table:
    """Read a path, an open file, standard input ("-"), a data frame, an array, columns or rows.

    A file's content decides its format, not the suffix. `columns` names the columns in order, and replaces
    the header if there is one. Without either, `Table.names` is empty. `sheet` selects a sheet or a
    variable, and `curve` a plot by its legend or number. `decimal` ("point" or "comma") settles cells such
    as 1,234, and `axes` names the vectors along the sides of a square grid.

    Whatever is ambiguous, damaged or too large raises `InputError`. Passing the `deadline`, which may be
    a value of time.monotonic, raises `OutOfTimeError`.

    >>> read_table(io.StringIO("Ka;EbN0\\n25;0,25\\n")).records()
    [{'Ka': '25', 'EbN0': '0.25'}]
    """
    options: dict[str, Any] = {"sheet": sheet, "decimal": decimal, "axes": axes, "vocabulary": vocabulary}
    return read_tables(source, columns, curve=curve, deadline=deadline, wants_every_curve=False, **options)[0]


def read_tables(
    source: Any,
    columns: Sequence[str] | str | None = None,
    *,
    decimal: str | None = None,
    axes: Sequence[str] | str | None = None,
    curve: str | int | None = None,
    deadline: Deadline | float | None = None,
    reader: Callable[[bytes, Request], list[Table]] | None = None,
    **fields: Any,
) -> list[Table]:
    """As `read_table`, but a figure gives a table for each curve. `fields` are the others of a `Request`.

    `reader` takes the place of `read_content`.
    """
    if isinstance(source, Table):
        return [source]
    name = "the table"
    is_file = isinstance(source, str | os.PathLike) or callable(getattr(source, "read", None))
    if isinstance(source, str | os.PathLike):
        name = "standard input" if source == "-" else os.fspath(source)
    elif is_file:
        name = str(getattr(source, "name", name))
    if decimal not in _DECIMAL_MARKS:
        raise InputError(f"decimal must be point or comma, not {quoted(decimal)}")
    chosen = None if curve is None else str(curve)
    mark = _DECIMAL_MARKS[decimal]
    request = Request(name, _names(columns), decimal=mark, axes=_names(axes), curve=chosen, **fields)
    try:
        with reading_until(deadline):
            if is_file:
                content = read_bytes(source)
                content = _gunzip(content) if content.startswith(b"\x1f\x8b") else content
                return (reader or read_content)(content, request)
            from rabound_exact.tables.memory import read_object

            return [read_object(source, request)]
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except RecursionError as error:
        raise InputError(f"{name}: it is nested too deeply to be a table") from error


def table_of(
    data: object, columns: Sequence[str] | str | None = None, vocabulary: Vocabulary | None = None
) -> Table:
    """A table from a list of records, a list of rows, or a mapping from names to scalars and arrays."""
    return read_table(data, columns, vocabulary=vocabulary)


def _names(names: Sequence[str] | str | None) -> tuple[str, ...] | None:
    if names is None:
        return None
    if isinstance(names, str):
        names = names.split(",") if "," in names else names.split()
    return tuple("" if name.strip() in ("-", "_") else name.strip() for name in names)


def read_content(content: bytes, request: Request) -> list[Table]:
    if not content or content.isspace():
        raise InputError("it is empty")
    for magic, what in _UNREAD_FORMATS.items():
        if content.startswith(magic):
            raise InputError(f"it is {what}")
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return [_read_archive(content, request)]
    if content.startswith(b"\x93NUMPY"):
        from rabound_exact.tables.numpy_files import read_npy

        return [read_npy(content, request)]
    if re.match(rb"MATLAB [57]\.[03] MAT-file", content) or _MAT_V4.match(content):
        from rabound_exact.tables.matlab import read_mat

        return [read_mat(content, request)]
    text = decode(content)
    if points := _POINTS.fullmatch(text):
        text = f"\\addplot coordinates {{{points[1]}}};"
    if "\\" in text and _PLOT.search(text):
        from rabound_exact.tables.pgfplots import read_plots

        return read_plots(text, request)
    return [_read_text(text, request)]


def _read_text(text: str, request: Request) -> Table:
    check_time()
    if request.curve is not None:
        raise InputError("--curve chooses among the plots of pgfplots or TikZ source, and this has none")
    if re.search(r"^\s*[\[{]", text[:10_000], re.MULTILINE) and not _PRINTED_ARRAY.match(text):
        from rabound_exact.tables.json_text import looks_like_json, read_json

        if looks_like_json(text) or request.source.lower().endswith((".json", ".jsonl", ".ndjson")):
            return read_json(text, request)
    if re.search(r"^# name: ", text[:10_000], re.MULTILINE) and text.count("# name: ") > 1:
        from rabound_exact.tables.octave import read_octave

        return read_octave(text, request)
    table = None
    if text.startswith("$"):
        from rabound_exact.tables.logs import read_inequalities

        table = read_inequalities(text, request)
    if table is None and _ASSIGNMENT.search(text[:10_000]) and not _has_header(text, request):
        from rabound_exact.tables.assignments import read_assignments
        from rabound_exact.tables.logs import read_log

        table = read_log(text, request) or read_assignments(text, request)
    table = table or read_delimited(text, request)
    if request.sheet is not None:
        return replace(
            table, notes=(*table.notes, f"a text file has no sheet or variable {quoted(request.sheet)}")
        )
    return table


def _has_header(text: str, request: Request) -> bool:
    """Whether the first line names columns, so that a relation further down is only some cell's text."""
    line = text[:10_000].lstrip().partition("\n")[0]
    return not re.search("[=:#%]", line) and sum(map(request.knows, re.split("[,;\t]", line))) > 1


def _read_archive(content: bytes, request: Request) -> Table:
    with open_zip(content) as archive:
        members = archive.namelist()
        if members and all(member.endswith(".npy") for member in members):
            from rabound_exact.tables.numpy_files import read_npz

            return read_npz(archive, request)
        sheets = [
            member for member in members if member.startswith("xl/worksheets/") and member.endswith(".xml")
        ]
        if not sheets:
            raise InputError(
                "it is an archive, but neither .xlsx nor .npz; unpack it, or save it as .xlsx or CSV"
            )
        try:
            has_formulas = any(re.search(rb"<(?:\w+:)?f[ >]", archive.read(sheet)) for sheet in sheets)
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise InputError("the workbook is damaged or encrypted") from error
    from rabound_exact.tables.spreadsheet import read_workbook

    return read_workbook(content, request, has_formulas)


def _gunzip(content: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(content)) as packed:
            while packed.read(2**20):
                limit_unpacked(packed.tell())
        return gzip.decompress(content)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError("the gzip file is damaged or cut short") from error

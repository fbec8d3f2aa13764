"""The cells that earlier releases took from a file, where they are not today's."""

import io
import re
import zipfile
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest
from typing import Any

import numpy as np

from rabound_exact.errors import InputError
from rabound_exact.studies.sweeps.earlier.figures import curve_of, live_text
from rabound_exact.tables import layout
from rabound_exact.tables.delimited import read_lines
from rabound_exact.tables.json_text import documents_in
from rabound_exact.tables.limits import limit_shape, open_zip
from rabound_exact.tables.matlab import variables_in
from rabound_exact.tables.numbers import is_number, normalise_numbers
from rabound_exact.tables.printed import tabbed_line
from rabound_exact.tables.reader import read_content
from rabound_exact.tables.table import Cell, NumberText, Request, Row, Table
from rabound_exact.tables.tex import Scanner
from rabound_exact.tables.text import decode
from rabound_exact.tables.trees import tree_table

_UNIT = re.compile(r"[-–—]|[(\[].*[)\]]|%|db|bits?|users?|(channel )?uses|linear|ln|log(10)?|s|sec", re.I)
_SCALE = re.compile(r"%|percent|db|\bln\b|log|10\^|[0-9]e", re.I)
_MARKUP = re.compile(r"[$`]|^\*\*|\*\*$|\\(?:num|text\w*|math\w+|[,;! ()]|(?=%))|</sup>|[{}]")
_TABULAR = re.compile(r"\\begin\{(tabular[x*]?|longtable|array)\}")
_RULE = re.compile(
    r"\\(hline|(top|mid|bottom)rule|addlinespace|end(first)?head)\b|\\c(midrule(\(\w*\))?|line)\{[^}]*\}"
)
_MULTIROW = re.compile(r"\\multirow\{([0-9]{1,4})\}(?:\{[^{}]*\}|\*)\{(.*)\}", re.DOTALL)


def _cell(cell: Cell) -> Cell:
    """A number in markup that it did not know stayed as written, and failed at its point."""
    if type(cell) is not str or not re.search(r"[$`\\<{]|^\*\*", cell):
        return cell
    plain = _MARKUP.sub("", re.sub(r"\\(times|cdot)", "×", cell.replace("<sup>", "^"))).strip()
    is_stripped = re.search(r"[$`\\<]|^\*\*", cell) and not re.search(r"[\\~]", plain)
    is_known = is_stripped and (is_number(plain) or re.fullmatch(r"[0-9]+\^[0-9]+", plain))
    return cell if is_known else NumberText(cell)


def _with_cells(table: Table) -> Table:
    return replace(table, rows=tuple(row._replace(cells=tuple(map(_cell, row.cells))) for row in table.rows))


def _is_units(row: Row, names: list[str]) -> bool:
    units = (str(cell or "") for cell in row.cells)
    return all(
        not unit or _UNIT.fullmatch(unit) or (len(unit) > 1 and name.lower().endswith(f"_{unit.lower()}"))
        for unit, name in zip_longest(units, names, fillvalue="")
    )


def _arranged(rows: Sequence[Row], request: Request, comment: Row | None) -> Table:
    """A header was one row, it knew few units, and a heading cut into cells was a row of data."""
    header_at, data_at = layout.find_header(rows, request)
    header, body = None if header_at is None else rows[header_at], rows[data_at:]
    if header is None and comment is not None and layout.is_header_of(comment, body[0], request):
        header = comment
    names = [] if header is None else [str(cell or "") for cell in layout.trimmed(header.cells)]
    if names and len(body) > 1 and _is_units(body[0], names):
        for at, cell in enumerate(body[0].cells[: len(names)]):
            unit = str(cell or "").strip("()[] ")
            if _SCALE.search(unit) and unit.lower() not in names[at].lower():
                names[at] += f" ({unit})"
        body = body[1:]
    width = len(names) or layout.usual_width(body)
    names = list(request.named(Table(request.source, tuple(names), (Row(0, (None,) * width),))).names)
    data = (
        Row(row.number, (*row.cells, *[None] * width)[:width])
        for row in body
        if (header is None or row.cells != header.cells)
        and not (width > 1 and layout.is_remark(row, names, request))
    )
    return _with_cells(Table(request.source, tuple(names), tuple(data)))


def _tabular_lines(text: str, start: re.Match[str]) -> list[str]:
    scanner = Scanner(text, start.end())
    scanner.options()
    for _ in range(2 if start[1][-1] in "x*" else 1):
        scanner.group()
    body = _RULE.sub("", text[scanner.position :].partition(f"\\end{{{start[1]}")[0])
    lines = []
    spans: dict[int, tuple[int, str]] = {}
    for row in filter(str.strip, re.split(r"\\\\(?:\[[^]]*\])?", body)):
        cells = re.split(r"(?<!\\)&", row)
        for at, cell in enumerate(cells):
            left, value = spans.pop(at, (0, ""))
            if merged := _MULTIROW.fullmatch(cell.strip()):
                left, value = int(merged[1]), merged[2]
            if merged or (left > 0 and not cell.strip()):
                cells[at], spans[at] = value, (left - 1, value)
        lines.append(tabbed_line(cells))
    return lines or [""]


def _by_field(value: Any) -> Any:
    """A struct array was a list for each field. Of a classic one it took as many records as it has rows."""
    if isinstance(value, np.ndarray) and value.dtype.names:
        records = value.ravel()[: len(value)] if value.ndim else None
        return {
            name: _by_field(value[name].item() if records is None else list(records[name]))
            for name in sorted(value.dtype.names)
        }
    if isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype.hasobject and value.ndim):
        return list(map(_by_field, value))
    return value


def _flattened(value: Any) -> Any:
    """In version 7.3 a struct array was a list for each field too, and a cell array lost its shape."""
    if isinstance(value, dict):
        return {name: _flattened(item) for name, item in value.items()}
    if not isinstance(value, list) or not value:
        return value
    if all(isinstance(item, dict) for item in value):
        return {name: [_flattened(item.get(name)) for item in value] for name in value[0]}
    if all(isinstance(item, list) for item in value):
        value = [item for column in zip(*value, strict=False) for item in column]
    return list(map(_flattened, value))


def _workspace(content: bytes, request: Request) -> Table:
    from scipy.io import loadmat

    variables = variables_in(content, request)[0]
    if content.startswith(b"MATLAB 5") and b"\x89HDF" not in content[:1024]:
        loaded = loadmat(io.BytesIO(content), squeeze_me=True)
        variables = {name: _by_field(loaded[name]) for name in variables if variables[name] is not None}
    else:
        variables = _flattened(variables)
    return tree_table(variables, request, column_major=True)


def _without_formats(content: bytes) -> bytes:
    """A workbook with no formats of numbers, since a percent sign in one did not count."""
    with open_zip(content) as archive, zipfile.ZipFile(plain := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            part = archive.read(name)
            copy.writestr(name, re.sub(rb'(<xf [^>]*numFmtId=")[0-9]+', rb"\g<1>0", part))
    return plain.getvalue()


def second_tables(content: bytes, request: Request) -> list[Table]:
    request = replace(request, wants_every_curve=False, arrange=_arranged)
    if content.startswith(b"MATLAB "):
        return [_workspace(content, request)]
    if content.startswith(b"PK\x03\x04") and b"xl/styles.xml" in content:
        with suppress(zipfile.BadZipFile, zlib.error, EOFError, RuntimeError):
            return read_content(_without_formats(content), request)
    try:
        text = decode(content)
    except InputError:
        text = ""
    if re.search(r"\\(addplot|draw|begin\{\w{0,10}axis\})", text):
        curve = _with_cells(curve_of(text, request))
        return [normalise_numbers(curve, replace(request, decimal=request.decimal or "."))]
    with suppress(ValueError):
        # A line of settings was a record, and one of our own documents a tree like any other.
        documents = documents_in(text)[0] if text.lstrip().startswith("{") else []
        if len(documents) > 1 or (documents and '"rabound-' in text[:200]):
            return [tree_table(documents, request)]
    if start := _TABULAR.search(live := live_text(text)):
        return [read_lines(_tabular_lines(live, start), "\t", [], request)]
    return read_content(content, request)


def first_tables(content: bytes, request: Request) -> list[Table]:
    """The first release took printed tables and TeX for plain columns, rules and all."""
    limit_shape(content.count(b"\n"), content.count(b","))
    return [read_lines(decode(content).split("\n"), None, [], replace(request, arrange=_arranged))]

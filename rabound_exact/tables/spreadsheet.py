"""Excel workbooks."""

import io
import re
import warnings
from contextlib import closing
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from typing import Any

import openpyxl
from openpyxl.packaging.relationship import get_dependents
from openpyxl.utils import range_boundaries
from openpyxl.xml.constants import COMMENTS_NS
from openpyxl.xml.functions import fromstring

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError, OutOfTimeError
from rabound_exact.tables.layout import arrange, as_remark, joined_name
from rabound_exact.tables.limits import limit_shape, open_zip
from rabound_exact.tables.numbers import is_number, normalise_numbers
from rabound_exact.tables.table import Cell, NumberText, Remark, Request, Row, Table, quoted

_MERGED = re.compile(rb"<(?:\w+:)?mergeCell [^>]*?ref=.([A-Z]+[0-9]+:[A-Z]+[0-9]+)")
_TOP_ROWS = 200


def read_workbook(content: bytes, request: Request, has_formulas: bool) -> Table:
    grids, merges, comments = _grids(content, request.sheet, computed=True)
    if has_formulas:
        written, _, _ = _grids(content, request.sheet, computed=False)
        # XlsxWriter stores 0 for every formula, and asks for them all to be calculated on opening.
        with open_zip(content) as archive:
            book = archive.read("xl/workbook.xml") if "xl/workbook.xml" in archive.namelist() else b""
        placeholder = "0" if re.search(rb"fullCalcOnLoad=.(1|true)", book) else None
        grids = {title: _with_formulas(grid, written[title], placeholder) for title, grid in grids.items()}
    title = _choose_sheet(grids, request)
    # The sheets with no table may hold its settings.
    others = [
        as_remark(row).at(0)
        for name, other in grids.items()
        if name != title and not (request.sheet and (_has_header(other, request) or _has_numbers(other)))
        for row in other[:_TOP_ROWS]
    ]
    grid = _with_merges(grids[title], merges[title], request)
    table = arrange(grid, request, aligned=True, remarks=[*map(Remark, [title, *comments[title]]), *others])
    for row in table.rows:
        for name, cell in zip(table.names or ("",) * table.width, row.cells, strict=True):
            if isinstance(cell, _Uncomputed) and request.wants(name):
                raise InputError(
                    f"row {row.number}, column {quoted(name)}: the formula {quoted(cell)} has no stored "
                    "result; open the workbook in a spreadsheet program and save it"
                )
    if len(grids) > 1 and request.sheet is None:
        table = replace(table, notes=(f"read the sheet {quoted(title)}", *table.notes))
    return normalise_numbers(table, request)


class _Uncomputed(str):
    """A formula that no spreadsheet program has evaluated."""

    __slots__ = ()


def _cell(cell: Any) -> Cell:
    value = cell.value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int | float):
        # A sheet's 0.96 is the decimal that was typed, which is the shortest one that gives its double.
        if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
            return f"{Decimal(repr(value)).scaleb(2):e}%"
        if "%" in (cell.number_format or ""):  # only written after the number
            return f"{value!r}%"
        return NumberText(repr(value))
    return None if value is None else str(value).strip() or None


def _grids(
    content: bytes, wanted: str | None, computed: bool
) -> tuple[dict[str, list[Row]], dict[str, list[str]], dict[str, list[str]]]:
    """Each sheet's rows, merged ranges and comments. Of a sheet that is not `wanted`, only the top."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
            with closing(book):
                grids: dict[str, list[Row]] = {}
                merges: dict[str, list[str]] = {}
                comments: dict[str, list[str]] = {}
                cells = 0
                for sheet in book.worksheets:
                    is_wanted = wanted is None or sheet.title.lower() == wanted.lower()
                    sheet.reset_dimensions()  # the declared size is often wrong
                    grid = grids[sheet.title] = []
                    for number, values in enumerate(
                        islice(sheet.iter_rows(), None if is_wanted else _TOP_ROWS), 1
                    ):
                        cells += len(values)
                        limit_shape(number, cells)
                        if values:
                            grid.append(Row(number, tuple(map(_cell, values))))
                    # In read-only mode openpyxl has no public way to the merged ranges.
                    with sheet._get_source() as source:  # type: ignore[attr-defined]
                        merges[sheet.title] = [found.decode() for found in _MERGED.findall(source.read())]
                    comments[sheet.title] = _comments(content, sheet._worksheet_path)  # type: ignore[attr-defined]
                return grids, merges, comments
    except (InputError, OutOfTimeError):
        raise
    except Exception as error:  # openpyxl passes on whatever its XML and zip readers raise
        raise InputError(f"the workbook is damaged ({type(error).__name__})") from error


def _comments(content: bytes, sheet_path: str) -> list[str]:
    """The notes on a sheet's cells, which openpyxl skips in read-only mode."""
    with open_zip(content) as archive:
        folder, _, name = sheet_path.rpartition("/")
        if (links := f"{folder}/_rels/{name}.rels") not in archive.namelist():
            return []
        parts = [archive.read(link.target) for link in get_dependents(archive, links).find(COMMENTS_NS)]
    return ["".join(note.itertext()) for part in parts for note in fromstring(part).findall(".//{*}comment")]


def _with_formulas(computed: list[Row], written: list[Row], placeholder: str | None) -> list[Row]:
    def merged(value: Cell, formula: Cell) -> Cell:
        return _Uncomputed(formula) if value in (None, placeholder) and formula != value else value

    return [
        Row(row.number, tuple(map(merged, row.cells, other.cells)))
        for row, other in zip(computed, written, strict=True)
    ]


def _with_merges(grid: list[Row], merges: list[str], request: Request) -> list[Row]:
    """A merged cell's value holds in all its cells. Words merged across columns are only a title."""
    rows = {row.number: list(row.cells) for row in grid} if merges else {}
    ranges = [[bound or 1 for bound in range_boundaries(merge)] for merge in paced(merges)]
    for top in {top for _, top, _, bottom in ranges if bottom == top + 1}:
        upper, lower = rows.get(top, []), rows.get(top + 1, [])
        if any(upper) and any(lower) and not any(map(is_number, upper + lower)):
            _join_header(upper, lower, [each for each in ranges if each[1] == top], request)
            ranges = [each for each in ranges if each[1] != top]
    for left, top, right, bottom in paced(ranges):
        value = rows.get(top, [])[left - 1 : left] or [None]
        is_data = is_number(value[0]) or isinstance(value[0], _Uncomputed)
        if value[0] is None or (right > left and not is_data):
            continue
        width = right - left + 1
        limit_shape(0, right * min(bottom - top + 1, len(rows)))
        for number in paced(range(top, min(bottom, grid[-1].number) + 1)):
            if any(cell is not None for cell in rows.get(number, ())):
                rows[number] += [None] * (right - len(rows[number]))
                rows[number][left - 1 : right] = value * width
    return [Row(number, tuple(cells)) for number, cells in rows.items()] or grid


def _join_header(upper: list[Cell], lower: list[Cell], ranges: list[list[int]], request: Request) -> None:
    """Move a header of two rows, such as "floor" over "MD" and "FA", into the upper. Units stay below."""
    upper += [None] * (len(lower) - len(upper))
    for at, below in enumerate(lower):
        if below is not None and upper[at] is None:
            upper[at] = next((upper[left - 1] for left, _, right, _ in ranges if left <= at < right), None)
    for at, (above, below) in enumerate(zip(upper, lower, strict=False)):
        if below is None:
            continue
        if (name := joined_name(above, below, request)) != above:
            upper[at], lower[at] = name, None


def _has_numbers(grid: list[Row]) -> bool:
    return any(sum(map(is_number, row.cells)) > 1 for row in grid[:_TOP_ROWS])


def _has_header(grid: list[Row], request: Request) -> bool:
    return any(request.known_in(row) > 1 for row in grid[:_TOP_ROWS])


def _choose_sheet(grids: dict[str, list[Row]], request: Request) -> str:
    """The one sheet with a table. Picking one of several would let the others pass unread."""
    if request.sheet is not None:
        if named := [title for title in grids if title.lower() == request.sheet.lower()]:
            return named[0]
        raise InputError(
            f"there is no sheet {quoted(request.sheet)}; it holds {', '.join(map(quoted, grids))}"
        )
    titles = [title for title, grid in grids.items() if any(any(row.cells) for row in grid)]
    titles = titles or [next(iter(grids))]
    titles = [title for title in titles if _has_header(grids[title], request)] or titles
    titles = [title for title in titles if _has_numbers(grids[title])] or titles
    if len(titles) > 1:
        raise InputError(
            f"the sheets {', '.join(map(quoted, titles))} each hold a table; choose one with --sheet"
        )
    return titles[0]

"""Finding the header and the data in a grid of cells that has titles, units and remarks around them."""

import re
from collections import Counter
from collections.abc import Sequence

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables.numbers import is_number
from rabound_exact.tables.table import Cell, Request, Row, Table, quoted, rows_named

_TOP_ROWS = 200  # the header is looked for among these
_UNIT = re.compile(r"[-–—]|[(\[].*[)\]]|%|db|bits?|users?|(channel )?uses|linear|ln|log(10)?|s|sec", re.I)
_SCALE = re.compile(r"%|percent|db|\bln\b|log|10\^|[0-9]e", re.I)


def arrange(grid: Sequence[Row], request: Request, *, aligned: bool, comment: Row | None = None) -> Table:
    """Turn a grid into a table.

    In an `aligned` grid (a sheet) a cell cannot slip into another column, so rows may have any length.
    `comment` is the last comment above the data, split like a row: `numpy.savetxt` puts the header there.
    """
    rows = [row for row in paced(grid) if any(cell is not None for cell in row.cells)]
    if not rows:
        raise InputError("it holds no table")
    # A transposed data frame starts with its row labels.
    is_labelled = [str(cell) for cell in rows[0].cells if cell] == [*map(str, range(_filled(rows[0])))]
    if request.columns is None and _is_sideways(rows[is_labelled:], request):
        return _from_sideways(rows[is_labelled:], request)
    header_at, data_at = _find_header(rows[:_TOP_ROWS], request)
    header = None if header_at is None else rows[header_at]
    body = rows[data_at:]
    if header is None and comment is not None and _is_header_of(comment, body[0], request):
        header = comment
    above = rows[: data_at if header_at is None else header_at]
    notes = [f"skipped {rows_named([row.number for row in above])} above the table"] if above else []

    names = [] if header is None else ["" if cell is None else str(cell) for cell in _trimmed(header.cells)]
    if header is not None and len(body) > 1 and _is_units(body[0], names):
        names = _with_scales(names, body[0])
        notes.append(f"read row {body[0].number} as units")
        body = body[1:]
    width = len(names) or _usual_width(body[:_TOP_ROWS])
    names = list(request.names_for(names, width))
    if request.columns is not None and header is not None:
        notes.append(f"--columns replaces the header in row {header.number}")
    data, remarks = _data_and_remarks(body, width, names, header, request, aligned)
    if remarks:
        notes.append(f"skipped {rows_named([row.number for row in remarks])}: text with no data")
    preamble = tuple(map(_as_text, [*above, *remarks]))
    return Table(request.source, tuple(names), tuple(data), tuple(notes), preamble=preamble)


def _data_and_remarks(
    body: Sequence[Row], width: int, names: list[str], header: Row | None, request: Request, aligned: bool
) -> tuple[list[Row], list[Row]]:
    data, remarks = [], []
    for row in paced(body):
        if header is not None and row.cells == header.cells:
            continue
        if width > 1 and _is_remark(row, names, request):
            remarks.append(row)
        elif len(row.cells) == width:
            data.append(row)
        else:
            data.append(_fitted(row, width, names, header, request, aligned))
    return data, remarks


def _as_text(row: Row) -> str:
    """A name and a number in two cells are a setting."""
    cells = [str(cell) for cell in row.cells if cell is not None]
    is_setting = len(cells) == 2 and cells[0][-1] not in "=:" and is_number(cells[1])
    return (" = " if is_setting else " ").join(cells)


def _is_sideways(rows: Sequence[Row], request: Request) -> bool:
    """Whether each row is a name and its values, as papers print a curve."""
    if not 0 < len(rows) <= _TOP_ROWS or len({len(_trimmed(row.cells)) for row in rows}) > 1:
        return False
    heads = [row.cells[0] for row in rows]
    if not all(isinstance(head, str) and not is_number(head) for head in heads):
        return False
    has_header = request.known_in(rows[0]) > 1 or not _has_number(rows[0])
    return not has_header and sum(request.knows(str(head)) for head in heads) > 1


def _from_sideways(rows: Sequence[Row], request: Request) -> Table:
    names, *columns = zip(*(_trimmed(row.cells) for row in rows), strict=True)
    data = tuple(Row(number, cells) for number, cells in paced(enumerate(columns, 2)))
    notes = ("read the table sideways; row numbers count its columns",)
    return Table(request.source, tuple(map(str, names)), data, notes)


def _trimmed(cells: tuple[Cell, ...]) -> tuple[Cell, ...]:
    end = len(cells)
    while end and cells[end - 1] is None:
        end -= 1
    return cells[:end]


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count(None)


def _has_number(row: Row) -> bool:
    return any(is_number(cell) for cell in row.cells)


def _usual_width(rows: Sequence[Row]) -> int:
    widths = Counter(len(_trimmed(row.cells)) for row in rows if _has_number(row))
    return max(widths, key=lambda width: (widths[width] * width, width), default=len(rows[0].cells))


def _find_header(rows: list[Row], request: Request) -> tuple[int | None, int]:
    """The index of the header, if there is one, and of the first row of data."""
    numeric = [_has_number(row) for row in rows]
    if not any(numeric):
        at = max(
            range(len(rows)), key=lambda index: (request.known_in(rows[index]), _filled(rows[index]), -index)
        )
        return at, at + 1
    sizes = Counter(_filled(row) for row, has_number in zip(rows, numeric, strict=True) if has_number)
    usual = max(sizes, key=lambda size: (sizes[size] * size, size))
    # A row such as "seed, 7" above the table is a setting, although it holds a number.
    is_setting = [not is_number(row.cells[0]) and (_filled(row) == 2 or "=" in row.cells) for row in rows]
    full = [index for index, row in enumerate(rows) if numeric[index] and 2 * _filled(row) > usual]
    first_data = next((index for index in full if not is_setting[index]), full[0])
    candidates = [index for index in range(first_data) if not numeric[index]]

    def merit(index: int) -> tuple[int, bool, bool, int]:
        row = rows[index]
        return request.known_in(row), not _is_units(row, []), _filled(row) >= usual, index

    if candidates:
        best = max(candidates, key=merit)
        if request.known_in(rows[best]) or (
            2 * _filled(rows[best]) > usual and _filled(rows[best]) <= 2 * usual
        ):
            return best, best + 1
    # With no header, a short row that starts with a number is damaged data and must not pass for a title.
    return None, next((index for index in range(first_data) if is_number(rows[index].cells[0])), first_data)


def _is_header_of(comment: Row, first: Row, request: Request) -> bool:
    if _has_number(comment) or len(_trimmed(comment.cells)) != len(_trimmed(first.cells)):
        return False
    return request.columns is None and (request.vocabulary is None or request.known_in(comment) > 0)


def _is_units(row: Row, names: list[str]) -> bool:
    def is_unit(index: int, text: str) -> bool:
        repeats_name = (
            index < len(names) and len(text) > 1 and names[index].lower().endswith("_" + text.lower())
        )
        return bool(_UNIT.fullmatch(text)) or repeats_name

    return all(cell is None or is_unit(index, str(cell)) for index, cell in enumerate(row.cells))


def _with_scales(names: list[str], units: Row) -> list[str]:
    """Move into the names those units that change what a number means."""
    scaled = list(names)
    for index, cell in enumerate(units.cells[: len(names)]):
        unit = str(cell or "").strip("()[] ")
        if _SCALE.search(unit) and unit.lower() not in names[index].lower():
            scaled[index] += f" ({unit})"
    return scaled


def _is_remark(row: Row, names: list[str], request: Request) -> bool:
    """A heading or a footer: one cell of words, at the left or in a column that nobody asked for."""
    if _filled(row) != 1:
        return False
    index, cell = next((index, cell) for index, cell in enumerate(row.cells) if cell is not None)
    first_named = next((at for at, name in enumerate(names) if name), 0)
    if index > first_named:
        return bool(names) and (index >= len(names) or not request.wants(names[index]))
    return isinstance(cell, str) and not is_number(cell) and not re.match(r"[-+.#]?[0-9]|#[A-Z]", cell)


def _fitted(
    row: Row, width: int, names: list[str], header: Row | None, request: Request, aligned: bool
) -> Row:
    """Pad or cut a row to `width`, unless its cells may have slipped into the wrong columns."""
    size = len(row.cells)
    if size < width:
        harmless = bool(names) and not any(request.wants(name) for name in names[size:])
    else:
        harmless = len(_trimmed(row.cells)) <= width or (header is not None and size == len(header.cells))
    if not (aligned or harmless):
        if size > width:
            cause = f"the first extra one is {quoted(next(c for c in row.cells[width:] if c is not None))}"
            cause += "; quote any cell that contains the separator"
        else:
            cause = f"column {quoted(names[size]) if names else size + 1} is missing"
        raise InputError(f"row {row.number} has {size} cells where the table has {width} columns: {cause}")
    return Row(row.number, (row.cells + (None,) * (width - size))[:width])

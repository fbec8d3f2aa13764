"""Finding the header and the data in a grid of cells that has titles, units and remarks around them."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import pairwise

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables.numbers import is_number
from rabound_exact.tables.statements import settings_part
from rabound_exact.tables.table import Cell, Remark, Request, Row, Table, quoted, rows_named
from rabound_exact.tables.units import Unit, Units, units_in, units_named

_TOP_ROWS = 200  # the header is looked for among these


def arrange(
    grid: Sequence[Row],
    request: Request,
    *,
    aligned: bool,
    comment: Row | None = None,
    remarks: Sequence[Remark] = (),
    line_of: Callable[[Row], str | None] = lambda row: None,
) -> Table:
    """Turn a grid, and the `remarks` that were found beside it, into a table.

    In an `aligned` grid (a sheet) a cell cannot slip into another column, so rows may have any length.
    `comment` is the last comment above the data, split like a row: `numpy.savetxt` puts the header there.
    `line_of` gives a row of words as it was written, where splitting it has cut up a sentence.
    """
    rows = [row for row in paced(grid) if any(cell is not None for cell in row.cells)]
    if not rows:
        raise InputError("it holds no table")
    if request.columns is None and (sideways := _sideways(rows, request, remarks)):
        return sideways
    if request.arrange is not None:
        return request.arrange(rows, request, comment)
    rows, sentences = _without_sentences(rows, request, line_of)
    header_at, data_at = find_header(rows, request)
    above, header, body = rows[: data_at if header_at is None else header_at], None, rows[data_at:]
    if header_at is not None:
        above, header, body = _whole_header(above, rows[header_at], body, request)
    elif comment is not None and is_header_of(comment, body[0], request):
        header, remarks = comment, [remark for remark in remarks if remark.line != comment.number]
    notes = [f"skipped {rows_named([row.number for row in above])} above the table"] if above else []

    names = [] if header is None else ["" if cell is None else str(cell) for cell in trimmed(header.cells)]
    units: tuple[Units, ...] = ()
    if header is not None and len(body) > 1 and _is_units(body[0], names):
        names, units = _with_units(names, body[0])
        notes.append(f"read row {body[0].number} as units")
        body = body[1:]
    if request.columns is not None and header is not None:
        notes.append(f"--columns replaces the header in row {header.number}")
    width = len(names) or usual_width(body)
    table = request.named(Table(request.source, tuple(names), (Row(0, (None,) * width),), units=units))

    data, between = _data_and_remarks(body, width, list(table.names), header, request, aligned)
    if between := sorted([*sentences, *between]):
        notes.append(f"skipped {rows_named([row.number for row in between])}: text with no data")
    words = [
        Remark(line).at(row.number) if (line := line_of(row)) else as_remark(row) for row in above + between
    ]
    preamble = (*words, *_beside(body, width, between), *remarks, *table.preamble)
    return replace(table, rows=tuple(data), notes=tuple(notes), preamble=preamble)


def _without_sentences(
    rows: list[Row], request: Request, line_of: Callable[[Row], str | None]
) -> tuple[list[Row], list[Row]]:
    """Set apart the prose around a printed table. Split at its spaces, it would pass for damaged rows."""
    pairs = pairwise(rows[:_TOP_ROWS])
    header, first = next((pair for pair in pairs if _starts_table(*pair, request)), (None, None))
    if header is None or first is None or line_of(header) is None:
        return rows, []

    def is_sentence(row: Row) -> bool:
        is_above = row.number < header.number
        if len(row.cells) == len(header.cells) and not is_above:
            return False
        numbers = _count_numbers(row)
        if (words := len(row.cells) - numbers) < 2 or is_number(row.cells[0]):
            return False
        if is_above:  # where one with no number and no names is a title anyway
            return numbers > 0 or (request.known_in(row) > 1 and len(row.cells) != len(header.cells))
        # Among rows that start with words it could be a damaged one.
        is_unlike = numbers < _count_numbers(first) or words > numbers + len(header.cells) + 2
        return is_unlike and is_number(first.cells[0])

    sentences = list(filter(is_sentence, paced(rows)))
    taken = {row.number for row in sentences}
    return [row for row in rows if row.number not in taken], sentences


def _starts_table(header: Row, first: Row, request: Request) -> bool:
    is_header = not _has_number(header) and request.known_in(header) > 1
    return is_header and len(first.cells) == len(header.cells) and _count_numbers(first) > 1


def _beside(body: list[Row], width: int, headings: list[Row]) -> list[Remark]:
    """In a sheet, settings also stand to the right of the table."""
    rows = [row for row in body[:_TOP_ROWS] if any(row.cells[width:]) and row not in headings]
    return [as_remark(Row(0, row.cells[width:])) for row in rows]


def _whole_header(
    above: list[Row], header: Row, body: list[Row], request: Request
) -> tuple[list[Row], Row, list[Row]]:
    """Take into the header the rows of words next to it that complete its names."""

    def joined(upper: Row, lower: Row) -> Row | None:
        if (
            _has_number(upper)
            or _has_number(lower)
            or _is_units(lower, [])
            or len(upper.cells) != len(lower.cells)
        ):
            return None
        pairs = zip(upper.cells, lower.cells, strict=True)
        row = Row(header.number, tuple(joined_name(*pair, request) for pair in pairs))
        gain = request.known_in(row) - request.known_in(header)
        # Over the first column, words with a unit are more likely a title.
        has_units = lower is header and any(units_in(str(cell)) for cell in upper.cells[1:] if cell)
        return row if gain > 0 or (gain == 0 and has_units) else None

    while body[1:] and (longer := joined(header, body[0])):
        header, body = longer, body[1:]
    while above and (longer := joined(above[-1], header)):
        header, above = longer, above[:-1]
    return above, header, body


def joined_name(upper: Cell, lower: Cell, request: Request) -> str | None:
    """The name of a column under a header of two rows, such as "floor" over "MD". No unit is lost."""
    both = " ".join(str(cell) for cell in (upper, lower) if cell is not None)
    units = ", ".join(units_in(str(upper or "")).values())
    choices = [both, str(lower or ""), f"{lower} ({units})", str(upper or "")]
    whole = (
        name
        for name in choices
        if units_in(name) == units_in(both) and settings_part(name) == settings_part(both)
    )
    return next(filter(request.recognises, whole), both) or None


def _data_and_remarks(
    body: Sequence[Row], width: int, names: list[str], header: Row | None, request: Request, aligned: bool
) -> tuple[list[Row], list[Row]]:
    data, remarks = [], []
    for row in paced(body):
        if header is not None and row.cells == header.cells:
            continue
        if _is_heading(row, names, request) or (width > 1 and is_remark(row, names, request)):
            remarks.append(row)
        elif len(row.cells) == width:
            data.append(row)
        else:
            data.append(_fitted(row, width, names, header, request, aligned))
    return data, remarks


def as_remark(row: Row) -> Remark:
    """A name with a value in the next cell is a setting."""
    cells = [str(cell) for cell in row.cells if cell is not None]
    text = cells[0] if cells else ""
    for before, cell in pairwise(cells):
        is_word = len(cells) == 2 and " " not in before + cell
        if cell == "=" or before[-1] in "=:":
            text += f" {cell}"
        elif not is_number(before) and "=" not in before + cell and (is_number(cell) or is_word):
            text += f" = {cell}"
        else:
            text += f", {cell}"
    return Remark(text).at(row.number)


def _sideways(rows: Sequence[Row], request: Request, remarks: Sequence[Remark]) -> Table | None:
    """The table, if each row is a name and its values, as papers print a curve."""
    # A transposed data frame starts with its row labels.
    if [str(cell) for cell in rows[0].cells if cell] == [*map(str, range(_filled(rows[0])))]:
        rows = rows[1:]
    if not 0 < len(rows) <= _TOP_ROWS or len({len(trimmed(row.cells)) for row in rows}) > 1:
        return None
    heads = [row.cells[0] for row in rows]
    if not all(isinstance(head, str) and not is_number(head) for head in heads):
        return None
    has_header = request.known_in(rows[0]) > 1 or not _has_number(rows[0])
    if has_header or sum(request.recognises(str(head)) for head in heads) < 2:
        return None
    names, *columns = zip(*(trimmed(row.cells) for row in rows), strict=True)
    data = tuple(Row(number, cells) for number, cells in paced(enumerate(columns, 2)))
    notes = ("read the table sideways; row numbers count its columns",)
    preamble = tuple(remark.at(0) for remark in remarks)
    return Table(request.source, tuple(map(str, names)), data, notes, preamble=preamble)


def trimmed(cells: tuple[Cell, ...]) -> tuple[Cell, ...]:
    end = len(cells)
    while end and cells[end - 1] is None:
        end -= 1
    return cells[:end]


def _filled(row: Row) -> int:
    return len(row.cells) - row.cells.count(None)


def _count_numbers(row: Row) -> int:
    return sum(map(is_number, row.cells))


def _has_number(row: Row) -> bool:
    return any(is_number(cell) for cell in row.cells)


def usual_width(rows: Sequence[Row]) -> int:
    widths = Counter(len(trimmed(row.cells)) for row in rows[:_TOP_ROWS] if _has_number(row))
    return max(widths, key=lambda width: (widths[width] * width, width), default=len(rows[0].cells))


def find_header(rows: Sequence[Row], request: Request) -> tuple[int | None, int]:
    """The index of the header, if there is one, and of the first row of data."""
    rows = rows[:_TOP_ROWS]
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
        return request.known_in(row), _filled(row) >= usual, not _is_units(row, []), index

    if candidates:
        best = max(candidates, key=merit)
        if request.known_in(rows[best]) or (
            2 * _filled(rows[best]) > usual and _filled(rows[best]) <= 2 * usual
        ):
            return best, best + 1
    # With no header, a short row that starts with a number is damaged data and must not pass for a title.
    return None, next((index for index in range(first_data) if is_number(rows[index].cells[0])), first_data)


def is_header_of(comment: Row, first: Row, request: Request) -> bool:
    if _has_number(comment) or len(trimmed(comment.cells)) != len(trimmed(first.cells)):
        return False
    return request.columns is None and (request.vocabulary is None or request.known_in(comment) > 0)


def _is_units(row: Row, names: list[str]) -> bool:
    def is_unit(index: int, text: str) -> bool:
        repeats_name = (
            index < len(names) and len(text) > 1 and names[index].lower().endswith("_" + text.lower())
        )
        return repeats_name or units_named(text) is not None or bool(re.fullmatch(r"[(\[].*[)\]]", text))

    return not _has_number(row) and all(
        cell is None or is_unit(index, str(cell)) for index, cell in enumerate(row.cells)
    )


def _with_units(names: list[str], row: Row) -> tuple[list[str], tuple[Units, ...]]:
    """The names with the units that change what a number means, and each column's units."""
    scaled, units = list(names), []
    for index, cell in enumerate((row.cells + (None,) * len(names))[: len(names)]):
        words = str(cell or "").strip("()[] ")
        named = units_named(words)
        if named is None and not names[index].lower().endswith("_" + words.lower()):
            units.append({Unit.OTHER: words})
            continue
        units.append(named or {})
        if units[-1].keys() - units_in(names[index]).keys():
            scaled[index] += f" ({words})"
    return scaled, tuple(units)


def _is_heading(row: Row, names: list[str], request: Request) -> bool:
    """A line of settings between blocks, such as k = 40, n = 2000, which the separator has cut up."""
    first = row.cells[0]
    if not isinstance(first, str) or not first[:1].isalpha() or (names and not request.wants(names[0])):
        return False
    has_sign = any("=" in str(cell) for cell in row.cells) or first.endswith(":")
    return has_sign or (_filled(row) == 2 and request.knows(first) and is_number(row.cells[1]))


def is_remark(row: Row, names: list[str], request: Request) -> bool:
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
        harmless = len(trimmed(row.cells)) <= width or (header is not None and size == len(header.cells))
    if not (aligned or harmless):
        if size > width:
            cause = f"the first extra one is {quoted(next(c for c in row.cells[width:] if c is not None))}"
            cause += "; quote any cell that contains the separator"
        else:
            cause = f"column {quoted(names[size]) if names else size + 1} is missing"
        raise InputError(f"row {row.number} has {size} cells where the table has {width} columns: {cause}")
    return Row(row.number, (row.cells + (None,) * (width - size))[:width])

"""The points of one pgfplots curve, as two columns."""

import re
from dataclasses import dataclass
from pathlib import Path

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables.limits import limit_shape, read_bytes
from rabound_exact.tables.numbers import is_number
from rabound_exact.tables.table import Request, Row, Table, quoted
from rabound_exact.tables.text import decode

# A point, then perhaps error bars and a label.
_POINT = re.compile(
    r"\s*\((?:axis cs:)?([^(),]*),([^(),]*)\)(?:\s*(?:\+-|\+=|-=)\s*\([^()]*\))*(?:\s*\[[^]]*\])?"
)
_SEPARATORS = {"comma": ",", "semicolon": ";", "colon": ":", "tab": "\t", "&": "&", "ampersand": "&"}
_WORD = re.compile(r"\{[^{}]*\}|\S+")


@dataclass(frozen=True)
class Data:
    """What stands between a plot's braces, and the line on which it starts."""

    text: str
    line: int
    options: dict[str, str]
    file: str = ""


def _cell(text: str) -> str | None:
    return text.strip().removeprefix("{").removesuffix("}").strip() or None


def coordinates(data: Data, request: Request) -> Table:
    """Rows are numbered by point, since several may share a line."""
    rows: list[Row] = []
    position = 0
    while point := _POINT.match(data.text, position):
        rows.append(Row(len(rows) + 1, (_cell(point[1]), _cell(point[2]))))
        position = point.end()
        limit_shape(len(rows), 0)
    if rest := data.text[position:].strip():
        line = data.line + data.text.count("\n", 0, data.text.index(rest, position))
        raise InputError(f"line {line}: {quoted(rest.splitlines()[0])} is not a point (x,y) of two numbers")
    return Table(request.source, ("", ""), tuple(rows), ("row numbers count the curve's points",))


def external_file(data: Data, request: Request) -> Data:
    """A data file beside the document, or in a folder below it."""
    name, document = data.text.strip(), Path(request.source)
    try:
        folder = document.resolve().parent
        path = (folder / name).resolve()
        is_there = document.is_file() and path.is_relative_to(folder) and path.is_file()
    except (OSError, ValueError):
        is_there = False
    if not is_there:
        raise InputError(
            f"line {data.line}: the curve's points are in {quoted(name)}, which is not in the document "
            "or its folder; give that file itself"
        )
    return Data(decode(read_bytes(path)), 1, data.options, name)


def _rows(data: Data) -> list[Row]:
    separator = _SEPARATORS.get(data.options.get("col sep", ""))
    rows = []
    skipped = data.options.get("skip first n", "0")
    lines = list(enumerate(data.text.split("\n"), data.line))
    lines = lines[0 if data.file or lines[0][1].strip() else 1 :]
    for number, line in paced(lines[int(skipped) if skipped.isdecimal() else 0 :]):
        if line.lstrip().startswith(("#", "%")):
            continue
        for part in filter(str.strip, line.split("\\\\")):
            words = part.split(separator) if separator else _WORD.findall(part)
            rows.append(Row(number, tuple(map(_cell, words))))
    limit_shape(len(rows), 0)
    return rows


def _index(axis: str, options: dict[str, str], names: list[str]) -> int:
    name, index = options.get(axis), options.get(f"{axis} index", str("xy".index(axis)))
    if plain := re.fullmatch(r"\\thisrow(no)? ?\{([^{}]*)\}", options.get(f"{axis} expr", "")):
        name, index = (None, plain[2]) if plain[1] else (plain[2], index)
    if name in names:
        return names.index(name)
    # As an option of the axis, x=1cm is a length and no column.
    if name is not None and not re.fullmatch(r"[0-9.]+ ?(cm|mm|pt|in|em|ex)", name):
        index = name.removeprefix("[index]").strip()
    if not index.isdecimal():
        raise InputError(f"the curve's table has no column {quoted(index)}")
    return int(index)


def table_columns(data: Data, request: Request) -> Table:
    rows, header = _rows(data), data.options.get("header", "true")
    names: list[str] = []
    if rows and header != "false" and (header == "has colnames" or not all(map(is_number, rows[0].cells))):
        if any(map(is_number, rows[0].cells)) and header != "has colnames" and "y" not in data.options:
            raise InputError(f"line {rows[0].number} mixes words and numbers: it is no header, and no point")
        names = [str(cell or "") for cell in rows.pop(0).cells]
    places = [_index(axis, data.options, names) for axis in "xy"]
    width = len(names) or (len(rows[0].cells) if rows else 2)
    for row in rows:
        if len(row.cells) != width or width <= max(places):
            raise InputError(
                f"line {row.number} has {len(row.cells)} cells where the curve's table needs "
                f"{max(width, max(places) + 1)}; is its col sep right?"
            )
    notes: tuple[str, ...] = (f"the points are in {quoted(data.file)}",) if data.file else ()
    share_lines = len({row.number for row in rows}) < len(rows)
    notes += ("row numbers count the curve's points",) * share_lines
    points = (
        Row(count if share_lines else row.number, tuple(row.cells[place] for place in places))
        for count, row in enumerate(rows, 1)
    )
    return Table(
        request.source,
        tuple(names[place] if place < len(names) else "" for place in places),
        tuple(paced(points)),
        notes,
        left_out=tuple(name for place, name in enumerate(names) if place not in places),
    )

"""The points of one pgfplots curve: x, y, and then the other columns of its table."""

import re
from dataclasses import dataclass
from pathlib import Path

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables.limits import limit_shape, read_bytes
from rabound_exact.tables.numbers import is_number
from rabound_exact.tables.plot_keys import Options
from rabound_exact.tables.table import Remark, Row, Table, quoted
from rabound_exact.tables.text import decode

# A point, then perhaps error bars and a label.
_POINT = re.compile(
    r"\s*\((?:axis cs:)?([^(),]*),([^(),]*)\)(?:\s*(?:\+-|\+=|-=)\s*\([^()]*\))*(?:\s*\[[^]]*\])?"
)
_SEPARATORS = {"comma": ",", "semicolon": ";", "colon": ":", "tab": "\t", "&": "&", "ampersand": "&"}
_WORD = re.compile(r"\{[^{}]*\}|\S+")
_BY_POINT = "row numbers count the curve's points"


@dataclass(frozen=True)
class Data:
    """What stands between a plot's braces, and the line on which it starts."""

    # "coordinates", "table" or "file".
    kind: str
    text: str
    line: int
    # The keys that were in force where \pgfplotstableread split it into cells.
    read_with: Options | None = None
    # Why its numbers are not the written ones.
    fault: str = ""


def file_beside(document: str, name: str) -> str | None:
    """The text of a file beside the document, or in a folder below it."""
    try:
        folder = Path(document).resolve().parent
        path = (folder / name).resolve()
        is_there = Path(document).is_file() and path.is_relative_to(folder) and path.is_file()
    except (OSError, ValueError, RuntimeError):
        return None
    return decode(read_bytes(path)) if is_there else None


def points_of(data: Data, options: Options, source: str) -> Table:
    if data.fault:
        raise InputError(f"line {data.line}: {data.fault}, and nothing is evaluated; write out the numbers")
    return _coordinates(data, source) if data.kind == "coordinates" else _table(data, options, source)


def _cell(text: str) -> str | None:
    return text.strip().removeprefix("{").removesuffix("}").strip() or None


def _coordinates(data: Data, source: str) -> Table:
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
    return Table(source, ("", ""), tuple(rows), (_BY_POINT,))


def _lines(data: Data, source: str) -> tuple[list[tuple[int, str]], tuple[str, ...]]:
    """The table's numbered lines, and a note if they are another file's."""
    name = data.text.strip()
    if re.search(r"\n|\\\\", name) or re.match(r"[-+.0-9]+[\s,]", name):
        lines = list(enumerate(data.text.split("\n"), data.line))
        return lines if lines[0][1].strip() else lines[1:], ()
    if (text := file_beside(source, name)) is None:
        raise InputError(
            f"line {data.line}: the curve's points are in {quoted(name)}, which is not in the document "
            "or its folder; give that file itself"
        )
    return list(enumerate(text.split("\n"), 1)), (f"the points are in {quoted(name)}",)


def _rows(lines: list[tuple[int, str]], layout: Options) -> tuple[list[Row], list[Remark]]:
    separator, skipped = _SEPARATORS.get(layout.get("table/col sep")), layout.get("table/skip first n", "0")
    if not skipped.isdecimal():
        raise InputError(f"skip first n must be a whole number, not {quoted(skipped)}")
    rows, remarks = [], []
    for count, (number, line) in paced(enumerate(lines)):
        if count < int(skipped) or line.lstrip().startswith(("#", "%")):
            remarks.append(Remark(line.lstrip("#% \t")))
            continue
        for part in filter(str.strip, line.split("\\\\")):
            words = part.split(separator) if separator else _WORD.findall(part)
            rows.append(Row(number, tuple(map(_cell, words))))
    limit_shape(len(rows), 0)
    return rows, remarks


def _index(axis: str, options: Options, names: list[str]) -> int:
    """An expression goes before a name, and a name before an index, whatever their order."""
    name, index = options.get(f"table/{axis}"), options.get(f"table/{axis} index", str("xy".index(axis)))
    if expression := options.get(f"table/{axis} expr"):
        if not (plain := re.fullmatch(r"\\thisrow(no)? ?\{([^{}]*)\}", expression)):
            raise InputError(
                f"'{axis} expr' computes the points, and nothing is evaluated; write out the numbers"
            )
        name, index = ("", plain[2]) if plain[1] else (plain[2], index)
    if name and name in names:
        return names.index(name)
    index = name.removeprefix("[index]").strip() or index
    if not index.isdecimal():
        raise InputError(f"the curve's table has no column {quoted(index)}")
    return int(index)


def _header(rows: list[Row], layout: Options, options: Options) -> list[str]:
    """Take the names off the rows, if the first has them."""
    header = layout.get("table/header", "true")
    if not rows or header == "false":
        return []
    are_numbers = [is_number(cell) for cell in rows[0].cells]
    if header != "has colnames" and all(are_numbers):
        return []
    if header != "has colnames" and any(are_numbers) and not options.get("table/y"):
        raise InputError(f"line {rows[0].number} mixes words and numbers: it is no header, and no point")
    return [str(cell or "") for cell in rows.pop(0).cells]


def _table(data: Data, options: Options, source: str) -> Table:
    layout = options if data.read_with is None else data.read_with
    if layout.refused:
        raise InputError(
            f"line {data.line}: the table is read with {quoted(layout.refused[0])}, which is not applied"
        )
    if data.kind == "file":
        layout = options = Options()
    lines, notes = _lines(data, source)
    rows, remarks = _rows(lines, layout)
    names = _header(rows, layout, options)
    places = [_index(axis, options, names) for axis in "xy"]
    width = len(names) or (len(rows[0].cells) if rows else 2)
    for row in rows:
        if len(row.cells) != width or width <= max(places):
            raise InputError(
                f"line {row.number} has {len(row.cells)} cells where the curve's table needs "
                f"{max(width, max(places) + 1)}; is its col sep right?"
            )
    if len({row.number for row in rows}) < len(rows):
        rows, notes = [Row(count, row.cells) for count, row in enumerate(rows, 1)], (*notes, _BY_POINT)
    places += [place for place in range(len(names)) if place not in places]
    points = tuple(Row(row.number, tuple(row.cells[place] for place in places)) for row in paced(rows))
    headers = tuple(names[place] if place < len(names) else "" for place in places)
    return Table(source, headers, points, notes, preamble=tuple(remarks))

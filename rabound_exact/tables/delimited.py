"""CSV, TSV and columns set apart by spaces."""

import csv
import re

from rabound_exact.deadline import check_time, paced
from rabound_exact.errors import InputError
from rabound_exact.tables.layout import arrange
from rabound_exact.tables.limits import limit_shape
from rabound_exact.tables.numbers import is_number, normalise_numbers, starts_with_number
from rabound_exact.tables.printed import plain_lines
from rabound_exact.tables.table import Remark, Request, Row, Table

_SPACES = " "
_SEPARATORS = "\t;|,"
# A spreadsheet's error value, such as #N/A, is data although it starts like a comment.
_COMMENT = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|//)[#%/]*(.*)")
_DECORATION = re.compile(r"\s*(?:```.*|~~~.*|(?=.*(?:---|===))[-=+|: ]+)")
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|((?<!\S)(?:%|# |//).*)|([^ \t]+(?: [(\[][A-Za-z]+[)\]])?)')
_SAMPLE_LINES = 60


def read_delimited(text: str, request: Request) -> Table:
    check_time()
    limit_shape(text.count("\n"), max(text.count(separator) for separator in _SEPARATORS))
    return read_lines(*plain_lines(text, request), request)


def read_lines(lines: list[str], separator: str | None, around: list[Remark], request: Request) -> Table:
    comments = _blank_out_comments(lines)
    first = next((index for index, line in enumerate(lines) if line.strip()), 0)
    if declared := _DECLARED.fullmatch(lines[first]):
        separator, lines[first] = declared[1], ""
    elif separator is None:
        separator = _find_separator(lines, request)
    grid = _split(lines, separator)
    _refuse_swallowed_rows(grid, separator)

    first_data = next((row.number for row in paced(grid) if any(map(is_number, row.cells))), len(lines))
    above = [comment for comment in comments if comment.line < first_data and comment]
    headers = [_header(each.line, each, separator, request) for each in above[-_SAMPLE_LINES:]]
    comment = max(reversed(headers), key=request.known_in, default=None)
    at = next((at for at, row in enumerate(grid) if row.number >= first_data), 0)
    for index in range(max(at - _SAMPLE_LINES, 0), at):
        number = grid[index].number
        if len(grid[index].cells) != len(grid[at].cells) and request.known_in(grid[index]) < 2:
            header = _header(number, lines[number - 1], separator, request)
            grid[index] = header if len(header.cells) == len(grid[at].cells) else grid[index]
    remarks = [*around, *comments, *_comments_after_cells(lines, separator)]

    def line_of(row: Row) -> str | None:
        line = lines[row.number - 1].strip()
        is_sentence = separator == _SPACES or (separator == "," and re.search("[=:] ?[^, ]", line))
        return line if is_sentence else None

    table = arrange(grid, request, aligned=False, comment=comment, remarks=remarks, line_of=line_of)
    return normalise_numbers(table, request, separator)


def _header(number: int, line: str, separator: str, request: Request) -> Row:
    """A header that was typed apart from the data, as for `numpy.savetxt`, may have its own separator."""
    rows = [Row(number, _split([line], each)[0].cells) for each in (separator, *_SEPARATORS, _SPACES)]
    return max(rows, key=request.known_in)


def _blank_out_comments(lines: list[str]) -> list[Remark]:
    """Empty the lines that hold no cells, so that the others keep their numbers; return the comments."""
    comments = []
    for index, line in paced(enumerate(lines)):
        if line[:1].isalnum():
            continue
        if comment := _COMMENT.fullmatch(line):
            comments.append(Remark(comment[1].strip()).at(index + 1))
        if comment or _DECORATION.fullmatch(line):
            lines[index] = ""
    return comments


def _comments_after_cells(lines: list[str], separator: str) -> list[Remark]:
    """After a row of data a comment is about that row. Elsewhere it is a heading."""
    if separator != _SPACES:
        return []
    return [
        Remark(comment.lstrip("%#/ ")).at(number, is_inline=starts_with_number(line))
        for number, line in paced(enumerate(lines, 1))
        if "%" in line or "#" in line or "//" in line
        for _, comment, _ in _WORD.findall(line)
        if comment
    ]


def _split(lines: list[str], separator: str) -> list[Row]:
    if separator == _SPACES:
        grid, cells = [], 0
        for number, line in enumerate(lines, 1):
            words = tuple(
                within or bare or None for within, comment, bare in _WORD.findall(line) if not comment
            )
            cells += len(words)
            limit_shape(0, cells)
            grid.append(Row(number, words))
        return grid
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    grid, number = [], 1
    try:
        for fields in paced(reader):
            grid.append(Row(number, tuple([field.strip() or None for field in fields])))
            number = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"row {number}: a cell is too long, or a quotation mark is never closed") from error
    return grid


def _refuse_swallowed_rows(grid: list[Row], separator: str) -> None:
    """A stray quotation mark makes one cell of the rows after it, and those would go unchecked."""
    ends = [row.number for row in grid[1:]] + [None]
    for row, following in paced(zip(grid, ends, strict=False)):
        if following == row.number + 1:
            continue
        for cell in row.cells:
            for line in str(cell).split("\n")[1:]:
                if sum(is_number(part.strip()) for part in line.split(separator)) > 1:
                    raise InputError(f"row {row.number}: a quotation mark is not closed before the next row")


def _find_separator(lines: list[str], request: Request) -> str:
    """The separator that leaves the most cells as clean numbers."""
    filled = [line for line in lines if line.strip()]
    half = _SAMPLE_LINES // 2
    sample = [
        line[:20_000] for line in (filled if len(filled) <= 2 * half else filled[:half] + filled[-half:])
    ]
    present = [separator for separator in _SEPARATORS if any(separator in line for line in sample)]
    trials = {separator: _Trial(sample, separator, request) for separator in (*present, _SPACES)}
    if "," in trials and request.decimal == "," and not any('"' in line for line in sample):
        del trials[","]
    spaces = trials.pop(_SPACES)
    if not trials:
        return _SPACES if spaces.width > 1 else "\t"
    best = max(trials, key=lambda separator: trials[separator].merit)
    trial = trials[best]
    if best == "\t" and not trial.is_even and spaces.is_even:
        return _SPACES  # tabs and spaces that only line the columns up
    if trial.width > 1 and trial.numbers > 2 * trial.mixed:
        return best
    return best if trial.merit >= spaces.merit else _SPACES


class _Trial:
    """How well a separator splits some lines."""

    def __init__(self, sample: list[str], separator: str, request: Request) -> None:
        rows = [_split([line], separator)[0].cells for line in sample]
        cells = [str(cell) for row in rows for cell in row if cell is not None]
        self.numbers = sum(map(is_number, cells))
        self.mixed = sum(bool(re.match("[-+.]?[0-9]", cell)) and not is_number(cell) for cell in cells)
        data = [row for row in rows if any(map(is_number, row))] or rows
        self.width = sorted(map(len, data))[len(data) // 2] if data else 0
        self.is_even = len({len(row) for row in rows}) == 1
        known = sum(map(request.knows, cells))
        self.merit = (self.numbers - self.mixed + known, self.is_even, self.width)

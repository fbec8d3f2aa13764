"""Numbers as people and locales spell them, brought to one exact spelling."""

import math
import operator
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables.statements import plain_text
from rabound_exact.tables.table import Cell, NumberText, Request, Row, Table, quoted
from rabound_exact.tables.units import Unit

_PLAIN = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:e[-+]?[0-9]+)?")
_SPELLED = re.compile(
    r"(?P<sign>[-+]?) ?(?P<digits>[.,]?[0-9][0-9.,' ]*?)"
    r"(?:(?:[edf]|\*\^| ?[*x×·] ?10\^)[({]?(?P<exponent>[-+]?[0-9]{1,18})[)}]?)?(?P<percent> ?%)?",
    re.IGNORECASE,
)
_NOT_FINITE = re.compile(r"[-+]?(nan(\(\w*\))?|inf(inity)?|∞|1\.#(inf|ind|qnan)0*)", re.IGNORECASE)
_HEXADECIMAL = re.compile(r"[-+]?0x[01](\.[0-9a-f]{0,13})?p[-+]?[0-9]{1,4}", re.IGNORECASE)
_WRAPPED = re.compile(r"np\.(?:float|int)[0-9]+\((.*)\)|=\"(.*)\"|'(.*?)'?")
_MARKED_UP = re.compile(r"[$`\\<{]|^\*\*")
_MARKUP = re.compile(
    r"^\*\*|\*\*$|\\(?:text\w*|math\w+|bfseries|itshape|bm|boldsymbol|underline)|</sup>|[{}]"
)
_POWER = re.compile(r"([0-9]+)\^\{?([0-9]+)\}?")
# One mark before three digits: a decimal mark in one locale, a thousands separator in another.
_EITHER = re.compile(r"-?[1-9][0-9]{0,2}([.,])[0-9]{3}")
_WHOLE_PART = re.compile(r"[0-9]*|[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*")
_LONGEST_SPELLED = 5000


def is_number(cell: Cell) -> bool:
    """Whether the cell reads as a number in some locale. NaN and infinity count."""
    if not isinstance(cell, str):
        return cell is not None
    return bool(_PLAIN.fullmatch(cell) or _NOT_FINITE.fullmatch(cell) or _readings(cell, ""))


def starts_with_number(line: str) -> bool:
    return is_number(re.split(r"[\s,;|]+", line.strip(" \t|"))[0])


def approximate(cell: Cell) -> float:
    """A respelled cell as a float; NaN if it is no number."""
    try:
        return float("nan" if cell is None else cell)
    except (ValueError, OverflowError):
        return math.nan


def has_few_digits(value: float, digits: int) -> bool:
    """Whether a person might have typed it. Single precision's rounding is forgiven."""
    return math.isclose(value, float(f"{value:.{digits - 1}e}"), rel_tol=1e-7)


def look_computed(cells: Iterable[Cell]) -> bool:
    """Whether the cells could be probabilities that a program worked out."""
    values = [value for value in map(approximate, cells) if not math.isnan(value)]
    if len(set(values)) > 1 and all(0 < value < 1 for value in values):
        return True
    return all(0 <= value <= 1 for value in values) and not all(has_few_digits(value, 2) for value in values)


def number_in(text: str) -> float:
    """The number that a label shows, with a decimal point; NaN if it shows none."""
    text = re.sub(r"^10\^", "1×10^", _tidy(text, ""))
    return approximate(_readings(text, "").get("."))


def _tidy(text: str, column: str) -> str:
    if not text.isascii() or _MARKED_UP.search(text):
        text = _MARKUP.sub("", plain_text(text.replace("<sup>", "^"))).strip()
    text = re.sub(r"^10\^(?=[({]?-)", "1×10^", text)
    if wrapped := _WRAPPED.fullmatch(text):
        text = wrapped[wrapped.lastindex or 0]
    # A unit that the column's name ends in repeats it: "4 dB" under EbN0db, or "5 %" under PUPE (%).
    number = text.rstrip("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ%")
    unit = text[len(number) :].lower()
    is_repeated = (len(unit) > 1 or unit == "%") and column.lower().rstrip(")] ").endswith(unit)
    return number.strip() if is_repeated else text


def _readings(text: str, column: str) -> dict[str, str]:
    """The plain spelling of `text` for each decimal mark under which it is a number."""
    parts = _SPELLED.fullmatch(_tidy(text, column)) if len(text) <= _LONGEST_SPELLED else None
    if parts is None:
        return {}
    exponent = int(parts["exponent"] or 0) - (2 if parts["percent"] else 0)
    readings = {}
    for mark in ".,":
        whole, _, fraction = parts["digits"].partition(mark)
        grouping = _WHOLE_PART.fullmatch(whole)
        if not grouping or (fraction and not fraction.isdigit()) or (grouping[1] and parts["exponent"]):
            continue
        readings[mark] = "".join(
            (
                parts["sign"].strip("+"),
                re.sub("[^0-9]", "", whole) or "0",
                f".{fraction}" if fraction else "",
                f"e{exponent}" if exponent else "",
            )
        )
    return readings


class _Column:
    """The distinct texts of one column: those that are settled, and those that need the decimal mark."""

    def __init__(self, name: str, cells: Sequence[Cell], is_percent: bool) -> None:
        self.name = name
        heading = "%" if is_percent else name
        self.respelled: dict[Cell, Cell] = {}
        self.open: dict[str, dict[str, str]] = {}
        self.marks: set[str] = set()
        self.bracketed: str | None = None
        for text in paced({cell for cell in paced(cells) if type(cell) is str}):
            if _PLAIN.fullmatch(text) and not _EITHER.fullmatch(text):
                if "." in text:
                    self.marks.add(".")
                continue
            readings = _readings(text, heading)
            if len(set(readings.values())) > 1:
                self.open[text] = readings
            elif readings:
                self.respelled[text] = next(iter(readings.values()))
                if len(readings) == 1:
                    self.marks.update(readings)
            elif re.fullmatch(r"\([0-9.,]+\)", text):
                self.bracketed = text
            elif power := _POWER.fullmatch(tidy := _tidy(text, name)):
                self.respelled[text] = f"{power[1]}^{power[2]}"
            elif re.fullmatch(r"[-+.0-9e]+ ?dB", tidy):
                self.respelled[text] = tidy
            elif _HEXADECIMAL.fullmatch(text) and int(text.lower().partition("p")[2]) < 1024:
                self.respelled[text] = float.fromhex(text)

    def settle(self, mark: str) -> None:
        self.respelled.update((text, readings[mark]) for text, readings in self.open.items())

    def rewrite(self, cells: Sequence[Cell]) -> Sequence[Cell]:
        if not self.respelled and NumberText not in set(map(type, cells)):
            return cells
        # A number that its format marks as one is never respelled.
        return [
            str(cell) if type(cell) is NumberText else self.respelled.get(cell, cell) for cell in paced(cells)
        ]


def normalise_numbers(table: Table, request: Request, separator: str = "") -> Table:
    """Respell every number. A cell such as 19,200 follows the decimal mark of the rest of the file."""
    if not table.rows:
        return table
    names = table.names or ("",) * table.width
    by_column = [[row.cells[index] for row in paced(table.rows)] for index in range(table.width)]
    columns = [
        _Column(names[at], cells, Unit.PERCENT in table.units_of(at)) for at, cells in enumerate(by_column)
    ]
    wanted = [column for column in columns if not table.names or request.wants(column.name)]
    counts = [column for column in wanted if request.vocabulary and request.vocabulary.is_count(column.name)]
    file_marks = set().union(*(column.marks for column in wanted))
    for index, column in enumerate(columns):
        if column.bracketed and column in wanted:
            number = next(row.number for row in table.rows if row.cells[index] == column.bracketed)
            raise InputError(
                f"row {number}: {quoted(column.bracketed)} may be a spreadsheet's negative number; "
                "write it without brackets"
            )
        if not column.open:
            continue
        mark = request.decimal or _decimal_mark(column, file_marks, counts, separator)
        if mark is None and column not in wanted:
            continue
        if mark is None:
            row = next(row for row in table.rows if row.cells[index] in column.open)
            text = str(row.cells[index])
            readings = column.open[text]
            raise InputError(
                f"row {row.number}, column {quoted(column.name) if column.name else index + 1}: "
                f"{quoted(text)} is {readings['.']} with a decimal point and {readings[',']} with a decimal "
                "comma, and the file does not show which; say --decimal point or --decimal comma"
            )
        column.settle(mark)
    respelled = [column.rewrite(cells) for column, cells in zip(columns, by_column, strict=True)]
    if all(map(operator.is_, respelled, by_column)):
        return table
    rewritten = zip(*respelled, strict=True)
    rows = (Row(row.number, cells, row.absent) for row, cells in zip(table.rows, rewritten, strict=True))
    return replace(table, rows=tuple(paced(rows)))


def _decimal_mark(column: _Column, file_marks: set[str], counts: list[_Column], separator: str) -> str | None:
    if column.marks:
        return next(iter(column.marks)) if len(column.marks) == 1 else None
    used = {mark for mark in ".," for text in column.open if mark in text}
    if len(file_marks) == 1:
        mark = next(iter(file_marks))
    elif column in counts and used == {","} and not all(text.endswith("000") for text in column.open):
        return "."  # 19,200 is a whole number in one reading only
    elif not file_marks and used == {"."} and separator != ";":
        mark = "."
    else:
        return None
    # A count printed as 15.000 is fifteen only if the other counts carry decimals too.
    others = [other for other in counts if other is not column]
    if (
        column in counts
        and mark in used
        and others
        and not any(other.marks or other.open for other in others)
    ):
        return None
    return mark

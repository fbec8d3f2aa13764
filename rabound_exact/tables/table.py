"""The plain table that every format is read into, and what a caller may say about it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from rabound_exact.errors import InputError
from rabound_exact.tables.statements import settings_part
from rabound_exact.tables.units import Units, units_in

# A number that was written in decimal stays text, spelled like "-1.25e-3", so that it stays exact.
# A float is a number that was stored in binary. None is an empty cell.
Cell = str | int | float | None


class NumberText(str):
    """Text that the format marks as a number, so that no locale can have touched it."""

    __slots__ = ()


class Remark(str):
    """Words beside the numbers: a title, a heading, a comment. They may state a setting or a unit."""

    # The row number from which it holds. 0 is the whole table.
    line = 0
    # Whether it is about that row alone, or with no row about some point.
    is_inline = False

    def at(self, line: int, *, is_inline: bool = False) -> "Remark":
        placed = type(self)(self)
        placed.line, placed.is_inline = line, is_inline
        return placed


class Aside(Remark):
    """Words that may be about something beside the table, such as another curve of its figure."""


class Row(NamedTuple):
    """One row. `number` is its line, sheet row, record or linear index in the file, from 1."""

    number: int
    cells: tuple[Cell, ...]
    # Columns that this record does not mention, as opposed to those it leaves empty.
    absent: frozenset[int] = frozenset()


@dataclass(frozen=True)
class Table:
    """Rows of equal width. `names` is empty if there is no header; an unnamed column has the name ""."""

    source: str
    names: tuple[str, ...]
    rows: tuple[Row, ...]
    # How the file was read, where a user might expect otherwise.
    notes: tuple[str, ...] = ()
    # Variables that the vocabulary does not know and that are not among the columns.
    left_out: tuple[str, ...] = ()
    # Titles, headings and comments.
    preamble: tuple[Remark, ...] = ()
    # Those of `left_out` whose values look like computed probabilities.
    left_out_probabilities: tuple[str, ...] = ()
    # By column, the units that the file states elsewhere than in `names`.
    units: tuple[Units, ...] = ()
    # The legend of a plotted curve.
    label: str = ""
    # The numbers of the rows that hold no point, such as the gaps in a plotted curve.
    left_out_rows: tuple[int, ...] = ()
    # The single numbers among the variables that are no columns.
    left_out_numbers: tuple[tuple[str, Cell], ...] = ()

    def units_of(self, index: int) -> Units:
        """Every unit that the file states for a column."""
        named = units_in(self.names[index]) if self.names else {}
        return named | self.units[index] if self.units else named

    @property
    def width(self) -> int:
        return len(self.rows[0].cells) if self.rows else len(self.names)

    def records(self) -> list[dict[str, Cell]]:
        """Each row as a mapping from column name to cell, without unnamed columns and empty cells."""
        return [
            {
                name: cell
                for name, cell in zip(self.names, row.cells, strict=False)
                if name and cell is not None
            }
            for row in self.rows
        ]


@dataclass(frozen=True)
class Vocabulary:
    """What the caller knows about column names. It finds the header, the sheet and the arrays that matter."""

    knows: Callable[[str], bool]
    # Whether the column holds whole numbers, where 15.000 may be fifteen thousand.
    is_count: Callable[[str], bool] = lambda name: False
    # Given the vectors' names, the dimension of a square grid along which each runs by convention.
    usual_axes: Callable[[list[str]], dict[str, int]] = lambda names: {}
    # Given a workspace's variables, those that must fit together. The others may be strays.
    essential: Callable[[list[str]], set[str]] = set
    # Given variables that do not fit together, those that may be a program's intermediate values.
    intermediate: Callable[[list[str]], set[str]] = lambda names: set()
    # Whether a column that is not known is still worth keeping, where it fits.
    informs: Callable[[str], bool] = lambda name: False
    # Whether a known name is also common for other things, so that a structure may bear it.
    is_common: Callable[[str], bool] = lambda name: False
    # Whether a variable that is not known is kept all the same, where it fits.
    keeps: Callable[[str], bool] = lambda name: False
    # Whether the column holds values to judge.
    is_result: Callable[[str], bool] = lambda name: False
    # The caller's own name for a column.
    own_name: Callable[[str], str | None] = lambda name: None
    # Given a curve's two names, whether a third column of its table says what each point is for.
    qualifies: Callable[[str, Sequence[str]], bool] = lambda name, axes: False


@dataclass(frozen=True)
class Request:
    """The arguments of `read_table`, as the readers of the formats pass them around."""

    source: str
    columns: tuple[str, ...] | None = None
    sheet: str | None = None
    decimal: str | None = None
    axes: tuple[str, ...] | None = None
    vocabulary: Vocabulary | None = None
    curve: str | None = None
    wants_every_curve: bool = True
    # An earlier release's way from a grid, and the comment above it, to a table. Only sweeps resume with it.
    arrange: "Callable[[Sequence[Row], Request, Row | None], Table] | None" = None

    def knows(self, name: str) -> bool:
        return self.vocabulary is not None and self.vocabulary.knows(name)

    def recognises(self, name: str) -> bool:
        return self.vocabulary is not None and (self.vocabulary.knows(name) or self.vocabulary.informs(name))

    def known_in(self, row: Row) -> int:
        return sum(isinstance(cell, str) and self.recognises(cell) for cell in row.cells)

    def named(self, table: Table) -> Table:
        """The table under the caller's names, if there are any. What its own names state still holds."""
        if self.columns is None:
            return table
        if len(self.columns) != table.width:
            raise InputError(
                f"--columns gives {len(self.columns)} names, but the table has {table.width} columns"
            )
        units = tuple(map(table.units_of, range(table.width)))
        preamble = (*table.preamble, *map(Remark, filter(None, map(settings_part, table.names))))
        return replace(table, names=self.columns, units=units, preamble=preamble)

    def expects_numbers(self, name: str) -> bool:
        """Whether a structure under this name is a fault."""
        return self.vocabulary is not None and self.knows(name) and not self.vocabulary.is_common(name)

    def is_result(self, name: str) -> bool:
        return self.vocabulary is not None and self.vocabulary.is_result(name)

    def wants(self, name: str) -> bool:
        """Whether the column matters. Without a vocabulary every column does."""
        return self.vocabulary is None or self.vocabulary.knows(name)


def is_missing(value: object) -> bool:
    """None, or the NaN that stands for it in a data frame's records."""
    return value is None or (isinstance(value, float) and math.isnan(value))


def printable(text: object, limit: int = 200) -> str:
    """Users' text with control characters spelled out, so that it cannot drive a terminal or break XML."""
    return "".join(each if each.isprintable() else ascii(each)[1:-1] for each in str(text)[:limit])


def quoted(text: object, limit: int = 40) -> str:
    """Users' text for a message: short, and with control characters spelled out."""
    shown = str(text)
    return repr(shown if len(shown) <= limit else shown[: limit - 3] + "...")


def rows_named(rows: Sequence[int]) -> str:
    numbers = ", ".join(map(str, rows[:6]))
    more = f" and {len(rows) - 6} more" if len(rows) > 6 else ""
    return f"row{'s' if len(rows) > 1 else ''} {numbers}{more}"

"""A table's columns while their meanings are being settled."""

import math
import re
import shlex
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from rabound_exact.api.columns.names import Meaning, Names
from rabound_exact.bounds.model.spellings import TARGETS, Spelling
from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.exact import parse_exact
from rabound_exact.tables import Cell, Table
from rabound_exact.tables.keys import bare
from rabound_exact.tables.numbers import approximate
from rabound_exact.tables.table import quoted
from rabound_exact.tables.units import Unit, without_units


@dataclass(eq=False)
class Column:
    """How one column was read. `meaning` is None if it is ignored; `why` is empty if its name says all."""

    name: str
    meaning: Meaning | None
    why: str = ""
    index: int = -1
    # By the user's word or by one of our own formats, which no rule overrules.
    is_mapped: bool = False
    # Its unit, where that may differ from ours.
    spelling: Spelling | None = None
    # The unit that the file states for it.
    unit: Unit | None = None
    # For a required Eb/N0 whose name says which bound it is: `ACHIEVABLE`, or a converse's form.
    bound: str | None = None

    @property
    def stem(self) -> str:
        """Its name without units and markup."""
        return bare(without_units(self.name))

    @property
    def ours(self) -> str | None:
        return self.meaning.name if self.meaning else None

    @property
    def is_result(self) -> bool:
        return self.meaning is not None and self.meaning.is_value

    def read_as(self, name: str | None, why: str) -> None:
        scale = self.meaning.scale if self.meaning else "linear"
        self.meaning, self.why = None if name is None else Meaning(name, scale), why


class Survey:
    """The columns under their usual meanings, and the questions that the rules ask of the table."""

    def __init__(self, table: Table, names: Names, flags: Mapping[str, Any]) -> None:
        self.table, self.names, self.flags = table, names, flags
        self.columns = [
            Column(name, names.meaning(name), "", index, names.is_mapped(name), names.spelling(name))
            for index, name in enumerate(table.names)
        ]
        for column in self.columns:
            column.why = "as --map says" if column.is_mapped else ""
        # Parameters that follow from the table, although no column gives them.
        self.implied: dict[str, Any] = {}
        self.notes: list[str] = []
        # For each quantity that is given as an interval, the places of its lower and upper ends.
        self.ends: dict[Meaning, tuple[int, int]] = {}
        # Whether we wrote the table. Then a blank is a parameter that its row has no use for.
        self.is_ours = False

    @property
    def open(self) -> list[Column]:
        """The columns that the rules may settle."""
        return [column for column in self.columns if not column.is_mapped]

    @property
    def left_out(self) -> list[str]:
        """The variables that are no columns, and that --map does not speak of."""
        return [name for name in self.table.left_out if not self.names.is_mapped(name)]

    @property
    def quantities(self) -> set[str]:
        """What the table is about."""
        return set(self.names.quantities) or {str(column.ours) for column in self.columns if column.is_result}

    @property
    def is_curve(self) -> bool:
        """Whether it has targets and no errors, so that its Eb/N0 is the result."""
        return not self.quantities and bool(self.source_of(TARGETS))

    @property
    def relevant(self) -> set[str]:
        """The parameters that can bear on what the table is about."""
        return self.names.relevant([column.meaning for column in self.columns if column.meaning])

    def lettered(self, letter: str) -> Column | None:
        return next((column for column in self.open if column.stem == letter), None)

    def giving(self, names: Collection[str], *, but: Column | None = None) -> list[Column]:
        return [column for column in self.columns if column.ours in names and column is not but]

    def source_of(self, names: Collection[str], *, but: Column | None = None) -> str | None:
        """The column or the flag that gives one of these parameters, in words."""
        found = [quoted(column.name) for column in self.giving(names, but=but)]
        found += ["--" + name.replace("_", "-") for name in self.flags if name in names]
        return found[0] if found else None

    def cells(self, column: Column) -> list[Cell]:
        """The cells that are not empty."""
        return [cell for row in paced(self.table.rows) if (cell := row.cells[column.index]) is not None]

    def numbers(self, column: Column) -> list[float]:
        return [value for value in map(approximate, paced(self.cells(column))) if not math.isnan(value)]

    def rewrite(self, column: Column, convert: Callable[[Any], Cell]) -> None:
        """Convert the column's cells that are not empty."""
        try:
            changes = {cell: convert(cell) for cell in paced(set(self.cells(column)))}
        except InputError as error:
            raise InputError(f"column {quoted(column.name)}: {error}") from None
        if any(cell != ours for cell, ours in changes.items()):
            at = column.index
            rows = (
                row._replace(
                    cells=(*row.cells[:at], changes.get(row.cells[at], row.cells[at]), *row.cells[at + 1 :])
                )
                for row in paced(self.table.rows)
            )
            self.table = replace(self.table, rows=tuple(rows))

    def repeats_flag(self, column: Column, *names: str) -> bool:
        """Whether every cell equals the flag for one of these parameters."""
        for name in self.flags.keys() & set(names):
            try:
                flag = float(parse_exact(self.flags[name], name))
            except (InputError, OverflowError):
                continue
            if all(math.isclose(value, flag, rel_tol=1e-7) for value in self.numbers(column)):
                return True
        return False


def map_option(column: str, ours: str) -> str:
    """The option as a shell takes it."""
    name = column if len(column) <= 60 and column.isprintable() else "NAME"
    entry = f"{name}={ours}"
    return "--map " + (entry if re.fullmatch(r"[\w=]+", entry) else shlex.quote(entry))


def question(column: Column, doubt: str, *choices: str) -> InputError:
    options = " or ".join(map_option(column.name, choice) for choice in choices)
    return InputError(f"column {quoted(column.name)} {doubt}: say {options}")

"""From a caller's lists and table to the grid of points, with what they should hear about it."""

import io
import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

from rabound_exact.api.columns import read_columns
from rabound_exact.api.columns.names import Names
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.errors import InputError
from rabound_exact.studies.sweeps.earlier.first_reading import first_rows
from rabound_exact.studies.sweeps.earlier.second_reading import second_readings
from rabound_exact.studies.sweeps.grid import Grid
from rabound_exact.tables import Table, read_table
from rabound_exact.tables.limits import read_bytes
from rabound_exact.tables.reader import read_tables
from rabound_exact.tables.table import is_missing, quoted


@dataclass(frozen=True)
class Plan:
    grid: Grid
    # How the table was read.
    lines: Sequence[str] = ()
    notes: Sequence[str] = ()


@dataclass(frozen=True)
class Request:
    quantities: tuple[str, ...]
    parameters: Mapping[str, Any]
    table: Any
    renames: Mapping[str, str]
    # The arguments of `read_table`.
    reading: Mapping[str, Any]
    # Those of a pipe, which can be read only once.
    content: bytes | None = field(default=None, repr=False)

    @property
    def has_columns(self) -> bool:
        """False for a program's keyword arguments, where leaving one out asks for its default."""
        is_keywords = isinstance(self.table, list | tuple) and all(
            isinstance(row, Mapping)
            and row.keys() <= PARAMETERS.keys()
            and not any(map(is_missing, row.values()))
            for row in self.table
        )
        return self.table is not None and bool(self.renames or not is_keywords)

    def source(self) -> Any:
        if self.content is None:
            return self.table
        stream = io.BytesIO(self.content)
        stream.name = "standard input" if self.table == "-" else os.fspath(self.table)
        return stream


def _grid(request: Request, rows: Sequence[Mapping[str, Any]] | None, *, as_written: bool = False) -> Grid:
    if rows is not None and not rows:
        raise InputError("the table has no rows")
    return Grid(request.parameters, rows or [{}], as_written=as_written)


def _plan(request: Request) -> Plan:
    if not request.has_columns:
        return Plan(_grid(request, request.table))
    names = Names(request.renames, request.quantities)
    return _plan_of(
        request, read_table(request.source(), vocabulary=names.vocabulary, **request.reading), names
    )


def _plan_of(request: Request, table: Table, names: Names, about: Collection[str] | None = None) -> Plan:
    try:
        columns = read_columns(
            table, names, request.parameters, deadline=request.reading["deadline"], about=about
        )
        rows = columns.cells_of_rows()
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    ignored = [*columns.ignored, *(column.name for column in columns.columns if column.is_result)]
    return Plan(
        _grid(request, rows),
        [f"{len(rows)} {'row' if len(rows) == 1 else 'rows'} from {table.source}", *columns.lines()],
        [*columns.notes, *([f"ignored columns: {', '.join(map(quoted, ignored))}"] if ignored else [])],
    )


def _first_plans(request: Request, difference: str) -> Iterator[Plan]:
    # It brings in every reader, which most sweeps and their workers never need.
    from rabound_exact.studies.sweeps.earlier.tables import first_tables, second_tables

    note = f"this file goes on as the first release began it. In a new file, {difference}"
    if not request.has_columns:
        with suppress(InputError):
            yield Plan(_grid(request, request.table, as_written=True), notes=[note])
        return
    for reader in (second_tables, first_tables):
        with suppress(InputError):
            rows, columns = first_rows(request.source(), request.renames, reader=reader, **request.reading)
            read = (
                name if name == column else f"{quoted(column)} as {name}" for name, column in columns.items()
            )
            line = f"columns: {', '.join(read)}; any others are ignored"
            if any(len(row) < len(columns) for row in rows):
                line += "; an empty cell takes its default"
            yield Plan(_grid(request, rows, as_written=True), [line], [note])


def _second_plans(request: Request, difference: str) -> Iterator[Plan]:
    from rabound_exact.studies.sweeps.earlier.tables import second_tables

    if not request.has_columns:
        return
    note = f"this file goes on as it was begun. In a new file, {difference}"
    options: dict[str, Any] = {
        "vocabulary": Names(request.renames, request.quantities).vocabulary,
        "reader": second_tables,
    }
    with suppress(InputError):
        cells = read_tables(request.source(), **options, **request.reading)[0]
        for table, names in second_readings(cells, request.renames, request.quantities):
            with suppress(InputError):
                yield replace(_plan_of(request, table, names, about=()), notes=[note])


def _earlier_plan(request: Request, difference: str, is_begun_with: Callable[[Grid], bool]) -> Plan | None:
    plans = chain(_first_plans(request, difference), _second_plans(request, difference))
    return next((plan for plan in plans if is_begun_with(plan.grid)), None)


def planned(request: Request, is_begun_with: Callable[[Grid], bool] | None) -> Plan:
    """A file that is already begun keeps the reading that it was begun with, which its digest tells."""
    if is_begun_with is None:
        return _plan(request)
    table = request.table
    if isinstance(table, str | os.PathLike) and not os.path.isfile(table):
        with suppress(InputError):
            request = replace(request, content=read_bytes(table))
    try:
        plan = _plan(request)
    except InputError as error:
        if earlier := _earlier_plan(request, f"this is refused: {error}", is_begun_with):
            return earlier
        raise
    if is_begun_with(plan.grid):
        return plan
    difference = f"the table is read otherwise: {'; '.join(plan.lines[1:])}"
    return _earlier_plan(request, difference, is_begun_with) or plan

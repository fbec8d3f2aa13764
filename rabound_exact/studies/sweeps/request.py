"""From a caller's lists and table to the grid of points, with what they should hear about it."""

import io
import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import chain, combinations
from typing import Any

from rabound_exact.api.columns import read_columns
from rabound_exact.api.columns.names import IGNORE, Names
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.errors import InputError
from rabound_exact.studies.sweeps.first_reading import first_rows
from rabound_exact.studies.sweeps.grid import Grid
from rabound_exact.tables import Table, read_table
from rabound_exact.tables.keys import key_of
from rabound_exact.tables.limits import read_bytes
from rabound_exact.tables.reader import read_tables
from rabound_exact.tables.table import is_missing, quoted

# The most columns that are tried under another reading at once.
_MOST_CHANGES = 3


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


def _second_readings(request: Request) -> Iterator[tuple[Table, Names]]:
    """The ways in which the second release may have read the table, among which a digest chooses.

    It took no setting from a table's words. A column may have been unknown to it, or taken with no unit.
    """
    names = Names(request.renames, request.quantities)
    options: dict[str, Any] = {
        "vocabulary": names.vocabulary,
        "wants_every_curve": False,
        "trusts_figures": True,
    }
    table = replace(read_tables(request.source(), **options, **request.reading)[0], preamble=())
    later = {name: IGNORE for name in table.names if key_of(name) in ("codebook", "threshold")}
    changes = [
        (at, ours)
        for at, name in enumerate(table.names)
        if (meaning := names.meaning(name)) and not meaning.is_value
        if name != meaning.name or table.units_of(at)
        for ours in (IGNORE, meaning.name)
    ]
    for chosen in chain.from_iterable(combinations(changes, count) for count in range(_MOST_CHANGES + 1)):
        headers, renames = list(table.names), later | dict(request.renames)
        units = [table.units_of(at) for at in range(len(headers))]
        for at, ours in chosen:
            for theirs in set(names.unmatched_renames(())) - set(names.unmatched_renames((headers[at],))):
                renames.pop(theirs, None)
            headers[at], units[at] = f"column {at + 1}", {}
            renames[headers[at]] = ours
        yield replace(table, names=tuple(headers), units=tuple(units)), Names(renames, request.quantities)


def _earlier_plan(request: Request, difference: str, is_begun_with: Callable[[Grid], bool]) -> Plan | None:
    with suppress(InputError):
        if is_begun_with((first := _first_plan(request, difference)).grid):
            return first
    if not request.has_columns:
        return None
    note = f"this file goes on as it was begun. In a new file, {difference}"
    with suppress(InputError):
        for table, names in _second_readings(request):
            with suppress(InputError):
                if is_begun_with((second := _plan_of(request, table, names, about=())).grid):
                    return replace(second, notes=[note])
    return None


def _first_plan(request: Request, difference: str) -> Plan:
    note = f"this file goes on as the first release began it. In a new file, {difference}"
    if not request.has_columns:
        return Plan(_grid(request, request.table, as_written=True), notes=[note])
    rows, columns = first_rows(request.source(), request.renames, **request.reading)
    read = (name if name == column else f"{quoted(column)} as {name}" for name, column in columns.items())
    line = f"columns: {', '.join(read)}; any others are ignored"
    if any(len(row) < len(columns) for row in rows):
        line += "; an empty cell takes its default"
    return Plan(_grid(request, rows, as_written=True), [line], [note])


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

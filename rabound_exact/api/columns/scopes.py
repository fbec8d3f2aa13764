"""The rows that each stated setting holds for. It acts as its flag would, or the file is refused."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rabound_exact.api.columns.names import Meaning
from rabound_exact.api.columns.settings import Setting, are_equal, rivals_of
from rabound_exact.api.columns.survey import Column, Survey
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.deadline import paced
from rabound_exact.exact import parse_exact
from rabound_exact.tables import Cell, Table
from rabound_exact.tables.numbers import is_number
from rabound_exact.tables.table import quoted
from rabound_exact.tables.units import Units


def apply_settings(survey: Survey, flags: Mapping[str, Any], settings: list[Setting]) -> None:
    """Refuse what contradicts one of the caller's flags or a column, and add a column for the rest."""
    for name in dict.fromkeys(each.name for each in settings):
        # Beside Eb/N0 an SNR only repeats the power, as in a column.
        if name not in ("snr", "snr_db") or not survey.source_of(["ebn0_db"]):
            _apply(survey, flags, name, [each for each in settings if each.name == name])


def _apply(survey: Survey, given_flags: Mapping[str, Any], name: str, settings: list[Setting]) -> None:
    columns = survey.giving(rivals_of(name))
    flags = {rival: given_flags[rival] for rival in rivals_of(name) if rival in given_flags}
    cells = [(str(column.ours), set(survey.cells(column))) for column in columns]
    if any(len(values) > 1 for _, values in cells):
        settings = [each for each in settings if not _describes(each, cells, survey.table)]
    single = [each for each in settings if len(each.values) == 1]
    given = [(rival, value) for rival, values in cells for value in values]
    given += dict.fromkeys((name, each.values[0]) for each in single)
    for each in {each.values: each for each in reversed(settings)}.values():
        _refuse_contradiction(each, flags, given)
    by_row = _by_row(single, survey.table)
    for column in columns:
        _refuse_other_cells(by_row, survey, column)
    is_default = name == "real" and not any(each.values[0] for each in single)
    if single and not (columns or flags or is_default):
        _add_column(survey, name, by_row, single[0].text)


def _describes(setting: Setting, cells: list[tuple[str, set[Cell]]], table: Table) -> bool:
    """Whether it only speaks of a column that varies: of its range, or of one of its rows."""
    if len(setting.values) != 1 or setting.is_loose:
        return True
    remark = setting.remark
    is_aside = remark.line > table.rows[-1].number or (remark.is_inline and not remark.line)
    return is_aside and any(
        are_equal(setting.name, setting.values[0], name, cell)
        for name, values in cells
        for cell in paced(values)
    )


def _refuse_contradiction(setting: Setting, flags: Mapping[str, Any], given: list[tuple[str, Any]]) -> None:
    """A setting must agree with each flag. One that lists values must have the one that holds among them."""
    name = setting.name
    if not setting.values:
        raise setting.refusal(f"which is not read as a value of {name}")
    for rival, value in flags.items():
        if not _allows(setting, rival, value):
            stated = PARAMETERS[rival].flag + ("" if value is True else f" {value}")
            raise setting.refusal(f"but {stated} says otherwise: leave out the flag, or correct the file")
    if len(setting.values) > 1 and not flags and not any(_allows(setting, *each) for each in given):
        raise setting.refusal(f"which is several values: choose one with {PARAMETERS[name].flag}")


def _allows(setting: Setting, name: str, value: Any) -> bool:
    """Whether the value is one of the setting's, or lies in its range of users or of power."""
    if any(are_equal(setting.name, own, name, value) for own in setting.values):
        return True
    if (
        len(setting.values) < 2
        or setting.name not in ("ka", "mean", *POWER_AXES)
        or not is_number(str(value))
    ):
        return False
    ends = [parse_exact(each, setting.name) for each in setting.values]
    return min(ends) <= parse_exact(value, setting.name) <= max(ends)


def _by_row(settings: list[Setting], table: Table) -> list[Setting | None]:
    """A heading holds down to the next. What has no place, or follows the last row, holds for all."""
    numbers = [row.number for row in table.rows]
    starts: dict[int, Setting] = {}
    inline: dict[int, Setting] = {}
    whole: list[Setting] = []
    for each in settings:
        at = bisect_left(numbers, each.remark.line)
        if each.remark.line == 0 or at == len(numbers):
            whole.append(each)
        else:
            _require_same((inline if each.remark.is_inline else starts).setdefault(at, each), each)
    if whole:
        for each in settings:
            _require_same(whole[0], each)
    found, heading = [], next(iter(whole), None)
    for at in paced(range(len(numbers))):
        heading = starts.get(at, heading)
        found.append(inline.get(at, heading))
    return found


def _require_same(first: Setting, second: Setting) -> None:
    if not are_equal(first.name, first.values[0], second.name, second.values[0]):
        raise second.refusal(f"but it also says {quoted(first.text, 60)}")


def _refuse_other_cells(by_row: list[Setting | None], survey: Survey, column: Column) -> None:
    seen = set()
    for setting, row in paced(zip(by_row, survey.table.rows, strict=True)):
        cell = row.cells[column.index]
        if setting is None or cell is None or (setting.values, cell) in seen:
            continue
        seen.add((setting.values, cell))
        if not are_equal(setting.name, setting.values[0], str(column.ours), cell):
            raise setting.refusal(f"but row {row.number} has {quoted(cell)} for {quoted(column.name)}")


def _add_column(survey: Survey, name: str, by_row: list[Setting | None], text: str) -> None:
    table = survey.table
    values = (None if each is None else str(each.values[0]) for each in by_row)
    rows = (row._replace(cells=(*row.cells, value)) for row, value in zip(table.rows, values, strict=True))
    units: tuple[Units, ...] = (*table.units, {}) if table.units else ()
    survey.table = replace(table, names=(*table.names, text), rows=tuple(paced(rows)), units=units)
    survey.columns.append(Column(text, Meaning(name), "the file states it", len(table.names), is_mapped=True))

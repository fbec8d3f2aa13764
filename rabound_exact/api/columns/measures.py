"""Each column's one unit, from wherever the file states it, and its cells in our units."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from rabound_exact.api.columns.names import COUNTS, Meaning, Scale
from rabound_exact.api.columns.survey import Column, Survey, map_option
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.model.spellings import TARGETS, Spelling
from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.exact import is_decimal
from rabound_exact.tables import Cell
from rabound_exact.tables.keys import key_of
from rabound_exact.tables.numbers import approximate
from rabound_exact.tables.statements import plain_text
from rabound_exact.tables.table import NumberText, quoted
from rabound_exact.tables.units import Unit, Units, units_in, units_named, without_units

# These say what n counts, whichever column they stand over.
USES = {Unit.REAL_USES: True, Unit.COMPLEX_USES: False}
_SHARES = (*TARGETS, "tail_mass", "power_fraction", "p0", "p_t")
_SCALES: dict[Unit | None, Scale] = {Unit.LN: "ln", Unit.LOG10: "log10"}
_CLAUSES = re.compile(r"[;,]|\. | (?:and|vs\.?|versus|against|over) ")
_ABOUT_ALL = re.compile(r"\b(in|as|units?|values?|scale)\b", re.IGNORECASE)
_UNIT_FOLLOWS = re.compile(r"[^\s0-9=≤<:] ?(\b(in|by|times) |\(?[×*]|\(?\bx ?1|[(\[][a-zA-Z‰])")
_FILLERS = re.compile(r"\b(all|the|values?|is|are|given|shown|stored)\b", re.IGNORECASE)
_RESULTS = re.compile("errors|(error)?probabilities|results|y|yaxis")
# What arithmetic in doubles may leave on a whole number.
_ROUNDING = 1e-13


def units_that_fit(name: str) -> set[Unit]:
    fitting = {Unit.LINEAR}
    if name in POWER_AXES:
        fitting.add(Unit.DECIBELS)
    if name in QUANTITIES:
        fitting |= {Unit.LN, Unit.LOG10}
    if name in _SHARES or (name in QUANTITIES and QUANTITIES[name].is_probability):
        fitting.add(Unit.PERCENT)
    return fitting


def power_in(unit: Unit | None, name: str) -> Spelling:
    """How to read a power that is stated in this unit."""
    if name == "ebn0_db":
        return Spelling(name, "linear" if unit is Unit.LINEAR else "ours")
    return Spelling(name if unit is None else "snr_db" if unit is Unit.DECIBELS else "snr")


def hundredth(cell: Any) -> Cell:
    if not isinstance(cell, str):
        return float(cell) / 100
    if not is_decimal(cell) or len(cell.lower().partition("e")[2]) > 9:
        return f"({cell})/100" if re.fullmatch(r"[-+*/^()0-9.e ]+", cell) else cell
    sign, digits, exponent = Decimal(cell).as_tuple()
    return str(Decimal((sign, digits, int(exponent) - 2))).lower()


def _in_heading(survey: Survey, column: Column) -> Units:
    """Our own name, given by --map or --columns, says what a column is. Its unit is still the file's."""
    table, spelled = survey.table, survey.names.spelled(column.name)
    elsewhere = table.units[column.index] if table.units else {}
    is_plain = spelled in PARAMETERS or spelled in QUANTITIES
    if is_plain and spelled == column.name and elsewhere:
        return dict(elsewhere)
    return table.units_of(column.index) | ({} if is_plain else units_in(spelled))


def _in_remarks(survey: Survey) -> Iterator[tuple[Column | None, Units]]:
    """The units that clauses such as "PUPE in percent" state, each with its column, or None for any."""
    remarks: list[str] = list(survey.table.preamble)
    for column in survey.open:
        if column.meaning is None:
            cells = dict.fromkeys(survey.cells(column))
            if re.search("unit|scale", key_of(column.name)):
                remarks += [f"{column.name.replace('_', ' ')} {cell}" for cell in cells]
            elif len(cells) == 1:
                # A phrase that is alike in every row, such as a file's description, is about the table.
                remarks += [str(cell) for cell in cells if " " in str(cell)]
    for remark in paced(dict.fromkeys(remarks)):
        for clause in _CLAUSES.split(plain_text(remark[:2000])):
            units = {unit: words for unit, words in units_in(clause).items() if unit not in USES}
            if not units:
                continue
            words = re.split(r"[\s:=]+", without_units(clause))[:40]
            phrases = [" ".join(words[at : at + size]) for size in range(1, 5) for at in range(len(words))]
            meanings, keys = set(map(survey.names.meaning, phrases)), set(map(key_of, phrases))
            named = [
                column
                for column in survey.columns
                if column.meaning and (column.meaning in meanings or column.stem.lower() in keys)
            ]
            stem = _FILLERS.sub("", without_units(clause))
            if is_of_results := _RESULTS.fullmatch(key_of(stem)):
                named = [column for column in survey.columns if column.is_result]
            # "PUPE in ppm" can only be that column's unit, where "PUPE 1e-3" is a setting.
            is_only_a_unit = (is_of_results or survey.names.meaning(stem)) and _UNIT_FOLLOWS.search(clause)
            for column in named:
                yield column, units if is_only_a_unit else _fitting(units, column)
            if not meanings - {None} and not named and (_ABOUT_ALL.search(clause) or units_named(clause)):
                yield None, units


def _fitting(units: Units, column: Column) -> Units:
    fitting = units_that_fit(column.ours or "")
    if column.ours not in POWER_AXES:
        # Of anything else it only says how it is plotted.
        fitting.discard(Unit.LINEAR)
    return {unit: words for unit, words in units.items() if unit in fitting}


def _stated_units(survey: Survey) -> dict[Column, Units]:
    stated = {
        column: {unit: words for unit, words in _in_heading(survey, column).items() if unit not in USES}
        for column in survey.columns
    }
    remarks = list(_in_remarks(survey))
    for column in survey.columns:
        named = [units for about, units in remarks if about is column]
        if not (named or stated[column]) and (column.is_result or column.ours in POWER_AXES):
            named = [_fitting(units, column) for about, units in remarks if about is None]
        for units in named:
            stated[column] |= units
    return stated


def apply_units(survey: Survey) -> dict[Column, Units]:
    """Give each column its unit, and return those whose units do not fit them or each other."""
    unfit = {}
    for column, units in _stated_units(survey).items():
        if Unit.PERCENT in units:
            units.pop(Unit.LINEAR, None)
        column.unit = next(iter(units), None)
        if len(units) > 1 or (column.meaning and not units.keys() <= units_that_fit(column.meaning.name)):
            unfit[column] = units
        elif column.meaning is None:
            continue
        elif column.unit is Unit.PERCENT:
            survey.rewrite(column, hundredth)
            column.why = "; ".join(filter(None, [column.why, "in percent, so divided by 100"]))
        elif column.unit in _SCALES:
            column.meaning = replace(column.meaning, scale=_SCALES[column.unit])
        elif column.meaning.name in POWER_AXES:
            column.spelling = power_in(column.unit, column.meaning.name)
            column.meaning = Meaning(column.spelling.name)
    return unfit


def refuse_unfit_units(survey: Survey, unfit: dict[Column, Units]) -> None:
    for column, units in unfit.items():
        # A table of points to sweep has no use for its results.
        if (column.is_result and not survey.names.quantities) or column.ours in survey.relevant:
            words = " and ".join(map(quoted, units.values()))
            trouble = (
                "which contradict each other" if len(units) > 1 else f"which is not applied to {column.ours}"
            )
            raise InputError(
                f"column {quoted(column.name)} is in {words}, {trouble}; write its numbers in plain units, "
                f"or say {map_option(column.name, 'ignore')}"
            )


def whole(cell: Cell) -> Cell:
    if isinstance(cell, NumberText):  # as an earlier release's sweep took it
        return cell
    value = approximate(cell)
    is_near = (
        1 <= value < 1e9 and not value.is_integer() and math.isclose(value, round(value), rel_tol=_ROUNDING)
    )
    return round(value) if is_near else cell


def convert_cells(survey: Survey) -> None:
    """Runs once the meanings are settled: M becomes k, and a linear Eb/N0 decibels."""
    for column in survey.columns:
        spelling = column.spelling
        if spelling and spelling.name == column.ours and (spelling.unit != "ours" or "db" in spelling.name):
            survey.rewrite(column, spelling.ours)
        elif column.ours in COUNTS:
            survey.rewrite(column, whole)

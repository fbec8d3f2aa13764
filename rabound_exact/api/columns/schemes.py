"""Every curve of a file, to set beside the bounds: required Eb/N0, or simulated errors against Eb/N0."""

import math
import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from rabound_exact.api.columns.measures import hundredth
from rabound_exact.api.columns.names import (
    ACHIEVABLE,
    IGNORE,
    TARGET_OF,
    Meaning,
    Names,
    bound_named,
    simulated_error,
)
from rabound_exact.api.columns.outcomes import BOOKKEEPING
from rabound_exact.api.columns.reading import ColumnReading
from rabound_exact.api.columns.settings import are_equal, rivals_of
from rabound_exact.api.columns.settling import read_columns
from rabound_exact.api.columns.survey import map_option
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.model.spellings import SYSTEM, TARGETS, USERS, Spelling, standard_keywords
from rabound_exact.errors import InputError
from rabound_exact.exact import parse_exact, parse_integer, shown
from rabound_exact.tables import Row, Table, read_tables
from rabound_exact.tables.keys import key_of
from rabound_exact.tables.numbers import approximate, is_number
from rabound_exact.tables.statements import settings_part
from rabound_exact.tables.table import quoted, rows_named
from rabound_exact.tables.units import Unit, units_in, without_units

# What a scheme's results depend on. A bound's radius or a code's L sections are no concern of them.
_SCENARIO = (*SYSTEM, "power_constraint", *TARGETS, *POWER_AXES)
_TRIALS = re.compile(
    "(n|num|number(of)?|total)?(mc|montecarlo)?(trials|frames|runs|samples|simulations|reali[sz]ations)"
)
_STANDARD_ERROR = re.compile(
    r"(.*?)[\W_]*(standard[\W_]*error|std[\W_]*err(or)?|(?<![a-z])sem?)(?![a-z])(.*)", re.I
)
_ERROR = re.compile("pupe|pe[_ ]|eps|bler", re.IGNORECASE)
# These can lie far under the error of a message, and so under its converse.
_PART_OF_A_MESSAGE = re.compile(r"(?<![a-z])([bs]er(?![a-z])|(bit|symbol|section)[\W_]*err)", re.IGNORECASE)
_SCHEME = re.compile("scheme|curve|label|name|method|algorithm|series|legend|code|variant")
_NO_VALUE = re.compile(r"nan|\+?inf(inity)?|-+|–|—|n/?a", re.IGNORECASE)
_SPREAD = re.compile(r"(?<![a-z])(std|stdev|var|ci|low(er)?|high|upper|gap|delta|errors)(?![a-z])", re.I)


@dataclass(frozen=True)
class CurvePoint:
    row: int
    # Under our names: the flags, the file's settings and the row's cells. `ebn0_db` is always there.
    parameters: dict[str, Any]
    # Empty for a point of required Eb/N0.
    errors: dict[str, Fraction] = field(default_factory=dict)
    # Under the errors' names, or for a point of required Eb/N0 under "ebn0_db" or "pupe".
    standard_errors: dict[str, Fraction] = field(default_factory=dict)
    trials: int | None = None


@dataclass(frozen=True)
class Curve:
    # The user's own text; empty for a file's only curve, if nothing names it.
    label: str
    points: tuple[CurvePoint, ...]
    is_converse: bool = False
    notes: tuple[str, ...] = ()


def read_curves(
    source: Any,
    flags: Mapping[str, Any] | None = None,
    *,
    renames: Mapping[str, str] | None = None,
    **reading: Any,
) -> list[Curve]:
    """Every curve of anything that `read_table` reads. A file that contradicts a flag is refused.

    >>> table = {"Ka": [25, 50], "EbN0_mine": [1, 2], "EbN0_theirs": [3, 4]}
    >>> [(each.label, len(each.points)) for each in read_curves(table, {"target": "0.05"})]
    [('EbN0_mine', 2), ('EbN0_theirs', 2)]
    """
    given = {name: value for name, value in standard_keywords(flags or {}).items() if value is not None}
    renames = dict(renames or {})
    usual = Names(renames).vocabulary
    # Any vector may be a curve, whatever its name.
    vocabulary = replace(
        usual, keeps=lambda name: not BOOKKEEPING.search(name) or bool(_TRIALS.fullmatch(key_of(name)))
    )
    tables = read_tables(source, vocabulary=vocabulary, **reading)
    try:
        return [curve for table in tables for curve in _curves_of(_with_blanks(table), given, renames)]
    except InputError as error:
        raise InputError(f"{tables[0].source}: {error}") from None


def _with_blanks(table: Table) -> Table:
    """NaN and infinity mark what a simulation did not reach. An unknown spread must not pass for none."""
    kept = {at for at, name in enumerate(table.names) if _is_about_the_trials(name)}

    def blanked(row: Row) -> Row:
        gaps = {at for at, cell in enumerate(row.cells) if _NO_VALUE.fullmatch(str(cell))} - kept
        return row._replace(cells=tuple(None if at in gaps else cell for at, cell in enumerate(row.cells)))

    return replace(table, rows=tuple(map(blanked, table.rows)))


def _curves_of(table: Table, flags: Mapping[str, Any], renames: Mapping[str, str]) -> Iterator[Curve]:
    names = Names(renames)
    meaning, columns = _columns_of_curves(table, names)
    simulated = {
        name: ours for name in table.names if not names.is_mapped(name) and (ours := simulated_error(name))
    }
    asides = {
        name: IGNORE for name in table.names if not names.is_mapped(name) and _is_about_the_trials(name)
    }
    if not columns:
        reading = read_columns(table, Names({**simulated, **asides, **renames}), flags, about=_SCENARIO)
        yield from _grouped(reading, table.label, flags, asides)
    for chosen in columns:
        others = [name for name in columns if name != chosen]
        # The conditions in the other names are not this curve's.
        own = replace(table, names=tuple("" if name in others else name for name in table.names))
        mapped = {
            name: ours for name, ours in {chosen: meaning, **asides, **renames}.items() if name not in others
        }
        reading = read_columns(own, Names(mapped), flags, about=_SCENARIO)
        if meaning == "pupe" and not (names.meaning(chosen) or chosen in simulated):
            reading = replace(reading, notes=(*reading.notes, "its values are taken as the per-user error"))
        for curve in _grouped(reading, chosen, flags, asides, is_alone=len(columns) == 1):
            yield replace(curve, is_converse=bound_named(chosen) not in (None, ACHIEVABLE))


def _is_about_the_trials(name: str) -> bool:
    return bool(_TRIALS.fullmatch(key_of(name)) or _STANDARD_ERROR.fullmatch(name))


def _is_ratio(name: str) -> bool:
    """A script keeps the linear Eb/N0 beside that in dB, and it is no other curve."""
    return Unit.LINEAR in units_in(name) and not settings_part(name)


def _unknown_columns(table: Table, names: Names) -> dict[str, bool]:
    """The columns of numbers that may be curves, and whether each could hold probabilities."""
    found = {}
    for at, name in enumerate(table.names):
        meaning = names.meaning(name)
        is_named = simulated_error(name) or (meaning and not meaning.name.startswith("converse"))
        is_aside = BOOKKEEPING.search(name) or _SPREAD.search(name) or _is_about_the_trials(name)
        numbers = [approximate(row.cells[at]) for row in table.rows if is_number(row.cells[at])]
        if name and numbers and not (is_named or is_aside or names.is_mapped(name)):
            found[name] = all(0 <= value <= 1 for value in numbers)
    return found


def _columns_of_curves(table: Table, names: Names) -> tuple[str, list[str]]:
    """What the columns mean that are a curve each, and their names. There are none if the table is one."""
    meanings = {
        name: found.name if (found := names.meaning(name)) else simulated_error(name) for name in table.names
    }
    unknown = _unknown_columns(table, names)
    if table.label or "status" in meanings or "y" in map(key_of, unknown):
        return "", []
    has_power = not set(POWER_AXES).isdisjoint(meanings.values())
    has_users = "K" in meanings or not USERS.isdisjoint(meanings.values())
    errors = [name for name, meaning in meanings.items() if meaning == "pupe"]
    takes_any = not has_users and TARGET_OF.keys().isdisjoint(meanings.values())
    probable = [name for name in unknown if unknown[name] and (takes_any or _ERROR.match(name))]
    errors += [name for name in probable if not _PART_OF_A_MESSAGE.search(name)]
    if probable and not errors:
        raise InputError(
            f"the bounds are on errors of whole messages, and {quoted(probable[0])} seems to count their "
            f"parts; if it does not, say {map_option(probable[0], 'pupe')}"
        )
    if has_power and errors:
        return "pupe", errors if len(errors) > 1 or errors[0] in unknown else []
    if not has_users or errors or not TARGET_OF.keys().isdisjoint(meanings.values()):
        return "", []
    return "ebn0_db", _columns_of_decibels(meanings, unknown, has_power)


def _columns_of_decibels(
    meanings: Mapping[str, str | None], unknown: Collection[str], has_power: bool
) -> list[str]:
    """Beside a column of the power, another is a curve only if its name says so."""
    curves = [
        name
        for name, meaning in meanings.items()
        if (meaning == "ebn0_db" and not _is_ratio(name))
        or (
            name in unknown and (not has_power or bound_named(name) or re.search("ebn[0o]|db$", key_of(name)))
        )
    ]
    return curves if len(curves) > 1 or not has_power else []


def _without_gaps(reading: ColumnReading) -> Table:
    """A blank for the Eb/N0, or for every error, is a point that the curve lacks."""
    table = reading.table
    powers = [column.index for column in reading.columns if column.ours in POWER_AXES]
    is_required = Meaning("ebn0_db") in reading.ends
    errors = [column.index for column in reading.columns if column.ours in TARGET_OF and not is_required]

    def lacks(row: Row, places: list[int]) -> bool:
        return bool(places) and all(row.cells[at] is None for at in places)

    if reading.flags.keys() & POWER_AXES:
        powers = []
    rows, gaps = [], list(table.left_out_rows)
    for row in table.rows:
        if lacks(row, powers) or lacks(row, errors):
            gaps.append(row.number)
        else:
            rows.append(row)
    return replace(table, rows=tuple(rows), left_out_rows=tuple(sorted(gaps)))


def _grouped(
    reading: ColumnReading,
    label: str,
    flags: Mapping[str, Any],
    asides: Mapping[str, str],
    is_alone: bool = True,
) -> Iterator[Curve]:
    """The rows by their scheme, and by whatever else tells apart those at one place on the axis."""
    table = _without_gaps(reading)
    if not table.rows:
        raise InputError(f"{quoted(label) if label else 'it'} has no points")
    scheme = next((at for at, name in enumerate(table.names) if _SCHEME.fullmatch(key_of(name))), None)
    points = [_point(reading, row, flags, asides, is_alone) for row in table.rows]
    varying = [name for name in _SCENARIO if len({str(point.parameters.get(name)) for point in points}) > 1]
    axes = ("ebn0_db", *USERS) if points[0].errors else (*USERS, *TARGETS)
    axis = next((name for name in axes if name in varying), "")
    is_function = len({str(point.parameters.get(axis)) for point in points}) == len(points)
    by = [name for name in varying if name not in (axis, *POWER_AXES) and not is_function]
    groups: dict[tuple[str, bool], list[CurvePoint]] = {}
    for row, point in zip(table.rows, points, strict=True):
        words = [label, "" if scheme is None else str(row.cells[scheme] or "")]
        words += [f"{name} = {point.parameters.get(name)}" for name in by]
        title = ", ".join(filter(None, words))
        is_converse = bool(reading.our_cell(row, "bound")) or bound_named(title) not in (None, ACHIEVABLE)
        groups.setdefault((title, is_converse), []).append(point)
    notes = list(reading.notes)
    if table.left_out_rows:
        notes.append(f"left out {rows_named(table.left_out_rows)}: no point is there")
    if unread := [name for name in reading.result_like if name not in asides]:
        notes.append(f"not read as curves: {', '.join(map(quoted, unread))}; name one with --map")
    for (title, is_converse), members in groups.items():
        yield Curve(title, tuple(members), is_converse, tuple(notes))


def _point(
    reading: ColumnReading, row: Row, flags: Mapping[str, Any], asides: Mapping[str, str], is_alone: bool
) -> CurvePoint:
    parameters = reading.parameters(row, accepted=[*_SCENARIO, *flags])
    try:
        _refuse_contradictions(parameters, flags)
        parameters = {name: value for name, value in parameters.items() if name not in POWER_AXES} | {
            "ebn0_db": _decibels(parameters)
        }
        errors, spreads, trials = {}, {}, None
        is_required = Meaning("ebn0_db") in reading.ends
        for column in reading.columns:
            if column.meaning and column.ours in TARGET_OF and not is_required:
                errors[column.meaning.name] = _probability(
                    row.cells[column.index], column.name, column.meaning.scale
                )
                if (spread := _standard_error(reading, row, column.index, asides, is_alone)) is not None:
                    spreads[column.meaning.name] = spread
            elif (
                column.name in asides
                and _TRIALS.fullmatch(key_of(column.name))
                and row.cells[column.index] is not None
            ):
                trials = parse_integer(row.cells[column.index], column.name)
                if trials < 1:
                    raise InputError(f"{column.name} must be at least 1, not {trials}")
        if not errors:
            spreads = _spreads_of_a_requirement(reading.table, row, asides)
    except InputError as error:
        raise InputError(f"row {row.number}: {error}") from None
    return CurvePoint(row.number, parameters, errors, spreads, trials)


def _spreads_of_a_requirement(table: Table, row: Row, asides: Mapping[str, str]) -> dict[str, Fraction]:
    """A standard error is in dB, unless its name says that it is the error's."""
    spreads = {}
    for name, cell in zip(table.names, row.cells, strict=True):
        if name in asides and cell is not None and (parts := _STANDARD_ERROR.fullmatch(without_units(name))):
            is_of_error = re.search("pe|eps|err|md", key_of(parts[1] + parts[4]))
            spreads["pupe" if is_of_error else "ebn0_db"] = abs(parse_exact(cell, name))
    return spreads


def _refuse_contradictions(parameters: Mapping[str, Any], flags: Mapping[str, Any]) -> None:
    for name, value in parameters.items():
        for rival in flags.keys() & set(rivals_of(name)):
            if value is not flags[rival] and not are_equal(name, value, rival, flags[rival]):
                raise InputError(f"the file has {name} = {value}, but here {rival} is {flags[rival]}")


def _decibels(parameters: Mapping[str, Any]) -> Fraction:
    if "ebn0_db" in parameters:
        decibels: Fraction = PARAMETERS["ebn0_db"].parse(parameters["ebn0_db"])
        return decibels
    if not parameters.keys() & {"snr", "snr_db"}:
        raise InputError(f"nothing gives its Eb/N0; name the column, as in {map_option('NAME', 'ebn0_db')}")
    if not parameters.keys() >= {"k", "n"}:
        raise InputError("an SNR needs k and n to become an Eb/N0")
    k, n, is_real = (PARAMETERS[name].parse(parameters.get(name, False)) for name in ("k", "n", "real"))
    ratio = Fraction(n, 2 * k if is_real else k) * PARAMETERS["snr"].parse(parameters.get("snr", 1))
    return Fraction(Spelling("ebn0_db", "linear").ours(ratio)) + parse_exact(
        parameters.get("snr_db", 0), "snr_db"
    )


def _probability(cell: Any, name: str, scale: str = "linear") -> Fraction:
    if cell is None:
        raise InputError(f"{name} has no value, though the other error has")
    value = parse_exact(cell, name)
    if scale != "linear" and value <= 0:
        return Fraction(math.pow(10 if scale == "log10" else math.e, float(max(value, Fraction(-1000)))))
    if scale != "linear" or not 0 <= value <= 1:
        raise InputError(f"{name} must be a probability, not {shown(cell)}")
    return value


def _standard_error(
    reading: ColumnReading, row: Row, at: int, asides: Mapping[str, str], is_alone: bool
) -> Fraction | None:
    """That of the error in column `at`: under a name that starts like its own, or under a bare one."""
    table, column = reading.table, reading.columns[at]
    is_alone = is_alone and sum(each.ours in TARGET_OF for each in reading.columns) == 1
    for place, name in enumerate(table.names):
        parts = _STANDARD_ERROR.fullmatch(without_units(name)) if name in asides else None
        if parts is None or row.cells[place] is None:
            continue
        about = key_of(parts[1] + parts[4])
        if is_alone or (about and about in key_of(column.name)):
            units = table.units_of(place) or [column.unit]
            return _probability(
                hundredth(row.cells[place]) if Unit.PERCENT in units else row.cells[place], name
            )
    return None

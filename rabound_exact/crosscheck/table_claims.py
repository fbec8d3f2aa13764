"""From a user's table to claims: which column is what, and what is missing."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from rabound_exact.api import resolve_inputs
from rabound_exact.crosscheck.judgements import Claim, ClaimError
from rabound_exact.errors import InputError
from rabound_exact.model.parameters import PARAMETERS
from rabound_exact.names import Meaning, Names
from rabound_exact.quantities import QUANTITIES
from rabound_exact.tables import Row, Table
from rabound_exact.tables.numbers import is_number
from rabound_exact.tables.table import quoted


@dataclass(frozen=True)
class Reading:
    claims: list[Claim]
    ignored: list[str]
    notes: list[str]


def _is_namesake(table: Table, index: int, meaning: Meaning) -> bool:
    """A column of numbers called rate or dt is something else than the convention of that name."""
    cells = [row.cells[index] for row in table.rows if row.cells[index] is not None]
    return (
        not meaning.is_value
        and bool(PARAMETERS[meaning.name].choices and cells)
        and all(map(is_number, cells))
    )


def column_meanings(table: Table, names: Names, flags: Mapping[str, Any]) -> dict[int, Meaning]:
    """Each known column's meaning, by index. Repeats and near misses are refused."""
    if not table.names:
        raise InputError("it has no header: name its columns, as in --columns k,n,mean,radius,floor_md")
    if unmatched := names.unmatched_renames(table.names + table.left_out):
        raise InputError(f"--map names {quoted(unmatched[0])}, but there is no such column")
    meanings: dict[int, Meaning] = {}
    for index, column in enumerate(table.names):
        if (meaning := names.meaning(column)) is None or _is_namesake(table, index, meaning):
            continue
        for other in (other for other, taken in meanings.items() if taken == meaning):
            raise InputError(
                f"columns {quoted(table.names[other])} and {quoted(column)} both mean {meaning.name}; "
                "rename or drop one, as in --map NAME=ignore"
            )
        meanings[index] = meaning
    present = {meaning.name for meaning in meanings.values()} | set(flags)
    for column in table.names + table.left_out:
        if names.meaning(column) is None and (close := names.near_miss(column, present)):
            raise InputError(
                f"column {quoted(column)} looks like {close}: say --map NAME={close} if it is, "
                "or --map NAME=ignore if it is not"
            )
    return meanings


def row_parameters(
    table: Table, row: Row, columns: Mapping[str, int], flags: Mapping[str, Any]
) -> dict[str, Any]:
    """The row's cells, and the flags for whatever the row does not say."""
    parameters = dict(flags)
    for name, index in columns.items():
        if (cell := row.cells[index]) is not None:
            try:
                PARAMETERS[name].parse(cell)
            except InputError as error:
                raise InputError(f"row {row.number}, column {quoted(table.names[index])}: {error}") from None
            parameters[name] = cell
    return parameters


def _resolved(claim: Claim) -> dict[str, Any]:
    try:
        return resolve_inputs(claim.quantity, claim.parameters)
    except InputError as error:
        raise ClaimError(claim, error) from None


def _refuse_defaulted_blanks(table: Table, row: Row, columns: Mapping[str, int], claim: Claim) -> None:
    for name, index in columns.items():
        if name not in claim.parameters and index not in row.absent and name in _resolved(claim):
            raise InputError(
                f"row {row.number}, column {quoted(table.names[index])} is empty: fill it in, "
                f"or give {PARAMETERS[name].flag} for such rows"
            )


def read_claims(table: Table, names: Names, flags: Mapping[str, Any], *, skip_empty: bool = False) -> Reading:
    meanings = column_meanings(table, names, flags)
    values = {index: meaning for index, meaning in meanings.items() if meaning.is_value}
    if not values:
        raise InputError(
            f"nothing to check: no column ({', '.join(map(quoted, table.names[:12]))}) is a quantity "
            "such as p_tt or eps_md; name one with --map NAME=eps_md"
        )
    claims: list[Claim] = []
    defaults: dict[str, Any] = {}
    used = set(values)
    for index, value in values.items():
        accepted = QUANTITIES[value.name].parameters
        columns = {meaning.name: at for at, meaning in meanings.items() if meaning.name in accepted}
        used |= set(columns.values())
        supplied = {name: flag for name, flag in flags.items() if name in accepted}
        first = len(claims)
        for row in table.rows:
            if index in row.absent or (skip_empty and row.cells[index] is None):
                continue
            claim = Claim(
                value.name,
                row_parameters(table, row, columns, supplied),
                row.cells[index],
                value.scale,
                row.number,
            )
            _refuse_defaulted_blanks(table, row, columns, claim)
            claims.append(claim)
        for claim in claims[first : first + 1]:
            defaults |= {
                name: taken for name, taken in _resolved(claim).items() if name not in claim.parameters
            }
    if not claims:
        raise InputError("nothing to check: it has no rows of values")

    notes = list(table.notes)
    if overruled := [meanings[at].name for at in sorted(used) if meanings[at].name in flags]:
        notes.append(f"the table has its own {', '.join(overruled)}; the flag only fills empty cells")
    if any(meaning.name.startswith("radius") for meaning in meanings.values()):
        defaults.pop("radius", None)
    shown = [
        f"{name}={value}"
        for name, value in defaults.items()
        if name not in ("real", "rate", "collisions", "inclusion")
    ]
    if shown:
        notes.append(f"taken for what the first row does not give: {', '.join(shown)}")
    ignored = [column for at, column in enumerate(table.names) if at not in used and column]
    return Reading(sorted(claims, key=lambda claim: claim.row), ignored + list(table.left_out), notes)

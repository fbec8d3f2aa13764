"""From a table whose columns have been read to claims."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

from rabound_exact.api.columns import ColumnReading, read_columns
from rabound_exact.api.columns.names import Meaning, Names
from rabound_exact.api.columns.survey import map_option, question
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.bounds.model.spellings import TARGETS, USERS
from rabound_exact.crosscheck.claims import resolve_claim
from rabound_exact.crosscheck.judgements import REQUIRED, Claim
from rabound_exact.crosscheck.requirements import AXES, CHOSEN, error_quantities
from rabound_exact.errors import InputError
from rabound_exact.tables import Row, Table
from rabound_exact.tables.table import quoted

# Defaults that few readers need to be told.
_QUIET = ("real", "rate", "collisions", "inclusion")
_OF_UNKNOWN_USERS = ("radius", "radius_down", "radius_up", "penalty", "decoder", "estimator", "xi_rule")
_OF_A_RANGE = ("k_min", "k_max", "tail")


class _Values(NamedTuple):
    """A column of values, and the parameters that its quantity takes."""

    at: int
    quantity: str
    scale: Any
    accepted: tuple[str, ...]


def column_meanings(table: Table, names: Names, flags: Mapping[str, Any]) -> dict[int, Meaning]:
    """Each known column's meaning, by index."""
    return dict(read_columns(table, names, flags).meanings)


def _refuse_what_is_no_curve(columns: ColumnReading, present: Collection[str]) -> None:
    has_axis = any(column.ours in AXES for column in columns.columns)
    has_target = any(name in present for name in TARGETS)
    unknown = [column.name for column in columns.columns if column.name and not column.meaning]
    nothing = f"nothing to check: no column ({', '.join(map(quoted, columns.table.names[:12]))}) is"
    if not has_axis and has_target and unknown:
        raise InputError(
            f"{nothing} an error or an Eb/N0; name one, as in {map_option(unknown[-1], REQUIRED)}"
        )
    if not has_axis or not has_target:
        remedy = "for a curve of required Eb/N0 give --target, or " if has_axis else ""
        raise InputError(
            f"{nothing} a quantity such as p_tt or eps_md; {remedy}name one with --map NAME=eps_md"
        )
    if unknown and USERS.isdisjoint(present):
        raise InputError(
            f"no column gives the users: if {quoted(unknown[0])} counts them, say "
            f"{map_option(unknown[0], 'ka')}, or {map_option(unknown[0], 'mean')} for a Poisson mean"
        )


def _curve_values(columns: ColumnReading, flags: Mapping[str, Any]) -> list[_Values]:
    axes = {at: meaning.name for at, meaning in columns.meanings.items() if meaning.name in AXES}
    present = {meaning.name: True for meaning in columns.meanings.values()} | dict(flags)
    _refuse_what_is_no_curve(columns, present)
    fixed = [column for column in columns.columns if column.ours == "ka" and not column.is_mapped]
    signs = [name for name in _OF_UNKNOWN_USERS if name in present]
    if fixed and signs and not present.keys() & {"mean", "activity", "known_ka", "slots"}:
        doubt = f"is a fixed, known number of users, but {signs[0]} is for a receiver that does not know it"
        raise question(fixed[0], doubt, "mean", "ka")
    # Whether Ka is known may differ from row to row.
    errors = error_quantities(present)
    if "known_ka" not in flags and "ka" not in present:
        errors.append("eps_md")
    taken = [*(name for error in errors for name in QUANTITIES[error].parameters), "ka", "known_ka", *TARGETS]
    accepted = tuple(name for name in dict.fromkeys([*taken, "index_coding"]) if name not in AXES + CHOSEN)
    if chosen := [name for name in AXES + CHOSEN if name in flags]:
        raise InputError(f"{chosen[0]} is chosen by the search for a required Eb/N0: leave out its flag")
    return [
        _Values(at, REQUIRED, "linear" if name == REQUIRED else name, accepted) for at, name in axes.items()
    ]


@dataclass(frozen=True)
class TableClaims:
    """The claims of a table, row by row. `options` are those of a required Eb/N0."""

    columns: ColumnReading
    flags: Mapping[str, Any]
    options: dict[str, Any]
    skip_empty: bool
    values: Sequence[_Values]

    @classmethod
    def of(
        cls, columns: ColumnReading, flags: Mapping[str, Any], options: Mapping[str, Any], skip_empty: bool
    ) -> "TableClaims":
        values = [
            _Values(at, meaning.name, meaning.scale, QUANTITIES[meaning.name].parameters)
            for at, meaning in columns.meanings.items()
            if meaning.is_value
        ]
        if values and options:
            raise InputError(
                f"--{next(iter(options))} is for a curve of required Eb/N0, and this has {values[0].quantity}"
            )
        return cls(columns, flags, dict(options), skip_empty, values or _curve_values(columns, flags))

    def __iter__(self) -> Iterator[Claim]:
        for row in self.columns.table.rows:
            for at, quantity, scale, accepted in self.values:
                if not self._is_claimed(row, at):
                    continue
                formula = None if quantity == REQUIRED else quantity
                try:
                    parameters, fault = self.columns.parameters(row, formula, accepted) | self.options, None
                except InputError as error:
                    parameters, fault = {}, str(error).removeprefix(f"row {row.number}, ")
                yield Claim(quantity, parameters, row.cells[at], scale, row.number, fault)

    def count(self) -> int:
        return sum(self._is_claimed(row, each.at) for row in self.columns.table.rows for each in self.values)

    def _is_claimed(self, row: Row, at: int) -> bool:
        return at not in row.absent and not (self.skip_empty and row.cells[at] is None)

    def _used(self) -> dict[int, str]:
        """The columns that supply parameters."""
        accepted = {name for each in self.values for name in each.accepted}
        return {at: meaning.name for at, meaning in self.columns.meanings.items() if meaning.name in accepted}

    def ignored(self) -> tuple[str, ...]:
        table, used = self.columns.table, {*self._used(), *(each.at for each in self.values)}
        unused = [name for at, name in enumerate(table.names) if at not in used and name]
        return tuple(dict.fromkeys([*unused, *self.columns.ignored]))

    def notes(self, sound: Sequence[Claim]) -> tuple[str, ...]:
        """How flags and defaults filled what the table lacks, as seen in its first `sound` claims."""
        notes, used = list(self.columns.notes), self._used().values()
        if overruled := [name for name in used if name in self.flags]:
            notes.append(f"the table has its own {', '.join(overruled)}; the flag only fills empty cells")
        accepted = {name for each in self.values for name in each.accepted}
        if idle := [name for name in self.flags if name not in accepted]:
            notes.append(f"not used by these quantities: {', '.join(idle)}")
        defaults: dict[str, Any] = {}
        for claim in {claim.quantity: claim for claim in reversed(sound)}.values():
            with suppress(InputError):
                defaults |= {
                    k: taken for k, taken in resolve_claim(claim).items() if k not in claim.parameters
                }
        if defaults.get("k_min", 0) == defaults.get("k_max"):
            # A fixed number of users leaves no range, and no tail outside it.
            defaults = {name: value for name, value in defaults.items() if name not in _OF_A_RANGE}
        if any(name.startswith("radius") for name in used):
            defaults.pop("radius", None)
        if shown := [f"{name}={value}" for name, value in defaults.items() if name not in _QUIET]:
            notes.append(f"taken for what the first row does not give: {', '.join(shown)}")
        return tuple(notes)

"""A whole table's reading: its columns' meanings, and its rows as parameters."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from rabound_exact.api.columns.names import OUR_COLUMNS, Meaning
from rabound_exact.api.columns.settings import Words
from rabound_exact.api.columns.survey import Column
from rabound_exact.api.evaluating import resolve_inputs
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.model.spellings import USERS, VARIANCES
from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables import Cell, Row, Table
from rabound_exact.tables.table import is_missing, quoted

# For each parameter, the sets of others that can stand in for it.
_STAND_INS: dict[str, list[tuple[str, ...]]] = {
    **{name: [(other,) for other in group] for group in (VARIANCES, USERS) for name in group},
    **{name: [(other,) for other in (*POWER_AXES, "p_prime")] for name in POWER_AXES},
    "radius": [("radius_down", "radius_up")],
    "radius_down": [("radius",)],
    "radius_up": [("radius",)],
    "k_min": [("tail_mass",)],
    "k_max": [("tail_mass",)],
    "tail_mass": [("k_min", "k_max")],
    "target": [("target_md", "target_fa"), *((name,) for name in VARIANCES)],
    "target_md": [("target",), *((name,) for name in VARIANCES)],
    "target_fa": [("target",), *((name,) for name in VARIANCES)],
}


class BlankCellError(InputError):
    """An empty cell, which must not become a default."""


@dataclass(frozen=True)
class ColumnReading:
    # With its cells in our units.
    table: Table
    columns: tuple[Column, ...]
    # What every row gets unless it says otherwise: the caller's parameters, and those that the table implies.
    flags: Mapping[str, Any]
    # Ignored columns and variables that may hold values which the user expects to be judged.
    result_like: tuple[str, ...]
    notes: tuple[str, ...]
    # The parameters that can bear on what the table is about.
    relevant: set[str]
    _foreign: dict[str, set[int]] = field(default_factory=dict, repr=False)
    # For each quantity that is given as an interval, the places of its lower and upper ends.
    ends: Mapping[Meaning, tuple[int, int]] = field(default_factory=dict)
    # Whether we wrote the table. Then a blank is a parameter that its row has no use for.
    is_ours: bool = False
    words: tuple[Words, ...] = ()

    def our_cell(self, row: Row, name: str) -> Cell:
        """What a row of one of our own files has under a name that is no parameter's."""
        return row.cells[self._our_places[name]] if name in self._our_places else None

    @cached_property
    def _our_places(self) -> dict[str, int]:
        return {column.name.lower(): column.index for column in self.columns if self.is_ours}

    @cached_property
    def meanings(self) -> dict[int, Meaning]:
        return {column.index: column.meaning for column in self.columns if column.meaning}

    @cached_property
    def values(self) -> dict[int, Meaning]:
        return {index: meaning for index, meaning in self.meanings.items() if meaning.is_value}

    @property
    def ignored(self) -> tuple[str, ...]:
        unknown = (column.name for column in self.columns if column.name and column.meaning is None)
        ours = {self.table.names[at] for pair in self.ends.values() for at in pair}
        if self.is_ours:
            ours |= OUR_COLUMNS
        return tuple(
            name for name in (*unknown, *self.table.left_out) if name not in ours and name.lower() not in ours
        )

    def lines(self, unused: Collection[str] = ()) -> list[str]:
        """How each column was read: one line for the plain ones, and one for each that needs a reason."""
        plain = [
            f"{_described(column)} (not used)" if column.name in unused else _described(column)
            for column in self.columns
            if column.meaning and not column.why
        ]
        reasoned = [f"column {_described(column)}: {column.why}" for column in self.columns if column.why]
        return [f"columns: {', '.join(plain)}", *reasoned] if plain else reasoned

    def doubts(self) -> list[str]:
        """The parameters that were read otherwise than their names usually mean, which may cause a fault."""
        return [
            f"column {_described(column)} ({column.why}), unless --map says otherwise"
            for column in self.columns
            if column.why and not column.is_mapped and column.ours in PARAMETERS
            if column.spelling is None or column.spelling.name != column.ours
        ]

    def to_json(self) -> list[dict[str, Any]]:
        return [
            {
                "column": column.name,
                "meaning": column.ours,
                "scale": column.meaning.scale if column.meaning else None,
                "why": column.why,
            }
            for column in self.columns
        ]

    def parameters(
        self, row: Row, quantity: str | None = None, accepted: Collection[str] | None = None
    ) -> dict[str, Any]:
        """The row's cells and the flags, as far as `quantity` can use them or they are `accepted`."""
        if accepted is None:
            accepted = PARAMETERS if quantity is None else QUANTITIES[quantity].parameters
        parameters = {name: value for name, value in self.flags.items() if name in accepted}
        columns = [column for column in self.columns if column.ours in accepted]
        for column in columns:
            if (cell := row.cells[column.index]) is not None:
                try:
                    PARAMETERS[str(column.ours)].parse(cell)
                except InputError as error:
                    raise InputError(f"row {row.number}, column {quoted(column.name)}: {error}") from None
                parameters[str(column.ours)] = cell
        self._refuse_blanks(row, parameters, columns, quantity)
        return parameters

    def cells_of_rows(self) -> list[dict[str, Cell]]:
        """Each row's parameters as they are written, without the flags."""
        columns = [column for column in self.columns if column.ours in PARAMETERS]
        if not columns:
            raise InputError("none of its columns is a parameter")
        needed = [column for column in columns if column.ours in self.relevant]
        rows = []
        for row in paced(self.table.rows):
            cells = {
                str(each.ours): row.cells[each.index]
                for each in columns
                if not is_missing(row.cells[each.index])
            }
            if len(cells) < len(columns):
                self._refuse_blanks(row, {**self.flags, **cells}, needed)
            rows.append(cells)
        return rows

    def _refuse_blanks(
        self, row: Row, parameters: Mapping[str, Any], columns: Sequence[Column], quantity: str | None = None
    ) -> None:
        for column in columns:
            name = str(column.ours)
            if self.is_ours or name in parameters or _is_covered(name, parameters):
                continue
            if quantity is not None and self._belongs_to_others(row, column, quantity, parameters):
                continue
            raise BlankCellError(
                f"row {row.number}, column {quoted(column.name)} is "
                f"{'missing' if column.index in row.absent else 'empty'}: fill it in, "
                f"or give {PARAMETERS[name].flag} for such rows"
            )

    def _belongs_to_others(
        self, row: Row, column: Column, quantity: str, parameters: Mapping[str, Any]
    ) -> bool:
        """In a table that mixes kinds of rows, whether only other kinds use the column."""
        if quantity not in self._foreign:
            usable = QUANTITIES[quantity].parameters
            kin = [at for at, value in self.values.items() if QUANTITIES[value.name].parameters == usable]
            own, others = set(), set()
            for other in self.table.rows:
                filled = {at for at, cell in enumerate(other.cells) if cell is not None}
                if not filled.isdisjoint(kin):
                    own |= filled
                elif not filled.isdisjoint(self.values):
                    others |= filled
            self._foreign[quantity] = others - own
        if column.index not in self._foreign[quantity]:
            return False
        return column.index in row.absent or column.ours not in resolve_inputs(quantity, parameters)


def _described(column: Column) -> str:
    if column.meaning is None:
        return f"{quoted(column.name)} ignored"
    ours = column.meaning.name
    ours = ours if column.meaning.scale == "linear" else f"{column.meaning.scale}_{ours}"
    return ours if ours == column.name else f"{quoted(column.name)} as {ours}"


def _is_covered(name: str, parameters: Mapping[str, Any]) -> bool:
    """Whether a row with these parameters has no need of `name`."""
    if name == "penalty":
        return not str(parameters.get("decoder", "window")).lower().startswith("penal")
    if name in VARIANCES and str(parameters.get("codebook")).lower() == "binary":
        return True
    if name == "threshold":
        return str(parameters.get("decoder")).lower() != "tin"
    if name == "dt_max_ka":
        return str(parameters.get("dt", "none")).lower() == "none"
    return any(all(other in parameters for other in others) for others in _STAND_INS.get(name, ()))

"""From a table whose columns have been read to claims."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from rabound_exact.api.columns import ColumnReading, read_columns
from rabound_exact.api.columns.names import ACHIEVABLE, Meaning, Names
from rabound_exact.api.columns.outcomes import BOOKKEEPING
from rabound_exact.api.columns.survey import map_option, question
from rabound_exact.api.ebn0.converse import FORMS
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.api.result import WIDEST_BRACKET_DB
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.model.spellings import TARGETS, USERS, VARIANCES
from rabound_exact.crosscheck.claims import resolve_claim
from rabound_exact.crosscheck.judgements import REQUIRED, Claim
from rabound_exact.crosscheck.requirements import error_quantities
from rabound_exact.crosscheck.verdicts import claimed
from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables import Cell, Row, Table
from rabound_exact.tables.numbers import approximate, is_number
from rabound_exact.tables.statements import plain_text
from rabound_exact.tables.table import quoted

# Defaults that few readers need to be told.
_QUIET = ("real", "rate", "collisions", "inclusion")
_OF_UNKNOWN_USERS = ("radius", "radius_down", "radius_up", "penalty", "estimator", "xi_rule")
_RANDOM_USERS = re.compile(
    r"poisson|(mean|average|expected|random|unknown) (number of (active )?users|K_?\{?a\b)"
    r"|(users|\bK_?\{?a\}?) (is )?(random|unknown)\b",
    re.IGNORECASE,
)
_DOUBLE_DIGITS = 10
_OF_A_RANGE = ("k_min", "k_max", "tail")


class _Values(NamedTuple):
    """A column of values, and the parameters that its quantity takes."""

    at: int
    quantity: str
    scale: Any
    accepted: tuple[str, ...]
    # `ACHIEVABLE` or a converse's form, where the column's name says so.
    bound: str | None = None
    # The places of the lower and the upper end, where the value is an interval.
    ends: tuple[int, int] | None = None


class _Stated(NamedTuple):
    """One value of a row, with its lower end if it is an interval."""

    row: Row
    column: _Values
    value: Cell
    lower: Cell = None


def column_meanings(table: Table, names: Names, flags: Mapping[str, Any]) -> dict[int, Meaning]:
    """Each known column's meaning, by index."""
    return dict(read_columns(table, names, flags).meanings)


def _refuse_what_is_no_curve(columns: ColumnReading, present: Collection[str]) -> None:
    has_axis = any(column.ours in POWER_AXES for column in columns.columns)
    has_target = any(name in present for name in TARGETS)
    # Advice names a column only if no other could be meant.
    unknown = [
        column.name
        for column in columns.columns
        if column.name and not column.meaning and not BOOKKEEPING.search(column.name)
        if any(is_number(row.cells[column.index]) for row in columns.table.rows[:20])
    ]
    which = unknown[0] if len(unknown) == 1 else "NAME"
    has_users = not USERS.isdisjoint(present)
    nothing = f"nothing to check: no column ({', '.join(map(quoted, columns.table.names[:12]))}) is"
    if not has_axis and has_target and unknown:
        advice = map_option(which if has_users else "NAME", REQUIRED)
        users = "" if has_users else ", and the users with --map NAME=ka"
        raise InputError(f"{nothing} an error or an Eb/N0; name one, as in {advice}{users}")
    if not has_axis or not has_target:
        remedy = "for a curve of required Eb/N0 give --target, or " if has_axis else ""
        raise InputError(
            f"{nothing} a quantity such as p_tt or eps_md; {remedy}name one with --map NAME=eps_md"
        )
    if unknown and not has_users:
        raise InputError(
            f"no column gives the users: if one counts them, say "
            f"{map_option(which, 'ka')}, or {map_option(which, 'mean')} for a Poisson mean"
        )


def _doubt_fixed_users(columns: ColumnReading, present: Mapping[str, Any]) -> None:
    """A column Ka may be a mean, if anything says that the number of users is random."""
    fixed = [column for column in columns.columns if column.ours == "ka" and not column.is_mapped]
    signs = [name for name in _OF_UNKNOWN_USERS if name in present]
    if "decoder" in present and "codebook" not in present:
        signs.append("decoder")
    doubts = [
        f"{name} is for a receiver that does not know it" for name in signs if "known_ka" not in present
    ]
    for remark in paced(dict.fromkeys(columns.table.preamble)):
        doubts += [
            f"the file says {quoted(words[0])}" for words in _RANDOM_USERS.finditer(plain_text(remark[:2000]))
        ]
    if fixed and doubts and not present.keys() & {"mean", "activity", "slots"}:
        raise question(fixed[0], f"is a fixed, known number of users, but {doubts[0]}", "mean", "ka")


def _curve_values(columns: ColumnReading, flags: Mapping[str, Any]) -> list[_Values]:
    present = {meaning.name: True for meaning in columns.meanings.values()} | dict(flags)
    _refuse_what_is_no_curve(columns, present)
    _doubt_fixed_users(columns, present)
    # Whether Ka is known may differ from row to row.
    errors = error_quantities({name: True for name in present if name in ("slots", "ka", "known_ka")})
    if columns.is_ours or ("known_ka" not in flags and "ka" not in present):
        errors += ["eps_md", "pupe"]
    taken = [*(name for error in errors for name in QUANTITIES[error].parameters), "ka", "known_ka", *TARGETS]
    accepted = tuple(
        name for name in dict.fromkeys([*taken, "index_coding"]) if name not in POWER_AXES + VARIANCES
    )
    if chosen := [name for name in POWER_AXES + VARIANCES if name in flags]:
        raise InputError(f"{chosen[0]} is chosen by the search for a required Eb/N0: leave out its flag")
    axes = [column for column in columns.columns if column.ours in POWER_AXES]
    if ends := columns.ends.get(Meaning(REQUIRED)):
        return [_Values(axes[0].index, REQUIRED, "linear", accepted, None, ends)]
    return [
        _Values(each.index, REQUIRED, "linear" if each.ours == REQUIRED else each.ours, accepted, each.bound)
        for each in axes
    ]


def _refuse_other_bounds(values: Sequence[_Values], form: str | None) -> None:
    """--converse must not contradict what the columns are called."""
    named = {each.bound for each in values}
    if (
        form
        and None not in named
        and not named & {form, "best"}
        and (form != "best" or named == {ACHIEVABLE})
    ):
        raise InputError("the curve's name says that it is another bound than --converse does: leave one out")


def _is_narrow(lower: Cell, upper: Cell, digits: Cell) -> bool:
    """Whether the interval has the digits that its row states, or else those of a double's ends."""
    low, high = claimed(lower), claimed(upper)
    if low is None or high is None or high.is_below(low):
        return False
    stated = approximate(digits)
    return Enclosure.between(low.lower, high.upper).has_digits(
        int(min(stated, _DOUBLE_DIGITS)) - 1 if stated >= 1 else _DOUBLE_DIGITS
    )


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
            _Values(at, each.name, each.scale, QUANTITIES[each.name].parameters, None, columns.ends.get(each))
            for at, each in columns.values.items()
        ]
        if not values or Meaning(REQUIRED) in columns.ends:
            values = _curve_values(columns, flags) + values
        elif options:
            option, quantity = next(iter(options)), values[0].quantity
            raise InputError(f"--{option} is for a curve of required Eb/N0, and this has {quantity}")
        _refuse_other_bounds(values, options.get("converse"))
        return cls(columns, flags, dict(options), skip_empty, values)

    @cached_property
    def _stated(self) -> list[_Stated]:
        return [
            each
            for row in paced(self.columns.table.rows)
            for column in self.values
            for each in self._in(row, column)
        ]

    def _in(self, row: Row, column: _Values) -> list[_Stated]:
        if column.ends is None:
            value = row.cells[column.at]
            is_skipped = column.at in row.absent or (self.skip_empty and value is None)
            return [] if is_skipped else [_Stated(row, column, value)]
        lower, upper = (row.cells[at] for at in column.ends)
        if lower is None and upper is None and (self.columns.is_ours or self.skip_empty):
            return []
        is_wide = self.columns.our_cell(row, "status") == "wide"
        if column.quantity == REQUIRED:
            return [_Stated(row, column, value) for value in self._decibels(row, column, is_wide)]
        if column.scale == "ln":
            # JSON has null for the logarithm of zero.
            lower, upper = ("-inf" if end is None else end for end in (lower, upper))
        if (is_wide and is_number(lower)) or _is_narrow(lower, upper, self.columns.our_cell(row, "digits")):
            return [_Stated(row, column, upper, lower)]
        return [_Stated(row, column, end) for end in dict.fromkeys((lower, upper))]

    def _decibels(self, row: Row, column: _Values, is_wide: bool) -> list[Cell]:
        """A search's safe end, and those of its other numbers that are further off than a bracket is wide."""
        assert column.ends is not None
        safe, other = (
            row.cells[at] for at in column.ends[:: 1 if "converse" in self._options(row, column) else -1]
        )
        others = [] if is_wide else [other]
        if column.at not in column.ends and row.cells[column.at] is not None:
            others.append(row.cells[column.at])
        near = 2 * float(WIDEST_BRACKET_DB)
        return [safe, *(each for each in others if not abs(approximate(each) - approximate(safe)) <= near)]

    def _options(self, row: Row, column: _Values) -> dict[str, Any]:
        """The caller's, with the bound and the level that the file names."""
        if column.quantity != REQUIRED:
            return {}
        options = dict(self.options)
        bound = column.bound or self._converse_of(row)
        if bound == ACHIEVABLE:
            options.pop("converse", None)
        elif bound is not None and (bound != "best" or "converse" not in options):
            options["converse"] = bound
        if level := self.columns.our_cell(row, "level"):
            options["level"] = level
        return options

    def _converse_of(self, row: Row) -> str | None:
        """A sweep names its converse, and a data frame has that converse's value."""
        named = {each.quantity for each in self.values if each.ends and row.cells[each.at] is not None}
        named.add(str(self.columns.our_cell(row, "bound")))
        return next((form for form, quantity in FORMS.items() if quantity in named), None)

    def __iter__(self) -> Iterator[Claim]:
        for row, column, value, lower in self._stated:
            formula = None if column.quantity == REQUIRED else column.quantity
            try:
                parameters, fault = self.columns.parameters(row, formula, column.accepted), None
                parameters |= self._options(row, column)
            except InputError as error:
                parameters, fault = {}, str(error).removeprefix(f"row {row.number}, ")
            yield Claim(column.quantity, parameters, value, column.scale, row.number, fault, lower)

    def are_converses(self) -> set[bool]:
        """For the values that it has, whether each is a converse's."""
        rows = self.columns.table.rows if self.columns.is_ours else self.columns.table.rows[:1]
        return {
            "converse" in self._options(row, column) or column.quantity.startswith("converse")
            for column in self.values
            for row in paced(rows)
        }

    def count(self) -> int:
        return len(self._stated)

    def left_out(self) -> tuple[int, ...]:
        """The numbers of the rows that state no value."""
        table, judged = self.columns.table, {id(each.row) for each in self._stated}
        return tuple(
            sorted([*table.left_out_rows, *(row.number for row in table.rows if id(row) not in judged)])
        )

    def remedies(self) -> list[str]:
        """For a table none of whose rows can be judged."""
        given = {*self._used().values(), *self.flags}
        if "p_prime" in given and given.isdisjoint({*POWER_AXES, "power_fraction", "power_constraint"}):
            return [
                "if the table's program has no power constraint, so that P' = P, say --power-constraint none"
            ]
        return []

    def _used(self) -> dict[int, str]:
        """The columns that supply parameters."""
        accepted = {name for each in self.values for name in each.accepted}
        return {at: meaning.name for at, meaning in self.columns.meanings.items() if meaning.name in accepted}

    def ignored(self) -> tuple[str, ...]:
        table, used = self.columns.table, {*self._used(), *(each.at for each in self.values)}
        unused = [table.names[at] for at in self.columns.meanings if at not in used]
        unused = [name for name in table.names if name in unused or name in self.columns.ignored]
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

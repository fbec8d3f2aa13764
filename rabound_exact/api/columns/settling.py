"""From a table to its reading."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from rabound_exact.api.columns import measures, outcomes, sizes
from rabound_exact.api.columns.curves import curve_of_two_rows, named_curve
from rabound_exact.api.columns.names import TARGET_OF, Meaning, Names
from rabound_exact.api.columns.own_files import settle_own_file
from rabound_exact.api.columns.reading import ColumnReading
from rabound_exact.api.columns.scopes import apply_settings
from rabound_exact.api.columns.settings import Settings
from rabound_exact.api.columns.survey import Column, Survey, map_option
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.bounds.model.power import POWER_AXES
from rabound_exact.bounds.model.spellings import TARGETS, is_listed, standard_keywords
from rabound_exact.deadline import Deadline, paced, reading_until
from rabound_exact.errors import InputError
from rabound_exact.tables import Table, read_table
from rabound_exact.tables.keys import key_of
from rabound_exact.tables.table import quoted

# In this order: each rule may rely on what those before it settled.
_RULES = (
    outcomes.refuse_other_bounds,
    outcomes.drop_namesakes,
    sizes.drop_strays,
    outcomes.settle_law,
    outcomes.settle_targets,
    outcomes.settle_bounds,
    outcomes.refuse_simulations,
    sizes.settle_users_and_bits,
    sizes.settle_binomial,
    sizes.settle_slots,
    sizes.settle_power,
    sizes.doubt_fixed_users,
    outcomes.doubt_curves,
)


def read_columns(
    table: Table,
    names: Names | None = None,
    flags: Mapping[str, Any] | None = None,
    *,
    deadline: Deadline | float | None = None,
    about: Collection[str] | None = None,
) -> ColumnReading:
    """Settle every column's meaning by its name, the other columns, its values and the `flags`.

    The settings that the table's words state become columns too: those that can bear on its values, or else
    those of the parameters that the caller is `about`.
    """
    names = names or Names()
    flags = {name: value for name, value in (flags or {}).items() if value is not None}
    with reading_until(deadline):
        settings = Settings(table, names, flags)
        stated = settings.as_flags | flags
        if curve := curve_of_two_rows(table, stated):
            table, settings = curve, Settings(curve, names, flags)
        table, reasons = named_curve(table, names, stated)
        if not table.names:
            example = "ka,ebn0_db" if table.width == 2 else "k,n,mean,radius,floor_md"
            raise InputError(f"it has no header: name its columns, as in --columns {example}")
        for name in names.unmatched_renames((*table.names, *table.left_out, *settings.written)):
            if not settings.mention(name):
                raise InputError(f"--map names {quoted(name)}, but there is no such column")
        survey = Survey(table, names, stated)
        for index, reason in reasons.items():
            survey.columns[index].why = reason
        settle_own_file(survey, settings.written)
        unfit = measures.apply_units(survey)
        for rule in _RULES:
            rule(survey)
        if about is None and not names.quantities:  # its values are to be judged
            outcomes.settle_frontier(survey)
        _drop_loop_variables(survey)
        _refuse_repeats(survey)
        _refuse_near_misses(survey)
        measures.refuse_unfit_units(survey, unfit)
        measures.convert_cells(survey)
        result_like = _result_like(survey)
        if about is None:
            # Slots make a slot's errors of those under the usual names.
            about = survey.relevant | {"slots"} if survey.quantities & TARGET_OF.keys() else survey.relevant
        apply_settings(survey, flags, settings.bearing_on(about))
        return ColumnReading(
            survey.table,
            tuple(survey.columns),
            survey.implied | flags,
            result_like,
            (*table.notes, *survey.notes),
            survey.relevant,
            ends=survey.ends,
            is_ours=survey.is_ours,
            words=tuple(settings.words.values()),
        )


def _drop_loop_variables(survey: Survey) -> None:
    """A workspace keeps the last Ka beside Ka_list. A table that repeats a column loses nothing either."""
    for listed in (column for column in survey.open if is_listed(column.name)):
        for column in survey.giving([str(listed.ours)], but=listed):
            if column.is_mapped or is_listed(column.name):
                continue
            cells, all_cells = survey.cells(column), survey.cells(listed)
            if cells == all_cells:
                listed.read_as(None, f"it repeats {quoted(column.name)}")
            elif set(cells) == set(all_cells[-1:]):
                column.read_as(None, f"it is only the last value of {quoted(listed.name)}")


def _is_synonym(survey: Survey, column: Column, other: Column) -> bool:
    """Whether it gives a parameter again, alike in every row and under another word."""
    is_renamed = key_of(column.name) != key_of(other.name) and column.spelling == other.spelling
    return (
        is_renamed
        and not column.is_result
        and all(row.cells[column.index] == row.cells[other.index] for row in paced(survey.table.rows))
    )


def _refuse_repeats(survey: Survey) -> None:
    first: dict[Meaning, Column] = {}
    unused = set(PARAMETERS) - survey.relevant
    for column in survey.columns:
        if (
            column.meaning
            and column.ours not in unused
            and column.bound is None
            and (other := first.setdefault(column.meaning, column)) is not column
        ):
            if _is_synonym(survey, column, other):
                column.read_as(None, f"it repeats {quoted(other.name)}")
                continue
            raise InputError(
                f"columns {quoted(other.name)} and {quoted(column.name)} both mean {column.ours}; "
                f"rename or drop one, as in {map_option(column.name, 'ignore')}"
            )


def _refuse_near_misses(survey: Survey) -> None:
    meanings = [column.meaning for column in survey.columns if column.meaning]
    present = {meaning.name for meaning in meanings} | set(survey.flags)
    present |= {usual.name for column in survey.columns if (usual := survey.names.meaning(column.name))}
    present |= set(PARAMETERS) - survey.relevant
    for name in (*(column.name for column in survey.open), *survey.left_out):
        if survey.names.meaning(name) is None and (close := survey.names.near_miss(name, present)):
            raise InputError(
                f"column {quoted(name)} looks like {close}: say {map_option(name, close)} if it is, "
                f"or {map_option(name, 'ignore')} if it is not"
            )


def _result_like(survey: Survey) -> tuple[str, ...]:
    table = survey.table
    ignored = [column for column in survey.columns if column.name and column.meaning is None]
    if survey.is_ours or survey.ends:
        ignored = [
            column for column in ignored if not column.is_mapped or survey.names.is_mapped(column.name)
        ]
    # A target beside floors alone: the Eb/N0 that it requires is not judged.
    has_curve = survey.source_of(TARGETS) and "ebn0_db" not in survey.relevant
    return (
        *(column.name for column in survey.giving(POWER_AXES) if has_curve),
        *(column.name for column in ignored if outcomes.looks_like_result(survey, column)),
        *(
            name
            for name in table.left_out
            if name in table.left_out_probabilities
            or outcomes.has_result_name(name)
            or ((usual := survey.names.meaning(name)) and usual.is_value)
        ),
    )


def parameter_rows(
    source: Any,
    flags: Mapping[str, Any] | None = None,
    *,
    renames: Mapping[str, str] | None = None,
    quantities: Sequence[str] = (),
    deadline: Deadline | float | None = None,
    **reading: Any,
) -> list[dict[str, Any]]:
    """Each row of any table as keywords under our names. A bad cell stays, to fail at its own row."""
    names, flags = Names(renames, quantities), standard_keywords(flags or {})
    table = read_table(source, vocabulary=names.vocabulary, deadline=deadline, **reading)
    try:
        columns = read_columns(table, names, flags, deadline=deadline)
        with reading_until(deadline):
            return [{**columns.flags, **cells} for cells in columns.cells_of_rows()]
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None

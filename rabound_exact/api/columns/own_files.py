"""The tables that we write: sweeps, data frames, results and vectors. Their values are intervals."""

from collections.abc import Mapping
from dataclasses import replace

from rabound_exact.api.columns.names import END, OUR_COLUMNS, Meaning
from rabound_exact.api.columns.survey import Column, Survey
from rabound_exact.api.quantities.registry import QUANTITIES
from rabound_exact.bounds.model.parameters import PARAMETERS

# A row of one of these has no values.
_UNANSWERED = ("failed", "unreachable")


def settle_own_file(survey: Survey, stated: Mapping[str, str]) -> None:
    """`stated` has the names that the table's comments give a value."""
    columns = {column.name.lower(): column for column in survey.open}

    def said(name: str) -> str:
        return str(next(iter(survey.cells(columns[name])), "")) if name in columns else stated.get(name, "")

    for name, upper in columns.items():
        end = END.fullmatch(name)
        lower = columns.get(name.removesuffix("upper") + "lower")
        if end and end[2] == "upper" and lower is not None and name not in QUANTITIES:
            # Vectors name their quantity once, and give its logarithm too.
            quantity = said("quantity") if end[1] in (None, "ln") else end[1]
            if quantity in QUANTITIES or quantity == "ebn0_db":
                _settle_ends(survey, Meaning(quantity, "ln" if end[1] == "ln" else "linear"), lower, upper)
    survey.is_ours = said("format").startswith("rabound-") or bool(survey.ends and "status" in columns)
    if not survey.is_ours:
        return
    for name, column in columns.items():
        column.is_mapped |= name in PARAMETERS or name in OUR_COLUMNS
        if name in OUR_COLUMNS:
            column.meaning = None
    # As a table of points to sweep, it keeps those that failed.
    if "status" in columns and not survey.names.quantities:
        _leave_out_unanswered(survey, columns["status"])


def _settle_ends(survey: Survey, meaning: Meaning, lower: Column, upper: Column) -> None:
    survey.ends[meaning] = lower.index, upper.index
    lower.is_mapped = upper.is_mapped = True
    # A search's result also has the Eb/N0 at which its errors were worked out.
    if meaning.is_value or not survey.giving([meaning.name]):
        upper.meaning = meaning


def _leave_out_unanswered(survey: Survey, status: Column) -> None:
    table = survey.table
    places = [at for pair in survey.ends.values() for at in pair]
    unanswered = {
        row.number
        for row in table.rows
        if row.cells[status.index] in _UNANSWERED and all(row.cells[at] is None for at in places)
    }
    rows = tuple(row for row in table.rows if row.number not in unanswered)
    survey.table = replace(table, rows=rows, left_out_rows=(*table.left_out_rows, *sorted(unanswered)))

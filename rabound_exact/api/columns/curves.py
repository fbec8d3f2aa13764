"""Two columns with no names, beside a target: a curve of required Eb/N0 against users."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import pairwise
from typing import Any

from rabound_exact.api.columns.names import Names
from rabound_exact.bounds.model.spellings import TARGETS, USERS
from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables import Row, Table
from rabound_exact.tables.keys import key_of
from rabound_exact.tables.numbers import approximate

# These have no use with a fixed number of users.
_OF_RANDOM_USERS = {"known_ka", "target_md", "target_fa", "radius", "radius_down", "radius_up", "estimator"}
_OF_RANDOM_USERS |= {"xi_rule", "tail_mass", "slots", "penalty"}


def curve_of_two_rows(table: Table, flags: Mapping[str, Any]) -> Table | None:
    """The table turned, if it is two rows with no names of which the first rises in whole steps."""
    if table.names or not len(table.rows) == 2 < table.width or not flags.keys() & TARGETS:
        return None
    points = zip(*(row.cells for row in table.rows), strict=True)
    rows = tuple(Row(number, cells) for number, cells in enumerate(points, 1))
    users = [approximate(row.cells[0]) for row in rows]
    if not all(first.is_integer() and first < second for first, second in pairwise(users)):
        return None
    notes = (*table.notes, "read the two rows as a curve; row numbers count its points")
    return replace(table, rows=rows, notes=notes, preamble=tuple(remark.at(0) for remark in table.preamble))


def named_curve(table: Table, names: Names, flags: Mapping[str, Any]) -> tuple[Table, dict[int, str]]:
    """The table with its curve's axes named, and the reason for each name that this gave."""
    written = table.names or ("",) * table.width
    unnamed = [
        index
        for index, (name, letter) in enumerate(zip(written, "xy", strict=False))
        if key_of(name) in ("", letter) and not names.is_mapped(name)
    ]
    if table.width != 2 or not unnamed or not flags.keys() & TARGETS or flags.keys() & USERS:
        return table, {}
    signs = sorted(flags.keys() & _OF_RANDOM_USERS)
    users = [approximate(row.cells[0]) for row in paced(table.rows)]
    if 0 in unnamed and not all(value > 0 and (signs or value.is_integer()) for value in users):
        raise InputError(
            "its first column is not a number of users: name the columns, as in --columns ebn0_db,ka, "
            "or round the users if they were read off a plot"
        )
    reasons = {0: "the first of a curve's two columns", 1: "the second of a curve's two columns"}
    if signs:
        reasons[0] += f"; a mean, since --{signs[0].replace('_', '-')} is given"
    else:
        reasons[0] += "; for a Poisson mean say --columns mean,ebn0_db"
    usual = ("mean" if signs else "ka", "ebn0_db")
    named = tuple(usual[index] if index in unnamed else name for index, name in enumerate(written))
    return replace(table, names=named), {index: reasons[index] for index in unnamed}

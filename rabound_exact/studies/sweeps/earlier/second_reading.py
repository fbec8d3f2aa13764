"""The ways in which the second release may have understood a table's columns, among which a digest chooses.

It took no setting from a table's words. A column may have been unknown to it, or taken with no unit.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, combinations, starmap

from rabound_exact.api.columns.measures import whole
from rabound_exact.api.columns.names import IGNORE, LAW, Names
from rabound_exact.tables import Cell, Table
from rabound_exact.tables.keys import key_of
from rabound_exact.tables.table import NumberText

# The most columns that are tried under another reading at once.
_MOST_CHANGES = 3


def _with_counts_as_written(table: Table, names: Names) -> Table:
    """3.0000000000000004 was no count, and failed at its point."""
    counts = {at for at, name in enumerate(table.names) if names.vocabulary.is_count(name)}

    def kept(at: int, cell: Cell) -> Cell:
        return NumberText(cell) if at in counts and cell is not None and whole(cell) != cell else cell

    return replace(
        table,
        rows=tuple(row._replace(cells=tuple(starmap(kept, enumerate(row.cells)))) for row in table.rows),
    )


def second_readings(
    table: Table, renames: Mapping[str, str], quantities: Sequence[str]
) -> Iterator[tuple[Table, Names]]:
    names = Names(renames, quantities)
    table = _with_counts_as_written(replace(table, preamble=()), names)
    unused = {
        name: IGNORE
        for name in (*table.names, *table.left_out)
        if key_of(name) in ("codebook", "threshold")
        or not (names.meaning(name) or LAW.fullmatch(key_of(name)))
    }
    changes = [
        (at, ours)
        for at, name in enumerate(table.names)
        if (meaning := names.meaning(name)) and not meaning.is_value
        if name != meaning.name or table.units_of(at)
        for ours in (IGNORE, meaning.name)
    ]
    for chosen in chain.from_iterable(combinations(changes, count) for count in range(_MOST_CHANGES + 1)):
        headers, mapped = list(table.names), unused | dict(renames)
        units = [table.units_of(at) for at in range(len(headers))]
        for at, ours in chosen:
            for theirs in set(names.unmatched_renames(())) - set(names.unmatched_renames((headers[at],))):
                mapped.pop(theirs, None)
            headers[at], units[at] = f"column {at + 1}", {}
            mapped[headers[at]] = ours
        yield replace(table, names=tuple(headers), units=tuple(units)), Names(mapped, quantities)

"""Users' files as plain tables: text, pgfplots, JSON, xlsx, NumPy, MATLAB, frames. No mathematics."""

from rabound_exact.tables.limits import MAX_BYTES, MAX_CELLS, MAX_ROWS
from rabound_exact.tables.reader import read_table, read_tables, table_of
from rabound_exact.tables.table import Cell, Row, Table, Vocabulary

__all__ = [
    "MAX_BYTES",
    "MAX_CELLS",
    "MAX_ROWS",
    "Cell",
    "Row",
    "Table",
    "Vocabulary",
    "read_table",
    "read_tables",
    "table_of",
]

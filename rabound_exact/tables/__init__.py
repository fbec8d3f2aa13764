"""Users' files as plain tables: text, pgfplots, JSON, xlsx, NumPy, MATLAB, frames. No mathematics."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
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


def __getattr__(name: str) -> Any:
    """Every command imports `keys`, and most need no reader."""
    if name in __all__:
        for home in ("limits", "table", "reader"):
            if hasattr(module := import_module(f"{__name__}.{home}"), name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

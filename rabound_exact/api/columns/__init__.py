"""What the columns of a whole table mean, and why. What the table does not settle is refused."""

from rabound_exact.api.columns.reading import BlankCellError, ColumnReading
from rabound_exact.api.columns.schemes import Curve, CurvePoint, read_curves
from rabound_exact.api.columns.settling import parameter_rows, read_columns
from rabound_exact.api.columns.survey import Column

__all__ = [
    "BlankCellError",
    "Column",
    "ColumnReading",
    "Curve",
    "CurvePoint",
    "parameter_rows",
    "read_columns",
    "read_curves",
]

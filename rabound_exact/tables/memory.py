"""Python's own tables: data frames, arrays, dicts of columns and lists of rows. pandas is never imported."""

import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from rabound_exact.deadline import check_time, paced
from rabound_exact.errors import InputError
from rabound_exact.tables.arrays import cell_of
from rabound_exact.tables.limits import limit_shape
from rabound_exact.tables.numbers import normalise_numbers
from rabound_exact.tables.table import Cell, Request, Row, Table
from rabound_exact.tables.trees import tree_table


def read_object(data: Any, request: Request) -> Table:
    if hasattr(data, "iloc") and data.ndim == 1 and all(isinstance(label, str) for label in data.index):
        data = dict(zip(data.index, _pandas_cells(data), strict=True))  # one row of a frame
    if hasattr(data, "iloc"):
        return _from_columns(*_pandas_columns(data), request)
    if hasattr(data, "to_pydict"):
        data = data.to_pydict()
    elif hasattr(data, "get_columns"):
        data = {column.name: column.to_list() for column in data.get_columns()}
    elif isinstance(data, np.ndarray | np.void) and data.dtype.names:
        data = {name: data[name] for name in data.dtype.names}
    if isinstance(data, bytes) or not isinstance(data, Iterable):
        raise InputError(
            f"a table is a path, a data frame, an array, a dict of columns or a list of rows, "
            f"not {type(data).__name__}"
        )
    return tree_table(_plain(data), request)


def _plain(value: Any) -> Any:
    """Mappings, lists and arrays in place of their many relatives; None where a value is masked."""
    if value is None or isinstance(value, str | bytes | int | float):
        return value
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.array(None), value.data.astype(object))
    if isinstance(value, np.ndarray | np.generic):
        return value
    if hasattr(value, "iloc") and value.ndim == 1:
        return _pandas_cells(value)
    if hasattr(value, "_asdict"):
        value = value._asdict()
    elif dataclasses.is_dataclass(value) and not isinstance(value, type):
        value = dataclasses.asdict(value)
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if not isinstance(value, Iterable):
        return value
    items = []
    for item in paced(value):
        items.append(_plain(item))
        limit_shape(len(items), 0)
    return items


def _pandas_cells(column: Any) -> list[Cell]:
    check_time()
    pairs = zip(column.tolist(), column.isna().tolist(), strict=True)
    return [None if missing else cell_of(value) for value, missing in paced(pairs)]


def _pandas_columns(frame: Any) -> tuple[list[str], list[list[Cell]]]:
    """The columns, after the levels of the index that have names."""
    frame = frame.to_frame() if frame.ndim == 1 else frame
    limit_shape(len(frame), frame.size)
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    labels = [*levels, *frame.columns]
    columns = [frame.index.get_level_values(name) for name in levels]
    columns += [frame.iloc[:, index] for index in range(frame.shape[1])]
    names = [" ".join(map(str, label if isinstance(label, tuple) else [label])).strip() for label in labels]
    return [] if labels == list(range(len(labels))) else names, list(map(_pandas_cells, columns))


def _from_columns(names: Sequence[str], columns: list[list[Cell]], request: Request) -> Table:
    rows = tuple(Row(number, cells) for number, cells in paced(enumerate(zip(*columns, strict=True), 1)))
    return normalise_numbers(request.named(Table(request.source, tuple(names), rows)), request)

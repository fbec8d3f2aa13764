"""A matrix whose column names are stored with it: a MATLAB cell array, or a list of names beside it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rabound_exact.errors import InputError
from rabound_exact.tables.arrays import as_array
from rabound_exact.tables.table import Request, quoted


def _length(value: Any) -> int:
    """Of a list or an array; 0 for anything else."""
    is_sized = isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)
    return len(value) if is_sized else 0


def _header(value: Any, request: Request) -> list[str] | None:
    """The value as column names, if it is a row of words of which some are known."""
    if not 1 < _length(value) < 1000 or not all(isinstance(item, str) for item in value):
        return None
    names = [item.strip() for item in value]
    return names if len(set(names)) == len(names) and sum(map(request.knows, names)) > 1 else None


def _columns(value: Any, headers: list[list[str]], request: Request) -> dict[str, Any] | None:
    if not _length(value) or _header(value, request):
        return None
    if (names := _header(value[0], request)) and all(_length(row) == len(names) for row in value):
        rows = [[_unless_empty(cell) for cell in row] for row in value[1:]]
        # A single row may hold a whole column in each cell.
        columns = rows[0] if len(rows) == 1 else map(list, zip(*rows, strict=True))
        return dict(zip(names, columns, strict=False))
    if not headers or (matrix := as_array(value)) is None or matrix.ndim not in (1, 2):
        return None
    fitting = [names for names in headers if len(names) == matrix.shape[-1]]
    return dict(zip(fitting[0], matrix.T, strict=True)) if fitting else None


def _unless_empty(cell: Any) -> Any:
    return None if isinstance(cell, np.ndarray) and not cell.size else cell


def with_headers_applied(tree: Any, request: Request) -> Any:
    """The tree with such a matrix replaced by its columns."""
    if not isinstance(tree, Mapping) or request.columns is not None:
        return tree
    headers = {name: names for name, value in tree.items() if (names := _header(value, request))}
    found = {
        name: columns
        for name, value in tree.items()
        if not request.expects_numbers(str(name))
        and (columns := _columns(value, list(headers.values()), request))
    }
    if len(found) > 1:
        raise InputError(f"{', '.join(map(quoted, found))} each hold a table; choose one with --variable")
    return {
        name: found.get(name) or with_headers_applied(value, request)
        for name, value in tree.items()
        if not (found and name in headers)
    }

"""A matrix whose column names are stored with it: a MATLAB cell array, or a list of names beside it."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from rabound_exact.errors import InputError
from rabound_exact.tables.arrays import as_array
from rabound_exact.tables.table import Request, quoted


def _header(value: Any, request: Request) -> list[str] | None:
    """The value as column names, if it is a row of words of which some are known."""
    if (
        not isinstance(value, list | tuple | np.ndarray)
        or np.ndim(value[:1]) != 1
        or not 1 < len(value) < 1000
    ):
        return None
    if not all(isinstance(item, str) for item in value):
        return None
    names = [item.strip() for item in value]
    return names if len(set(names)) == len(names) and sum(map(request.knows, names)) > 1 else None


def _columns(value: Any, headers: list[list[str]], request: Request) -> dict[str, Any] | None:
    if not isinstance(value, list | tuple | np.ndarray) or (isinstance(value, np.ndarray) and not value.ndim):
        return None
    rows = list(value[:1])
    if rows and (names := _header(rows[0], request)) and all(len(row) == len(names) for row in value):
        cells = [[None if np.size(cell) == 0 else cell for cell in row] for row in value[1:]]
        # A single row may hold a whole column in each cell.
        return dict(
            zip(names, cells[0] if len(cells) == 1 else map(list, zip(*cells, strict=True)), strict=False)
        )
    if (
        not headers
        or (matrix := as_array(value)) is None
        or matrix.ndim not in (1, 2)
        or _header(value, request)
    ):
        return None
    fitting = [names for names in headers if len(names) == matrix.shape[-1]]
    return dict(zip(fitting[0], matrix.T, strict=True)) if fitting else None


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

"""MATLAB's .mat files, v4 to v7.3."""

import io
import struct
import tempfile
import warnings
from pathlib import Path
from typing import Any

from rabound_exact.errors import InputError, OutOfTimeError
from rabound_exact.tables.limits import inflated_size, limit_unpacked
from rabound_exact.tables.table import Request, Table, quoted
from rabound_exact.tables.trees import tree_table

_HEADER_BYTES = 128
_COMPRESSED = 15  # the tag miCOMPRESSED
_V4_BYTES = (8, 4, 4, 2, 2, 1)
_OBJECT_ADVICE = "save numbers, 'char' text and structs; for a table use table2struct(T, 'ToScalar', true)"


def read_mat(content: bytes, request: Request) -> Table:
    import pymatreader

    try:
        if content.startswith(b"MATLAB 7.3"):
            _limit_hdf5(content)
        elif content.startswith(b"MATLAB"):
            _limit_elements(content)
        else:
            _limit_matrices(content)
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            path = Path(folder, "table.mat")  # pymatreader reads paths only
            path.write_bytes(content)
            variables = pymatreader.read_mat(path, ignore_fields=["#subsystem#"])
    except (InputError, OutOfTimeError):
        raise
    except Exception as error:  # SciPy and h5py raise many kinds on a damaged file
        raise InputError(f"the MAT-file is damaged or cut short ({type(error).__name__})") from error
    tree = _plain({name: value for name, value in variables.items() if not name.startswith("__")}, request)
    has_objects = any("Complex objects" in str(warning.message) for warning in caught)
    table = tree_table(tree, request, column_major=True) if tree else None
    if table is None or (has_objects and not any(map(request.knows, table.names))):
        raise InputError(f"it holds nothing that can be read outside MATLAB; {_OBJECT_ADVICE}")
    return table


def _plain(value: Any, request: Request) -> Any:
    """Sort the fields, which v7.3 gives in no fixed order, and refuse wanted ones that could not be read."""
    if isinstance(value, list):
        return [_plain(item, request) for item in value]
    if not isinstance(value, dict):
        return value.toarray() if hasattr(value, "toarray") and _fits(value) else value
    for name, item in value.items():
        if item is None and request.expects_numbers(name):
            raise InputError(f"{quoted(name)} is a MATLAB string or object; {_OBJECT_ADVICE}")
    return {name: _plain(value[name], request) for name in sorted(value)}


def _fits(sparse: Any) -> bool:
    return bool(sparse.shape[0] * sparse.shape[1] <= 10**6)


def _limit_elements(content: bytes) -> None:
    order = "<" if content[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    position, total = _HEADER_BYTES, 0
    while position + 8 <= len(content):
        kind, size = struct.unpack_from(order + "II", content, position)
        position += 8 + size
        if position > len(content):
            raise InputError("the MAT-file is cut short")
        if kind == _COMPRESSED:
            total = inflated_size(memoryview(content)[position - size : position], total)


def _limit_matrices(content: bytes) -> None:
    """In version 4 each matrix declares its size, which SciPy believes."""
    order, position = "<" if content[2:4] == b"\0\0" else ">", 0
    while position < len(content):
        kind, rows, columns, is_complex, name = struct.unpack_from(order + "5I", content, position)
        position += 20 + name + rows * columns * (1 + is_complex) * _V4_BYTES[kind // 10 % 10]
    if position > len(content):
        raise InputError("the MAT-file is cut short")


def _limit_hdf5(content: bytes) -> None:
    import h5py

    total = 0

    def visit(group: Any) -> None:
        nonlocal total
        for name in group:
            # HDF5 can point into other files and back at itself; MATLAB writes neither.
            if not isinstance(group.get(name, getlink=True), h5py.HardLink):
                raise InputError(f"{quoted(name)} is a link, which MATLAB does not write")
            item = group[name]
            if isinstance(item, h5py.Group):
                visit(item)
            elif item.external or item.is_virtual:
                raise InputError(f"{quoted(name)} is stored in another file")
            else:
                total += item.nbytes
                limit_unpacked(total)

    with h5py.File(io.BytesIO(content), "r") as file:
        visit(file)

"""MATLAB's .mat files, v4 to v7.3. Every element of a struct array or a cell array is kept."""

import io
import struct
import warnings
from typing import Any

import numpy as np

from rabound_exact.errors import InputError, OutOfTimeError
from rabound_exact.tables.arrays import cell_of
from rabound_exact.tables.limits import inflated_size, limit_shape, limit_unpacked
from rabound_exact.tables.table import Request, Table, quoted
from rabound_exact.tables.trees import tree_table

_HEADER_BYTES = 128
_HDF5_AT = 512
_COMPRESSED = 15  # the tag miCOMPRESSED
_V4_BYTES = (8, 4, 4, 2, 2, 1)
_LARGEST_SPARSE = 10**6
_OBJECT_ADVICE = "save numbers, 'char' text and structs; for a table use table2struct(T, 'ToScalar', true)"


class _Object:
    """A value that only MATLAB can read."""


def variables_in(content: bytes, request: Request) -> tuple[dict[str, Any], list[str], list[str]]:
    """The variables, the words beside them, and the names of those that only MATLAB can read."""
    try:
        # The text of the header does not tell: some writers call version 7.3 "7.0".
        is_hdf5 = content.startswith(b"\x89HDF", _HDF5_AT)
        variables, remarks = _read_hdf5(content) if is_hdf5 else (_read_classic(content), [])
    except (InputError, OutOfTimeError):
        raise
    except Exception as error:  # SciPy and h5py raise many kinds on a damaged file
        raise InputError(f"the MAT-file is damaged or cut short ({type(error).__name__})") from error
    objects: list[str] = []
    return _without_objects(variables, request, objects), remarks, objects


def read_mat(content: bytes, request: Request) -> Table:
    tree, remarks, objects = variables_in(content, request)
    table = tree_table(tree, request, column_major=True, remarks=remarks) if tree else None
    if table is None or (objects and not any(map(request.knows, table.names))):
        raise InputError(f"it holds nothing that can be read outside MATLAB; {_OBJECT_ADVICE}")
    return table


def _without_objects(value: Any, request: Request, objects: list[str], name: str = "") -> Any:
    """Sort the fields, which v7.3 gives in no fixed order, and refuse wanted ones that could not be read."""
    if isinstance(value, _Object):
        if request.expects_numbers(name):
            raise InputError(f"{quoted(name)} is a MATLAB string or object; {_OBJECT_ADVICE}")
        objects.append(name)
        return None
    if isinstance(value, list):
        return [_without_objects(item, request, objects, name) for item in value]
    if isinstance(value, dict):
        return {field: _without_objects(value[field], request, objects, field) for field in sorted(value)}
    return value


def _cells(items: list[Any], shape: tuple[int, ...]) -> Any:
    """The items of a cell array, which come down the columns, as nested lists. Records need no shape."""
    sides = [side for side in shape if side != 1]
    if len(items) == 1:
        return items[0]
    if len(sides) < 2 or not items or all(isinstance(item, dict) for item in items):
        return items
    return [_cells(items[first :: sides[0]], tuple(sides[1:])) for first in range(sides[0])]


def _numbers(array: Any) -> Any:
    return array.item() if array.size == 1 else np.squeeze(array)


def _read_classic(content: bytes) -> dict[str, Any]:
    from scipy.io import loadmat

    if content.startswith(b"MATLAB"):
        _limit_elements(content)
    else:
        _limit_matrices(content)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about objects, which are named if they matter
        variables = loadmat(io.BytesIO(content))
    return {name: _classic_value(value) for name, value in variables.items() if not name.startswith("__")}


def _classic_value(value: Any) -> Any:
    if hasattr(value, "toarray") and value.shape[0] * value.shape[1] <= _LARGEST_SPARSE:
        return _numbers(value.toarray())
    if type(value) is not np.ndarray:
        return _Object()
    if value.dtype.names:
        fields = value.dtype.names
        return _cells(
            [{name: _classic_value(each[name]) for name in fields} for each in value.ravel("F")], ()
        )
    if value.dtype.hasobject:
        return _cells([_classic_value(each) for each in value.ravel("F")], value.shape)
    if value.dtype.kind == "U":
        return _cells(value.ravel().tolist() or [""], ())
    return _numbers(value)


def _read_hdf5(content: bytes) -> tuple[dict[str, Any], list[str]]:
    """The variables, and the attributes that another program than MATLAB gave them."""
    import h5py

    with h5py.File(io.BytesIO(content), "r") as file:
        _limit_hdf5(file)
        reader = _Hdf5(file)
        reader.note_attributes(file)
        variables = {name: reader.value(file[name]) for name in file if not name.startswith("#")}
        return variables, reader.remarks


class _Hdf5:
    """HDF5 has MATLAB's dimensions in reverse, so its flat order runs down the columns."""

    def __init__(self, file: Any) -> None:
        self._file = file
        self._read = 0
        self.remarks: list[str] = []

    def note_attributes(self, item: Any) -> None:
        for key in item.attrs:
            if not key.startswith(("MATLAB_", "H5PATH", "Python.")):
                owner = (item.name or "").rpartition("/")[2]
                self.remarks.append(f"{owner} {key} = {cell_of(item.attrs[key])}")

    def value(self, item: Any) -> Any:
        # References may lead to one array many times.
        self._read += 1000 + getattr(item, "nbytes", 0)
        limit_unpacked(self._read)
        self.note_attributes(item)
        kind = item.attrs.get("MATLAB_class", b"")
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        if "MATLAB_object_decode" in item.attrs or "MATLAB_sparse" in item.attrs:
            return _Object()
        if hasattr(item, "keys"):
            return self._struct(item)
        if item.attrs.get("MATLAB_empty"):
            return "" if kind == "char" else np.empty(0)
        array = np.asarray(item[()])
        if array.dtype.hasobject:
            return _cells(self._referred(array), array.shape[::-1])
        if kind == "char":
            return _cells(["".join(map(chr, row)) for row in np.atleast_2d(array.T).tolist()], ())
        return _numbers(array["real"].T + 1j * array["imag"].T if array.dtype.names else array.T)

    def _referred(self, references: Any) -> list[Any]:
        limit_shape(references.size, 0)
        return [self.value(self._file[reference]) for reference in references.ravel()]

    def _struct(self, group: Any) -> Any:
        """The fields of a struct array are references with no class, one for each record."""
        fields = {name: group[name] for name in group}
        is_array = fields and all(
            "MATLAB_class" not in field.attrs and hasattr(field, "dtype") and field.dtype.hasobject
            for field in fields.values()
        )
        if not is_array:
            return {name: self.value(field) for name, field in fields.items()}
        columns = [self._referred(field[()]) for field in fields.values()]
        return _cells([dict(zip(fields, record, strict=True)) for record in zip(*columns, strict=True)], ())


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


def _limit_hdf5(group: Any, total: int = 0) -> int:
    """`total` plus the bytes of the group's arrays."""
    import h5py

    for name in group:
        # HDF5 can point into other files and back at itself; MATLAB writes neither.
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise InputError(f"{quoted(name)} is a link, which MATLAB does not write")
        item = group[name]
        if isinstance(item, h5py.Group):
            total = _limit_hdf5(item, total)
        elif item.external or item.is_virtual:
            raise InputError(f"{quoted(name)} is stored in another file")
        else:
            total += item.nbytes
            limit_unpacked(total)
    return total

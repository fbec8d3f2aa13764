"""Named scalars, vectors and grids, spread into rows."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rabound_exact.deadline import paced
from rabound_exact.errors import InputError
from rabound_exact.tables.limits import limit_shape
from rabound_exact.tables.table import Cell, Request, quoted

Array = NDArray[Any]


def cell_of(value: object) -> Cell:
    """One element of an array or a record as a cell."""
    if isinstance(value, np.ndarray) and value.size <= 1:
        value = value.item() if value.size else None
    if isinstance(value, np.longdouble) and np.isfinite(value):
        return str(np.format_float_scientific(value))
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if type(value) is str:
        return value.strip() or None
    if isinstance(value, complex) and value.imag == 0:
        return value.real
    return value if value is None or isinstance(value, str | int | float) else str(value)


def as_array(value: object) -> Array | None:
    """`value` as an array with no dimension of length one; None if its rows differ in length."""
    if isinstance(value, np.ndarray):
        return np.squeeze(value)
    try:
        array = np.array(value, dtype=object)
    except ValueError:
        return None
    ragged = any(
        isinstance(item, list | tuple | dict) or np.size(item) > 1
        for item in paced(array.flat)
        if type(item) is not str
    )
    return None if ragged else np.squeeze(array)


def cells_of(array: Array, column_major: bool = False) -> list[Cell]:
    flat = array.ravel(order="F" if column_major else "C")
    if flat.dtype.kind in "iuf" and flat.dtype.itemsize <= 8:
        return list(flat.tolist())
    return [cell_of(item) for item in paced(flat)]


def _largest(arrays: Mapping[str, Array]) -> str:
    return max(arrays, key=lambda name: (arrays[name].ndim, arrays[name].size))


def _largest_shape(arrays: Mapping[str, Array]) -> tuple[int, ...]:
    return arrays[_largest(arrays)].shape if arrays else ()


def _fits(array: Array, shape: tuple[int, ...]) -> bool:
    return array.shape in ((), shape) or (array.ndim == 1 < len(shape) and array.size in shape)


def fit_together(arrays: Mapping[str, Array]) -> bool:
    shape = _largest_shape(arrays)
    return all(_fits(array, shape) for array in arrays.values())


def strays(arrays: Mapping[str, Array], essential: set[str]) -> list[str]:
    """The arrays that are not needed, and that have no evident place beside those that are."""
    needed = {name: array for name, array in arrays.items() if name in essential}
    shape = _largest_shape(needed or arrays)
    return [
        name
        for name, array in arrays.items()
        if name not in needed
        and not (_fits(array, shape) and (array.ndim != 1 or shape.count(array.size) == 1))
    ]


def spread(
    arrays: Mapping[str, Array], request: Request, notes: list[str], column_major: bool
) -> list[dict[str, Cell]]:
    """One record for each element of the largest array. Scalars repeat; vectors run along a side."""
    leader = _largest(arrays)
    shape = arrays[leader].shape
    limit_shape(math.prod(shape), math.prod(shape) * len(arrays))
    for name, array in arrays.items():
        if not _fits(array, shape):
            raise InputError(
                f"{quoted(name)} has size {_size(array.shape)}, which does not fit {quoted(leader)} of size "
                f"{_size(shape)}; if one is a stray variable, say --map NAME=ignore"
            )
    sides = {name: array.size for name, array in arrays.items() if array.ndim == 1 < len(shape)}
    axes = _axes(sides, shape, leader, request)
    if axes:
        along = [
            " and ".join(name for name in axes if axes[name] == axis) or "?" for axis in range(len(shape))
        ]
        order = "down the columns" if column_major else "along the rows"
        notes.append(f"read the {_size(shape)} arrays as {' × '.join(along)}; row numbers count {order}")
    columns = []
    for name, array in arrays.items():
        if name in axes:
            array = array.reshape([-1 if axis == axes[name] else 1 for axis in range(len(shape))])
        columns.append(cells_of(np.broadcast_to(array, shape), column_major))
    return [dict(zip(arrays, cells, strict=True)) for cells in paced(zip(*columns, strict=True))]


def _axes(sides: dict[str, int], shape: tuple[int, ...], leader: str, request: Request) -> dict[str, int]:
    """The dimension along which each vector runs: as the caller says, by its length, or by convention."""
    stated = {
        name.strip().lower(): axis
        for axis, names in enumerate(request.axes or ())
        for name in names.split("+")
    }
    if sides and (unknown := stated.keys() - {name.lower() for name in sides}):
        raise InputError(f"--axes names {quoted(min(unknown))}, but the vectors are {', '.join(sides)}")
    usual = request.vocabulary.usual_axes(list(sides)) if request.vocabulary and not stated else {}
    axes = {}
    for name, length in sides.items():
        fitting = [axis for axis, side in enumerate(shape) if side == length]
        axis = stated.get(name.lower(), fitting[0] if len(fitting) == 1 else usual.get(name))
        if axis is None or axis not in fitting:
            raise InputError(
                f"cannot tell along which side of {quoted(leader)} ({_size(shape)}) the {length} values of "
                f"{quoted(name)} run; name the vectors in the order of the dimensions, as in --axes A,B+C"
            )
        axes[name] = axis
    return axes


def _size(shape: tuple[int, ...]) -> str:
    return " × ".join(map(str, shape))

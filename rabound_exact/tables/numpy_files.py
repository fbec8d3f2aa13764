"""NumPy's .npy and .npz files."""

import io
import math
import zipfile
import zlib
from tokenize import TokenError

import numpy as np
from numpy.lib import format as npy

from rabound_exact.errors import InputError
from rabound_exact.tables.limits import limit_shape, limit_unpacked
from rabound_exact.tables.table import Request, Table, quoted
from rabound_exact.tables.trees import tree_table

_PICKLED = (
    "holds pickled Python objects, which are never loaded; save plain arrays, as in np.savez(f, **results)"
)


def read_npy(content: bytes, request: Request) -> Table:
    value = _load(content)
    if value is None:
        raise InputError(f"it {_PICKLED}")
    return tree_table(value, request)


def read_npz(archive: zipfile.ZipFile, request: Request) -> Table:
    try:
        loaded = {member.removesuffix(".npy"): _load(archive.read(member)) for member in archive.namelist()}
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError("the archive is damaged or encrypted") from error
    for name, value in loaded.items():
        if value is None and (request.wants(name) or len(loaded) == 1):
            raise InputError(f"{quoted(name)} {_PICKLED}")
    return tree_table(loaded, request)


def _load(content: bytes) -> object:
    """An array, the fields of a structured array, or None for pickled objects."""
    stream = io.BytesIO(content)
    try:
        read_header = (
            npy.read_array_header_1_0 if npy.read_magic(stream) == (1, 0) else npy.read_array_header_2_0
        )
        shape, _, dtype = read_header(stream)
        if dtype.hasobject:
            return None
        # NumPy allocates what the header declares before it reads any data.
        limit_unpacked(math.prod(shape) * dtype.itemsize)
        limit_shape(0, math.prod(shape))
        array = np.load(io.BytesIO(content), allow_pickle=False)
    except InputError:
        raise
    except (ValueError, EOFError, SyntaxError, TokenError) as error:
        raise InputError("an array in it is damaged or cut short") from error
    return {name: array[name] for name in array.dtype.names} if array.dtype.names else array

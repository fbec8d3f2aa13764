"""A user's own scheme, for the figure of required Eb/N0."""

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import Any

from rabound_exact.api.columns import read_columns
from rabound_exact.api.columns.names import Meaning, Names
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.errors import InputError
from rabound_exact.tables import Table, read_table

Scheme = dict[Fraction, Fraction]
# What the figure fixes. It settles two columns with no names, and that K counts the users.
_FIGURE = {"target": "0.1", "radius": 0}
_BITS = 128


def read_scheme(path: Any, *, renames: Mapping[str, str] | None = None, **reading: Any) -> Scheme:
    """The Eb/N0 in dB at each number of users, from any table that `check_table` reads."""
    names = Names(renames)
    table = read_table(path, vocabulary=names.vocabulary, **reading)
    try:
        return _scheme(table, names)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None


def _scheme(table: Table, names: Names) -> Scheme:
    has_bits = any(names.meaning(name) == Meaning("k") and name != "K" for name in table.names)
    columns = read_columns(table, names, _FIGURE | ({} if has_bits else {"k": _BITS}))
    found = {meaning.name: index for index, meaning in columns.meanings.items()}
    users = found.get("mean", found.get("ka"))
    if not table.rows or users is None or "ebn0_db" not in found:
        raise InputError(
            "a scheme needs rows with the columns mean (or E_Ka, or Ka) and ebn0_db; name them with --map"
        )
    scheme: Scheme = {}
    for row in columns.table.rows:
        try:
            mean = PARAMETERS["mean"].parse(row.cells[users])
            if mean in scheme:
                raise InputError("its mean is listed twice")
            scheme[mean] = PARAMETERS["ebn0_db"].parse(row.cells[found["ebn0_db"]])
        except InputError as error:
            raise InputError(f"row {row.number}: {error}") from None
    return dict(sorted(scheme.items()))


def read_schemes(paths: Iterable[str], **reading: Any) -> dict[str, Scheme]:
    """Each file's scheme, under its label. FILE#CURVE chooses a curve in that file alone."""
    schemes: dict[str, Scheme] = {}
    for text in paths:
        path, _, curve = text.rpartition("#") if "#" in text and not os.path.exists(text) else (text, "", "")
        label = f"{Path(path).stem} {curve}".strip()
        label = text if label in schemes else label
        choice: dict[str, Any] = {"curve": curve} if curve else {}
        schemes[label] = read_scheme(path, **reading | choice)
    return schemes

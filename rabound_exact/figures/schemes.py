"""A user's own scheme, for the figure of required Eb/N0."""

import os
from fractions import Fraction

from rabound_exact.errors import InputError
from rabound_exact.model.parameters import PARAMETERS
from rabound_exact.names import Names
from rabound_exact.tables import read_table


def read_scheme(path: str | os.PathLike[str]) -> dict[Fraction, Fraction]:
    """The Eb/N0 in dB at each mean, from a table with the columns mean and ebn0_db, or with just two."""
    names = Names()
    table = read_table(path, vocabulary=names.vocabulary)
    found = {meaning.name: at for at, column in enumerate(table.names) if (meaning := names.meaning(column))}
    if not table.names and table.width == 2:
        found = {"mean": 0, "ebn0_db": 1}
    if not (table.rows and {"mean", "ebn0_db"} <= set(found)):
        raise InputError(f"{table.source}: a scheme needs rows with the columns mean (or E_Ka) and ebn0_db")
    scheme: dict[Fraction, Fraction] = {}
    for row in table.rows:
        try:
            mean, ebn0_db = (PARAMETERS[name].parse(row.cells[found[name]]) for name in ("mean", "ebn0_db"))
            if mean in scheme:
                raise InputError("its mean is listed twice")
        except InputError as error:
            raise InputError(f"{table.source}: row {row.number}: {error}") from None
        scheme[mean] = ebn0_db
    return dict(sorted(scheme.items()))

"""A user's own schemes, for the figures of required Eb/N0."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from rabound_exact.api import published
from rabound_exact.api.columns import Curve, read_curves
from rabound_exact.api.columns.names import Meaning, Names
from rabound_exact.bounds.model.parameters import PARAMETERS
from rabound_exact.errors import InputError
from rabound_exact.studies.comparison.schemes import labelled_curves
from rabound_exact.studies.figures.plan import TARGET
from rabound_exact.tables import read_table

Scheme = dict[Fraction, Fraction]
# The radius only says that the first of two unnamed columns is a mean.
_CURVE = {"target": TARGET, "radius": 0}


def _scheme(label: str, curve: Curve) -> Scheme:
    scheme: Scheme = {}
    for point in curve.points:
        users = point.parameters.get("mean", point.parameters.get("ka"))
        if users is None or point.errors:
            raise InputError(
                f"{label}: a scheme here is its required Eb/N0 against mean (or E_Ka, or Ka): name the "
                "columns with --map, or use rabound compare for simulated errors"
            )
        if (mean := PARAMETERS["mean"].parse(users)) in scheme:
            raise InputError(f"{label}: row {point.row}: its mean is listed twice")
        scheme[mean] = point.parameters["ebn0_db"]
    return dict(sorted(scheme.items()))


def read_scheme(path: Any, *, renames: Mapping[str, str] | None = None, **reading: Any) -> Scheme:
    """The Eb/N0 in dB at each number of users, from any table of one curve that `check_table` reads.

    >>> read_scheme({"Ka": [25], "EbN0_dB": ["1.5"]})
    {Fraction(25, 1): Fraction(3, 2)}
    """
    names = Names(renames)
    table = read_table(path, vocabulary=names.vocabulary, **reading)
    # With the bits known, K counts the users.
    has_bits = any(names.meaning(name) == Meaning("k") and name != "K" for name in table.names)
    flags = _CURVE if has_bits else _CURVE | {"k": published.SYSTEM["k"]}
    first, *others = read_curves(table, flags, renames=renames)
    if others:
        raise InputError(f"there are {1 + len(others)} curves in the table: keep one")
    return _scheme(first.label or "the table", first)


def read_schemes(paths: Iterable[str], **reading: Any) -> dict[str, Scheme]:
    """Every curve under its label. A file that states another setting than the figures' is refused."""
    curves = labelled_curves(paths, published.SYSTEM | _CURVE | {"real": False}, **reading)
    return {label: _scheme(label, curve) for label, curve in curves.items()}

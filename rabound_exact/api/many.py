"""One quantity at the rows of a table."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

from rabound_exact.api.evaluating import enclose, split_effort
from rabound_exact.api.quantities.registry import quantity_named
from rabound_exact.arithmetic import Enclosure
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.term import resolve_terms
from rabound_exact.errors import InputError

# Past this the double tier would only be tried in vain.
_BATCH_DIGITS = 12


def _rough_p_tt(rows: Sequence[Mapping[str, Any]]) -> dict[int, Enclosure]:
    from rabound_exact.bounds.term_batch import rough_probabilities

    terms = {}
    for index, parameters in enumerate(rows):
        try:
            terms[index] = resolve_terms(Given(parameters))[1][0]
        except InputError:
            # The row's own evaluation reports it.
            continue
    return dict(zip(terms, rough_probabilities(list(terms.values())), strict=True))


def _rows_of(source: Any, name: str, shared: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    if getattr(source, "ndim", None) == 1 and all(isinstance(row, Mapping) for row in source):
        source = list(source)
    is_table = isinstance(source, str | os.PathLike | Mapping) or any(
        hasattr(source, sign) for sign in ("shape", "read", "rows")
    )
    if not is_table:
        source = list(source)
        if all(isinstance(row, Mapping) for row in source):
            return [_with_shared(row, shared) for row in source]
    from rabound_exact.api.columns import parameter_rows

    return list(parameter_rows(source, shared, quantities=[name]))


def _with_shared(row: Mapping[str, Any], shared: Mapping[str, Any]) -> Mapping[str, Any]:
    if repeated := [name for name in shared if name in row and row[name] != shared[name]]:
        raise InputError(f"{repeated[0]} is given both in the rows and as a keyword: keep one")
    return {**shared, **row}


def enclose_many(
    name: str, rows: Any, *, digits: int | None = None, engine: str = "auto", **shared: Any
) -> list[Enclosure | InputError]:
    """Enclose one quantity at many points, as fast as possible. A bad row yields its error.

    `rows` is a list of dicts, a data frame, a structured array, a dict of columns, or a table's path.
    Further keywords are parameters that every row shares.
    """
    rows = _rows_of(rows, quantity_named(name).name, shared)
    _, effort = split_effort({"digits": digits, "engine": engine}, [quantity_named(name)])
    options: dict[str, Any] = {"digits": digits, "engine": "arb" if engine == "auto" else engine}
    batched = name == "p_tt" and engine != "mpmath" and effort.digits <= _BATCH_DIGITS
    rough = _rough_p_tt(rows) if batched else {}
    found: list[Enclosure | InputError] = []
    for index, parameters in enumerate(rows):
        if index in rough and effort.is_met_by(rough[index]):
            found.append(rough[index])
            continue
        try:
            found.append(enclose(name, **(options | dict(parameters))))
        except InputError as error:
            found.append(error)
    return found

"""One quantity at the rows of a table."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

from rabound_exact.api.evaluating import enclose, split_effort
from rabound_exact.api.quantities.registry import quantity_named
from rabound_exact.arithmetic import Enclosure
from rabound_exact.arithmetic.doubles import require_rounding_to_nearest
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.term import resolve_terms
from rabound_exact.deadline import Deadline, reading_until
from rabound_exact.errors import InputError, OutOfTimeError
from rabound_exact.progress import Progress, with_notebook_bar

Answer: TypeAlias = Enclosure | InputError | OutOfTimeError

# Past this the double tier would only be tried in vain.
_BATCH_DIGITS = 12
# Under a time limit the clock is read after this many rows.
_ROWS_PER_LOOK = 2048


def _rough_p_tt(rows: Sequence[Mapping[str, Any]]) -> dict[int, Enclosure]:
    from rabound_exact.bounds.term_arrays import rough_probabilities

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


def _enclosed(name: str, keywords: Mapping[str, Any], deadline: Deadline) -> Answer:
    try:
        deadline.check("working on earlier rows")
        with deadline.applied():
            return enclose(name, **keywords)
    except (InputError, OutOfTimeError) as error:
        return error


@with_notebook_bar("Computing")
def enclose_many(
    name: str,
    rows: Any,
    *,
    digits: int | None = None,
    engine: str = "auto",
    time_limit: float | str | None = None,
    progress: Progress | None = None,
    **shared: Any,
) -> list[Answer]:
    """Enclose one quantity at many points, as fast as possible. A bad row yields its error.

    `rows` is a list of dicts, a data frame, a structured array, a dict of columns, or a table's path.
    Further keywords are parameters that every row shares. `time_limit` bounds the whole call: a row that it
    does not reach yields an `OutOfTimeError`.

    >>> import rabound_exact as rb
    >>> good, bad = rb.enclose_many("ln_binomial", [{"b": 3}, {"b": -1}], a=9)
    >>> f"{good:.5}", isinstance(bad, rb.InputError)
    ('4.4308', True)
    """
    deadline = Deadline.after(time_limit)
    require_rounding_to_nearest()
    with reading_until(deadline):
        rows = _rows_of(rows, quantity_named(name).name, shared)
    _, effort = split_effort({"digits": digits, "engine": engine}, [quantity_named(name)])
    options: dict[str, Any] = {"digits": digits, "engine": "arb" if engine == "auto" else engine}
    is_batched = name == "p_tt" and engine != "mpmath" and effort.digits <= _BATCH_DIGITS
    size = _ROWS_PER_LOOK if deadline.is_set else max(len(rows), 1)
    found: list[Answer] = []
    for start in range(0, len(rows), size):
        if deadline.expired():
            break
        batch = rows[start : start + size]
        rough = _rough_p_tt(batch) if is_batched else {}
        for index, parameters in enumerate(batch):
            if index in rough and effort.is_met_by(rough[index]):
                found.append(rough[index])
            else:
                found.append(_enclosed(name, options | dict(parameters), deadline))
            if progress is not None:
                progress(len(found), len(rows))
    unreached = OutOfTimeError("the time limit ran out while working on earlier rows")
    return found + [unreached] * (len(rows) - len(found))

"""Checking a user's table."""

import os
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import IO, Any

from rabound_exact.crosscheck.claims import Judge
from rabound_exact.crosscheck.report import Report
from rabound_exact.crosscheck.table_claims import read_claims
from rabound_exact.crosscheck.verdicts import DEFAULT_RTOL, Rules
from rabound_exact.errors import InputError
from rabound_exact.model.given import Given
from rabound_exact.model.parameters import ENGINE, TIME_LIMIT
from rabound_exact.names import Names
from rabound_exact.tables import read_table, table_of


def check_table(
    source: str | os.PathLike[str] | IO[Any] | Mapping[str, Any] | Sequence[Any],
    *,
    rtol: float | str = DEFAULT_RTOL,
    accept: str | None = None,
    strict: bool = False,
    columns: Sequence[str] | str | None = None,
    renames: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    axes: Sequence[str] | str | None = None,
    skip_empty: bool = False,
    engine: str = "auto",
    time_limit: float | str | None = None,
    executor: Executor | None = None,
    progress: Callable[[float, float], None] | None = None,
    **parameters: Any,
) -> Report:
    """Judge every value in a file, a list of records or a mapping of arrays.

    Further keywords supply the parameters that the table lacks. With `accept="safe"`, a value on its
    quantity's safe side passes; with `strict`, an underflow does not.
    """
    rules, names = Rules.of(rtol, accept, strict), Names(renames)
    deadline = None if time_limit is None else time.monotonic() + float(TIME_LIMIT.parse(time_limit))
    judge = Judge(rules, ENGINE.parse(engine), executor, None, deadline, progress)
    flags = {name: value for name, value in parameters.items() if value is not None}
    Given(flags)
    if isinstance(source, Mapping | list | tuple):
        table = table_of(source, columns, names.vocabulary)
    else:
        file: Any = source
        table = read_table(
            file, columns, sheet=sheet, decimal=decimal, axes=axes, vocabulary=names.vocabulary
        )
    try:
        reading = read_claims(table, names, flags, skip_empty=skip_empty)
        judgements = judge.judged(reading.claims)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    return Report(table.source, rules, judgements, tuple(reading.ignored), tuple(reading.notes))

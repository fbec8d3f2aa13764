"""Checking a user's table."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from itertools import islice
from typing import Any

from rabound_exact.api.columns import read_columns
from rabound_exact.api.columns.names import Names
from rabound_exact.bounds.model.given import Given
from rabound_exact.bounds.model.parameters import ENGINE
from rabound_exact.bounds.model.spellings import standard_keywords
from rabound_exact.crosscheck.claims import Judge
from rabound_exact.crosscheck.judgements import ClaimError, Judgement
from rabound_exact.crosscheck.report import Report
from rabound_exact.crosscheck.table_claims import TableClaims
from rabound_exact.crosscheck.verdicts import DEFAULT_ATOL_DB, DEFAULT_RTOL, Rules
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError
from rabound_exact.tables import read_table

# Under a time limit a long table is taken in runs of this many values.
_RUN = 4096
# The time kept back to report each value.
_SECONDS_TO_REPORT = 1e-4


def _judged_in_time(judge: Judge, claims: TableClaims, total: int) -> list[Judgement]:
    if not judge.deadline.is_set or total <= _RUN:
        return judge.judged_rows(list(claims))
    judgements: list[Judgement] = []
    waiting = iter(claims)
    while run := list(islice(waiting, _RUN)):
        deadline = judge.deadline.shifted(
            -_SECONDS_TO_REPORT * (len(judgements) + min(len(judgements), _RUN))
        )
        judgements += replace(judge, deadline=deadline, progress=None).judged_rows(run)
        if judge.progress is not None:
            judge.progress(len(judgements), total)
        if deadline.expired():
            break
    return judgements


def check_table(
    source: Any,
    *,
    rtol: float | str = DEFAULT_RTOL,
    atol_db: float | str = DEFAULT_ATOL_DB,
    accept: str | None = None,
    strict: bool = False,
    columns: Sequence[str] | str | None = None,
    renames: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    axes: Sequence[str] | str | None = None,
    curve: str | int | None = None,
    level: str | None = None,
    converse: bool | str = False,
    skip_empty: bool = False,
    engine: str = "auto",
    time_limit: float | str | None = None,
    executor: Executor | None = None,
    progress: Callable[[float, float], None] | None = None,
    **parameters: Any,
) -> Report:
    """Judge every value in a file, a DataFrame, a structured array, a dict of columns or a list of records.

    Further keywords supply the parameters that the table lacks. With `accept="safe"`, a value on its
    quantity's safe side passes; with `strict`, an underflow does not. A table with an Eb/N0 column, a target
    and no error column is a curve of required Eb/N0, judged to `atol_db`. A bad row is invalid, and only a
    table of nothing else raises InputError. The report is true only if it passed.
    """
    rules, names = Rules.of(rtol, accept, strict, atol_db), Names(renames)
    deadline = Deadline.after(time_limit)
    judge = Judge(rules, ENGINE.parse(engine), executor, None, deadline, progress)
    flags = {name: value for name, value in standard_keywords(parameters).items() if value is not None}
    Given(flags)
    form = "best" if converse is True else converse
    options = {name: value for name, value in (("level", level), ("converse", form)) if value}
    table = read_table(
        source,
        columns,
        sheet=sheet,
        decimal=decimal,
        axes=axes,
        curve=curve,
        vocabulary=names.vocabulary,
        deadline=deadline,
    )
    try:
        reading = read_columns(table, names, flags, deadline=deadline)
        claims = TableClaims.of(reading, reading.flags, options, skip_empty)
        if not (total := claims.count()):
            raise InputError("nothing to check: it has no rows of values")
        judgements = _judged_in_time(judge, claims, total)
        sound = list(islice((each.claim for each in judgements if not each.is_bad_row), 100))
        if not sound:
            reason = str(judgements[0].reason)
            raise ClaimError(judgements[0].claim, "; ".join([reason, *reading.doubts(reason)]))
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None
    unreached = total - len(judgements)
    return Report(table.source, rules, judgements, claims.ignored(), claims.notes(sound), reading, unreached)

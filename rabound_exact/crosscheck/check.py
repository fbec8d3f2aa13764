"""Checking a user's table."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import suppress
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
from rabound_exact.crosscheck.unread import unread_words
from rabound_exact.crosscheck.verdicts import DEFAULT_ATOL_DB, DEFAULT_RTOL, Rules
from rabound_exact.deadline import Deadline, Overrun, reading_until, reporting
from rabound_exact.errors import InputError, OutOfTimeError
from rabound_exact.progress import Progress, with_notebook_bar
from rabound_exact.tables import read_table

# Under a time limit a long table is taken in runs. The first are short, so that no time is too short for one.
_FIRST_RUN, _LONGEST_RUN = 256, 4096
# The time kept back to report each value.
_SECONDS_TO_REPORT = 1e-4


def _judged_in_time(judge: Judge, claims: TableClaims, total: int) -> list[Judgement]:
    """The judgements on the first values. Whatever ends the work, the finished runs are kept."""
    judgements: list[Judgement] = []
    waiting = iter(claims)
    is_long = judge.deadline.is_set and total > _FIRST_RUN
    with suppress(Overrun, OutOfTimeError):
        if not is_long:
            return judge.judged_rows(list(waiting))
        while run := list(islice(waiting, min(_FIRST_RUN + len(judgements), _LONGEST_RUN))):
            deadline = judge.deadline.shifted(-_SECONDS_TO_REPORT * len(judgements))
            judgements += replace(judge, deadline=deadline, progress=None).judged_rows(run)
            if judge.progress is not None:
                judge.progress(len(judgements), total)
            if deadline.expired():
                break
    return judgements


@with_notebook_bar("Checking")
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
    progress: Progress | None = None,
    **parameters: Any,
) -> Report:
    """Judge every value in a file, a DataFrame, a structured array, a dict of columns or a list of records.

    Further keywords supply the parameters that the table lacks. With `accept="safe"`, a value on its
    quantity's safe side passes; with `strict`, an underflow does not. A table with an Eb/N0 column, a target
    and no error column is a curve of required Eb/N0, judged to `atol_db`. A bad row is invalid, and only a
    table of nothing else raises InputError. The report is true only if it passed.

    >>> import rabound_exact as rb
    >>> table = {"EbN0": [4, 5], "PUPE (%)": [0.98680086, 0.3]}
    >>> report = rb.check_table(table, k=16, n=200, ka=4, power_fraction="0.8")
    >>> [str(each.verdict) for each in report.judgements], bool(report)
    (['agrees', 'above'], False)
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
        with reading_until(deadline):
            claims = TableClaims.of(reading, reading.flags, options, skip_empty)
            if not (total := claims.count()):
                raise InputError("nothing to check: it has no rows of values")
            unread = unread_words(claims, names)
        judgements = _judged_in_time(judge, claims, total)
        with reporting():
            return replace(_report(claims, judgements, total, rules), unread=unread)
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None


def _report(claims: TableClaims, judgements: list[Judgement], total: int, rules: Rules) -> Report:
    reading, unreached = claims.columns, total - len(judgements)
    sound = list(islice((each.claim for each in judgements if not each.is_bad_row), 100))
    if not sound and not unreached:
        reason = str(judgements[0].reason)
        raise ClaimError(judgements[0].claim, "; ".join([reason, *reading.doubts(), *claims.remedies()]))
    return Report(
        reading.table.source,
        rules,
        judgements,
        claims.ignored(),
        claims.notes(sound),
        reading,
        unreached,
        claims.left_out(),
    )

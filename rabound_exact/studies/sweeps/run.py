"""Evaluating a grid."""

import os
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from rabound_exact.api.columns.names import Names
from rabound_exact.api.quantities.registry import quantity_named
from rabound_exact.bounds.model.parameters import DIGITS, ENGINE, PARAMETERS
from rabound_exact.bounds.model.spellings import standard_keywords
from rabound_exact.deadline import Deadline, reading_until
from rabound_exact.errors import InputError
from rabound_exact.parallel.tasks import Lost, run_in_order
from rabound_exact.studies.sweeps.grid import Grid
from rabound_exact.studies.sweeps.points import (
    FAILED,
    OK,
    REQUIRED_EBN0,
    WIDE,
    Answer,
    Task,
    columns_for,
    evaluated,
)
from rabound_exact.studies.sweeps.records import FORMAT, Layout, Record, resumed, stored_digest
from rabound_exact.studies.sweeps.request import Request, planned

__all__ = ["FAILED", "OK", "REQUIRED_EBN0", "WIDE", "Summary", "sweep"]


@dataclass(frozen=True)
class Summary:
    """True only if every point is finished, with the digits asked for."""

    points: int
    resumed: int
    statuses: Mapping[str, int]
    # The first point that failed, and why.
    first_failure: str | None = None
    # The axes and the table's columns, as they were understood.
    axes: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    quantities: tuple[str, ...] = ()
    # The parameters that the caller set.
    swept: frozenset[str] = frozenset()

    @property
    def finished(self) -> int:
        return sum(self.statuses.values())

    def __bool__(self) -> bool:
        return self.statuses.get(OK, 0) == self.points

    def __str__(self) -> str:
        counts = ", ".join(f"{count} {status}" for status, count in sorted(self.statuses.items()))
        rest = "" if self.finished == self.points else " Run the same command again for the rest."
        resumed = f", {self.resumed} of them from an earlier run" if self.resumed else ""
        failure = "" if self.first_failure is None else f"\nFirst failure: {self.first_failure}"
        return f"{self.finished} of {self.points} points ({counts or 'none'}){resumed}.{rest}{failure}"


def _quantities(names: str | Sequence[str]) -> tuple[str, ...]:
    meanings = [(name, Names().meaning(name)) for name in ([names] if isinstance(names, str) else names)]
    ours = [
        meaning.name
        if meaning and meaning.scale == "linear" and (meaning.is_value or meaning.name == REQUIRED_EBN0)
        else quantity_named(name).name
        for name, meaning in meanings
    ]
    if not ours or (REQUIRED_EBN0 in ours and len(set(ours)) > 1):
        raise InputError("name some quantities, or ebn0_db alone for the required Eb/N0")
    return tuple(dict.fromkeys(ours))


def _failure(grid: Grid, record: Record) -> str:
    point = grid.point(record["index"])
    varied = [name for name in PARAMETERS if name in point and len(grid.axes.get(name, ())) != 1]
    place = ", ".join(f"{name} = {str(point[name])[:40]}" for name in varied)
    text = f"index {record['index']}{f' ({place})' if place else ''}: {record.get('error')}"
    return "".join(letter if letter.isprintable() else " " for letter in text)


def sweep(
    output: str | os.PathLike[str],
    quantities: str | Sequence[str] = ("eps_md", "eps_fa"),
    *,
    table: Any = None,
    columns: Sequence[str] | str | None = None,
    renames: Mapping[str, str] | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    axes: Sequence[str] | str | None = None,
    curve: str | int | None = None,
    choose_radius: bool = False,
    best: bool = False,
    converse: bool | str = False,
    digits: int | str | None = None,
    engine: str = "auto",
    time_limit: float | str | None = None,
    executor: Executor | None = None,
    progress: Callable[[float, float], None] | None = None,
    echo: Callable[[str], None] | None = None,
    **parameters: Any,
) -> Summary:
    """Evaluate `quantities` (or "ebn0_db", the required Eb/N0) at every point, into a .csv or .jsonl file.

    A parameter is a value, an iterable, or text such as "0,1,2" or "0:10:0.5". Each row of `table` (a path,
    a data frame, a structured array, a dict of columns or a list of rows) is combined with them; `columns`
    to `curve` say how to read it, as for `check_table`. `choose_radius`, `best` and `converse` are as for
    `ebn0`. `echo` gets the axes before the work starts.
    If `output` holds part of the same sweep, only the rest is evaluated.
    """
    deadline, names, parameters = (
        Deadline.after(time_limit),
        _quantities(quantities),
        standard_keywords(parameters),
    )
    effort = {"digits": None if digits is None else DIGITS.parse(digits), "engine": ENGINE.parse(engine)}
    options = {
        "choose_radius": choose_radius,
        "best": best,
        "converse": "best" if converse is True else converse,
    }
    search = {name: value for name, value in options.items() if value}
    if search and names != (REQUIRED_EBN0,):
        raise InputError(f"{min(search)} applies only to a sweep of ebn0_db")

    def digest_of(grid: Grid) -> str:
        return grid.digest(names, effort | search)

    reading = {"columns": columns, "sheet": sheet, "decimal": decimal, "axes": axes, "curve": curve}
    request = Request(names, parameters, table, renames or {}, reading | {"deadline": deadline})
    begun = stored_digest(output)
    with reading_until(deadline):
        plan = planned(request, None if begun is None else lambda grid: digest_of(grid) == begun)
        grid, digest, notes = plan.grid, digest_of(plan.grid), list(plan.notes)
    if names == (REQUIRED_EBN0,) and "slots" in grid.names:
        raise InputError("ebn0_db is not swept over slotted frames: use  rabound aloha  for each point")
    layout = Layout.for_file(output, columns_for(grid, names, search))
    lines = (*grid.lines(), *plan.lines)
    if echo is not None:
        echo("\n".join(lines))

    def task(index: int) -> Task:
        # A running point cannot be stopped from outside, so it is told when to stop.
        return Task(names, grid.point(index) | effort | search | {"time_limit": deadline.left()})

    with resumed(output, layout, digest) as (file, earlier):
        statuses, pending = Counter(earlier.statuses), range(len(earlier.statuses), grid.size)
        failed = earlier.first_failed
        answers = run_in_order(evaluated, map(task, pending), executor, deadline)
        for index, answer in zip(pending, answers, strict=False):
            if isinstance(answer, Lost):
                answer = Answer({"status": FAILED, "error": f"its worker died each time ({answer.reason})"})
            elif answer.is_hurried:
                break
            point = {
                name: cell for name, cell in sorted(grid.point(index).items()) if name not in answer.record
            }
            record: Record = {"format": FORMAT, "sweep": digest, "index": index} | point | answer.record
            file.write(layout.line(record))
            file.flush()
            statuses[record["status"]] += 1
            notes += [note for note in answer.notes if note not in notes]
            failed = failed or (record if record["status"] == FAILED else None)
            if progress is not None:
                progress(index + 1, grid.size)
        os.fsync(file.fileno())
    failure = None if failed is None else _failure(grid, failed)
    swept = frozenset(grid.names)
    return Summary(grid.size, pending.start, dict(statuses), failure, lines, tuple(notes), names, swept)

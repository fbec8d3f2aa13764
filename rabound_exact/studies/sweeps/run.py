"""Evaluating a grid."""

import html
import os
from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

from rabound_exact.api.columns.names import Names
from rabound_exact.api.quantities.registry import quantity_named
from rabound_exact.api.result import REQUIRED as REQUIRED_EBN0
from rabound_exact.bounds.analyses import Conventions
from rabound_exact.bounds.model.parameters import DIGITS, ENGINE, PARAMETERS
from rabound_exact.bounds.model.spellings import standard_keywords
from rabound_exact.deadline import Deadline, reading_until, reporting
from rabound_exact.errors import InputError
from rabound_exact.files import Pathname
from rabound_exact.parallel.tasks import Lost, run_in_order
from rabound_exact.progress import Progress, with_notebook_bar
from rabound_exact.studies.sweeps.grid import Grid
from rabound_exact.studies.sweeps.points import Answer, Work, evaluated
from rabound_exact.studies.sweeps.records import (
    FAILED,
    FORMAT,
    OK,
    WIDE,
    Layout,
    Record,
    resumed,
    stored_digest,
)
from rabound_exact.studies.sweeps.request import Plan, Request, planned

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
    output: str | None = field(default=None, compare=False)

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

    def _lines(self) -> list[str]:
        heading = f"Sweep of {', '.join(self.quantities)} into {self.output}"
        return [heading, *self.axes, *str(self).splitlines(), *(f"Note: {note}" for note in self.notes)]

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text("\n".join(self._lines()))

    def _repr_html_(self) -> str:
        heading, *lines = map(html.escape, self._lines())
        return f"<p><b>{heading}</b><br>{'<br>'.join(lines)}</p>"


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


def _search_options(
    choose_radius: bool, best: bool | Collection[str], converse: bool | str
) -> dict[str, Any]:
    if isinstance(best, Collection):
        best = [best] if isinstance(best, str) else sorted(best)
    options = {
        "choose_radius": choose_radius,
        "best": best,
        "converse": "best" if converse is True else converse,
    }
    return {name: value for name, value in options.items() if value}


def _as_begun(output: Pathname, request: Request, work: Work) -> tuple[Plan, Work]:
    """A file that is already begun goes on as it was begun, which its digest tells."""
    if (begun := stored_digest(output)) is None:
        return planned(request, None), work
    first = replace(work, has_first_candidates=work.search.get("best") is True)
    plan = planned(request, lambda grid: begun in (work.digest(grid), first.digest(grid)))
    if first == work or first.digest(plan.grid) != begun:
        return plan, work
    note = (
        "this file goes on with the Gaussian codebook alone, as it was begun. A new file compares every bound"
    )
    return replace(plan, notes=[*plan.notes, note]), first


def _record(grid: Grid, digest: str, index: int, answer: Answer) -> Record:
    point = {name: cell for name, cell in sorted(grid.point(index).items()) if name not in answer.record}
    return {"format": FORMAT, "sweep": digest, "index": index} | point | answer.record


@with_notebook_bar("Sweeping")
def sweep(
    output: Pathname,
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
    best: bool | Collection[str] = False,
    converse: bool | str = False,
    digits: int | str | None = None,
    engine: str = "auto",
    time_limit: float | str | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    echo: Callable[[str], None] | None = None,
    **parameters: Any,
) -> Summary:
    """Evaluate `quantities` (or "ebn0_db", the required Eb/N0) at every point, into a .csv or .jsonl file.

    A parameter is a value, an iterable, or text such as "0,1,2" or "0:10:0.5". Each row of `table` (a path,
    a data frame, a structured array, a dict of columns or a list of rows) is combined with them; `columns`
    to `curve` say how to read it, as for `check_table`. `choose_radius`, `best` and `converse` are as for
    `ebn0`. `echo` gets the axes before the work starts.
    If `output` holds part of the same sweep, only the rest is evaluated.

    >>> import tempfile
    >>> import rabound_exact as rb
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     print(rb.sweep(f"{folder}/floors.csv", "floor_md", k=16, n=300, mean=[1, 2], radius="0:1"))
    4 of 4 points (4 ok).
    """
    deadline, names = Deadline.after(time_limit), _quantities(quantities)
    effort = {"digits": None if digits is None else DIGITS.parse(digits), "engine": ENGINE.parse(engine)}
    search = _search_options(choose_radius, best, converse)
    if search and names != (REQUIRED_EBN0,):
        raise InputError(f"{min(search)} applies only to a sweep of ebn0_db")
    parameters = standard_keywords(parameters)
    if (
        not best
        and isinstance(codebook := parameters.get("codebook"), str)
        and codebook == Conventions.codebook
    ):
        # Stating the default makes no other sweep. For `best` it narrows the choice.
        del parameters["codebook"]

    reading = {"columns": columns, "sheet": sheet, "decimal": decimal, "axes": axes, "curve": curve}
    request = Request(names, parameters, table, renames or {}, reading | {"deadline": deadline})
    with reading_until(deadline):
        plan, work = _as_begun(output, request, Work(names, effort, search))
        digest = work.digest(plan.grid)
    if names == (REQUIRED_EBN0,) and "slots" in plan.grid.names:
        raise InputError("ebn0_db is not swept over slotted frames: use  rabound aloha  for each point")
    grid, notes = plan.grid, list(plan.notes)
    layout, lines = Layout.for_file(output, work.columns(grid)), (*grid.lines(), *plan.lines)
    if echo is not None:
        echo("\n".join(lines))

    with resumed(output, layout, digest) as (file, tally):
        pending = range(len(tally.statuses), grid.size)
        tasks = (work.task(grid.point(index), deadline) for index in pending)
        for index, answer in zip(pending, run_in_order(evaluated, tasks, executor, deadline), strict=False):
            if isinstance(answer, Lost):
                answer = Answer({"status": FAILED, "error": f"its worker died each time ({answer.reason})"})
            elif answer.is_hurried:
                break
            record = _record(grid, digest, index, answer)
            file.write(layout.line(record))
            file.flush()
            tally.add(record)
            notes += answer.notes
            if progress is not None:
                progress(index + 1, grid.size)
        with reporting():
            os.fsync(file.fileno())
    return Summary(
        points=grid.size,
        resumed=pending.start,
        statuses=dict(Counter(tally.statuses)),
        first_failure=None if tally.first_failed is None else _failure(grid, tally.first_failed),
        axes=lines,
        notes=tuple(dict.fromkeys(notes)),
        quantities=names,
        swept=frozenset(grid.names),
        output=os.fspath(output),
    )

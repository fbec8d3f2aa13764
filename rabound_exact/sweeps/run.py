"""Evaluating a grid."""

import os
import random
import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from rabound_exact.api import evaluate, knows_ka, resolve_inputs
from rabound_exact.errors import InputError, UndecidedError
from rabound_exact.model.parameters import DIGITS, ENGINE, PARAMETERS, TIME_LIMIT
from rabound_exact.quantities import quantity_named
from rabound_exact.required import ebn0
from rabound_exact.sweeps.grid import Grid
from rabound_exact.sweeps.records import FORMAT, Layout, Record, resumed
from rabound_exact.tasks import Lost, run_in_order

# Not a formula's value but a search's, so it is swept alone.
REQUIRED_EBN0 = "ebn0_db"
OK, WIDE, FAILED = "ok", "wide", "failed"
_PROBES = 50


@dataclass(frozen=True)
class Summary:
    points: int
    resumed: int
    statuses: Mapping[str, int]

    @property
    def finished(self) -> int:
        return sum(self.statuses.values())

    def __str__(self) -> str:
        counts = ", ".join(f"{count} {status}" for status, count in sorted(self.statuses.items()))
        rest = "" if self.finished == self.points else " Run the same command again for the rest."
        resumed = f", {self.resumed} of them from an earlier run" if self.resumed else ""
        return f"{self.finished} of {self.points} points ({counts or 'none'}){resumed}.{rest}"


@dataclass(frozen=True)
class _Task:
    names: tuple[str, ...]
    keywords: dict[str, Any]


def _evaluated(task: _Task) -> Record:
    try:
        result = (
            ebn0(**task.keywords) if task.names == (REQUIRED_EBN0,) else evaluate(task.names, **task.keywords)
        )
    except (InputError, UndecidedError) as error:
        return {"status": FAILED, "error": str(error)}
    except Exception as error:
        return {"status": FAILED, "error": f"{type(error).__name__}: {error}"}
    if task.names[0] not in result.values:
        return {"status": FAILED, "error": next(note for note in result.notes if "error floor" in note)}
    ends = {
        f"{name}_{end}": text
        for name in task.names
        for end, text in zip(("lower", "upper"), result.ends(name), strict=True)
    }
    return result.inputs | ends | {"status": OK if result.complete else WIDE}


def _columns(grid: Grid, names: tuple[str, ...]) -> list[str]:
    inputs, errors, probes = (
        set(grid.names),
        [],
        random.Random(0).sample(range(grid.size), min(grid.size, _PROBES)),
    )
    for index in probes:
        point, quantities = grid.point(index), names
        try:
            if names == (REQUIRED_EBN0,):
                point, quantities = point | {"ebn0_db": 0}, ("pupe" if knows_ka(point) else "eps_md",)
            inputs |= set(resolve_inputs(quantities, point))
        except InputError as error:
            errors.append(str(error))
    if len(errors) == len(probes) and len(set(errors)) == 1:
        raise InputError(f"every point tried fails alike: {errors[0]}")
    if "ebn0_db" in inputs and "p_prime" not in inputs:
        inputs.add("power_fraction")
    if inputs & {"radius_down", "radius_up"}:
        inputs |= {"radius", "radius_down", "radius_up"}
    ends = [f"{name}_{end}" for name in names for end in ("lower", "upper")]
    return [
        "format",
        "sweep",
        "index",
        *(name for name in PARAMETERS if name in inputs),
        "digits",
        "engine",
        *ends,
        "status",
        "error",
    ]


def sweep(
    output: str | os.PathLike[str],
    quantities: str | Sequence[str] = ("eps_md", "eps_fa"),
    *,
    table: Sequence[Mapping[str, Any]] | None = None,
    digits: int | str | None = None,
    engine: str = "auto",
    time_limit: float | str | None = None,
    executor: Executor | None = None,
    progress: Callable[[float, float], None] | None = None,
    **parameters: Any,
) -> Summary:
    """Evaluate `quantities` (or "ebn0_db", the required Eb/N0) at every point, into a .csv or .jsonl file.

    A parameter is a value, an iterable, or text such as "0,1,2" or "0:10:0.5". Each row of `table` is
    combined with them. If `output` holds part of the same sweep, only the rest is evaluated.
    """
    names = tuple(dict.fromkeys([quantities] if isinstance(quantities, str) else quantities))
    if names != (REQUIRED_EBN0,):
        names = tuple(quantity_named(name).name for name in names)
    if table is not None and not table:
        raise InputError("the table has no rows")
    effort = {"digits": None if digits is None else DIGITS.parse(digits), "engine": ENGINE.parse(engine)}
    deadline = None if time_limit is None else time.monotonic() + float(TIME_LIMIT.parse(time_limit))
    grid = Grid(parameters, table or [{}])
    layout, digest = Layout.for_file(output, _columns(grid, names)), grid.digest(names, effort)

    def task(index: int) -> _Task:
        # A running point cannot be stopped from outside, so it is told when to stop.
        left = None if deadline is None else max(deadline - time.monotonic(), 1e-3)
        return _Task(names, grid.point(index) | effort | {"time_limit": left})

    with resumed(output, layout, digest) as (file, earlier):
        statuses, pending = Counter(earlier), range(len(earlier), grid.size)
        answers = run_in_order(_evaluated, map(task, pending), executor, deadline)
        for index, answer in zip(pending, answers, strict=False):
            if isinstance(answer, Lost):
                answer = {"status": FAILED, "error": f"its worker died each time ({answer.reason})"}
            elif deadline is not None and time.monotonic() > deadline:
                # The point may have been cut short.
                break
            point = {name: value for name, value in sorted(grid.point(index).items()) if name not in answer}
            file.write(layout.line({"format": FORMAT, "sweep": digest, "index": index} | point | answer))
            file.flush()
            statuses[answer["status"]] += 1
            if progress is not None:
                progress(index + 1, grid.size)
        os.fsync(file.fileno())
    return Summary(grid.size, len(earlier), dict(statuses))

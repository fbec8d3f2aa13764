"""Running the plan."""

import os
from collections.abc import Generator, Mapping, Sequence
from concurrent.futures import Executor
from contextlib import ExitStack, closing, nullcontext
from pathlib import Path
from typing import Any

from rabound_exact.api.result import Result
from rabound_exact.deadline import Deadline
from rabound_exact.errors import InputError, UndecidedError
from rabound_exact.parallel import LocalProcesses
from rabound_exact.parallel.tasks import Lost, run_in_order
from rabound_exact.progress import Progress, with_notebook_bar
from rabound_exact.studies.figures.outcome import Reproduction as Reproduction
from rabound_exact.studies.figures.outcome import published_schemes
from rabound_exact.studies.figures.pictures import Scheme
from rabound_exact.studies.figures.plan import FIGURES, WITH_SCHEMES, Point, points
from rabound_exact.studies.figures.recipes import compute
from rabound_exact.studies.figures.store import Store


def _attempt(point: Point) -> Result | UndecidedError:
    try:
        return compute(point)
    except UndecidedError as error:
        return error


def _computed(
    pending: list[Point], executor: Executor | None, deadline: Deadline
) -> Generator[tuple[Point, Result], None, None]:
    if not pending or deadline.expired():
        return
    # A search that knew of the limit would settle for a worse point. A worker does not, and can be stopped.
    needs_worker = executor is None and deadline.is_set
    with LocalProcesses(1) if needs_worker else nullcontext(executor) as workers:
        for point, answer in zip(pending, run_in_order(_attempt, pending, workers, deadline), strict=False):
            if isinstance(answer, Lost | UndecidedError):
                raise UndecidedError(f"{point.name}: {answer}")
            yield point, answer


@with_notebook_bar("Reproducing")
def reproduce(
    figures: str | Sequence[str] = FIGURES,
    *,
    quick: bool = False,
    schemes: Mapping[str, Scheme] | None = None,
    certificates: str | os.PathLike[str] | None = None,
    reuse: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
    time_limit: Any = None,
) -> Reproduction:
    """Recompute the figures. Results go to the folder `certificates`; `reuse` reads those already there.

    If `time_limit` seconds run out, what is finished is kept and returned, and `missing` lists the rest.

    >>> import rabound_exact as rb
    >>> found = rb.reproduce("standard", quick=True)
    >>> found.curves("standard")["plain", "0.05"][25]
    0.3442
    """
    deadline = Deadline.after(time_limit)
    figures = list(dict.fromkeys([figures] if isinstance(figures, str) else figures))
    for figure in figures:
        if figure not in FIGURES:
            raise InputError(f"the figure must be one of {', '.join(FIGURES)}, not {figure[:40]!r}")
    if schemes and not set(figures) & set(WITH_SCHEMES):
        raise InputError(f"only the figures {' and '.join(WITH_SCHEMES)} show a scheme: use rabound compare")
    plan = [point for figure in figures for point in points(figure, quick=quick)]
    stores: dict[str, Store] = {}
    results: dict[Point, Result] = {}
    for point in plan:
        if certificates is None or deadline.expired():
            break
        if point.figure not in stores:
            stores[point.figure] = Store(Path(certificates), point.figure, reuse=reuse)
        if reuse and (stored := stores[point.figure].find(point)) is not None:
            results[point] = stored
    pending = [point for point in plan if point not in results]
    for figure in stores.keys() & {point.figure for point in pending}:
        stores[figure].check_writable()
    with ExitStack() as at_the_end:
        for store in stores.values():
            at_the_end.callback(store.save)
        for point, result in at_the_end.enter_context(closing(_computed(pending, executor, deadline))):
            results[point] = result
            if stores:
                stores[point.figure].add(point, result)
            if progress is not None:
                progress(len(results), len(plan))
    return Reproduction(
        {point: results[point] for point in plan if point in results},
        {**published_schemes(), **(schemes or {})},
        tuple(point for point in plan if point not in results),
    )

"""Letting a function of single parameters take arrays of them."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial, wraps
from typing import Any, TypeVar, cast

import numpy as np

from rabound_exact.api.result import Result
from rabound_exact.api.table import Answer, ResultTable
from rabound_exact.bounds.model.limits import MAX_GRID_POINTS
from rabound_exact.bounds.model.parameters import JOBS, PARAMETERS
from rabound_exact.bounds.model.spellings import standard_keywords
from rabound_exact.deadline import Deadline, Overrun, paced, reading_until
from rabound_exact.errors import InputError, OutOfTimeError, RaboundWarning, UndecidedError
from rabound_exact.parallel.tasks import Lost, run_in_order
from rabound_exact.progress import Progress, with_notebook_bar

_Function = TypeVar("_Function", bound=Callable[..., Result])


def _plain(value: Any) -> Any:
    """NumPy's and pandas' arrays and scalars as Python's lists and numbers."""
    return value.tolist() if hasattr(value, "tolist") else value


def _broadcast(arrays: Mapping[str, Any]) -> dict[str, np.ndarray[Any, Any]]:
    for name, values in arrays.items():
        if not 0 < len(values[: MAX_GRID_POINTS + 1]) <= MAX_GRID_POINTS:
            raise InputError(f"{name} must have from 1 to {MAX_GRID_POINTS} values")
    shaped = {name: np.array(values, dtype=object) for name, values in arrays.items()}
    try:
        points = np.broadcast(*shaped.values())
    except ValueError:
        shapes = ", ".join(f"{name} has shape {array.shape}" for name, array in shaped.items())
        raise InputError(f"the arrays do not broadcast: {shapes}. For a grid, make one a column") from None
    if not 0 < points.size <= MAX_GRID_POINTS:
        raise InputError(f"the arrays make {points.size} points; the limit is 1 to {MAX_GRID_POINTS}")
    for name, array in shaped.items():
        for value in paced(array.flat):
            # Also refuses None, which would silently become a default.
            PARAMETERS[name].parse(value)
    return {name: np.broadcast_to(array, points.shape) for name, array in shaped.items()}


def _answer(function: Callable[..., Result], deadline: Deadline, keywords: dict[str, Any]) -> Answer:
    try:
        return function(**keywords, time_limit=deadline.left())
    except (InputError, UndecidedError) as error:
        return error


def answers_at(
    function: Callable[..., Result],
    points: Sequence[dict[str, Any]],
    *,
    jobs: int | str | None,
    deadline: Deadline,
    progress: Progress | None,
) -> list[Answer]:
    """The function's result for each point's keywords, or why it has none."""
    from rabound_exact.parallel import executor_for

    answers: list[Answer] = []
    with suppress(Overrun), executor_for(None if jobs is None else JOBS.parse(jobs), None) as executor:
        for answer in run_in_order(partial(_answer, function, deadline), points, executor, deadline):
            answers.append(UndecidedError("its worker died") if isinstance(answer, Lost) else answer)
            if progress is not None:
                progress(len(answers), len(points))
    return answers + [OutOfTimeError("the time limit ran out before this point")] * (
        len(points) - len(answers)
    )


def broadcasting(headline: str | None = None) -> Callable[[_Function], _Function]:
    """Where parameters are arrays, return a table with a result for each point, by NumPy's rules.

    The table's own `lower` and `upper` are those of `headline`, or else of every value. Type checkers go
    on seeing the function of single parameters.
    """

    def decorate(function: _Function) -> _Function:
        @with_notebook_bar("Computing")
        @wraps(function)
        def call(**written: Any) -> Result | ResultTable:
            keywords = standard_keywords({name: _plain(value) for name, value in written.items()})
            listed = {
                name: value
                for name, value in keywords.items()
                if name in PARAMETERS and isinstance(value, list | tuple | range)
            }
            if not listed:
                return function(**keywords)
            deadline = Deadline.after(keywords.pop("time_limit", None))
            with reading_until(deadline):
                arrays = _broadcast(listed)
            jobs, progress = keywords.pop("jobs", None), keywords.pop("progress", None)
            rows = zip(*(array.flat for array in arrays.values()), strict=True)
            points = [keywords | dict(zip(arrays, row, strict=True)) for row in rows]
            # Workers find a function by its name, which is this one's.
            itself = cast(Callable[..., Result], call)
            answers = answers_at(itself, points, jobs=jobs, deadline=deadline, progress=progress)
            errors = [answer for answer in answers if not isinstance(answer, Result)]
            if len(errors) == len(answers):
                raise errors[0]
            if errors:
                message = f"{len(errors)} of {len(answers)} points have no result and are NaN: {errors[0]}"
                warnings.warn(message, RaboundWarning, stacklevel=2)
            return ResultTable(arrays, tuple(answers), headline)

        return cast(_Function, call)

    return decorate

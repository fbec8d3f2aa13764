"""A progress bar in a terminal or a notebook, shown only once work proves long."""

import html
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from functools import wraps
from typing import Any, TypeAlias, TypeVar, cast

# Called with the work done and its total.
Progress: TypeAlias = Callable[[float, float], None]

_Function = TypeVar("_Function", bound=Callable[..., Any])
_PATIENCE_SECONDS = 0.7
_HAS_BAR: ContextVar[bool] = ContextVar("has_bar", default=False)


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


@contextmanager
def _terminal_bar(label: str) -> Iterator[Progress]:
    from rich import console, markup, progress

    with progress.Progress(
        console=console.Console(stderr=True), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(markup.escape(label))
        yield lambda done, total: bar.update(task, completed=done, total=total)


@contextmanager
def _notebook_bar(label: str) -> Iterator[Progress]:
    output = sys.modules["IPython.display"].display({}, raw=True, display_id=True)
    shown = None

    def draw(done: float, total: float) -> None:
        nonlocal shown
        percent = int(100 * done / total) if total else 0
        if percent != shown:
            shown = percent
            markup = f'{html.escape(label)} <progress value="{percent}" max="100"></progress>'
            output.update({"text/html": markup, "text/plain": f"{label}: {percent} %"}, raw=True)

    try:
        yield draw
    finally:
        output.update({}, raw=True)


def _bar(label: str) -> AbstractContextManager[Progress] | None:
    if _in_notebook():
        return _notebook_bar(label)
    return _terminal_bar(label) if sys.stderr.isatty() else None


@contextmanager
def progress_bar(label: str) -> Iterator[Progress]:
    started = time.monotonic()
    draw: Progress | None = None

    def report(done: float, total: float) -> None:
        nonlocal draw
        is_long = done < total and time.monotonic() - started > _PATIENCE_SECONDS
        if draw is None and is_long and (bar := _bar(label)):
            draw = stack.enter_context(bar)
        if draw is not None:
            draw(done, total)

    with ExitStack() as stack:
        stack.callback(_HAS_BAR.reset, _HAS_BAR.set(True))
        yield report


def _is_given_progress(function: Callable[..., Any], arguments: Any, keywords: dict[str, Any]) -> bool:
    from inspect import signature

    by_position = signature(function).bind_partial(*arguments).arguments
    return "progress" in by_position or keywords.get("progress") is not None


def with_notebook_bar(label: str) -> Callable[[_Function], _Function]:
    """In a notebook, give a call that takes `progress` a bar, unless it or a call around it has one."""

    def decorate(function: _Function) -> _Function:
        @wraps(function)
        def call(*arguments: Any, **keywords: Any) -> Any:
            if _HAS_BAR.get() or not _in_notebook() or _is_given_progress(function, arguments, keywords):
                return function(*arguments, **keywords)
            with progress_bar(label) as progress:
                return function(*arguments, **keywords | {"progress": progress})

        return cast(_Function, call)

    return decorate

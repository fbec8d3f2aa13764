"""A progress bar on standard error, shown only in a terminal and only once work proves long."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_PATIENCE_SECONDS = 0.7


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float, float], None]]:
    started = time.monotonic()
    bars: list[Callable[[float, float], None]] = []

    with ExitStack() as stack:

        def open_bar() -> Callable[[float, float], None]:
            from rich.console import Console
            from rich.markup import escape
            from rich.progress import Progress

            bar = stack.enter_context(
                Progress(console=Console(stderr=True), transient=True, redirect_stdout=False)
            )
            task = bar.add_task(escape(label))
            return lambda done, total: bar.update(task, completed=done, total=total)

        def report(done: float, total: float) -> None:
            if (
                not bars
                and done < total
                and time.monotonic() - started > _PATIENCE_SECONDS
                and sys.stderr.isatty()
            ):
                bars.append(open_bar())
            for bar in bars:
                bar(done, total)

        yield report

"""The workers of a Dask cluster, as an executor."""

import logging
import sys
from collections.abc import Iterator
from concurrent.futures import CancelledError, Executor
from contextlib import contextmanager
from typing import Any

from rabound_exact.errors import InputError

_CONNECT_SECONDS = 5


def has_lost_every_worker(executor: Executor) -> bool:
    """Whether this is Dask's executor, and its cluster had workers but has none now.

    A cluster whose first workers still wait in a batch queue has lost none.
    """
    client = getattr(executor, "_client", None)
    if client is None or not type(executor).__module__.startswith("distributed"):
        return False
    try:
        if client.nthreads():
            return False
        return any(event.get("action") == "remove-worker" for _, event in client.get_events("all"))
    except Exception:
        # The scheduler is gone too, which Dask reports in many ways.
        return True


def _await_a_worker(client: Any, address: str) -> None:
    if client.nthreads():
        return
    print(f"The scheduler has no workers yet; waiting {_CONNECT_SECONDS} s for one.", file=sys.stderr)
    try:
        # A task, so that a cluster that scales with its load starts a worker.
        client.submit(int, pure=False).result(timeout=_CONNECT_SECONDS)
    except TimeoutError:
        if not client.nthreads():
            raise InputError(
                f"the scheduler at {address!r} has no workers: start one with  dask worker {address}"
            ) from None


def _is_no_cancellation(record: logging.LogRecord) -> bool:
    """Dask's event loop logs a traceback for each answer that it was fetching when we stopped waiting."""
    return not (record.exc_info and isinstance(record.exc_info[1], CancelledError))


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('--scheduler needs Dask: install the extra with  pip install ".[dask]"') from None
    connect: Any = Client
    try:
        client = connect(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address!r}: {error}") from None
    logging.getLogger("tornado.application").addFilter(_is_no_cancellation)
    try:
        _await_a_worker(client, address)
        yield client.get_executor(pure=False)
    finally:
        client.close()

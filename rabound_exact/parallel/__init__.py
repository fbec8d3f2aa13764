"""Executors for local processes and for a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from rabound_exact.errors import InputError
from rabound_exact.parallel.cluster import dask_executor
from rabound_exact.parallel.local import LocalProcesses

__all__ = ["LocalProcesses", "executor_for"]


@contextmanager
def executor_for(jobs: int | None, scheduler: str | None) -> Iterator[Executor | None]:
    """The executor that the options ask for, or None for work in this process."""
    if scheduler is not None:
        if jobs not in (None, 1):
            raise InputError("give either jobs or scheduler, not both")
        with dask_executor(scheduler) as executor:
            yield executor
    elif jobs is None or jobs == 1:
        yield None
    else:
        with LocalProcesses(jobs) as executor:
            yield executor

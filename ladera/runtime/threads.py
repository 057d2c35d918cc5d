"""Running kernels side by side. They release the interpreter's lock, so threads are enough."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from typing import TypeVar

from ladera.runtime.progress import advance, check_cancelled, without_reports

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

MOST_THREADS = 4  # beyond this, they wait for the Python between the kernels

_alone = ContextVar("alone", default=False)


def side_by_side(function: Callable[[Item], Outcome], items: Iterable[Item], reports: bool = False) -> list[Outcome]:
    """Apply a function to each item on several processors, and return the outcomes in order.

    With `reports`, the share of the items that is done is the progress of the current stage.
    """

    def run(item: Item) -> Outcome:
        with on_one_processor(), without_reports():
            check_cancelled()
            return function(item)

    items = list(items)
    outcomes = []
    threads = 1 if _alone.get() else min(processors(), MOST_THREADS, len(items))
    pool = ThreadPoolExecutor(threads) if threads > 1 else None
    try:
        futures = [pool.submit(copy_context().run, run, item) for item in items] if pool else []
        for k, item in enumerate(items):
            outcomes.append(futures[k].result() if pool else function(item))
            check_cancelled()
            if reports:
                advance((k + 1) / len(items))
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the rest
    return outcomes


def processors() -> int:
    """The number of processors that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def on_one_processor() -> Iterator[None]:
    """For work that is already one of many, such as a parcel on a Dask worker."""
    token = _alone.set(True)
    try:
        yield
    finally:
        _alone.reset(token)

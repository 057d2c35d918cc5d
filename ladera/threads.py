"""Running kernels side by side. They release the interpreter's lock, so threads are enough."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

MOST_THREADS = 4  # beyond this, they wait for the Python between the kernels

_alone = ContextVar("alone", default=False)


def side_by_side(function: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """`map`, in order, on several processors."""
    processors = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if _alone.get() or processors == 1:
        return [function(item) for item in items]
    pool = ThreadPoolExecutor(min(processors, MOST_THREADS))
    try:
        return list(pool.map(function, items))
    finally:
        pool.shutdown(cancel_futures=True)  # so that Ctrl-C does not wait for the rest


@contextmanager
def on_one_processor() -> Iterator[None]:
    """For work that is already one of many, such as a parcel on a Dask worker."""
    token = _alone.set(True)
    try:
        yield
    finally:
        _alone.reset(token)

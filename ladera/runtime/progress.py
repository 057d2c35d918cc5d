"""Progress as named stages with fractions, and cancelling from another thread.

Each stage takes a share of the stage around it, so a step reports its own progress without knowing what it is part of.
Every report is also a point at which a cancelled run stops.
"""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeAlias

from ladera.errors import CancelledError

ProgressCallback: TypeAlias = Callable[[str, float], object]  # the stage's name, and the fraction of the run done


@dataclass
class _Watcher:
    callback: ProgressCallback | None = None
    cancel: threading.Event | None = None
    reported: float = 0.0  # the fraction never goes back


@dataclass
class _Stage:
    """A part of the run, as fractions of the whole."""

    name: str
    start: float
    size: float
    used: float = 0.0  # the share of this stage that its finished sub-stages took


_watcher: ContextVar[_Watcher | None] = ContextVar("watcher", default=None)
_stage: ContextVar[_Stage | None] = ContextVar("stage", default=None)


@contextmanager
def watching(callback: ProgressCallback | None, cancel: threading.Event | None) -> Iterator[None]:
    """Report the enclosed work to a callback, from 0 to 1. With neither argument, an outer watcher stays in charge."""
    if callback is None and cancel is None:
        yield
        return
    watcher_token = _watcher.set(_Watcher(callback, cancel))
    stage_token = _stage.set(_Stage("Starting", 0.0, 1.0))
    try:
        check_cancelled()
        yield
        if callback is not None:
            callback("Done", 1.0)
    finally:
        _watcher.reset(watcher_token)
        _stage.reset(stage_token)


@contextmanager
def stage(name: str | None, share: float) -> Iterator[None]:
    """Run the next `share` (0 to 1) of the current stage under a name of its own, or under the same name for None."""
    outer = _stage.get() or _Stage("", 0.0, 1.0)
    share = min(share, 1 - outer.used)
    token = _stage.set(_Stage(name or outer.name, outer.start + outer.used * outer.size, share * outer.size))
    try:
        if name:
            announce(name)
        yield
    finally:
        _stage.reset(token)
    outer.used += share


def advance(fraction: float) -> None:
    """Say how much of the current stage is done, from 0 to 1."""
    if current := _stage.get():
        _report(current.name, current.start + min(fraction, 1.0) * current.size)


def announce(message: str) -> None:
    """Name what starts now, without moving the fraction."""
    logging.getLogger("ladera").info(message)
    if current := _stage.get():
        _report(message, current.start + current.used * current.size)


def check_cancelled() -> None:
    """Raise `CancelledError` if the caller has asked for the run to stop."""
    watcher = _watcher.get()
    if watcher and watcher.cancel and watcher.cancel.is_set():
        raise CancelledError("The run was cancelled.")


@contextmanager
def without_reports() -> Iterator[None]:
    """Silence the progress of work on another thread, since the callback runs only on the caller's."""
    watcher = _watcher.get() or _Watcher()
    watcher_token = _watcher.set(_Watcher(None, watcher.cancel))
    stage_token = _stage.set(_Stage("", 0.0, 1.0))
    try:
        yield
    finally:
        _watcher.reset(watcher_token)
        _stage.reset(stage_token)


def _report(name: str, fraction: float) -> None:
    check_cancelled()
    if (watcher := _watcher.get()) and watcher.callback:
        watcher.reported = min(max(watcher.reported, fraction), 1.0)
        watcher.callback(name, watcher.reported)

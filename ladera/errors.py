"""What Ladera tells its user: errors and warnings."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class LaderaError(Exception):
    """A fault that the user can mend. The message is one line: the file, the cause and the fix."""


class InputError(LaderaError):
    """A file or a setting is wrong."""


class NoResultError(LaderaError):
    """The input is valid, but has no answer: no table fits, or no pitch works."""


class CancelledError(LaderaError):
    """The caller set the `cancel` event. Nothing was written."""


class LaderaWarning(UserWarning):
    """A result stands, but needs care."""


_collected: ContextVar[list[str] | None] = ContextVar("warnings", default=None)


def warn(message: str, leads: bool = False) -> None:
    """Add a line to the warnings being collected, or else raise it as a Python warning.

    A line that `leads` puts the whole result in doubt, and goes before the others.
    """
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, LaderaWarning, stacklevel=2)
    elif message not in collected:
        collected.insert(0 if leads else len(collected), message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather what `warn` is given, each line once. Unlike `warnings.catch_warnings`, it is safe in threads."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)

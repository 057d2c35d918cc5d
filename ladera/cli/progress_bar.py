"""A progress bar on one line of a terminal."""

import os
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from ladera.runtime.progress import watching

BAR_CELLS = 24


@contextmanager
def progress_bar() -> Iterator[None]:
    """Show the progress of the enclosed work if standard error is a terminal, and clear the line afterwards.

    With LADERA_PROGRESS=lines it is printed a line at a time, for a program that runs Ladera.
    """
    if os.environ.get("LADERA_PROGRESS") == "lines":
        with watching(_print_line, None):
            yield
        return
    if not sys.stderr.isatty():
        yield
        return
    try:
        with watching(_draw, None):
            yield
    finally:
        _overwrite("")


def _print_line(stage: str, fraction: float) -> None:
    print(f"progress: {fraction:.3f}", *stage.split(), file=sys.stderr, flush=True)


def _draw(stage: str, fraction: float) -> None:
    _overwrite(f"[{'#' * int(fraction * BAR_CELLS):<{BAR_CELLS}}] {fraction:4.0%} {' '.join(stage.split())}")


def _overwrite(line: str) -> None:
    """Redraw the bar, and leave the cursor at the start of the line, so that a warning would cover it."""
    width = shutil.get_terminal_size().columns - 1
    print(f"\r{line[:width]:<{width}}\r", end="", file=sys.stderr, flush=True)

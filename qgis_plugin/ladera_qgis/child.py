"""Running a program apart from QGIS's libraries, line by line, until it ends or is cancelled."""

from __future__ import annotations

import os
import queue
import subprocess
import threading
from contextlib import suppress
from pathlib import Path
from typing import Callable, Iterable, Mapping, Sequence

from .process_tree import POPEN_OPTIONS, tree_of

# These would hand QGIS's own Python, GDAL and PROJ to the child.
CLEARED = ("PYTHON", "__PYVENV", "PROJ_", "GDAL_", "CPL_", "GEOTIFF_", "QGIS_", "QT_", "LD_LIBRARY_PATH", "DYLD_")
POLL_S = 0.1


def run(
    command: Sequence[str | Path],
    scratch: Path,
    on_line: Callable[[str], object],
    is_cancelled: Callable[[], bool],
    variables: Mapping[str, str] | None = None,
) -> int | None:
    """Run a command, and return its exit code, or None if it was cancelled.

    Its temporary files go in `scratch`. No process outlives this call.
    """
    environment = {name: value for name, value in os.environ.items() if not name.upper().startswith(CLEARED)}
    environment.update(dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(scratch)))
    environment.update(variables or {}, PYTHONUTF8="1", PYTHONUNBUFFERED="1")
    process = subprocess.Popen(
        [str(word) for word in command],
        cwd=scratch,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        **POPEN_OPTIONS,
    )
    with process, tree_of(process) as end_tree:
        lines: queue.SimpleQueue[str | None] = queue.SimpleQueue()
        reader = threading.Thread(target=_read, args=(process.stdout, lines), daemon=True)
        reader.start()
        try:
            while not is_cancelled():
                with suppress(queue.Empty):
                    line = lines.get(timeout=POLL_S)
                    if line is None:
                        return process.wait()
                    on_line(line.rstrip())
            return None
        finally:
            if process.returncode is None:
                end_tree(reader)  # the workers share the output, so the reader ends when the last of them has


def _read(stream: Iterable[str], lines: queue.SimpleQueue[str | None]) -> None:
    try:
        for line in stream:
            lines.put(line)
    finally:
        lines.put(None)

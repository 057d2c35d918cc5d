"""A folder for each run, and clearing it if the run does not finish."""

from __future__ import annotations

import json
import shutil
from contextlib import suppress
from pathlib import Path

from qgis.core import QgsProcessingException


def empty_folder(chosen: Path, name: str) -> Path:
    """Return the chosen folder if it is empty, or else a new one in it. No run may replace a file that is open."""
    try:
        chosen.mkdir(parents=True, exist_ok=True)
        if not any(chosen.iterdir()):
            return chosen
        folder = chosen / name
        number = 1
        while folder.exists():
            number += 1
            folder = chosen / f"{name}-{number}"
        folder.mkdir()
    except OSError as error:
        raise QgsProcessingException(f"{chosen} cannot be written: {error.strerror}. Choose another folder.") from None
    return folder


def clear(folder: Path, keep_folder: bool) -> None:
    """Remove what a stopped run left. Ladera's unfinished work is hidden; anything else is not this run's."""
    with suppress(OSError):
        for path in folder.glob(".ladera-*"):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                _remove_listed(path)
        if not keep_folder:
            folder.rmdir()


def _remove_listed(listing: Path) -> None:
    """Remove a listing and the files in it. A run that is stopped at the very end has already put some in place."""
    with suppress(ValueError):
        names = json.loads(listing.read_bytes())
        for file in listing.parent.iterdir():
            if isinstance(names, dict) and file.name in names:
                file.unlink()
    listing.unlink()

"""The hidden folder in which a run writes its files, before they are moved into place.

A run holds a lock on a file in its folder, and the system lifts that lock however the run ends. So a later run can tell
the folder of a killed run, which it removes, from that of a run that is still writing.
"""

import secrets
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

if sys.platform != "win32":
    import fcntl

PREFIX = ".ladera-writing-"
LOCK = ".lock"


@contextmanager
def staging_folder(parent: Path) -> Iterator[Path]:
    """Make a new folder in `parent`, and remove it afterwards.

    `tempfile` will not do. On Windows it retries almost for ever in a folder that cannot be written, and its folders
    have an owner-only access list, which files keep when they are moved out.
    """
    folder = parent / f"{PREFIX}{secrets.token_hex(6)}"
    folder.mkdir()
    try:
        with (folder / LOCK).open("wb") as lock:  # on Windows, a file that is open is locked
            if sys.platform != "win32":
                with suppress(OSError):  # some network drives have no locks
                    fcntl.flock(lock, fcntl.LOCK_EX)
            yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def remove_abandoned(parent: Path) -> None:
    """Remove the folders that killed runs left in `parent`."""
    for folder in parent.glob(f"{PREFIX}*"):
        if not folder.is_symlink() and not _may_be_in_use(folder):
            shutil.rmtree(folder, ignore_errors=True)


def _may_be_in_use(folder: Path) -> bool:
    try:
        if sys.platform == "win32":
            (folder / LOCK).unlink()
        else:
            with (folder / LOCK).open("rb") as lock:
                fcntl.flock(lock, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except FileNotFoundError:
        return False
    except OSError:
        return True
    return False

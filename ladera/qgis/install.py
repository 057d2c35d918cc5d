"""Putting the plug-in in a QGIS profile, tied to the Python that runs this."""

import json
import os
import sys
from functools import partial
from pathlib import Path

from ladera.errors import InputError
from ladera.io.write.folder import LISTING, Writer, write_folder
from ladera.qgis.contents import NAME, plugin_files
from ladera.qgis.profile import turn_on

# The plug-in clears QGIS's values of these. Conda's libraries, or a checkout, may need their own.
KEPT_VARIABLES = ("PYTHONPATH", "PROJ_DATA", "PROJ_LIB", "GDAL_DATA", "LD_LIBRARY_PATH")


def install(profile: Path) -> Path:
    """Install or update the plug-in, turn it on, and return its folder."""
    folder = profile / "python" / "plugins" / NAME
    if (folder / "metadata.txt").exists() and not (folder / LISTING).exists():
        raise InputError(
            f"{folder} was installed from a ZIP. Uninstall it in QGIS's plug-in manager, and run this again."
        )
    variables = {name: _made_absolute(os.environ[name]) for name in KEPT_VARIABLES if os.environ.get(name)}
    tie = json.dumps({"python": sys.executable, "variables": variables}, indent=1).encode()
    files = plugin_files() | {"environment.json": tie}
    writers: dict[str, Writer] = {name: partial(Path.write_bytes, data=data) for name, data in files.items()}
    try:
        write_folder(folder, writers)
        turn_on(profile, NAME)
    except (InputError, OSError) as error:
        cause = getattr(error.__cause__ or error, "strerror", None) or str(error).partition(". ")[0]
        raise InputError(
            f"The plug-in cannot be put in {profile}: {cause}. Name a QGIS profile with --profile."
        ) from error
    return folder


def _made_absolute(search_path: str) -> str:
    folders = [Path(part).absolute() for part in search_path.split(os.pathsep) if part]
    return os.pathsep.join(map(str, folders))

"""Which Python holds Ladera: that which `ladera qgis install` named, or that which Set up made from the wheel."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsApplication, QgsProcessingException

from .definitions import HERE
from .installer import python_in

TIE = "environment.json"


class Environment(NamedTuple):
    python: str
    variables: dict[str, str]


def wheel() -> Path | None:
    """Return Ladera's wheel, if the plug-in came as a ZIP."""
    return next(HERE.glob("ladera-*.whl"), None)


def folder_for(packed: Path) -> Path:
    """Return the folder in which Set up installs a wheel. It is outside the plug-in's own, which an update removes."""
    digest = hashlib.sha256(packed.read_bytes()).hexdigest()[:8]
    return Path(QgsApplication.qgisSettingsDirPath()).absolute() / "ladera" / digest


def mark_ready(folder: Path) -> None:
    tie = {"python": str(python_in(folder)), "variables": {}}
    (folder / TIE).write_text(json.dumps(tie), "utf-8")


def find() -> Environment:
    packed = wheel()
    tie = (folder_for(packed) if packed else HERE) / TIE
    try:
        environment = Environment(**json.loads(tie.read_text("utf-8")))
        if Path(environment.python).is_file():
            return environment
    except (OSError, ValueError, TypeError):
        pass
    if packed:
        raise QgsProcessingException("Ladera is not set up yet. Run Plugins > Ladera > Set up, once.")
    raise QgsProcessingException("The Python that held Ladera is gone or has moved. Run `ladera qgis install` again.")

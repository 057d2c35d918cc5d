"""Set up: make a Python environment, and install the plug-in's own wheel in it."""

from __future__ import annotations

import html
import re
import shutil
import tempfile
import zipfile
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingOutputFile, QgsProcessingParameterFile

from . import environment
from .algorithm import Algorithm
from .fields import advanced
from .installer import Installer, SetUpError
from .proxy import proxy_variables
from .pythons import VERSIONS, find_pythons


class SetUpAlgorithm(Algorithm):
    NAME = "setup"
    TITLE = "Set up"

    def shortHelpString(self) -> str:
        packed = environment.wheel()
        if packed is None:
            return "This plug-in was installed by <code>ladera qgis install</code>, and needs no setting up."
        return (
            "Run this once after installing or updating the plug-in. It takes a few minutes.\n"
            f"{html.escape(_downloads(packed))}\n"
            "They go in a folder of their own in your QGIS profile. QGIS itself is not changed."
        )

    def initAlgorithm(self, config: Any = None) -> None:
        label = f"Python {min(VERSIONS)} to {max(VERSIONS)}, if none is found"
        self.addParameter(advanced(QgsProcessingParameterFile("PYTHON", label, optional=True)))
        self.addOutput(QgsProcessingOutputFile("LADERA_PYTHON", "The Python that holds Ladera"))

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        self._proxy = proxy_variables(feedback)
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        packed = environment.wheel()
        given = self.parameterAsFile(parameters, "PYTHON", context)
        with tempfile.TemporaryDirectory(prefix="ladera-") as scratch:
            installer = Installer(Path(scratch), feedback, self._proxy)
            try:
                if packed and not _is_ready(installer):
                    feedback.pushInfo(_downloads(packed))
                    _install(installer, packed, [given] if given else find_pythons())
            except SetUpError as error:
                raise QgsProcessingException(str(error)) from None
        python = environment.find().python
        feedback.pushInfo("Ladera is ready. The first plan takes about a minute longer, while it compiles.")
        return {"LADERA_PYTHON": python}


def _is_ready(installer: Installer) -> bool:
    try:
        python = environment.find().python
    except QgsProcessingException:
        return False
    return installer.runs_ladera(python)


def _install(installer: Installer, packed: Path, pythons: list[str]) -> None:
    """Install the wheel, and then remove the environments of earlier versions."""
    folder = environment.folder_for(packed)
    installer.install(packed, folder, pythons)
    environment.mark_ready(folder)
    for older in folder.parent.glob(f"*/{environment.TIE}"):
        if older.parent != folder:
            shutil.rmtree(older.parent, ignore_errors=True)


def _downloads(packed: Path) -> str:
    """Tell the user what Set up will download."""
    with zipfile.ZipFile(packed) as archive:
        member = next(name for name in archive.namelist() if name.endswith("/METADATA"))
        metadata = archive.read(member).decode()
    names = dict.fromkeys(re.findall(r"^Requires-Dist: ([\w.-]+)(?!.*extra ==)", metadata, re.MULTILINE))
    return (
        "Set up downloads about 300 MB from the Python Package Index, and takes about 1 GB of disk. "
        f"The packages are {', '.join(names)}, and those that they need."
    )

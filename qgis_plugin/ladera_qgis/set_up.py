"""Set up: make a Python environment, and install the plug-in's own wheel in it."""

from __future__ import annotations

import html
import re
import shutil
import sys
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Any, Sequence

from qgis.core import QgsProcessingException, QgsProcessingOutputFile, QgsProcessingParameterFile

from . import child, environment
from .algorithm import Algorithm
from .fields import advanced

# QGIS's own is tried first. Of the rest, the newest comes last: the libraries may have no build for it yet.
COMMANDS = ("python3.12", "python3.13", "python3.11", "python3", "python", "py")
IS_SUITABLE = "import sys, ensurepip, ssl; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32)"
USUAL_PIP_LINES = 200


class SetUpAlgorithm(Algorithm):
    NAME, TITLE = "setup", "Set up"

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
        label = "Python 3.11 or later, if none is found"
        self.addParameter(advanced(QgsProcessingParameterFile("PYTHON", label, optional=True)))
        self.addOutput(QgsProcessingOutputFile("LADERA_PYTHON", "The Python that holds Ladera"))

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        packed = environment.wheel()
        with tempfile.TemporaryDirectory(prefix="ladera-") as scratch:
            steps = _Steps(Path(scratch), feedback)
            if packed and not steps.is_ready():
                steps.install(packed, self.parameterAsFile(parameters, "PYTHON", context))
        python = environment.find().python
        feedback.pushInfo("Ladera is ready. The first plan takes about a minute longer, while it compiles.")
        return {"LADERA_PYTHON": python}


class _Steps:
    def __init__(self, scratch: Path, feedback: Any) -> None:
        self._scratch, self._feedback = scratch, feedback
        self._lines: list[str] = []

    def is_ready(self) -> bool:
        """An upgrade of the system's Python can leave an environment that no longer runs."""
        try:
            python = environment.find().python
        except QgsProcessingException:
            return False
        return self._succeeds([python, "-m", "ladera", "--version"])

    def install(self, packed: Path, given_python: str) -> None:
        base, folder = self._suitable_python(given_python), environment.folder_for(packed)
        python = environment.python_in(folder)
        self._feedback.pushInfo(_downloads(packed))
        pip = [
            str(python),
            "-m",
            "pip",
            "install",
            "--prefer-binary",
            "--no-compile",
            "--no-input",
            "--progress-bar=off",
        ]
        try:
            self._step("Making the environment", [base, "-m", "venv", "--clear", folder], "Check the disk's space")
            self._step("Downloading and installing", [*pip, packed], "Check your connection and the disk's space")
            self._step("Trying it", [python, "-c", "import ladera; ladera.plan"], "Name another Python under Advanced")
            environment.mark_ready(folder)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise
        for older in folder.parent.glob(f"*/{environment.TIE}"):
            if older.parent != folder:
                shutil.rmtree(older.parent, ignore_errors=True)

    def _suitable_python(self, given: str) -> str:
        for python in [given] if given else _pythons():
            if self._succeeds([python, "-c", IS_SUITABLE]):
                return python
        cause = f"{given} is not" if given else "This computer seems to lack"
        raise QgsProcessingException(
            f"{cause} a 64-bit Python of 3.11 or later, with venv. Install one from python.org "
            "(on Debian or Ubuntu, the package python3-venv), and name it under Advanced if it is not found."
        )

    def _step(self, title: str, command: Sequence[str | Path], advice: str) -> None:
        self._feedback.setProgressText(title)
        if not self._succeeds(command):
            errors = [line for line in self._lines if line.startswith("ERROR")] or self._lines or ["no reason given"]
            raise QgsProcessingException(f"{title} failed ({errors[-1].strip()}). {advice}, and run Set up again.")

    def _succeeds(self, command: Sequence[str | Path]) -> bool:
        self._lines, code = [], None
        with suppress(OSError):
            code = child.run(command, self._scratch, self._show, self._feedback.isCanceled)
        if self._feedback.isCanceled():
            raise QgsProcessingException("Set up was cancelled. Nothing was installed.")
        return code == 0

    def _show(self, line: str) -> None:
        self._lines.append(line)
        if line.startswith("Collecting"):
            self._feedback.pushConsoleInfo(line.partition(" (from ")[0])
            self._feedback.setProgress(min(90, 100 * len(self._lines) / USUAL_PIP_LINES))


def _pythons() -> list[str]:
    """`sys.executable` is of no use: on Windows and macOS it is QGIS itself."""
    homes = (Path(sys.base_prefix), Path(sys.executable).parent)
    own = [str(home / name) for home in homes for name in ("python.exe", "bin/python3") if (home / name).is_file()]
    return list(dict.fromkeys([*own, *filter(None, map(shutil.which, COMMANDS))]))


def _downloads(packed: Path) -> str:
    with zipfile.ZipFile(packed) as archive:
        metadata = archive.read(next(name for name in archive.namelist() if name.endswith("/METADATA"))).decode()
    names = dict.fromkeys(re.findall(r"^Requires-Dist: ([\w.-]+)(?!.*extra ==)", metadata, re.MULTILINE))
    return (
        "Set up downloads about 300 MB from the Python Package Index, and takes about 1 GB of disk. "
        f"The packages are {', '.join(names)}, and those that they need."
    )

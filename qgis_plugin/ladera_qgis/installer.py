"""Making a Python environment, and installing Ladera's wheel in it. Nothing here needs QGIS."""

from __future__ import annotations

import json
import math
import os
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, Mapping, Sequence

from . import child
from .pythons import DESCRIBE, VERSIONS, PythonBuild

# Ladera and its libraries need these parts of Python, each of which loads a library of the system.
PROBE = "import bz2, ctypes, lzma, pyexpat, sqlite3, ssl, zlib"
PROBE_LIMIT_S = 60.0  # a program that is no Python may wait for ever
PIP_FLAGS = ("--prefer-binary", "--no-compile", "--no-input", "--progress-bar=off")
USUAL_PIP_LINES = 200
ADVICE = (
    f"Install Python {VERSIONS[0]}, 64-bit, from python.org (on Debian or Ubuntu, the package python3-venv), "
    "and run Set up again. If it is not found, name it under Advanced."
)


class SetUpError(Exception):
    """Set up cannot go on. The message is for the user."""


class _UnfitPythonError(Exception):
    """One Python cannot hold Ladera, though another may. The message follows that Python's name."""


def python_in(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


class Installer:
    """This runs the steps of Set up, and reports them to a `QgsProcessingFeedback`."""

    def __init__(self, scratch: Path, feedback: Any, variables: Mapping[str, str]) -> None:
        self._scratch = scratch
        self._feedback = feedback
        self._variables = variables
        self._lines: list[str] = []  # what the last command printed

    def runs_ladera(self, python: str) -> bool:
        """Say whether an environment still works. An upgrade of the system's Python can break one."""
        return self._succeeds([python, "-m", "ladera", "--version"])

    def install(self, wheel: Path, folder: Path, pythons: Sequence[str]) -> None:
        """Install the wheel in a new environment, made by the first of the Pythons that can hold it."""
        try:
            self._install_with_first_fit(wheel, folder, pythons)
        except BaseException:
            shutil.rmtree(folder, ignore_errors=True)
            raise

    def _install_with_first_fit(self, wheel: Path, folder: Path, pythons: Sequence[str]) -> None:
        objections = []
        for python in pythons:
            try:
                self._make_environment(python, folder)
                self._feedback.pushInfo(f"Using {python}.")
                self._fill_environment(wheel, folder)
                return
            except _UnfitPythonError as error:
                objections.append(f"{python} {error}")
                self._feedback.pushInfo(f"Passed over: {objections[-1]}.")
        cause = objections[0] if len(objections) == 1 else "No Python on this computer can hold Ladera"
        raise SetUpError(f"{cause}. {ADVICE}")

    def _make_environment(self, base: str, folder: Path) -> None:
        """Make an empty environment and try it. Nothing is downloaded."""
        self._feedback.setProgressText("Making the environment")
        build = self._build_of(base)
        if build.objection():
            raise _UnfitPythonError(build.objection())
        python = python_in(folder)
        self._require([base, "-m", "venv", "--clear", "--without-pip", folder], "cannot make an environment")
        _lend_osgeo4w_libraries(Path(build.home), folder)
        self._require([python, "-c", PROBE], "makes an environment that does not work", PROBE_LIMIT_S)
        self._require([python, "-m", "ensurepip"], "cannot install pip")

    def _fill_environment(self, wheel: Path, folder: Path) -> None:
        python = python_in(folder)
        self._feedback.setProgressText("Downloading and installing")
        if not self._succeeds([python, "-m", "pip", "install", *PIP_FLAGS, wheel]):
            raise SetUpError(
                f"Downloading and installing failed ({self._complaint()}). "
                "Check your connection, the proxy in QGIS's options and the disk's space, and run Set up again."
            )
        self._feedback.setProgressText("Trying it")
        self._require([python, "-c", "import ladera; ladera.plan"], "cannot load Ladera's libraries")

    def _build_of(self, python: str) -> PythonBuild:
        if self._succeeds([python, "-c", DESCRIBE], PROBE_LIMIT_S):
            for line in self._lines:  # a warning may come before or after the answer
                with suppress(ValueError, TypeError):
                    return PythonBuild(*json.loads(line))
        raise _UnfitPythonError("does not run as a Python")

    def _require(self, command: Sequence[str | Path], failure: str, limit_s: float = math.inf) -> None:
        if not self._succeeds(command, limit_s):
            raise _UnfitPythonError(f"{failure} ({self._complaint()})")

    def _succeeds(self, command: Sequence[str | Path], limit_s: float = math.inf) -> bool:
        deadline = time.monotonic() + limit_s

        def must_stop() -> bool:
            return self._feedback.isCanceled() or time.monotonic() > deadline

        self._lines = []
        try:
            code = child.run(command, self._scratch, self._note, must_stop, self._variables)
        except OSError as error:
            self._lines.append(str(error))
            return False
        if self._feedback.isCanceled():
            raise SetUpError("Set up was cancelled. Nothing was installed.")
        return code == 0

    def _note(self, line: str) -> None:
        self._lines.append(line)
        if line.startswith("Collecting"):
            self._feedback.pushConsoleInfo(line.partition(" (from ")[0])
            self._feedback.setProgress(min(90, 100 * len(self._lines) / USUAL_PIP_LINES))

    def _complaint(self) -> str:
        """Return the last error that the last command printed, or else its last line."""
        lines = [line.strip() for line in self._lines if line.strip()]
        errors = [line for line in lines if line.startswith("ERROR")]
        return (errors or lines or ["no reason given"])[-1]


def _lend_osgeo4w_libraries(home: Path, folder: Path) -> None:
    """Let an environment made by the Python of QGIS for Windows find SQLite and OpenSSL.

    OSGeo4W keeps that Python in apps/Python3NN, and the libraries in bin. The Python finds them through its own
    sitecustomize.py, which an environment does not load. Python runs the line in a .pth file at every start.
    """
    libraries = home.parent.parent / "bin"
    if os.name == "nt" and (libraries / "sqlite3.dll").is_file():
        line = f"import os; os.add_dll_directory({str(libraries)!a})\n"
        (folder / "Lib" / "site-packages" / "osgeo4w.pth").write_text(line, "ascii")

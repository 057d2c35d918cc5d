"""Finding the Pythons on this computer, and judging whether Ladera's libraries are built for one."""

from __future__ import annotations

import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import Iterator, NamedTuple

# Every library that Ladera needs has wheels for these, but for 3.14 on an Intel Mac. The preferred one comes first.
VERSIONS = ("3.13", "3.12", "3.11", "3.14")
NOT_ON_INTEL_MACS = ("3.14",)
COMMANDS = (*(f"python{version}" for version in VERSIONS), "python3", "python", "py")
# An application on macOS has none of these on its path. The first is python.org's, then come Homebrew and MacPorts.
MAC_FOLDERS = (
    "Library/Frameworks/Python.framework/Versions/*/bin",
    "opt/homebrew/bin",
    "usr/local/bin",
    "opt/local/bin",
)
LINUX_FOLDERS = ("usr/bin", "usr/local/bin")
HOME_FOLDERS = (".local/bin", ".pyenv/versions/*/bin", "miniforge3/bin", "miniconda3/bin", "anaconda3/bin")
# Each is a variable of the environment, and the folders under the one that it names.
WINDOWS_FOLDERS = (
    ("LOCALAPPDATA", "Programs/Python/Python3*"),
    ("LOCALAPPDATA", "Python/pythoncore-3*"),
    ("PROGRAMFILES", "Python3*"),
)
APPLES_STUB = "/usr/bin/python3"  # it is too old, and running it may open a dialogue that offers Xcode's tools
# Any Python prints the fields of a `PythonBuild` for this, on one line.
DESCRIBE = (
    "import json, platform, sys, sysconfig; print(json.dumps(['%d.%d' % sys.version_info[:2], sys.platform, "
    "sysconfig.get_platform(), platform.machine(), sys.maxsize > 2**32, platform.python_implementation(), "
    "bool(sysconfig.get_config_var('Py_GIL_DISABLED')), getattr(sys, 'base_prefix', sys.prefix)]))"
)


class PythonBuild(NamedTuple):
    """This holds what a Python says of itself."""

    version: str  # such as 3.12
    system: str  # as `sys.platform` gives it
    built_for: str  # such as win-amd64. On macOS one build may serve both processors
    processor: str
    is_64_bit: bool
    implementation: str
    is_free_threaded: bool
    home: str

    def objection(self) -> str:
        """Say why Ladera's libraries cannot be installed in this Python. The answer is empty if they can."""
        if self.version not in VERSIONS:
            return f"is Python {self.version}"
        if self.system == "darwin" and self.processor == "x86_64" and self.version in NOT_ON_INTEL_MACS:
            return f"is Python {self.version} for an Intel Mac"
        if not self.is_64_bit:
            return "is a 32-bit Python"
        if self.built_for == "win-arm64":
            return "is built for ARM, and not for x64"
        if self.implementation != "CPython":
            return f"is {self.implementation}"
        if self.is_free_threaded:
            return "is a free-threaded Python"
        return ""


def find_pythons(system: str = sys.platform, root: Path = Path("/")) -> list[str]:
    """List the programs that may be a Python, in the order in which to try them. None of them is run."""
    own = _qgis_pythons()
    on_path = [Path(found) for found in map(shutil.which, COMMANDS) if found]
    if system == "win32":
        programs = [*own, *_registered_pythons(), *_windows_pythons(), *on_path]
    elif system == "darwin":
        # QGIS's own comes last, since the environments that it makes there are often broken.
        programs = [*_unix_pythons(root, MAC_FOLDERS), *on_path, *own]
        programs = [program for program in programs if str(program) != APPLES_STUB]
    else:
        programs = [*own, *on_path, *_unix_pythons(root, LINUX_FOLDERS)]
    by_file: dict[str, str] = {}
    for program in filter(os.path.isfile, programs):
        by_file.setdefault(os.path.realpath(program), str(program))
    return list(by_file.values())


def _qgis_pythons() -> list[Path]:
    """List the places of QGIS's own Python. On Windows and macOS, `sys.executable` is QGIS itself."""
    homes = (Path(sys.base_prefix), Path(sys.executable).parent)
    return [home / name for home in homes for name in ("python.exe", "bin/python3")]


def _unix_pythons(root: Path, system_folders: tuple[str, ...]) -> Iterator[Path]:
    for version in VERSIONS:
        for folder in system_folders:
            yield from sorted(root.glob(f"{folder}/python{version}"))
        for folder in HOME_FOLDERS:
            yield from sorted(Path.home().glob(f"{folder}/python{version}"))


def _windows_pythons() -> Iterator[Path]:
    for variable, folder in WINDOWS_FOLDERS:
        if variable in os.environ:
            yield from sorted(Path(os.environ[variable]).glob(f"{folder}/python.exe"))


def _registered_pythons() -> Iterator[Path]:
    """Yield the Pythons that installers have entered in the Windows registry, as PEP 514 lays down."""
    if sys.platform != "win32":
        return
    import winreg

    def keys_under(hive: int, key: str) -> Iterator[str]:
        with suppress(OSError), winreg.OpenKey(hive, key) as opened:
            count = winreg.QueryInfoKey(opened)[0]
            for index in range(count):
                yield rf"{key}\{winreg.EnumKey(opened, index)}"

    for hive in (winreg.HKEY_CURRENT_USER, winreg.HKEY_LOCAL_MACHINE):
        for company in keys_under(hive, r"Software\Python"):
            for release in keys_under(hive, company):
                with suppress(OSError):
                    yield Path(winreg.QueryValue(hive, rf"{release}\InstallPath"), "python.exe")

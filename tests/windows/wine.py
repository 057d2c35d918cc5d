"""A Windows Python under Wine, with Ladera's wheel and the Windows wheels of its libraries."""

import os
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).parents[2]
PYTHON_VERSION = "3.12"  # that of QGIS for Windows
TIME_OUT_S = 600  # only against a hang: on a busy machine the first demo takes four minutes
WINE_FOLDERS = os.pathsep.join(["/usr/lib/wine", os.environ.get("PATH", "")])  # Debian keeps wine64 off the path
# Prefer Python's own C runtime, start no debugger after a crash, and do not offer to download Mono and Gecko.
DLL_OVERRIDES = "ucrtbase=n,b;winedbg.exe=d;winemenubuilder.exe=d;mscoree=d;mshtml=d"
HOST_ONLY_VARIABLES = ("PYTHON", "PIP_", "SSL_", "REQUESTS_", "CURL_", "XDG_", "DISPLAY", "WAYLAND_", "WINE")


def program(name, folders=None):
    found = shutil.which(name, path=folders)
    assert found, f"The Windows tests need {name}. See docs/architecture.md."
    return found


def on_host(*command):
    done = subprocess.run(command, capture_output=True, text=True, timeout=TIME_OUT_S)
    assert done.returncode == 0, done.stdout + done.stderr


def windows_path(path):
    """Wine shows the whole file system as drive Z."""
    return "Z:" + str(path).replace("/", "\\")


class Windows:
    def __init__(self, folder):
        self.folder = folder
        self.home = folder / "python"
        self.python = self.home / "python.exe"
        self.variables = {name: value for name, value in os.environ.items() if not name.startswith(HOST_ONLY_VARIABLES)}
        self.variables |= {
            "LC_ALL": "C.UTF-8",  # which Wine takes for English, with code page 1252
            "WINEPREFIX": str(folder / "prefix"),
            "WINEDEBUG": "-all",
            "WINEDLLOVERRIDES": "mscoree=d;mshtml=d;winemenubuilder.exe=d",
        }

    def start(self):
        """Make the Windows, and keep its server up until `stop`."""
        (self.folder / "prefix").mkdir()
        self._without_output(program("wineserver", WINE_FOLDERS), "--persistent")
        self._without_output(program("wine64", WINE_FOLDERS), "winecfg", "-v", "win10")
        self.variables["WINEDLLOVERRIDES"] = DLL_OVERRIDES
        self.variables["WINEPATH"] = f"{windows_path(self.home)};{windows_path(self.home / 'Library' / 'bin')}"

    def stop(self):
        """End the server of this prefix, and every program that it runs."""
        subprocess.run([program("wineserver", WINE_FOLDERS), "--kill"], env=self.variables, timeout=TIME_OUT_S)

    def install_python(self):
        where = ["--platform", "win-64", "--channel", "conda-forge", "--prefix", self.home]
        on_host(program("micromamba"), "create", "--yes", "--quiet", *where, f"python={PYTHON_VERSION}")
        (self.home / "DLLs" / "_wmi.pyd").unlink()  # Wine 8 cannot run it

    def install_ladera(self):
        """Its libraries get the versions that they have here, so that only the system differs."""
        pins = self.folder / "pins.txt"
        pins.write_text("\n".join(_installed_dependencies()))
        uv = [sys.executable, "-m", "uv", "--quiet"]
        on_host(*uv, "build", "--python", sys.executable, "--wheel", "--out-dir", self.folder, ROOT)
        (wheel,) = self.folder.glob("ladera-*.whl")
        platform = ["--python-platform", "windows", "--python-version", PYTHON_VERSION, "--only-binary", ":all:"]
        target = ["--python", sys.executable, "--target", self.home / "Lib" / "site-packages"]
        on_host(*uv, "pip", "install", *platform, *target, "--constraint", pins, wheel)

    def run(self, *command, cwd=None, **variables):
        """Run a Windows program, and return its exit code and output. The output goes to pipes."""
        return subprocess.run(
            [program("wine64", WINE_FOLDERS), *command],
            cwd=cwd or self.folder,
            env=self.variables | variables,
            stdin=subprocess.PIPE,
            capture_output=True,
            encoding="cp1252",
            errors="replace",
            timeout=TIME_OUT_S,
        )

    def _without_output(self, *command):
        """Wine's own services would keep a pipe open for as long as they run."""
        nowhere = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
        subprocess.run(command, env=self.variables, timeout=TIME_OUT_S, check=True, **nowhere)


def _installed_dependencies():
    for requirement in metadata.requires("ladera"):
        if ";" not in requirement:
            name = re.match(r"[\w.-]+", requirement)[0]
            yield f"{name}=={metadata.version(name)}"

"""Running the plug-in in a real QGIS. LADERA_QGIS names the folder of another QGIS's programs, such as conda's bin."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

FOLDER = os.environ.get("LADERA_QGIS", "/usr/bin")
# Debian 12's wrapper passes a flag that the program rejects.
PROCESS = shutil.which("qgis_process.bin", path=FOLDER) or shutil.which("qgis_process", path=FOLDER)
TIME_OUT_S = 600

needs_qgis = pytest.mark.skipif(not PROCESS and not os.environ.get("CI"), reason="needs qgis_process")


class Qgis:
    """This runs QGIS with a profile of its own."""

    def __init__(self, home: Path) -> None:
        self.home = home
        self.profile = home / "profiles" / "default"

    def run(self, algorithm, **values):
        """Run an algorithm, and return its results."""
        done = self.attempt(algorithm, "--json", **values)
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout[done.stdout.index("{") :])["results"]

    def attempt(self, algorithm, *flags, **values):
        pairs = [f"{name}={value}" for name, value in values.items()]
        return self.start(PROCESS, *flags, "run", f"ladera:{algorithm}", "--", *pairs)

    def script(self, file, *words):
        """Run a PyQGIS script, and return the JSON that it prints last."""
        done = self.start(Path(FOLDER) / "python3", file, self.profile, *words)
        assert done.returncode == 0, done.stdout + done.stderr
        return json.loads(done.stdout.splitlines()[-1])

    def start(self, *command):
        environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "QGIS_CUSTOM_CONFIG_PATH": str(self.home)}
        if FOLDER == "/usr/bin":  # QGIS looks for its Python on the path, where this environment's may come first
            environment["PATH"] = FOLDER + os.pathsep + environment["PATH"]
        return subprocess.run(
            command, env=environment, cwd=self.home, capture_output=True, text=True, timeout=TIME_OUT_S
        )

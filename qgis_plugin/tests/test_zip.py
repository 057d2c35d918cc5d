"""The ZIP, and Set up. This installs Ladera's dependencies, so it needs pip's index."""

import subprocess
import zipfile
from pathlib import Path

from qgis_plugin.make_zip import make_zip
from qgis_plugin.tests.runner import PROCESS, Qgis, needs_qgis

pytestmark = needs_qgis
REPOSITORY_LIMIT_BYTES = 25_000_000


def test_set_up_makes_an_environment_that_runs_ladera(site, tmp_path, monkeypatch):
    packed = make_zip(tmp_path, {})
    qgis = Qgis(tmp_path / "perfil de José")
    with zipfile.ZipFile(packed) as archive:
        assert "ladera_qgis/LICENSE" in archive.namelist()
        archive.extractall(qgis.profile / "python" / "plugins")
    assert packed.stat().st_size < REPOSITORY_LIMIT_BYTES
    assert qgis.start(PROCESS, "plugins", "enable", "ladera_qgis").returncode == 0

    def complaint(algorithm, **values):
        done = qgis.attempt(algorithm, **values)
        assert done.returncode != 0
        return done.stdout + done.stderr

    inputs = {"DEM": site.dem, "PARCEL": site.parcel, "OUTPUT": tmp_path / "out"}
    assert "Run Plugins > Ladera > Set up" in complaint("plan", **inputs)
    assert "does not run as a Python. Install Python 3.13" in complaint("setup", PYTHON=site.weather)
    python = Path(qgis.run("setup")["LADERA_PYTHON"])
    assert qgis.profile in python.parents
    assert "layout.tilt is '99'" in complaint("plan", TILT=99, **inputs)

    monkeypatch.delenv("PYTHONPATH", raising=False)  # the wheel must hold the plug-in too
    subprocess.run([python, "-m", "ladera", "qgis", "install", "--profile", "other"], cwd=tmp_path, check=True)
    assert (tmp_path / "other/python/plugins/ladera_qgis/icon.svg").is_file()

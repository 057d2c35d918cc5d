"""The plug-in's search for a Python, its Set up, its child process and Cancel, on Windows but without QGIS."""

import json
import os
import shutil

import pytest

from tests.windows.wine import ROOT, windows_path


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "perfil de José").mkdir()
    return tmp_path / "perfil de José"


@pytest.fixture
def osgeo4w_python(windows):
    """A Python laid out as in QGIS for Windows: it is in apps/Python312, and its libraries are in bin."""
    root = windows.folder / "QGIS versión 3"
    home = root / "apps" / "Python312"
    left_out = shutil.ignore_patterns("Library", "site-packages", "conda-meta", "lib")
    shutil.copytree(windows.home, home, ignore=left_out, copy_function=os.link)
    shutil.copytree(windows.home / "Library" / "bin", root / "bin", copy_function=os.link)
    (home / "Lib" / "site-packages").mkdir()
    customisation = f"import os; os.add_dll_directory({windows_path(root / 'bin')!a})"
    (home / "Lib" / "site-packages" / "sitecustomize.py").write_text(customisation)
    return home / "python.exe"


def seen(windows, folder, *words):
    command = [windows.python, "-B", "-m", "tests.windows.in_windows", *words]
    done = windows.run(*command, cwd=folder, PYTHONPATH=windows_path(ROOT))
    assert done.returncode == 0, done.stdout + done.stderr
    return json.loads(done.stdout)


def test_the_search_finds_qgis_s_python_and_then_those_off_the_path(windows, folder):
    others = [folder / "registered/python.exe", folder / "local/Programs/Python/Python313/python.exe"]
    assert seen(windows, folder, "search") == [windows_path(python) for python in (windows.python, *others)]


def test_set_up_makes_a_working_environment_from_osgeo4w_s_python(windows, folder, osgeo4w_python):
    result = seen(windows, folder, "set_up", windows_path(osgeo4w_python))
    assert "DLL load failed while importing _sqlite3" in result["plain"]
    assert result["log"] == [
        f"Passed over: {windows_path(folder / 'broken.exe')} does not run as a Python.",
        f"Using {windows_path(osgeo4w_python)}.",
    ]
    assert result["answer"] == "42\n"


def test_a_child_s_signs_and_exit_code_reach_the_plug_in(windows, folder):
    assert seen(windows, folder, "output") == {"code": 3, "lines": ["−4% Peña alta"]}


def test_cancel_ends_the_child_and_its_worker(windows, folder):
    result = seen(windows, folder, "cancel")
    assert (result["code"], result["alive"]) == (None, [False, False])
    assert result["seconds"] < 40  # they would sleep for 60


def test_a_killed_run_s_folder_is_removed_and_a_live_one_s_is_not(windows, folder):
    assert seen(windows, folder, "staging") == {"during": [True], "after": []}

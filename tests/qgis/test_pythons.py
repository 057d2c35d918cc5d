"""The search for a Python, in the folders of macOS and Linux. That of Windows is in tests/windows."""

import sys
from pathlib import Path

import pytest

from qgis_plugin.ladera_qgis import pythons
from qgis_plugin.ladera_qgis.pythons import PythonBuild, find_pythons

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the folders are those of macOS and Linux")
FRAMEWORK = "Library/Frameworks/Python.framework/Versions"
USUAL = PythonBuild("3.12", "win32", "win-amd64", "AMD64", True, "CPython", False, "")
MAC = {"system": "darwin", "built_for": "macosx-10.15-universal2"}


@pytest.fixture
def disk(tmp_path, monkeypatch):
    """A computer with only usr/bin on its path, and QGIS in the folder qgis."""
    monkeypatch.setenv("PATH", str(tmp_path / "usr/bin"))
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path / "qgis"))
    monkeypatch.setattr(sys, "executable", str(tmp_path / "qgis/QGIS"))
    return tmp_path


def add(disk, names):
    for name in names:
        (disk / name).parent.mkdir(parents=True, exist_ok=True)
        (disk / name).touch(0o755)


def found(system, disk):
    return [str(Path(python).relative_to(disk)) for python in find_pythons(system, disk)]


def test_on_macos_pythons_off_the_path_are_found_and_qgis_s_own_comes_last(disk, monkeypatch):
    in_order = [
        f"{FRAMEWORK}/3.13/bin/python3.13",
        "opt/homebrew/bin/python3.13",
        "usr/local/bin/python3.12",
        "home/.pyenv/versions/3.12.4/bin/python3.12",
        "opt/local/bin/python3.11",
        "opt/homebrew/bin/python3.14",
        "qgis/bin/python3",
    ]
    add(disk, [*in_order, f"{FRAMEWORK}/3.15/bin/python3.15", "usr/bin/python3"])
    monkeypatch.setattr(pythons, "APPLES_STUB", str(disk / "usr/bin/python3"))
    assert found("darwin", disk) == in_order


def test_on_linux_qgis_s_own_comes_first_and_no_python_comes_twice(disk):
    in_order = ["qgis/bin/python3", "usr/bin/python3.12", "home/.local/bin/python3.13"]
    add(disk, in_order)
    (disk / "usr/bin/python3").symlink_to("python3.12")
    assert found("linux", disk) == in_order


@pytest.mark.parametrize(
    ("differences", "objection"),
    [
        ({"version": "3.11"}, ""),
        ({"version": "3.14"}, ""),
        ({"version": "3.14", "system": "linux", "processor": "x86_64"}, ""),
        ({"version": "3.14", "processor": "arm64", **MAC}, ""),
        ({"version": "3.13", "processor": "x86_64", **MAC}, ""),
        ({"version": "3.14", "processor": "x86_64", **MAC}, "is Python 3.14 for an Intel Mac"),
        ({"version": "3.10"}, "is Python 3.10"),
        ({"version": "3.15"}, "is Python 3.15"),
        ({"is_64_bit": False}, "is a 32-bit Python"),
        ({"built_for": "win-arm64"}, "is built for ARM, and not for x64"),
        ({"implementation": "PyPy"}, "is PyPy"),
        ({"is_free_threaded": True}, "is a free-threaded Python"),
    ],
)
def test_only_a_python_that_has_wheels_is_accepted(differences, objection):
    assert USUAL._replace(**differences).objection() == objection

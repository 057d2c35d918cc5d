import json
import subprocess
import sys

import pytest

from qgis_plugin.ladera_qgis import installer
from qgis_plugin.ladera_qgis.installer import Installer, SetUpError, python_in
from tests.qgis.stand_ins import NO_INDEX, Feedback, small_wheel

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the stand-ins for Python are shell scripts")


def script(file, text):
    file.write_text(f"#!/bin/sh\n{text}\n")
    file.chmod(0o755)
    return str(file)


def python_3_15(folder):
    build = json.dumps(["3.15", "linux", "linux-x86_64", "x86_64", True, "CPython", False, "/usr"])
    return script(folder / "python3.15", f"echo 'A warning'; echo '{build}'")


def python_without(module, folder):
    """A working Python, whose environments cannot import a module."""
    site = f"lib/python3.{sys.version_info.minor}/site-packages"
    spoil = f"""echo 'import sys; sys.modules["{module}"] = None' > "$last/{site}/spoil.pth" """
    text = f'"{sys.executable}" "$@"; for last; do :; done; if [ "$2" = venv ]; then {spoil}; fi'
    return script(folder / f"no-{module}", text)


def install(folder, pythons, feedback, **wheel):
    Installer(folder, feedback, NO_INDEX).install(small_wheel(folder, **wheel), folder / "environment", pythons)


def test_unfit_pythons_are_passed_over_with_reasons_and_nothing_is_downloaded(tmp_path):
    feedback = Feedback()
    pythons = [python_3_15(tmp_path), python_without("sqlite3", tmp_path), str(tmp_path / "absent")]
    with pytest.raises(SetUpError, match=r"^No Python on this computer can hold Ladera\. Install Python 3\.13, 64-bit"):
        install(tmp_path, pythons, feedback)
    too_new, broken, absent = feedback.lines
    assert too_new == f"Passed over: {pythons[0]} is Python 3.15."
    assert "does not work (ModuleNotFoundError: import of sqlite3" in broken
    assert absent.endswith("absent does not run as a Python.")
    assert "Downloading and installing" not in feedback.steps
    assert not (tmp_path / "environment").exists()


def test_a_program_that_never_answers_is_given_up_and_named(tmp_path, monkeypatch):
    monkeypatch.setattr(installer, "PROBE_LIMIT_S", 0.05)
    with pytest.raises(SetUpError, match=r"stuck does not run as a Python\. Install Python"):
        install(tmp_path, [script(tmp_path / "stuck", "sleep 30")], Feedback())


def test_a_cancel_tries_no_other_python(tmp_path):
    feedback = Feedback(cancel_at="Making the environment")
    with pytest.raises(SetUpError, match="cancelled"):
        install(tmp_path, [sys.executable, sys.executable], feedback)
    assert feedback.steps == ["Making the environment"]


@pytest.mark.slow
def test_a_python_that_cannot_load_the_libraries_gives_way_to_the_next(tmp_path):
    feedback = Feedback()
    pythons = [python_without("wave", tmp_path), sys.executable, python_3_15(tmp_path)]
    install(tmp_path, pythons, feedback, code="import wave\nplan = 'installed'")
    assert "no-wave cannot load Ladera's libraries (ModuleNotFoundError" in feedback.lines[1]
    assert feedback.lines[2:] == [f"Using {sys.executable}."]
    command = [python_in(tmp_path / "environment"), "-I", "-c", "import ladera; print(ladera.plan)"]
    assert subprocess.check_output(command, text=True) == "installed\n"


@pytest.mark.slow
def test_a_failed_download_is_not_repeated_with_another_python(tmp_path):
    feedback = Feedback()
    with pytest.raises(SetUpError, match=r"failed \(ERROR: No matching distribution found for numba.*Check your conn"):
        install(tmp_path, [sys.executable, sys.executable], feedback, requires="numba>999")
    assert feedback.steps.count("Downloading and installing") == 1
    assert not (tmp_path / "environment").exists()

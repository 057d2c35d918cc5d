"""Run in Windows's Python: the parts of the plug-in that need no QGIS. It prints what it saw, as JSON."""

import json
import os
import subprocess
import sys
import time
import winreg
from pathlib import Path

from qgis_plugin.ladera_qgis import child
from qgis_plugin.ladera_qgis.installer import Installer, python_in
from qgis_plugin.ladera_qgis.pythons import find_pythons
from tests.qgis.stand_ins import NO_INDEX, Feedback, small_wheel

HERE = Path.cwd()
WORKER = "import os, time; print(os.getpid(), flush=True); time.sleep(60)"
PARENT = f"import os, subprocess, sys; print(os.getpid()); subprocess.run([sys.executable, '-c', {WORKER!r}])"


def search():
    """One Python is only in the registry, and one only in the folder that python.org's installer uses."""
    for name in ("registered/python.exe", "local/Programs/Python/Python313/python.exe"):
        (HERE / name).parent.mkdir(parents=True)
        (HERE / name).touch()
    for tag, folder in (("3.13", "registered"), ("3.12", "uninstalled")):
        key = rf"Software\Python\PythonCore\{tag}\InstallPath"
        winreg.SetValue(winreg.HKEY_CURRENT_USER, key, winreg.REG_SZ, str(HERE / folder))
    os.environ["LOCALAPPDATA"] = str(HERE / "local")
    os.environ["PATH"] = os.environ["SYSTEMROOT"]  # OSGeo4W resets it
    return find_pythons()


def set_up(python):
    """First make an environment the plain way, and then as Set up does, with a broken Python ahead of this one."""
    os.environ["PATH"] += os.pathsep + str(Path(python).parents[2] / "bin")
    subprocess.run([python, "-m", "venv", "--without-pip", "plain"], check=True, capture_output=True)
    plain = subprocess.run([python_in(HERE / "plain"), "-c", "import sqlite3"], capture_output=True, text=True)
    (HERE / "broken.exe").write_text("no program")
    feedback = Feedback()
    try:
        installer = Installer(HERE, feedback, NO_INDEX)
        installer.install(small_wheel(HERE), HERE / "made", [str(HERE / "broken.exe"), python])
    finally:
        print(*feedback.lines, sep="\n", file=sys.stderr)
    query = "import ladera; print(ladera.sqlite3.connect(':memory:').execute('select 6 * 7').fetchone()[0])"
    answer = subprocess.run([python_in(HERE / "made"), "-I", "-c", query], capture_output=True, text=True)
    return {"plain": plain.stderr, "log": feedback.lines, "answer": answer.stdout + answer.stderr}


def output():
    os.environ["PYTHONHOME"] = str(HERE / "no Python")  # as QGIS sets it; a child that got it would not start
    lines = []
    program = "import sys; print(sys.argv[1]); sys.exit(3)"
    code = child.run([sys.executable, "-c", program, "−4% Peña alta"], HERE, lines.append, lambda: False)
    return {"code": code, "lines": lines}


def cancel():
    """An environment's python.exe only launches the real one, so the worker is three processes down."""
    import psutil  # Dask brings it

    subprocess.run([sys.executable, "-m", "venv", "--without-pip", "plain"], check=True, capture_output=True)
    lines = []
    start = time.monotonic()
    code = child.run([python_in(HERE / "plain"), "-c", PARENT], HERE, lines.append, lambda: len(lines) == 2)
    seconds = time.monotonic() - start
    return {"code": code, "alive": [psutil.pid_exists(int(line)) for line in lines], "seconds": seconds}


def staging():
    from ladera.io.write.staging import remove_abandoned, staging_folder

    (HERE / ".ladera-writing-killed").mkdir()
    (HERE / ".ladera-writing-killed" / ".lock").touch()
    with staging_folder(HERE) as live:
        (live / "half.txt").touch()
        remove_abandoned(HERE)
        during = [file.parent == live for file in HERE.glob(".ladera-writing-*/half.txt")]
    return {"during": during, "after": [folder.name for folder in HERE.glob(".ladera-writing-*")]}


if __name__ == "__main__":
    case, *arguments = sys.argv[1:]
    print(json.dumps(globals()[case](*arguments)))

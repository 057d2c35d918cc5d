import errno
import subprocess
import sys

import pytest

from ladera.io.write.folder import text_writer, write_folder
from ladera.io.write.staging import staging_folder

KILLED_RUN = """
import os, pathlib, sys
from ladera.io.write.staging import staging_folder
with staging_folder(pathlib.Path(sys.argv[1])) as folder:
    (folder / "half.txt").write_text("1")
    os._exit(9)
"""


def write(folder):
    write_folder(folder, {"a.txt": text_writer("1")})


def staged_in(folder):
    return list(folder.glob(".ladera-writing-*"))


def test_the_next_run_removes_the_folder_of_a_killed_run(tmp_path):
    subprocess.run([sys.executable, "-c", KILLED_RUN, tmp_path], timeout=60)
    (left,) = staged_in(tmp_path)
    assert (left / "half.txt").exists()
    (tmp_path / ".ladera-writing-with-no-lock").mkdir()
    write(tmp_path)
    assert staged_in(tmp_path) == []


def test_the_folder_of_a_run_that_is_still_writing_stays(tmp_path):
    with staging_folder(tmp_path) as other:
        write(tmp_path)
        assert staged_in(tmp_path) == [other]


def test_a_drive_with_no_locks_can_be_written_and_nothing_is_removed_there(tmp_path, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    with staging_folder(tmp_path) as other:
        write(tmp_path)
        assert staged_in(tmp_path) == [other]
    assert (tmp_path / "a.txt").read_text() == "1"

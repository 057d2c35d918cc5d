import os
import signal
import socket
import subprocess
import sys
import time
from functools import partial

import pytest

from ladera.errors import warn
from ladera.runtime import second_process as module
from ladera.runtime.second_process import meanwhile, second_process


@pytest.fixture(autouse=True)
def two_processors(monkeypatch):
    monkeypatch.setattr(module, "processors", lambda: 2)


def write_pid(path):
    print("a library that prints does not disturb the answers", flush=True)
    path.write_text(str(os.getpid()))


def outcome(job):
    with meanwhile(job) as finished:
        return finished()


def test_with_no_second_process_the_caller_does_the_job(tmp_path):
    assert not outcome(partial(write_pid, tmp_path / "pid"))
    assert not (tmp_path / "pid").exists()


def test_one_processor_gets_no_second_process(monkeypatch):
    monkeypatch.setattr(module, "processors", lambda: 1)
    with second_process(int):
        assert not outcome(int)


def test_jobs_run_in_another_process_and_one_that_fails_or_warns_is_handed_back(tmp_path):
    with second_process(partial(divmod, 1, 0)):
        assert outcome(partial(write_pid, tmp_path / "pid"))
        assert not outcome(partial(divmod, 1, 0))
        assert not outcome(partial(warn, "odd"))
        assert outcome(int)
    assert int((tmp_path / "pid").read_text()) != os.getpid()


@pytest.mark.parametrize("job", [partial(os._exit, 3), lambda: None], ids=["crash", "not picklable"])
def test_after_a_mishap_every_job_is_handed_back(job):
    with second_process(int):
        assert not outcome(job)
        assert not outcome(int)


def test_an_error_in_the_caller_stops_the_job():
    with second_process(int):
        with pytest.raises(KeyError), meanwhile(partial(time.sleep, 1000)):
            raise KeyError
        assert not outcome(int)


@pytest.mark.skipif(not hasattr(signal, "SIGCHLD"), reason="Windows has no such signal")
def test_a_job_is_done_though_the_caller_ignores_its_children():
    before = signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    try:
        with second_process(int):
            assert outcome(int)
    finally:
        signal.signal(signal.SIGCHLD, before)


BUSY = """
import sys, time
from functools import partial
from ladera.runtime import second_process as module

module.processors = lambda: 2
job = f"import socket; held = socket.create_connection(('127.0.0.1', {sys.argv[1]}))\\nwhile True: pass"
with module.second_process(partial(exec, job, {})):
    time.sleep(1000)
"""


def test_a_busy_second_process_ends_when_the_first_is_killed():
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(60)
        first = subprocess.Popen([sys.executable, "-c", BUSY, str(server.getsockname()[1])])
        try:
            held_by_second, _ = server.accept()
        finally:
            first.kill()
            first.wait()
        with held_by_second:
            held_by_second.settimeout(60)
            try:
                assert held_by_second.recv(1) == b""
            except ConnectionResetError:  # how Windows says that the other end has gone
                assert sys.platform == "win32"

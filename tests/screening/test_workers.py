"""Workers that differ from the client, and workers that die. They are processes of their own, on loopback."""

import logging
import os
import shutil
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import distributed
import pytest
import shapely

import ladera
from ladera.screening import cluster, workers
from ladera.screening.journal import Journal
from ladera.screening.workers import Requirements
from ladera.terrain.frame import Frame
from tests.sites import hills, write_dem, write_shapes

pytestmark = pytest.mark.slow

FRAME = Frame(36.1, -79.9)
PLOTS = [shapely.box(x, y, x + 60, y + 60) for x in range(-200, 200, 65) for y in range(-200, 200, 65)]


@pytest.fixture
def site(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", hills(2), FRAME, "EPSG:32617", 5)
    return dem, write_shapes(tmp_path / "plots.gpkg", PLOTS, FRAME)


@pytest.fixture
def remote(monkeypatch):
    """A scheduler's address, and a function that starts a worker after some Python of the test's."""
    monkeypatch.setattr(cluster, "ESTIMATES_AT_ONCE", 1)
    private = {"dashboard_address": None, "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with ExitStack() as stack:
        local = stack.enter_context(distributed.LocalCluster(n_workers=0, host="127.0.0.1", **private))

        def start(code):
            script = f"{code}\nfrom distributed.cli.dask_worker import main\nmain()"
            flags = ["--no-nanny", "--nthreads=1", "--host=127.0.0.1", "--dashboard-address=127.0.0.1:0"]
            command = [sys.executable, "-c", script, local.scheduler_address, "--no-dashboard", *flags]
            worker = subprocess.Popen(command, stderr=subprocess.DEVNULL)
            stack.callback(worker.wait)
            stack.callback(worker.kill)
            return worker

        yield local.scheduler_address, start


def after_results(monkeypatch, count, action):
    add = Journal.add

    def add_and_act(journal, key, row):
        add(journal, key, row)
        if len(journal.rows) == count:
            action()

    monkeypatch.setattr(Journal, "add", add_and_act)


# It does three tasks, and then hangs, so that the test decides what happens next.
DOES_THREE = """
import time
from ladera.screening.appraise import Appraiser
usual, calls = Appraiser.__call__, []
def three(self, task):
    calls.append(task)
    return usual(self, task) if len(calls) <= 3 else time.sleep(120)
Appraiser.__call__ = three
"""


def test_a_late_worker_with_another_version_stops_the_run_and_adds_no_row(site, remote, tmp_path, monkeypatch):
    address, start = remote
    start(DOES_THREE)
    after_results(monkeypatch, 3, lambda: start("import ladera.version\nladera.version.__version__ = '0.0.1'"))
    with pytest.raises(ladera.InputError, match=r"worker at tcp://127\.0\.0\.1:\d+ has Ladera 0\.0\.1"):
        ladera.screen(*site, output=tmp_path / "out", scheduler=address)
    assert len(Journal(tmp_path / "out").rows) == 3


def test_the_death_of_the_last_worker_stops_the_run_and_keeps_what_is_done(site, remote, tmp_path, monkeypatch):
    address, start = remote
    monkeypatch.setattr(cluster, "NO_WORKER_TIMEOUT_S", 1)
    after_results(monkeypatch, 3, start(DOES_THREE).kill)
    with pytest.raises(ladera.LaderaError, match="no worker"):
        ladera.screen(*site, output=tmp_path / "out", scheduler=address)
    assert len(Journal(tmp_path / "out").rows) == 3


def test_the_death_of_the_scheduler_stops_the_run_with_no_traceback(site, tmp_path, monkeypatch, caplog):
    flags = ["--host=127.0.0.1", "--port=0", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
    command = [sys.executable, "-m", "distributed.cli.dask_scheduler", "--scheduler-file", tmp_path / "at.json", *flags]
    scheduler = subprocess.Popen(command, stderr=subprocess.DEVNULL)
    monkeypatch.setattr(distributed.Client, "wait_for_workers", lambda *_, **__: None)
    monkeypatch.setattr(cluster, "check_cancelled", scheduler.kill)  # it is called while the run waits
    monkeypatch.setattr(logging.getLogger("distributed"), "propagate", True)
    try:
        with distributed.Client(scheduler_file=tmp_path / "at.json", timeout=120, set_as_default=False) as client:
            address = client.scheduler.address
        with pytest.raises(ladera.LaderaError, match="scheduler is gone"):
            ladera.screen(*site, scheduler=address)
    finally:
        scheduler.kill()
        scheduler.wait()
    assert not [record for record in caplog.records if record.exc_info]


def test_a_worker_needs_the_same_dem_but_not_the_same_date(site, tmp_path):
    dem = Path(site[0])
    required = Requirements.of([dem])
    shutil.copy(dem, tmp_path / "copy.tif").replace(dem)
    required.check("there")
    write_dem(dem, hills(3), FRAME, "EPSG:32617", 5)
    with pytest.raises(ladera.InputError, match=r"there has a different .*dem\.tif"):
        required.check("there")
    dem.unlink()
    with pytest.raises(ladera.InputError, match=r"there cannot read .*dem\.tif: No such file"):
        required.check("there")


def test_a_dem_too_large_to_read_whole_is_sampled_to_its_far_end(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "HASHED_BYTES", 2**17)
    (tmp_path / "dem").write_bytes(bytes(2**22))
    required = Requirements.of([tmp_path / "dem"])
    (tmp_path / "new").write_bytes(bytes(3 * 2**20) + b"1" * 2**20)
    os.utime((tmp_path / "new").replace(tmp_path / "dem"), (1, 1))
    with pytest.raises(ladera.InputError, match="different"):
        required.check("there")


def test_other_code_under_the_same_version_number_is_refused(monkeypatch):
    required = Requirements.of([])
    monkeypatch.setattr(workers, "code_digest", lambda: "other")
    with pytest.raises(ladera.InputError, match="another build"):
        required.check("there")

"""Running tasks on Dask: on local processes, or on a cluster that is already there."""

import logging
import pickle
import signal
import sys
import time
import types
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from queue import Empty, SimpleQueue

import dask
import distributed

from ladera.errors import InputError, LaderaError
from ladera.results.figures import Row
from ladera.runtime.progress import advance, announce, check_cancelled
from ladera.screening.appraise import Appraiser, Task
from ladera.screening.workers import Requirements
from ladera.version import __version__

ESTIMATES_AT_ONCE = 16  # each takes milliseconds, about as long as Dask takes to hand one out
CONNECT_TIMEOUT_S = 10
FIRST_WORKER_TIMEOUT_S = 60
NO_WORKER_TIMEOUT_S = 30.0  # long enough for Dask to restart a worker that died
POLL_S = 0.5
PROGRESS_LINES = 20
HOW_TO_RESUME = "Then run again: the results that are in the output folder are kept."
# A local run needs no profiler, and must not open Dask's web pages to the network.
LOCAL = {"distributed.worker.profile.enabled": False, "distributed.admin.tick.limit": "1h"}


@contextmanager
def connected(workers: int | None, scheduler: str | None, most_tasks: int) -> Iterator[distributed.Client]:
    """Connect to the given scheduler, or to new local workers, one for each processor by default."""
    if workers is not None and (scheduler or workers < 1):
        raise InputError("Give --workers a number of 1 or more, or give --scheduler, but not both.")
    with ExitStack() as stack:
        if scheduler is None:
            stack.enter_context(dask.config.set(LOCAL))
            stack.enter_context(_without_main_script())
            cluster = distributed.LocalCluster(
                n_workers=max(1, min(workers or dask.system.CPU_COUNT, most_tasks)),
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
                worker_dashboard_address="127.0.0.1:0",
                memory_limit=0,
                silence_logs=logging.CRITICAL,
            )
            stack.callback(cluster.close)
        try:
            client = distributed.Client(scheduler or cluster, timeout=CONNECT_TIMEOUT_S, set_as_default=False)
            stack.callback(_close_quietly, client)
            client.wait_for_workers(1, timeout=FIRST_WORKER_TIMEOUT_S)
        except (OSError, ValueError) as error:
            raise InputError(f"No Dask scheduler with a worker answers at {scheduler}. Check the address.") from error
        if scheduler is None:  # Ctrl-C reaches the workers too, and each would print a traceback
            client.run(_ignore_ctrl_c)
        yield client


def _close_quietly(client: distributed.Client) -> None:
    """Close a client, without the traceback that Dask logs if the scheduler is lost."""
    logger = logging.getLogger("distributed.client")
    level = logger.level
    logger.setLevel(logging.CRITICAL)
    try:
        client.close()
    finally:
        logger.setLevel(level)


def run_tasks(client: distributed.Client, appraiser: Appraiser, tasks: Sequence[Task]) -> Iterator[tuple[int, Row]]:
    """Yield each task's position and row as it finishes. Dask gives the work of a lost worker to another."""
    is_local = client.cluster is not None  # its workers share this installation and this disk
    # As tasks and not as scattered data, so that Dask can make them again after it loses a worker.
    requirements, shared = (
        client.submit(pickle.loads, pickle.dumps(each), pure=False)
        for each in (None if is_local else Requirements.of(appraiser.region.dem_files()), appraiser)
    )
    finished: SimpleQueue[distributed.Future] = SimpleQueue()
    pending: dict[distributed.Future, Sequence[int]] = {}

    def submit(batch: Sequence[int]) -> None:
        future = client.submit(_appraise_all, requirements, shared, [tasks[k] for k in batch], pure=False)
        pending[future] = batch
        future.add_done_callback(finished.put)

    for batch in _batches(tasks):
        submit(batch)
    done = 0
    while pending:
        future = _next_finished(finished, client)
        batch = pending.pop(future)
        rows = _rows_of(future)
        if rows is None and len(batch) > 1:  # run them one by one, to find the parcel that kills workers
            for k in batch:
                submit([k])
            continue
        killed = tasks[batch[0]].failure("failed", "It stopped every worker that tried it, perhaps for lack of memory.")
        yield from zip(batch, rows or [killed], strict=True)
        _report_progress(done, done + len(batch), len(tasks))
        done += len(batch)


def _batches(tasks: Sequence[Task]) -> list[Sequence[int]]:
    """Group the tasks' positions. Full plans go singly and largest first, so that no long one is left to last."""
    positions = range(len(tasks))
    if any(task.full for task in tasks):
        return [[k] for k in sorted(positions, key=lambda k: -tasks[k].lonlat.area)]
    return [positions[start : start + ESTIMATES_AT_ONCE] for start in positions[::ESTIMATES_AT_ONCE]]


def _next_finished(finished: "SimpleQueue[distributed.Future]", client: distributed.Client) -> distributed.Future:
    """Wait for a result. Dask itself would wait for ever once the last worker is gone."""
    deadline = time.monotonic() + NO_WORKER_TIMEOUT_S
    while True:
        with suppress(Empty):
            return finished.get(timeout=POLL_S)
        check_cancelled()
        if _has_workers(client):
            deadline = time.monotonic() + NO_WORKER_TIMEOUT_S
        elif time.monotonic() > deadline:
            raise LaderaError(f"Dask has had no worker for {NO_WORKER_TIMEOUT_S:g} s. Start one. {HOW_TO_RESUME}")


def _has_workers(client: distributed.Client) -> bool:
    try:
        return client.status == "running" and bool(client.nthreads())
    except OSError:
        return False


def _rows_of(future: distributed.Future) -> list[Row] | None:
    """Take a batch's rows, or None if the batch killed every worker that tried it."""
    try:
        return future.result()
    except distributed.KilledWorker:
        return None
    except InputError as error:  # from a worker's check of itself
        raise InputError(f"{error} {HOW_TO_RESUME}") from None
    except CancelledError as error:
        raise LaderaError(f"The Dask scheduler is gone, or cancelled the work. Check it. {HOW_TO_RESUME}") from error
    except Exception as error:
        raise LaderaError(
            f"The Dask workers cannot do the job ({type(error).__name__}: {error}). "
            f"Check that they are running, with Ladera {__version__}."
        ) from error


def _report_progress(before: int, done: int, total: int) -> None:
    advance(done / total)
    if done * PROGRESS_LINES // total > before * PROGRESS_LINES // total:
        announce(f"{done:,} of {total:,} done")


def _ignore_ctrl_c() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _appraise_all(requirements: Requirements | None, appraiser: Appraiser, tasks: list[Task]) -> list[Row]:
    """Appraise a batch on a worker. Every batch checks the worker first, since one may join late."""
    if requirements is not None:
        requirements.check(distributed.get_worker().address)
    return [appraiser(task) for task in tasks]


@contextmanager
def _without_main_script() -> Iterator[None]:
    """Hide the user's script, or each new worker process would run it again."""
    script = sys.modules["__main__"]
    sys.modules["__main__"] = types.ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script

"""A second Python process, for work that threads cannot speed up. It runs alike on Windows, macOS and Linux.

It only ever saves time. If there is none, or if its job fails or warns, the caller does the work itself, and so meets
the error or the warning in the usual way. Jobs are pickled to its standard input. It quits as soon as that pipe closes,
so it cannot outlive the first process, however that ends.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from queue import SimpleQueue
from typing import IO, TypeAlias

from ladera.errors import collect_warnings
from ladera.runtime.threads import processors

Job: TypeAlias = Callable[[], object]

DONE = b"1"
FAILED = b"0"
LENGTH_BYTES = 8  # before each pickled job


class SecondProcess:
    """It does its jobs in order, and answers each with one byte."""

    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )
        assert self._process.stdin and self._process.stdout
        self._jobs = self._process.stdin
        self._answers = self._process.stdout
        self._unanswered = 0

    def start(self, job: Job) -> None:
        self._unanswered += 1
        try:
            pickled = pickle.dumps(job, pickle.HIGHEST_PROTOCOL)
            self._jobs.write(len(pickled).to_bytes(LENGTH_BYTES))
            self._jobs.write(pickled)
            self._jobs.flush()
        except Exception:  # a job that cannot be pickled, or a process that has died
            self.stop()

    def finished(self) -> bool:
        """Wait for the last job, and tell whether it was done."""
        if self._answers.closed:
            return False
        answers = self._answers.read(self._unanswered)
        all_answered = len(answers) == self._unanswered
        self._unanswered = 0
        return all_answered and answers.endswith(DONE)

    def stop(self) -> None:
        self._process.kill()
        with suppress(OSError):  # part of a job may be left in the buffer
            self._jobs.close()
        self._answers.close()
        self._process.wait()


_running: ContextVar[SecondProcess | None] = ContextVar("second_process", default=None)


@contextmanager
def second_process(warm_up: Job) -> Iterator[None]:
    """Keep a second process at hand for `meanwhile`, if there is a second processor. It runs `warm_up` at once."""
    process = None
    if processors() > 1:
        with suppress(OSError):
            process = SecondProcess()
    token = _running.set(process)
    try:
        if process:
            process.start(warm_up)
        yield
    finally:
        _running.reset(token)
        if process:
            process.stop()


@contextmanager
def meanwhile(job: Job) -> Iterator[Callable[[], bool]]:
    """Start a job, and yield a function that waits for it and tells whether it was done. An error stops the job."""
    process = _running.get()
    if process is None:
        yield lambda: False
        return
    try:
        process.start(job)
        yield process.finished
    except BaseException:
        process.stop()
        raise


def _serve() -> None:
    pipe_in = _taken_over(0, "rb")
    pipe_out = _taken_over(1, "wb")
    jobs: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_receive, args=(pipe_in, jobs), daemon=True).start()
    while True:
        pipe_out.write(_answer_to(jobs.get()))
        pipe_out.flush()


def _taken_over(descriptor: int, mode: str) -> IO[bytes]:
    """Hide a standard stream from the libraries. One might print to it, and on Windows a waiting read can hang one."""
    stream = os.fdopen(os.dup(descriptor), mode)
    os.dup2(os.open(os.devnull, os.O_RDWR), descriptor)
    return stream


def _receive(pipe: IO[bytes], jobs: SimpleQueue[bytes]) -> None:
    while length := int.from_bytes(pipe.read(LENGTH_BYTES)):
        jobs.put(pipe.read(length))
    os._exit(0)


def _answer_to(pickled_job: bytes) -> bytes:
    try:
        with collect_warnings() as warnings:
            pickle.loads(pickled_job)()
    except Exception:
        return FAILED
    return FAILED if warnings else DONE


if __name__ == "__main__":
    _serve()

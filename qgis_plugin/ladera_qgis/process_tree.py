"""Starting a process so that it can be ended along with its workers: a job on Windows, and elsewhere a group."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress
from typing import Any, Callable, Iterator

GRACE_S = 2.0

if sys.platform == "win32":
    import ctypes
    from ctypes.wintypes import HANDLE

    CREATE_SUSPENDED = 0x4
    PROCESS_RIGHTS = 0x1 | 0x100 | 0x800  # to end it, to put it in a job, and to resume it
    # It has no console window, and it waits until it is in its job, so that it starts no worker outside that.
    POPEN_OPTIONS: dict[str, Any] = {"creationflags": subprocess.CREATE_NO_WINDOW | CREATE_SUSPENDED}

    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateJobObjectW.restype = HANDLE
    _kernel.OpenProcess.restype = HANDLE

    @contextmanager
    def tree_of(process: subprocess.Popen[str]) -> Iterator[Callable[[threading.Thread], None]]:
        """Put a suspended process in a job and let it run. Yield the function that ends the job."""
        job = HANDLE(_kernel.CreateJobObjectW(None, None))
        handle = HANDLE(_kernel.OpenProcess(PROCESS_RIGHTS, False, process.pid))
        _kernel.AssignProcessToJobObject(job, handle)
        resume_status = ctypes.WinDLL("ntdll").NtResumeProcess(handle)
        _kernel.CloseHandle(handle)

        def end(reader: threading.Thread) -> None:
            _kernel.TerminateJobObject(job, 1)
            process.kill()  # in case the system refused the job
            reader.join(GRACE_S)

        try:
            if resume_status != 0:
                process.kill()
                raise OSError(0, "Windows did not let it start")
            yield end
        finally:
            _kernel.CloseHandle(job)

else:
    POPEN_OPTIONS: dict[str, Any] = {"start_new_session": True}

    @contextmanager
    def tree_of(process: subprocess.Popen[str]) -> Iterator[Callable[[threading.Thread], None]]:
        """Yield the function that ends a process's group."""

        def end(reader: threading.Thread) -> None:
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, signal.SIGTERM)
                reader.join(GRACE_S)
                os.killpg(process.pid, signal.SIGKILL)
            reader.join(GRACE_S)

        yield end

"""A process that imports what local workers need, once, while the command reads its files. They are forked from it."""

import os
import signal
import sys
from multiprocessing import forkserver

START_METHOD = "DASK_DISTRIBUTED__WORKER__MULTIPROCESSING_METHOD"


def start_worker_source() -> None:
    """Start the process that workers are copied from. Only the command calls this, before it imports Dask."""
    if sys.platform != "linux" or "dask" in sys.modules or START_METHOD in os.environ:
        return
    forkserver.set_forkserver_preload(["ladera.screening.cluster"])
    on_ctrl_c = signal.signal(signal.SIGINT, signal.SIG_IGN)  # which it inherits, and so prints no traceback
    try:
        forkserver.ensure_running()
    except OSError:  # such as a temporary folder whose path is too long for a socket
        return
    finally:
        signal.signal(signal.SIGINT, on_ctrl_c)
    os.environ[START_METHOD] = "forkserver"

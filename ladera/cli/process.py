"""Settings for a process that runs one command and ends. A program that imports Ladera keeps its own."""

import atexit
import gc
import os

# Ladera runs its own threads and workers. Those of BLAS would only spin beside them, on arrays this small.
BLAS_THREADS = ("OMP_NUM_THREADS", "MKL_NUM_THREADS", "OPENBLAS_NUM_THREADS")
OBJECTS_BETWEEN_COLLECTIONS = 200_000  # Python's 700 makes it search the libraries' objects again and again


def tune_process() -> None:
    """Set up the process for speed. Call this before NumPy is imported."""
    for name in BLAS_THREADS:
        os.environ.setdefault(name, "1")
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # or it would search them all once more on the way out

"""Compilation, with numba, of the few loops that arrays cannot express."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import is_jitted

from ladera.runtime.progress import announce

Function = TypeVar("Function", bound=Callable[..., Any])

# Add a release once the tests pass with it listed here. Any other gets plain `njit`, which gives the same results.
TUNED_RELEASES = ("0.60", "0.62", "0.68")
IS_TUNED = numba.__version__.rpartition(".")[0] in TUNED_RELEASES

if IS_TUNED:
    from ladera.runtime import tuned_numba


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk if any cache folder can be written."""
    dispatcher = _cached_if_possible(function, nogil=True, error_model="numpy")
    # numba reads an index before it checks its age, and fails if the index names a class that has since been renamed.
    for file in _index_files(dispatcher):
        with suppress(OSError):  # another process may be doing the same
            if file.stat().st_mtime < Path(function.__code__.co_filename).stat().st_mtime:
                file.unlink()
    return cast(Function, dispatcher)


def inner_kernel(function: Function) -> Function:
    """Compile a function that only kernels call. It is inlined into them."""
    compile_it: Callable[..., Any] = tuned_numba.compile_inner if IS_TUNED else numba.njit
    return cast(Function, compile_it(function, forceinline=True, error_model="numpy"))


def awaits_compiling(module: ModuleType) -> bool:
    """Tell whether a module has a kernel that could be in the cache on disk, and is not."""
    kernels = [value for value in vars(module).values() if is_jitted(value) and value.stats.cache_path]
    return not all(_index_files(each) for each in kernels)


def _cached_if_possible(function: Callable[..., Any], **options: Any) -> Any:
    if IS_TUNED:
        return tuned_numba.compile_outer(function, **options)
    try:
        return numba.njit(function, cache=True, **options)
    except RuntimeError:  # a read-only install, and no home folder
        return numba.njit(function, **options)


def _index_files(dispatcher: Any) -> list[Path]:
    """List the files in which numba indexes the compiled forms of a kernel."""
    if not (is_jitted(dispatcher) and dispatcher.stats.cache_path):
        return []
    module_name = Path(dispatcher.py_func.__code__.co_filename).stem
    return list(Path(dispatcher.stats.cache_path).glob(f"{module_name}.{dispatcher.py_func.__name__}-*.nbi"))


class _FirstCompilation(event.Listener):
    """Tells the user why the first run is slow."""

    told = False

    def on_start(self, event: event.Event) -> None:
        if not self.told and event.data["dispatcher"].__module__.startswith("ladera."):
            self.told = True
            announce("Compiling for this machine (first run only)")

    def on_end(self, event: event.Event) -> None:
        pass


event.register("numba:compile", _FirstCompilation())

"""Compilation, with numba, of the few loops that arrays cannot express."""

from collections.abc import Callable
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import is_jitted

from ladera.runtime.progress import announce

Function = TypeVar("Function", bound=Callable[..., Any])

# Add a release once the tests pass with it listed here. Any other gets plain `njit`, which gives the same results.
TUNED_RELEASES = ("0.60", "0.61", "0.62", "0.67", "0.68")
IS_TUNED = numba.__version__.rpartition(".")[0] in TUNED_RELEASES

if IS_TUNED:
    from ladera.runtime import tuned_numba


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the result on disk if any cache folder can be written."""
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy"}
    if IS_TUNED:
        return cast(Function, tuned_numba.compile_outer(function, **options))
    try:
        return cast(Function, numba.njit(function, cache=True, **options))
    except RuntimeError:  # a read-only install, and no home folder
        return cast(Function, numba.njit(function, **options))


def inner_kernel(function: Function) -> Function:
    """Compile a function that only kernels call. It is inlined into them."""
    compile_it: Callable[..., Any] = tuned_numba.compile_inner if IS_TUNED else numba.njit
    return cast(Function, compile_it(function, forceinline=True, error_model="numpy"))


def awaits_compiling(module: ModuleType) -> bool:
    """Tell whether a module has a kernel that could be in the cache on disk, and is not."""
    module_name = module.__name__.rpartition(".")[2]
    for name, value in vars(module).items():
        if is_jitted(value) and value.__module__ == module.__name__ and value.stats.cache_path:
            index_files = Path(value.stats.cache_path).glob(f"{module_name}.{name}-*.nbi")
            if not any(_is_newer(file, module) for file in index_files):
                return True
    return False


def _is_newer(file: Path, module: ModuleType) -> bool:
    return file.stat().st_mtime >= Path(str(module.__file__)).stat().st_mtime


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

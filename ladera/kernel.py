"""Compilation of the few loops that arrays cannot express."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from ladera.errors import progress

Function = TypeVar("Function", bound=Callable[..., Any])


class _FirstCompilation(event.Listener):
    """Explains the one wait that does not come from the site."""

    told = False

    def on_start(self, event: event.Event) -> None:
        if not self.told and event.data["dispatcher"].__module__.startswith("ladera."):
            self.told = True
            progress("Compiling for this machine, which adds about half a minute to the first run only")

    def on_end(self, event: event.Event) -> None:
        pass


event.register("numba:compile", _FirstCompilation())


def kernel(function: Function, **options: Any) -> Function:
    """Compile with numba, and keep the result on disk where any cache folder can be written.

    numba notices changes only in a kernel's own file: after editing one that others call, run `make clean`.
    """
    try:
        return cast(Function, numba.njit(function, cache=True, nogil=True, error_model="numpy", **options))
    except RuntimeError:  # a read-only install, and no home folder
        return cast(Function, numba.njit(function, nogil=True, error_model="numpy", **options))


def inner_kernel(function: Function) -> Function:
    """A kernel for others to call, which makes and returns no array.

    It is inlined, and keeps no reference counts: passing and counting its arrays would cost more than its sums.
    """
    return kernel(function, _nrt=False, forceinline=True)

"""Compilation of the few loops that arrays cannot express."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function, **options: bool) -> Function:
    """Compile with numba, and keep the result on disk where any cache folder can be written.

    numba notices changes only in a kernel's own file: after editing one that others call, run `make clean`.
    """
    try:
        return cast(Function, numba.njit(function, cache=True, nogil=True, error_model="numpy", **options))
    except RuntimeError:  # a read-only install, and no home folder
        return cast(Function, numba.njit(function, nogil=True, error_model="numpy", **options))


def inner_kernel(function: Function) -> Function:
    """A kernel that makes and returns no array. It then needs no reference counts, which cost more than its sums."""
    return kernel(function, _nrt=False)

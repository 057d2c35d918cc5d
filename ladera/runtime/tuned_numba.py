"""Changes to numba's compiler and cache, which shorten the first run and speed up the kernels.

They reach into numba's private parts, so `kernel.py` imports this module only for the releases that it lists.
"""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from types import CodeType
from typing import Any

import numba
from numba.core import caching, compiler
from numba.core.dispatcher import Dispatcher
from numba.core.types import unliteral

# No kernel makes an array, so none keeps reference counts, which would cost more than its sums.
OPTIONS: dict[str, Any] = {"_nrt": False, "no_cfunc_wrapper": True}


def compile_outer(function: Callable[..., Any], **options: Any) -> Any:
    dispatcher: Any = numba.njit(function, **options, **OPTIONS)
    with suppress(RuntimeError):  # a read-only install, and no home folder
        dispatcher._cache = _FreshCache(function)
    return dispatcher


def compile_inner(function: Callable[..., Any], **options: Any) -> Any:
    options |= {"no_cpython_wrapper": True, "pipeline_class": _InnerCompiler}
    dispatcher: Any = numba.njit(function, **options, **OPTIONS)
    if hasattr(dispatcher, "get_call_template"):  # under NUMBA_DISABLE_JIT=1 it is the plain function
        # numba would otherwise compile it again for each constant integer that it is given.
        template_for = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, keywords: template_for(tuple(map(unliteral, args)), keywords)
    return dispatcher


class _InnerCompiler(compiler.Compiler):
    """numba optimises and assembles every function with all that it calls. Only the outermost runs, so skip both."""

    def define_pipelines(self) -> Any:
        library = self.state.library = self.state.targetctx.codegen().create_library(self.state.func_id.func_qualname)
        library._optimize_final_module = lambda: _keep_only_for_inlining(library)
        return super().define_pipelines()


def _keep_only_for_inlining(library: Any) -> None:
    library._finalized = True
    library._get_module_for_linking()  # numba keeps this copy for the callers
    for function in library._final_module.functions:
        if not function.is_declaration:
            function.linkage = "available_externally"


class _FreshCache(caching.FunctionCache):
    """numba watches only a kernel's own file. This also watches all that is compiled into it from other files."""

    def _index_key(self, sig: Any, codegen: Any) -> Any:
        ingredients = [*_ingredients(self._py_func, set()), *_field_names(getattr(sig, "args", sig))]
        return super()._index_key(sig, codegen), hashlib.sha256(repr(ingredients).encode()).hexdigest()


def _ingredients(function: Any, seen: set[Any]) -> Iterator[object]:
    """Yield a function's code, constants and named tuples, and those of every kernel that it calls."""
    seen.add(function)
    yield function.__defaults__
    codes = [function.__code__]
    for code in codes:
        codes += [constant for constant in code.co_consts if isinstance(constant, CodeType)]
        yield code.co_code, code.co_names, [each for each in code.co_consts if not isinstance(each, CodeType)]
        for value in (function.__globals__.get(name) for name in code.co_names):
            if isinstance(value, Dispatcher):
                yield sorted(value.targetoptions.items())
                if value.py_func not in seen:
                    yield from _ingredients(value.py_func, seen)
            elif isinstance(value, type):
                yield getattr(value, "_fields", None)
            elif isinstance(value, int | float | str | tuple):
                yield value
            elif hasattr(value, "tobytes"):
                yield value.dtype, value.shape, value.tobytes()


def _field_names(types: Any) -> Iterator[object]:
    """Yield the fields of the named tuples among a kernel's arguments. Compiled code finds a field by position."""
    for each in types:
        if isinstance(each, numba.types.BaseTuple):
            yield getattr(each, "fields", None)
            yield from _field_names(each)

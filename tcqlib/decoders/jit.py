"""How every kernel is compiled."""

import hashlib
import inspect
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile on first use, release the GIL, and cache on disk where that is possible."""
    function.__qualname__ += _imported_sources(function)
    try:
        return cast(Function, numba.njit(function, cache=True, nogil=True))
    except RuntimeError:  # no writable cache folder
        return cast(Function, numba.njit(function, nogil=True))


def _imported_sources(function: Callable[..., Any]) -> str:
    """A digest of the files that callees come from, since numba's cache watches only the caller's.

    It goes into the kernel's name, which names its cache file.
    """
    kernels = [k.py_func for k in function.__globals__.values() if hasattr(k, "py_func")]
    modules = {inspect.getmodule(k) for k in kernels if k.__module__ != function.__module__}
    sources = "".join(sorted(inspect.getsource(module) for module in modules if module))
    return f"_{hashlib.sha256(sources.encode()).hexdigest()[:8]}" if sources else ""

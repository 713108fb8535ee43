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
    """A digest of what a kernel takes from other files, since numba's cache watches only its own.

    That is kernels, records and constants. It goes into the name of the kernel's cache file.
    """
    names = function.__globals__
    modules = {
        module
        for thing in names.values()
        if (hasattr(thing, "py_func") or hasattr(thing, "_fields"))
        and (module := inspect.getmodule(thing))
        and module.__name__ != function.__module__
    }
    constants = [f"{name}={value!r}" for name, value in names.items() if name.isupper()]
    text = "".join(sorted([*map(inspect.getsource, modules), *constants]))
    return f"_{hashlib.sha256(text.encode()).hexdigest()[:8]}" if text else ""

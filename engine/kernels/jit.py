"""The decorators that every kernel is compiled with."""

import functools
import hashlib
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

_DEFAULTS = {"nogil": True, "cache": True, "error_model": "numpy", "no_cfunc_wrapper": True}
_FOLDER = Path(__file__).parent
_KERNEL_IMPORT = re.compile(r"^from engine\.kernels\.(\w+) import", re.MULTILINE)


@functools.cache
def _digest(module: str) -> str:
    """A hash of a kernel module and of every kernel module that it imports."""
    source = (_FOLDER / f"{module}.py").read_text(encoding="utf-8")
    parts = [source, *map(_digest, _KERNEL_IMPORT.findall(source))]
    return hashlib.sha256("".join(parts).encode()).hexdigest()[:16]


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Function | None = None, /, **options: Any) -> Any:
    """Compile a serial function that releases the GIL, and cache it on disk. Options go to `numba.njit`."""
    if function is None:
        return functools.partial(kernel, **options)
    # numba's cache misses edits to callees in other files, so the cache folder's name covers them.
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or _FOLDER / "__pycache__")
    config: Any = numba.config
    previous, config.CACHE_DIR = config.CACHE_DIR, str(root / _digest(function.__module__.rpartition(".")[2]))
    try:
        return cast(Function, numba.njit(**_DEFAULTS | options)(function))
    finally:
        config.CACHE_DIR = previous


# For functions that only kernels call and that allocate nothing, which spares much of their compile time.
part = kernel(cache=False, no_cpython_wrapper=True, _nrt=False, no_rewrites=True)

"""The decorators that every kernel is compiled with."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, overload

import numba

from engine.kernels.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

_DEFAULTS = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Function | None = None, /, *, cache: bool = True, **options: Any) -> Any:
    """Compile a serial function that releases the GIL, and cache it on disk. Options go to `numba.njit`."""
    if function is None:
        return functools.partial(kernel, cache=cache, **options)
    dispatcher = numba.njit(**_DEFAULTS | options)(function)
    if cache:
        dispatcher._cache = KernelCache(function)
    return dispatcher


# For kernels that allocate nothing. Without reference counts they compile and run faster.
lean_kernel = kernel(_nrt=False)
# For such functions that only kernels call, which spares much of their compile time.
part = kernel(cache=False, no_cpython_wrapper=True, _nrt=False, no_rewrites=True)

"""The engine's own handling of floating-point events, whatever the caller has asked of NumPy."""

import functools
from collections.abc import Callable, Iterator
from typing import Any, ParamSpec, TypeVar, cast

import numpy as np

P = ParamSpec("P")
T = TypeVar("T")


def own_numerics(function: Callable[P, T]) -> Callable[P, T]:
    """Let underflows, infinities and nans pass inside a function, or inside each step of the iterator that it returns.

    NumPy keeps this setting for each thread, and the caller's is back whenever the caller's code runs.
    """
    quietly = np.errstate(all="ignore")

    def steps(items: Iterator[Any]) -> Iterator[Any]:
        while (item := quietly(next)(items, None)) is not None:
            yield item

    @functools.wraps(function)
    def wrapper(*args: P.args, **options: P.kwargs) -> T:
        result = quietly(function)(*args, **options)
        return cast(T, steps(result)) if isinstance(result, Iterator) else result

    return wrapper

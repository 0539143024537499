"""Checks of the arguments that every layer of the engine takes."""

from collections.abc import Callable, Mapping
from itertools import islice
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from engine.errors import InputError
from engine.exact import parse_count, parse_number
from engine.messages import quoted
from engine.stop import Stop

SEED_MAX = 2**64 - 1

T = TypeVar("T", int, float)


def number_within(value: object, name: str, low: float, high: float) -> float:
    return _within(parse_number, value, name, low, high)


def count_within(value: object, name: str, low: int, high: int) -> int:
    return _within(parse_count, value, name, low, high)


def first_items(values: Any, count: int) -> list[Any] | None:
    """The first items of a list, or None for anything else."""
    if isinstance(values, str | bytes | Mapping):
        return None
    try:
        return list(islice(values, count))
    except TypeError:
        return None


def finite_array(value: ArrayLike) -> np.ndarray | None:
    """A finite number or an array of them, as floats, or None for anything else."""
    try:
        values = np.asarray(value)
    except ValueError:
        return None
    return values.astype(float) if values.dtype.kind in "iuf" and np.isfinite(values).all() else None


def parse_pair(value: object, name: str, form: str) -> list[Any]:
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(items, tuple | list) or len(items) != 2:
        raise InputError(f"{name} must be a pair {form}, not {quoted(value)}")
    return list(items)


def rising_pair(value: object, name: str) -> tuple[float, float]:
    low, high = (parse_number(end, f"each end of {name}") for end in parse_pair(value, name, "(low, high)"))
    if low >= high:
        raise InputError(f"{name} must be (low, high) with low < high, not {quoted(value)}")
    return low, high


def parse_stop(stop: object) -> Stop:
    """The caller's stop, or one that is never set."""
    if stop is not None and not isinstance(stop, Stop):
        raise InputError(f"stop must be a Stop or None, not {quoted(stop)}")
    return stop or Stop()


def _within(parse: Callable[[object, str], T], value: object, name: str, low: T, high: T) -> T:
    number = parse(value, name)
    if not low <= number <= high:
        raise InputError(f"{name} must be from {low} to {high}, not {quoted(value)}")
    return number

"""Checks of the arguments that the analyses share."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from engine.errors import InputError
from engine.exact import parse_count, parse_number
from engine.messages import quoted
from engine.stop import Stop
from engine.table import Mushroom

SIDE_MAX = 4096
SEED_MAX = 2**64 - 1

Range = tuple[float, float]
Number = TypeVar("Number", int, float)


def number_within(value: object, name: str, low: float, high: float) -> float:
    return _within(parse_number, value, name, low, high)


def count_within(value: object, name: str, low: int, high: int) -> int:
    return _within(parse_count, value, name, low, high)


def parse_pair(value: object, name: str, form: str) -> list[Any]:
    items = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(items, tuple | list) or len(items) != 2:
        raise InputError(f"{name} must be a pair {form}, not {quoted(value)}")
    return list(items)


def parse_range(value: object, name: str, low: float, high: float) -> Range:
    """Two different numbers from `low` to `high`, in either order."""
    first, last = (
        number_within(end, f"each end of {name}", low, high) for end in parse_pair(value, name, "(from, to)")
    )
    if first == last:
        raise InputError(f"the two ends of {name} must differ, not both be {first!r}")
    return first, last


def parse_shape(value: object) -> tuple[int, int]:
    sides = parse_pair(value, "shape", "(rows, columns)")
    rows, columns = (count_within(side, "each side of shape", 1, SIDE_MAX) for side in sides)
    return rows, columns


def parse_start(table: Mushroom, z: object, sin_theta: object) -> tuple[np.ndarray, np.ndarray]:
    """One start in Birkhoff coordinates, as two arrays of one number."""
    along = number_within(z, "z", 0, table.perimeter)
    return np.array([along]), np.array([number_within(sin_theta, "sin_theta", -1, 1)])


def generator(seed: object) -> np.random.Generator:
    return np.random.default_rng(count_within(seed, "seed", 0, SEED_MAX))


def parse_stop(stop: object) -> Stop:
    """The caller's stop, or one that is never set."""
    if stop is not None and not isinstance(stop, Stop):
        raise InputError(f"stop must be a Stop or None, not {quoted(stop)}")
    return stop or Stop()


def centres(span: Range, count: int) -> np.ndarray:
    """The middles of `count` equal pixels."""
    return span[0] + (span[1] - span[0]) * (np.arange(count) + 0.5) / count


def _within(parse: Callable[[object, str], Number], value: object, name: str, low: Number, high: Number) -> Number:
    number = parse(value, name)
    if not low <= number <= high:
        raise InputError(f"{name} must be from {low} to {high}, not {quoted(value)}")
    return number

"""Checks of the arguments that several of the theory's functions take."""

from itertools import islice
from typing import Any

from engine.errors import InputError
from engine.exact import parse_count, parse_number
from engine.messages import quoted


def count_between(value: object, name: str, low: int, high: int) -> int:
    count = parse_count(value, name)
    if not low <= count <= high:
        raise InputError(f"{name} must be from {low} to {high:g}, not {quoted(value)}")
    return count


def rising_pair(value: Any, name: str) -> tuple[float, float]:
    try:
        ends = [] if isinstance(value, str | bytes | dict | set) else list(islice(value, 3))
    except TypeError:
        ends = []
    numbers = [parse_number(end, f"each end of {name}") for end in ends]
    if len(numbers) != 2 or numbers[0] >= numbers[1]:
        raise InputError(f"{name} must be (low, high) with low < high, not {quoted(value)}")
    return numbers[0], numbers[1]

"""The times at which survivors are counted."""

import zlib
from typing import Any

from engine import limits
from engine.arguments import first_items
from engine.errors import InputError
from engine.exact import parse_number
from engine.messages import quoted

TIMES_MAX = 1000

# Ten a decade from 0.01, rounded so that no library's last digit shows. Run files rely on these exact values.
_LADDER = tuple(float(f"{10 ** (step / 10):.12g}") for step in range(-20, 71))

Times = tuple[float, ...]


def parse_times(t_max: object, times: object, default_t_max: float) -> tuple[float, Times]:
    """The end of the simulation, and the times to report in rising order."""
    if times is None:
        end = _parse_time(default_t_max if t_max is None else t_max, "t_max")
        return end, (*(t for t in _LADDER if 1 <= t < end), end)
    wanted = tuple(sorted({_parse_time(t, "each of times") for t in _items(times)}))
    end = wanted[-1] if t_max is None else _parse_time(t_max, "t_max")
    if wanted[-1] > end:
        raise InputError(f"each of times must be at most t_max = {end:.12g}, not {wanted[-1]:.12g}")
    return end, wanted


def grid_of(t_max: float, times: Times) -> Times:
    """The reported times, and enough others for the fits."""
    return tuple(sorted({*(t for t in _LADDER if t < t_max), *times, t_max}))


def name_of(grid: Times) -> str:
    return f"{zlib.crc32(' '.join(map(repr, grid)).encode()):08x}"


def _parse_time(value: object, name: str) -> float:
    time = parse_number(value, name)
    if not 0 < time <= limits.TIME_MAX:
        raise InputError(f"{name} must be more than 0 and at most {limits.TIME_MAX:g}, not {quoted(value)}")
    return time


def _items(times: Any) -> list[Any]:
    items = first_items(times, TIMES_MAX + 1) or []
    if not 1 <= len(items) <= TIMES_MAX:
        raise InputError(f"times must be a list of 1 to {TIMES_MAX} numbers, not {quoted(times)}")
    return items

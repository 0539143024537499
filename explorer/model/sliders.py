"""How far a slider can go. Some values of a table are valid only together, so that depends on the others."""

import bisect
import math
from typing import Any, NamedTuple

from engine import InputError, Stop, Table

_LOG_STEP = 0.02  # decades at most, between the positions of a logarithmic slider


def log_step(low: float, high: float) -> float:
    """The step of a logarithmic slider between two positions. It divides their distance, so both can be reached."""
    steps = math.ceil(round((high - low) / _LOG_STEP, 9))
    return math.floor(round((high - low) / steps * 1e12, 3)) / 1e12  # rounded up, the last step would overshoot


class ValidRange(NamedTuple):
    """The positions `low` to `high` that a slider can reach, and the `reason` for its limit, or "" if it has none."""

    low: float
    high: float
    words: str
    reason: str

    @property
    def is_fixed(self) -> bool:
        return self.low == self.high


class Slider:
    """The slider of one of a table's `ranges`. Its position is the value, or on a logarithmic one its log₁₀."""

    def __init__(self, table: Table, name: str, value: float) -> None:
        self._table, self._name, parameter = table, name, table.ranges[name]
        self._is_log = not parameter.step
        self._low, self._high, self._now = (math.log10(x) if self._is_log else x for x in (*parameter.ends, value))
        self._step = parameter.step or log_step(self._low, self._high)

    def _text(self, position: float) -> str:
        return f"{10**position:.3g}" if self._is_log else f"{position:.12g}"

    def changes(self, position: float) -> dict[str, Any]:
        return self._table.changes_for({self._name: self._text(position)})

    def _fault(self, position: float) -> str:
        try:
            self._table.refit(**self.changes(position))
        except InputError as error:
            return str(error)
        return ""

    def reach(self, wanted: float) -> tuple[float | None, str]:
        """The valid position nearest to the wanted one, or None if it can't move that way, and what stops it."""
        wanted = min(max(wanted, self._low), self._high)
        if not self._fault(wanted):
            return wanted, ""
        grid = (round(self._low + n * self._step, 12) for n in range(int((self._high - self._low) / self._step) + 1))
        on_the_way = [
            each for each in grid if (each - self._now) * (wanted - each) > 0 and abs(each - self._now) > 1e-9
        ]
        way = [*sorted(on_the_way, reverse=wanted < self._now), wanted]
        first_fault = bisect.bisect(way, False, key=lambda position: bool(self._fault(position)))
        return way[first_fault - 1] if first_fault else None, self._fault(way[first_fault])

    def valid_range(self) -> ValidRange:
        (low, below), (high, above) = self.reach(self._low), self.reach(self._high)
        low, high = (self._now if end is None else end for end in (low, high))
        return ValidRange(low, high, f"from {self._text(low)} to {self._text(high)}", below or above)


def valid_ranges(table: Table, values: tuple[tuple[str, float], ...], stop: Stop) -> dict[str, ValidRange]:
    return {name: Slider(table, name, value).valid_range() for name, value in stop.during(values)}

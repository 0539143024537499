"""The escape time of each pixel of a window on (z, sin θ), in ever better pictures.

A coarse picture comes first, and then finer ones. After that only the survivors are followed further, since an island
that theory doesn't know costs time in proportion to `t_max`.
"""

import math
from collections import deque
from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from engine import Stop, Table, escapes, limits
from explorer.cards.zoom import Window
from explorer.drawing import style

ISLAND, SURVIVES, LOST = 0, 254, 255  # the codes between the first two are the logarithm of the time
SHADES = SURVIVES - ISLAND - 1

_FIRST_PIXELS = 16_000  # at most
_FIRST_FLIGHTS = 1500  # of one particle in the first pictures, at most
_MANY_WALLS = 64  # a flight costs about as much as one more for each so many
# Flights, if every particle were to survive. A step takes a few hundredths of a second, and a deepening a few seconds.
_STEP_FLIGHTS, _DEEPENING_FLIGHTS = 2e7, 5e8
_DEEPENING = 10  # the factor in t_max
_FEW_SURVIVORS = 0.02  # of the pixels, which are not worth a second deepening
_SCALE_QUANTILES = (0.02, 1)  # of the escape times, at the ends of the colour scale


@dataclass(frozen=True, eq=False)
class EscapeMap:
    """Images of the `Escapes` from the pixels' centres, which have been followed to `t_max`."""

    window: Window
    t_max: float
    time: np.ndarray
    hole: np.ndarray
    collisions: np.ndarray
    in_island: np.ndarray

    @property
    def survives(self) -> np.ndarray:
        return np.isinf(self.time) & ~self.in_island

    @property
    def head_on_survivors(self) -> np.ndarray:
        """The ranges of z in which the starts with sin θ = 0 survive, as bouncing balls do, if a row has those."""
        z_low, z_high, low, high = self.window
        rows, columns = self.time.shape
        if low != -high:
            return np.empty((0, 2))
        edges = np.flatnonzero(np.diff(self.survives[rows // 2], prepend=False, append=False))
        return np.linspace(z_low, z_high, columns + 1)[edges].reshape(-1, 2)

    @cached_property
    def scale(self) -> tuple[float, float]:
        """The times at the ends of the colour scale. It follows a zoom, and spans at least a factor of 10."""
        times = self.time[np.isfinite(self.time) & (self.time > 0)]
        low, high = np.quantile(times, _SCALE_QUANTILES) if len(times) else (self.t_max, self.t_max)
        return float(min(low, high / 10)), float(high)

    @cached_property
    def codes(self) -> np.ndarray:
        low, high = self.scale
        shade = np.log(np.fmax(self.time, low) / low) / math.log(high / low)
        codes = (ISLAND + 1 + np.minimum(shade * SHADES, SHADES - 1)).astype(np.uint8)
        codes[np.isinf(self.time)] = SURVIVES
        codes[np.isnan(self.time)] = LOST
        codes[self.in_island] = ISLAND
        return codes


def escape_maps(table: Table, window: Window, shape: tuple[int, int], stop: Stop, **glass: Any) -> Iterator[EscapeMap]:
    """The best map so far, after each short step. The last has about this `shape`.

    `glass` has the options of `escapes` for that. Its survivors are not followed further, since a second try would
    decide their leaks again, and so count the early ones twice.
    """
    free_path = math.pi * table.area / table.perimeter  # of the whole table, which needs no theory
    effort = math.ceil(len(table.pieces) / _MANY_WALLS)
    first_t_max = min(10.0 ** math.floor(math.log10(_FIRST_FLIGHTS * free_path)), limits.TIME_MAX)
    best = None
    for sides in _ever_finer(shape, _FIRST_PIXELS // effort):
        flights = np.full(sides, effort * (1 + first_t_max / free_path))
        best = yield from _followed(table, _untraced(window, sides), first_t_max, flights, best, stop, glass)
        yield best
    while best and not glass and (t_max := best.t_max * _DEEPENING) <= limits.TIME_MAX:
        # By each survivor's own pace, since one in a whispering gallery or a thin stem has very short flights.
        flights = effort * _DEEPENING * (1 + best.collisions)
        least = 0 if best.t_max == first_t_max else _FEW_SURVIVORS
        if best.survives.mean() <= least or flights[best.survives].sum() > _DEEPENING_FLIGHTS:
            return
        best = yield from _followed(table, best, t_max, flights, best, stop, glass)
        yield best


def finished_escape_map(table: Table, window: Window, shape: tuple[int, int], stop: Stop, **glass: Any) -> EscapeMap:
    return deque(escape_maps(table, window, shape, stop, **glass), maxlen=1)[0]


def _ever_finer(shape: tuple[int, int], first_pixels: int) -> list[tuple[int, int]]:
    """Shapes that double up to this one. The rows are odd, so that the whole map has sin θ = 0, the bouncing balls."""
    halvings = max(math.ceil(math.log(shape[0] * shape[1] / first_pixels, 4)), 0)
    return [((shape[0] >> count) | 1, max(shape[1] >> count, 1)) for count in range(halvings, -1, -1)]


def _untraced(window: Window, sides: tuple[int, int]) -> EscapeMap:
    zeros = (np.zeros(sides, kind) for kind in (np.int8, np.int64, bool))
    return EscapeMap(window, 0.0, np.full(sides, math.inf), *zeros)


def _followed(
    table: Table,
    before: EscapeMap,
    t_max: float,
    flights: np.ndarray,
    meanwhile: EscapeMap | None,
    stop: Stop,
    glass: dict[str, Any],
) -> Generator[EscapeMap, None, EscapeMap]:
    """Return a map whose survivors have been followed to `t_max`, and yield another one, if any, `meanwhile`.

    `flights` has the most that each pixel should cost.
    """
    images = {name: getattr(before, name).copy() for name in ("time", "hole", "collisions", "in_island")}
    z, sin_theta = style.pixel_centres(before.time.shape, before.window)
    pixels = np.flatnonzero(before.survives)
    steps = np.cumsum(flights.flat[pixels]) // _STEP_FLIGHTS
    for number, some in enumerate(np.split(pixels, 1 + np.flatnonzero(np.diff(steps)))):
        if number and meanwhile:
            yield meanwhile
        leaks: dict[str, Any] = glass | {"seed": number} if glass else {}
        found = escapes(table, z[some], sin_theta[some], t_max=t_max, threads=1, stop=stop, **leaks)
        for name, image in images.items():
            image.flat[some] = getattr(found, name)
    after = EscapeMap(before.window, t_max, **images)
    _ = after.codes  # here, and not on the event loop
    return after

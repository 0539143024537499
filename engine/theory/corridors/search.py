"""The bands of a table: every band of bouncing balls, and those of longer periods that ever finer fans of rays show.

The search is bounded by a count of its work and not by the clock, so that every machine finds the same bands.
"""

import math
from typing import NamedTuple

import numpy as np

from engine.stop import Stop
from engine.theory.corridors.bands import Band, closed_orbits, following, handedness, new_bands
from engine.theory.corridors.unfolding import Fan, Rays, has_bouncing_balls_only, joined, normal_rays, translations
from engine.theory.corridors.walls import Walls

_FANS = (Fan(256, 32), Fan(2048, 128), Fan(16384, 256))
_NEGLIGIBLE = 0.005  # of Σ n·w². No finer fan follows a refinement that adds less
_THIN = 0.25  # of a band's length times the first fan's step. Where none is thinner, finer fans add under 0.5%
_WORK_MAX = 3e7  # in tests of a ray against a wall
_FLIGHT_WORK = 30  # what a flight costs apart from those tests
_CURVE_WORK = 4  # what a test against a curve costs
_BANDS_MAX = 400  # of those with periods over 2
_RAYS_AT_ONCE = 2**13
_FLIGHTS_PER_RAY = 32  # a guess, which keeps one part of a fan within the work that is left


class Found(NamedTuple):
    """The bands, and whether it is proved that there are no others."""

    bands: list[Band]
    is_complete: bool


def find_bands(walls: Walls, stop: Stop, *, is_quick: bool) -> Found:
    """A quick search uses only the first fan."""
    bands = list(new_bands(walls, closed_orbits(walls, normal_rays(walls, stop), stop), [], stop))
    if has_bouncing_balls_only(walls):
        return Found(bands, is_complete=True)
    most = len(bands) + _BANDS_MAX
    flights_left = _WORK_MAX / (len(walls.start) + _CURVE_WORK * len(walls.curves) + _FLIGHT_WORK)
    for fan in _FANS:
        before = _weight(bands)
        rays, flights = _affordable_translations(walls, fan, flights_left, stop)
        _add_bands(walls, rays, bands, most, stop)
        flights_left -= flights
        is_settled = _are_wide(bands, fan) if fan == _FANS[0] else _weight(bands) <= (1 + _NEGLIGIBLE) * before
        if is_quick or is_settled or flights_left <= 0 or len(bands) >= most:
            break
    return Found(bands, is_complete=False)


def _are_wide(bands: list[Band], fan: Fan) -> bool:
    """Whether the fan found bands, and none so thin that it is likely to have missed others."""
    angles = [band.width / band.length for band in bands if band.period > 2]
    return bool(angles) and min(angles) > _THIN * math.tau / fan.size


def _weight(bands: list[Band]) -> float:
    return sum(band.period * band.width**2 for band in bands)


def _affordable_translations(walls: Walls, fan: Fan, flights_max: float, stop: Stop) -> tuple[Rays, int]:
    """The `translations` of a fan, in interleaved parts, until they have taken so many flights."""
    rays_at_once = min(_RAYS_AT_ONCE, flights_max / _FLIGHTS_PER_RAY)
    count = min(math.ceil(fan.size * len(walls.vertices) / rays_at_once), fan.size)
    parts, flights = [], 0
    for first in range(count):
        rays, more = translations(walls, fan, slice(first, None, count), stop)
        parts.append(rays)
        flights += more
        if flights > flights_max:
            break
    return joined(parts), flights


def _add_bands(walls: Walls, rays: Rays, bands: list[Band], most: int, stop: Stop) -> None:
    """Add the rays' bands, and then their neighbours of the same period, which may be too thin for any fan."""
    while True:
        known = len(bands)
        for band in new_bands(walls, closed_orbits(walls, rays, stop), bands[:known], stop):
            bands.append(band)
            if len(bands) >= most:
                return
        if len(bands) == known:
            return
        rays = joined([_rays_beside(walls, band) for band in bands[known:]])


def _rays_beside(walls: Walls, band: Band) -> Rays:
    """A ray just beyond each edge, from the middle of its longest flight."""
    count = len(band.wall)
    ends = following(band.edges)
    flight = np.abs(ends - band.edges).argmax(axis=1)
    direction = band.direction[flight]
    outward = 1j * direction * handedness(count)[flight] * np.array([1, -1])
    middle = (band.edges + ends)[[0, 1], flight] / 2
    return Rays(middle + 4 * count * walls.rounding * outward, direction, np.full(2, count))

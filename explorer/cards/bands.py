"""A family of periodic orbits as the table shows it: its band, and an orbit that shadows it."""

import math
from dataclasses import dataclass, field

import numpy as np

from engine import (
    Corridor,
    Family,
    Mupo,
    Stop,
    Table,
    find_families,
    mupo_path,
    mupo_phases,
    start_from_phase,
    trace_orbit,
)
from explorer.cards.story import first_episode

_POINTS = 2400  # of all the orbits that are drawn for a MUPO
_MOST_ORBITS = 36
_CLOSED = 1e-5  # in (z, sin θ). The walls of a drawn room may be off by rounding
_GOLDEN = (math.sqrt(5) - 1) / 2  # whose multiples spread evenly over any number of intervals
_CORRIDOR_PERIODS = 25  # in which a shadowing orbit drifts across half of its band
_MUPO_PERIODS = 20
_TRIED_INTERVALS = 3


@dataclass(frozen=True, eq=False)
class Band:
    """The polygons that a corridor covers, or some `orbits` of a MUPO. Each is an array of points x + iy."""

    areas: list[np.ndarray] = field(default_factory=list)
    orbits: list[np.ndarray] = field(default_factory=list)

    @property
    def is_missing(self) -> bool:
        return not (self.areas or self.orbits)


def family_named(table: Table, name: str, stop: Stop) -> Family | None:
    return next((family for family in find_families(table, stop=stop) if family.name == name), None)


def band_of(table: Table, name: str, stop: Stop) -> Band:
    family = family_named(table, name, stop)
    if family and family.corridor:
        return Band(areas=list(family.corridor.polygons @ [1, 1j]))
    if family and family.mupo:
        return Band(orbits=_orbits_of(table, family.mupo, stop))
    return Band()


def _orbits_of(table: Table, mupo: Mupo, stop: Stop) -> list[np.ndarray]:
    """One period each, from phases that are spread over all of its intervals."""
    collisions = _period(table, mupo, stop)
    starts, ends = mupo_phases(table, mupo, stop=stop).T
    covered = np.cumsum(ends - starts)
    places = _GOLDEN * np.arange(1, 1 + min(_POINTS // collisions, _MOST_ORBITS)) % 1 * covered[-1]
    interval = np.searchsorted(covered, places)
    orbits = []
    for phi in ends[interval] - (covered[interval] - places):
        start = start_from_phase(table, phi, mupo.theta, room=mupo.room)
        orbit = trace_orbit(table, *start, collisions=collisions, stop=stop)
        orbits.append(orbit.x + 1j * orbit.y)
    return orbits


def _period(table: Table, mupo: Mupo, stop: Stop) -> int:
    """The collisions after which its orbits close, those with a floor among them, or as many as are drawn."""
    path = mupo_path(table, mupo, limit=2, stop=stop)
    orbit = trace_orbit(table, path.z, path.sin_theta, collisions=_POINTS, stop=stop)
    distance = np.hypot((orbit.z - path.z) / table.unit, orbit.sin_theta - path.sin_theta)
    returns = np.flatnonzero(distance[1:] < _CLOSED)
    return int(returns[0]) + 1 if len(returns) else _POINTS


def shadowing_start(table: Table, name: str, stop: Stop) -> tuple[float, ...]:
    """The start of an orbit that drifts through a family for many periods, or () if the table has no such family."""
    family = family_named(table, name, stop)
    if family and family.corridor:
        return _beside_corridor(family.corridor)
    if family and family.mupo:
        return _beside_mupo(table, family.mupo, stop)
    return ()


def _beside_corridor(corridor: Corridor) -> tuple[float, float]:
    turn = corridor.width / (2 * _CORRIDOR_PERIODS * corridor.length)
    return corridor.z, math.sin(math.asin(corridor.sin_theta) - math.copysign(turn, corridor.sin_theta))


def _beside_mupo(table: Table, mupo: Mupo, stop: Stop) -> tuple[float, ...]:
    """The room's way out may differ on the two sides of a MUPO, so a few starts are tried, and the longest is kept."""
    starts = []
    for low, high in sorted(mupo_phases(table, mupo, stop=stop), key=lambda ends: ends[0] - ends[1])[:_TRIED_INTERVALS]:
        offset = (high - low) / (2 * mupo.shear * _MUPO_PERIODS * mupo.q)
        angles = [abs(mupo.theta - offset)]
        if offset < mupo.border_distance:
            angles.append(mupo.theta + offset)
        starts += [start_from_phase(table, (low + high) / 2, theta, room=mupo.room) for theta in angles]
    return max(starts, key=lambda start: _collisions_in_room(table, start, stop))


def _collisions_in_room(table: Table, start: tuple[float, ...], stop: Stop) -> float:
    """Those of an orbit's first episode, or inf if that outlasts what is drawn."""
    collisions = first_episode(trace_orbit(table, *start, collisions=_POINTS, stop=stop))
    return math.inf if collisions is None else collisions

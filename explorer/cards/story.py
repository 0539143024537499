"""An orbit that shows what sticky means: it wanders, sticks near a family of periodic orbits and leaves.

It is an ordinary orbit. Only its start is chosen, by tracing back from near that family.
"""

import contextlib
import math
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from engine import (
    Corridor,
    InputError,
    Mupo,
    Stop,
    Table,
    find_families,
    mupo_phases,
    start_from_phase,
    trace_orbit,
    trace_ray,
)
from explorer.model.starts import Start

_TRIES = 12
_LONGEST_Q = 40
_EPISODE, _PERIODS = 11, 2  # the least collisions with the arc, and periods, on each side of the closest approach
_WANDER, _WAY_OUT, _LATEST_EXIT = 6, 6, 60  # collisions before the stay, and after it at best and at worst
_SAME_CAUSTIC = 1e-7  # in θ, which a room conserves
_LONGEST_PERIOD = 12  # of a corridor
_CROSSING = 24  # about so many collisions, in which an example drifts across a corridor
_PLAIN = 25  # the collisions of an orbit that has nothing to stick near


@dataclass(frozen=True, eq=False)
class Story:
    """An orbit on show. If it shadows a `mupo` or a `corridor`, `episode` has the rows of its collisions meanwhile.

    For a MUPO, those are only its collisions with the arc.
    """

    orbit: Any
    mupo: Mupo | None = None
    episode: tuple[int, ...] = ()
    corridor: Corridor | None = None

    @property
    def shadowed(self) -> str:
        """What it sticks near, in words."""
        if self.mupo:
            return "the MUPO " + self.mupo.label.replace(" ", "\N{NO-BREAK SPACE}")
        return "bouncing balls" if self.corridor and self.corridor.period == 2 else "periodic orbits"

    @property
    def chapters(self) -> list[tuple[float, str]]:
        """The captions that are shown as it plays, each with the time at which it begins."""
        t, chapters = self.orbit.t, [(0.0, "It wanders…")]
        if self.episode:
            chapters += [
                (t[self.episode[0]], f"…sticks near {self.shadowed}…"),
                (t[self.episode[-1]], "…breaks free…"),
            ]
        if self.orbit.kind == "escaped":
            chapters.append((t[-1], "…and leaves by the hole."))
        return chapters

    @property
    def first_episode(self) -> int:
        """Its collisions in the first episode, or 0 if that doesn't end."""
        return first_episode(self.orbit) or 0


def first_episode(orbit: Any) -> int | None:
    """How often an orbit hits the arc that it starts on before it leaves that room, or None if it never leaves."""
    theta = orbit.theta
    if not np.isfinite(theta[0]):
        return 0
    is_same = _has_caustic(theta[np.isfinite(theta)][1:], theta[0])
    if not is_same.all():
        return int(is_same.argmin())
    return len(is_same) if orbit.kind == "escaped" else None


def trace(table: Table, start: Start, **options: Any) -> Any:
    """The orbit of a start, in the plane or in space."""
    return (trace_ray if table.solid else trace_orbit)(table, *start, **options)


def launched(table: Table, start: Start, seed: int, stop: Stop, **glass: Any) -> Story:
    """The orbit of a start that the user has chosen. `glass` has the options of `trace_orbit` for that."""
    # Each start gets its own luck. With one seed for all, every ball would leak at about the same bounce.
    luck = {"seed": zlib.crc32(repr((seed, *map(float, start))).encode())} if glass else {}
    return Story(trace(table, start, stop=stop, **glass, **luck))


def _reversed(table: Table, orbit: Any, row: int) -> Start:
    """The initial condition that runs back along an orbit from one of its collisions."""
    if not table.solid:
        return orbit.z[row], -orbit.sin_theta[row]
    before, here = np.c_[orbit.x, orbit.y, orbit.z][row - 1 : row + 1]
    return (*here, *(before - here))


def _has_caustic(angles: np.ndarray, theta: float) -> np.ndarray:
    return abs(angles - theta) < _SAME_CAUSTIC


def _stay(orbit: Any, theta: float) -> tuple[int, ...]:
    """The rows of an orbit's collisions with the arc at this angle."""
    return tuple(np.flatnonzero(_has_caustic(orbit.theta, theta)).tolist())


def _near_mupo(table: Table, mupo: Mupo, random: np.random.Generator) -> Story | None:
    """A random orbit with a sticky episode near this MUPO, or None if this try gives none that is long enough."""
    intervals, length = mupo_phases(table, mupo), max(_EPISODE, _PERIODS * (mupo.s or mupo.q))
    low, high = random.choice(intervals[np.diff(intervals)[:, 0] > 0.99 * np.diff(intervals).max()])
    theta = abs(mupo.theta - random.uniform(0.8, 1.2) * mupo.width / (2 * mupo.shear * length))
    closest = start_from_phase(table, low + (high - low) * random.uniform(0.4, 0.6), theta, room=mupo.room)
    back = trace(table, _reversed(table, trace(table, closest, collisions=1), 1), collisions=5 * length + _WANDER)
    if not (stay := _stay(back, theta)) or stay[-1] == len(back.t) - 1:
        return None
    start = _reversed(table, back, min(stay[-1] + _WANDER, len(back.t) - 1))
    if len(stay := _stay(trace(table, start, collisions=10 * length + _WANDER), theta)) < length:
        return None
    return Story(trace(table, start, collisions=stay[-1] + _LATEST_EXIT), mupo, stay)


def _near_corridor(table: Table, corridor: Corridor, random: np.random.Generator) -> Story | None:
    """A random orbit that drifts across this corridor, or None if this try gives none that comes from outside it."""
    period = corridor.period
    length = max(_CROSSING, 4 * period)
    turn = random.choice([-1, 1]) * random.uniform(0.8, 1.2) * period * corridor.width / (length * corridor.length)
    middle = corridor.z, math.sin(math.asin(corridor.sin_theta) + turn)
    back = trace(table, middle, collisions=5 * length + _WANDER)
    edge = _last_in_corridor(table, back, 0, period)
    if edge + 1 == len(back.t):
        return None
    before = min(edge + _WANDER, len(back.t) - 1)
    start = _reversed(table, back, before)
    last = _last_in_corridor(table, trace(table, start, collisions=10 * length), before - edge, period)
    episode = tuple(range(before - edge, last + 1))
    if len(episode) < length / 2:
        return None
    return Story(trace(table, start, collisions=last + _LATEST_EXIT), episode=episode, corridor=corridor)


def _last_in_corridor(table: Table, orbit: Any, first: int, period: int) -> int:
    """The last row up to which an orbit repeats the walls that it meets from the row `first` on."""
    pieces = table.piece_at(orbit.z[first:])
    differs = np.append(pieces[period:] != pieces[:-period], True)
    return min(first + period + int(differs.argmax()), len(orbit.z)) - 1


def _anywhere(table: Table, random: np.random.Generator) -> Story:
    """A short orbit from a random initial condition."""
    if table.solid:
        start: Start = (*table.solid.rho * random.uniform(-0.7, 0.7, 2), 0, *random.uniform(-1, 1, 3))
    else:
        start = random.uniform(table.return_wall.z_start, table.return_wall.z_end), random.uniform(-0.9, 0.9)
    return Story(trace(table, start, collisions=_PLAIN + _LATEST_EXIT))


def _flaw(story: Story) -> int:
    """How far an orbit's parts are from the lengths that make a good example."""
    if not story.episode:
        return abs(len(story.orbit.t) - _PLAIN)
    return abs(len(story.orbit.t) - story.episode[-1] - _WAY_OUT) + 3 * abs(story.episode[0] - _WANDER)


def _way_to_stick(table: Table, stop: Stop) -> Callable[[np.random.Generator], Story | None] | None:
    """What makes an example near the family that holds most of the tail, among those of a short period."""
    for family in find_families(table, stop=stop):
        if family.mupo and family.mupo.q <= _LONGEST_Q:
            return partial(_near_mupo, table, family.mupo)
        if family.corridor and family.corridor.period <= _LONGEST_PERIOD:
            return partial(_near_corridor, table, family.corridor)
    return None


def story_of(table: Table, stop: Stop) -> Story:
    """The best example among a few tries."""
    random = np.random.default_rng(0)
    stories: list[Story] = []
    try_to_stick = _way_to_stick(table, stop)
    for _ in range(_TRIES):
        if try_to_stick is None:
            break
        stop.check()
        with contextlib.suppress(InputError):  # a start that rounding has put on a corner
            stories += filter(None, [try_to_stick(random)])
        if stories and _flaw(stories[-1]) < _WAY_OUT:
            break
    return min(stories or (_anywhere(table, random) for _ in range(_TRIES)), key=_flaw)
